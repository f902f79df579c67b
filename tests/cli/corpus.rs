//! Results for real automata, counted and checked by a script that shares no code with procfold.

use std::fs;

use crate::common::in_checkout;
use crate::{examples, finish};

fn check_outside(set: &str, wanted: fn(&str) -> bool, options: &str) {
    let sandbox = examples();
    let files = fs::read_dir(in_checkout("../shared/corpus").join(set));
    let files = files.expect("the corpus is beside the checkout");
    let inputs = files.map(|file| file.unwrap().path());
    let inputs: Vec<_> =
        inputs.filter(|path| wanted(path.file_stem().unwrap().to_str().unwrap())).collect();
    assert!(!inputs.is_empty());
    finish(sandbox.command(&format!("reduce --out-dir out {options}")).args(&inputs)).exits(0);
    for input in inputs {
        let result = format!("out/{}", input.file_name().unwrap().display());
        let mut checker = sandbox.program("python3");
        checker
            .arg(in_checkout("../shared/tools/check_sra.py"))
            .arg(input)
            .arg(format!("{result}.sra"));
        let counted = finish(&mut checker).exits(0).json();
        let report = sandbox.json(&format!("{result}.report.json"));
        assert_eq!(report["verified"], "proved", "{result}");
        for key in ["states", "transitions", "register_symbols"] {
            assert_eq!(counted[key], report["result"][key], "{key} of {result}");
        }
    }
}

#[test]
#[ignore = "needs the corpus and Python"]
fn every_file_at_quick_effort() {
    check_outside("reduced", |_| true, "--effort quick --no-simplify");
}

#[test]
#[ignore = "needs the corpus and Python"]
fn the_papers_files_by_the_papers_method() {
    check_outside("reduced", |name| name.starts_with("snort"), "--effort paper --no-simplify");
}

#[test]
#[ignore = "needs the corpus and Python"]
fn a_raw_file_of_each_family_through_every_stage() {
    check_outside(
        "raw",
        |name| ["armc-06", "ids-04", "noodler-04", "snort-shellcode"].contains(&name),
        "",
    );
}
