//! Version 1 of the daemon's state, which every later release must open. Never regenerate it.

use std::fs;

use crate::common::{Sandbox, in_checkout};
use crate::harness::{Daemon, WATCH, check_result, sandbox, status_of};

fn sandbox_with_old_state() -> Sandbox {
    let (sandbox, fixture) = (sandbox(), in_checkout("tests/fixtures/daemon-v1"));
    let state = ("state", "out/.procfold");
    for (from, to) in [(".", "."), ("in", "in"), state, ("state/inputs", "out/.procfold/inputs")] {
        fs::create_dir_all(sandbox.path(to)).unwrap();
        let files = fs::read_dir(fixture.join(from)).unwrap().map(Result::unwrap);
        for file in files.filter(|file| file.path().is_file()) {
            fs::copy(file.path(), sandbox.path(to).join(file.file_name())).unwrap();
        }
    }
    fs::write(sandbox.path("out/bad.mata.error.txt"), "as it was published").unwrap();
    sandbox
}

#[test]
fn status_reads_it() {
    let status = sandbox_with_old_state().run("status out --json").exits(0).json();
    assert_eq!(status["dir"], "/srv/automata");
    let tags = &status["inputs"][1];
    assert_eq!((&tags["name"], &tags["rounds"]), (&"tags.mata".into(), &1.into()));
    assert_eq!(tags["report"]["result"]["transitions"], 10);
}

#[test]
fn the_daemon_restores_its_results_redoes_nothing_and_resumes() {
    let sandbox = sandbox_with_old_state();
    let ran = sandbox.run(&format!("{WATCH} --once --config procfold.toml"));
    let ran = ran.exits(1).says("published the saved result").says("bad.mata:2:");
    assert!(!ran.stderr.contains("step="), "{ran:#?}");
    assert_eq!(check_result(&sandbox, "tags.mata")["result"]["transitions"], 10);

    let daemon = Daemon::start(&sandbox, "--config procfold.toml --patience 2");
    daemon.expect_log("settled");
    assert!(status_of(&sandbox, "tags.mata")["rounds"].as_u64() >= Some(2));
    assert!(!daemon.log().contains("step=full"));
}
