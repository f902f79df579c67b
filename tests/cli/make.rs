//! The `make -j` recipe.

use std::fs::File;
use std::time::{Duration, SystemTime};

use crate::common::{BINARY, in_checkout};
use crate::{examples, finish};

#[test]
fn builds_each_result_once_and_again_only_after_a_change() {
    let sandbox = examples();
    if !sandbox.has("make") {
        return;
    }
    let make = |options: &str| {
        let mut make = sandbox.program("make");
        make.env_remove("MAKEFLAGS")
            .arg("-j3")
            .arg("-f")
            .arg(in_checkout("examples/make/Makefile"));
        finish(make.args([
            "INPUTS=in",
            &format!("PROCFOLD='{BINARY}'"),
            &format!("OPTIONS={options}"),
        ]))
    };
    let jobs = |options| make(options).exits(0).stdout.matches(" reduce ").count();
    // Ages the files, since two writes in one tick of the clock get the same time.
    let age = |names: &[&str], hours: u64| {
        let then = SystemTime::now() - Duration::from_secs(3600 * hours);
        names
            .iter()
            .for_each(|name| File::open(sandbox.path(name)).unwrap().set_modified(then).unwrap());
    };
    let age_all = || {
        age(&["in/tags.mata", "in/retries.ba", "out/.settings"], 2);
        age(&["out/tags.mata.report.json", "out/retries.ba.report.json"], 1);
    };
    for name in ["tags.mata", "retries.ba"] {
        sandbox.write(format!("in/{name}"), sandbox.read(name));
    }
    sandbox.write("in/folder/ignored", "");

    assert_eq!(jobs("--seed 1"), 2);
    let direct = sandbox.run("reduce retries.ba --seed 1").stdout;
    assert_eq!(sandbox.read("out/retries.ba.sra"), direct.as_bytes());
    age_all();
    assert_eq!(jobs("--seed 1"), 0);
    age(&["in/tags.mata"], 0);
    assert_eq!(jobs("--seed 1"), 1);
    age_all();
    assert_eq!(jobs("--seed 2"), 2);
    sandbox.write("in/bad.mata", "@NFA\na x\n");
    make("--seed 2").exits(2).says("bad.mata:2");
}
