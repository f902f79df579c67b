//! A running daemon, with `status` and `wait`.

use std::fs;

use rustix::process::Signal;

use crate::harness::{Daemon, WATCH, automaton, check_result, hard_automaton, put, sandbox};
use crate::harness::{status_of, until};

#[test]
fn a_file_gets_a_quick_result_then_a_full_one_and_settles() {
    let sandbox = sandbox();
    let mut daemon = Daemon::start(&sandbox, "--patience 2");
    for number in [1, 2] {
        put(&sandbox, "a.mata", automaton(number));
        sandbox.run("wait out in/a.mata --settled --timeout 3m").exits(0);
        assert_eq!(check_result(&sandbox, "a.mata")["effort"], "normal");
    }
    assert_eq!(status_of(&sandbox, "a.mata")["rounds"], 2);
    assert_eq!(daemon.end(Signal::TERM), Some(0));
    let log = daemon.log();
    let steps = log.lines().filter_map(|line| line.split_once("step=")?.1.split_once("}: publ"));
    assert_eq!(steps.map(|(step, _)| step).collect::<Vec<_>>(), ["draft", "full"].repeat(2));
}

#[test]
fn sigterm_and_ctrl_c_stop_a_busy_daemon_cleanly() {
    let sandbox = sandbox();
    put(&sandbox, "hard.mata", hard_automaton());
    for signal in [Signal::TERM, Signal::INT] {
        let mut daemon = Daemon::start(&sandbox, "--effort thorough --no-simplify");
        sandbox.run("wait out --timeout 3m").exits(0);
        until("the full run is on", || status_of(&sandbox, "hard.mata")["running"] == true);
        assert_eq!(daemon.end(signal), Some(0));
        assert_eq!(sandbox.json("out/hard.mata.report.json")["effort"], "quick");
        assert_eq!(status_of(&sandbox, "hard.mata")["state"], "quick");
    }
}

#[test]
fn a_second_daemon_on_the_same_output_is_refused() {
    let sandbox = sandbox();
    let daemon = Daemon::start(&sandbox, "");
    daemon.expect_log("watching");
    sandbox.run(&format!("{WATCH} --once")).exits(1).says("another daemon");
    sandbox.run("status out").exits(0).prints("a daemon is watching");
}

#[test]
fn status_tells_the_truth_while_the_daemon_is_down() {
    let sandbox = sandbox();
    sandbox.run("status out").exits(1).says("no daemon has written");
    for name in ["edited", "gone", "same"] {
        put(&sandbox, name, automaton(1));
    }
    put(&sandbox, "bad", "@NFA-explicit\nq0\n");
    sandbox.run(&format!("{WATCH} --once --effort quick --exclude *.md")).exits(1);
    put(&sandbox, "edited", automaton(2));
    put(&sandbox, "new", automaton(3));
    put(&sandbox, "notes.md", "excluded");
    fs::remove_file(sandbox.path("in/gone")).unwrap();

    let status = sandbox.run("status out --json").exits(0).json();
    assert_eq!((&status["schema"], &status["running"]), (&1.into(), &false.into()));
    let inputs = status["inputs"].as_array().unwrap();
    let states: Vec<_> = inputs.iter().map(|input| input["state"].as_str().unwrap()).collect();
    assert_eq!(states, ["failed", "pending", "orphaned", "pending", "settled"]);
    assert_eq!(inputs[4]["report"]["result"], check_result(&sandbox, "same")["result"]);
    let table = sandbox.run("status out").exits(0);
    table.prints("no daemon is watching").prints("last good result").prints("\nbad:2:");
}

#[test]
fn wait_goes_by_what_the_inputs_hold_now() {
    let sandbox = sandbox();
    sandbox.run("wait out --timeout 50ms").exits(1).says("no daemon has written");
    put(&sandbox, "a", automaton(1));
    put(&sandbox, "sub/b", automaton(2));
    sandbox.run(&format!("{WATCH} --once")).exits(0);
    sandbox.run("wait out").exits(0);
    sandbox.run("wait out --settled --timeout 0").exits(1).says("a (reduced)");

    put(&sandbox, "a", automaton(3));
    sandbox.run("wait out --timeout 50ms").exits(1).says("timed out").says("a (pending)");
    for other in ["sub/b", "in/sub/b", "./in/sub", sandbox.path("in/sub/b").to_str().unwrap()] {
        sandbox.run(&format!("wait out {other} --timeout 0")).exits(0);
    }
    for stranger in ["missing", "../tags.mata", "tags.mata"] {
        sandbox.run(&format!("wait out {stranger}")).exits(1).says("not among the inputs");
    }
    put(&sandbox, "a", "@NFA-explicit\nq0\n");
    let daemon = Daemon::start(&sandbox, "");
    sandbox.run("wait out --timeout 3m").exits(1).says("a:2:");
    drop(daemon);
    fs::remove_dir_all(sandbox.path("in")).unwrap();
    sandbox.run("wait out --timeout 0").exits(1).says("in: No such file");
}
