//! The files in `examples/deploy`.

use std::fs;

use crate::common::{BINARY, Ran, in_checkout};
use crate::harness::{automaton, check_result, files_in, put, sandbox};

#[test]
fn the_example_configuration_works() {
    let sandbox = sandbox();
    fs::copy(in_checkout("examples/deploy/procfold.toml"), sandbox.path("p.toml")).unwrap();
    put(&sandbox, "drafts/a.mata", automaton(1));
    put(&sandbox, "README.md", "Not an automaton.");
    sandbox.run("watch in --out out --once --still 0 --metrics p.prom --config p.toml").exits(0);
    assert_eq!(check_result(&sandbox, "drafts/a.mata")["effort"], "quick");
}

#[test]
fn the_ci_recipe_ships_results_only_if_every_input_is_good() {
    let sandbox = sandbox();
    let recipe = || {
        let mut command = sandbox.program("sh");
        command.arg(in_checkout("examples/deploy/ci.sh")).env("PROCFOLD", BINARY);
        command.args(["in", "out", "dist", "--effort", "quick", "--still", "0"]);
        Ran::from(command.output().unwrap())
    };
    put(&sandbox, "sub dir/a.mata", automaton(1));
    put(&sandbox, "bad.mata", "@NFA-explicit\nq0\n");
    recipe().exits(1).says("bad.mata:2:");
    assert!(!sandbox.path("dist").exists());
    fs::remove_file(sandbox.path("in/bad.mata")).unwrap();
    recipe().exits(0);
    assert_eq!(sandbox.read("dist/sub dir/a.mata.srab"), sandbox.read("out/sub dir/a.mata.srab"));
    assert_eq!(fs::read_dir(sandbox.path("dist")).unwrap().count(), 1);

    fs::write(sandbox.path("dist/notes.txt"), "not a result").unwrap();
    fs::remove_dir_all(sandbox.path("in/sub dir")).unwrap();
    recipe().exits(1).says("inputs are missing");
    put(&sandbox, "b", automaton(2));
    recipe().exits(0);
    assert_eq!(files_in(&sandbox, "dist"), ["b.report.json", "b.sra", "b.srab", "notes.txt"]);
}

#[test]
fn systemd_accepts_the_unit() {
    let sandbox = sandbox();
    let unit = fs::read_to_string(in_checkout("examples/deploy/procfold.service")).unwrap();
    let path = sandbox.path("procfold.service");
    fs::write(&path, unit.replace("/usr/local/bin/procfold", &format!("\"{BINARY}\""))).unwrap();
    let Ok(output) = sandbox.program("systemd-analyze").arg("verify").arg(path).output() else {
        return crate::common::say_skipped("no systemd-analyze");
    };
    // It only warns of a setting that it does not know.
    let ran = Ran::from(output).exits(0);
    assert!(!ran.stderr.contains("procfold.service"), "{ran:#?}");
}
