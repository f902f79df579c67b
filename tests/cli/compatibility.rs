//! Files written by version 1 of each stored format must keep opening. Never regenerate them.

use procfold::{Report, Verified};
use serde_json::Value;

use crate::Sandbox;

/// Each has its `.sra`, `.srab` and `.report.json`.
const INPUTS: [&str; 3] = ["named.mata", "bits.mata", "rules.pcre"];

fn fixtures() -> Sandbox {
    Sandbox::with_files_of("tests/fixtures/v1")
}

/// Whether `new` has every key of `old`, with a value of the same type.
fn has_layout_of(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| has_layout_of(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            old.first().is_none_or(|old| new.iter().all(|new| has_layout_of(new, old)))
        }
        _ => std::mem::discriminant(new) == std::mem::discriminant(old),
    }
}

#[test]
fn old_results_match_their_inputs_and_have_their_reported_size() {
    let sandbox = fixtures();
    for input in INPUTS {
        let report = sandbox.json(&format!("{input}.report.json"));
        for result in [format!("{input}.sra"), format!("{input}.srab")] {
            sandbox.run(&format!("verify {input} {result}")).exits(0).prints("proved");
            let info = sandbox.run(&format!("info {result} --json")).exits(0).json();
            for (key, size) in report["result"].as_object().unwrap() {
                assert_eq!(info[key], *size, "{key} of {result}");
            }
        }
    }
}

#[test]
fn old_results_still_scan() {
    let sandbox = fixtures();
    for result in ["rules.pcre.sra", "rules.pcre.srab"] {
        let ran = sandbox.pipe(&format!("scan {result} -"), b"PUT /abc.php then bye").exits(0);
        let mut rules: Vec<_> =
            ran.stdout.lines().map(|line| line.rsplit('\t').next().unwrap()).collect();
        rules.sort_unstable();
        assert_eq!(rules, ["20", "40"]);
    }
}

#[test]
fn old_reports_load() {
    let report: Report =
        serde_json::from_slice(&fixtures().read("rules.pcre.report.json")).unwrap();
    assert_eq!((report.schema, report.verified, report.rules.compiled), (1, Verified::Proved, 3));
    assert_eq!((report.rules.skipped[0].id.as_str(), report.rules.skipped[0].line), ("30", 3));
}

#[test]
fn new_reports_have_every_key_of_the_old() {
    let sandbox = fixtures();
    for input in INPUTS {
        let old = sandbox.json(&format!("{input}.report.json"));
        let new = sandbox.run(&format!("reduce {input} -o new.sra --report -")).exits(0).json();
        assert!(new["schema"] == 1 && has_layout_of(&new, &old), "{new:#}");
    }
}
