//! `--emit` and `--on-publish`.

use std::fs;

use rustix::process::Signal;

use crate::common::Ran;
use crate::harness::{Daemon, WATCH, automaton, check_result, files_in, is_result_of, patterns};
use crate::harness::{put, sandbox, status_of, until, with_hook};

#[test]
fn emitted_files_follow_the_options_of_their_input_and_cost_no_new_reduction() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", patterns(1));
    put(&sandbox, "b.pcre", patterns(2));
    let config = "emit = ['mata']\n[[override]]\nglob = 'a.*'\nemit = 'verilog,anml'";
    fs::write(sandbox.path("p.toml"), config).unwrap();
    sandbox.run(&format!("{WATCH} --once --config p.toml")).exits(0);
    let emitted = |name| {
        let report = check_result(&sandbox, name);
        ["verilog", "anml", "mata"].map(|form| report["hashes"][form].is_string())
    };
    assert_eq!([emitted("a.pcre"), emitted("b.pcre")], [[true, true, false], [false, false, true]]);
    assert!(is_result_of(patterns(1).as_bytes(), &sandbox.read("out/a.pcre.anml")));
    let circuit = sandbox.run("circuit in/a.pcre").exits(0).stdout;
    assert_eq!(circuit.as_bytes(), sandbox.read("out/a.pcre.v"));

    let ran = sandbox.run(&format!("{WATCH} --once --emit anml --emit mata")).exits(0);
    assert_eq!(ran.stderr.matches(", reused").count(), 2, "{ran:#?}");
    assert_eq!([emitted("a.pcre"), emitted("b.pcre")], [[false, true, true]; 2]);
}

#[test]
fn a_form_that_cannot_be_made_fails_the_input_and_publishes_nothing() {
    let sandbox = sandbox();
    put(&sandbox, "named.mata", automaton(1));
    let ran = sandbox.run(&format!("{WATCH} --once --emit mata,verilog"));
    ran.exits(1).says("named.mata: cannot emit verilog: ");
    assert_eq!(files_in(&sandbox, "out"), ["named.mata.error.txt"]);
    sandbox.run(&format!("{WATCH} --once --emit mata")).exits(0);
    sandbox.run(&format!("{WATCH} --once --emit vhdl")).exits(2).says("verilog, anml, mata");
}

#[test]
fn the_command_gets_the_paths_and_no_shell() {
    let sandbox = sandbox();
    put(&sandbox, "$(a) b.pcre", patterns(1));
    let hook =
        r#"sh -c 'env | grep ^PROCFOLD_ | LC_ALL=C sort >seen; echo "$0" >>seen' '$HOME;' *"#;
    let mut command = with_hook(&sandbox, "--once --emit verilog", hook);
    Ran::from(command.env("PROCFOLD_ANML", "inherited").output().unwrap()).exits(0);
    let top = fs::canonicalize(sandbox.path("")).unwrap();
    let seen = String::from_utf8(sandbox.read("seen")).unwrap();
    let seen = seen.replace(top.to_str().unwrap(), "");
    assert_eq!(
        seen.lines().filter(|line| !line.starts_with("PROCFOLD_TEST")).collect::<Vec<_>>(),
        [
            "PROCFOLD_COMPILED_RULES=2",
            "PROCFOLD_DRAFT=false",
            "PROCFOLD_INPUT=/in/$(a) b.pcre",
            "PROCFOLD_NAME=$(a) b.pcre",
            "PROCFOLD_OUT=/out",
            "PROCFOLD_REPORT=/out/$(a) b.pcre.report.json",
            "PROCFOLD_SKIPPED_RULES=0",
            "PROCFOLD_SRA=/out/$(a) b.pcre.sra",
            "PROCFOLD_SRAB=/out/$(a) b.pcre.srab",
            "PROCFOLD_VERILOG=/out/$(a) b.pcre.v",
            "$HOME;",
        ]
    );
}

#[test]
fn a_failure_shows_in_the_log_the_status_and_the_metrics() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", patterns(1));
    let flags = "--once --metrics p.prom --on-publish-timeout 200ms";
    let ran = Ran::from(with_hook(&sandbox, flags, "sleep 3600").output().unwrap());
    let message = "a.pcre: sleep failed after the publication (timed out after 200ms)";
    ran.exits(1).says("ERROR").says(message).says("--on-publish failed for 1 of 1 inputs");
    let status = status_of(&sandbox, "a.pcre");
    assert_eq!(
        (&status["state"], &status["on_publish_error"]),
        (&"settled".into(), &message.into())
    );
    sandbox.run("status out").prints("on-publish failed").prints(message);
    let metrics = String::from_utf8(sandbox.read("p.prom")).unwrap();
    assert!(metrics.contains("\nprocfold_on_publish_runs_total{outcome=\"failed\"} 1\n"));
    assert!(metrics.contains("\nprocfold_on_publish_failing 1\n"));
    check_result(&sandbox, "a.pcre");
}

#[test]
fn a_run_that_outlives_a_killed_daemon_is_waited_for_and_repeated() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", patterns(1));
    // It also ends if the sandbox goes.
    let hook = "sh -c 'echo begin >>runs; while [ -e runs ] && [ ! -e go ]; do sleep 0.02; done; echo end >>runs'";
    let runs = || fs::read_to_string(sandbox.path("runs")).unwrap_or_default();
    let mut first = Daemon::spawn(&sandbox, &mut with_hook(&sandbox, "", hook));
    until("the command runs", || runs() == "begin\n");
    first.end(Signal::KILL);
    let second = Daemon::spawn(&sandbox, &mut with_hook(&sandbox, "", hook));
    second.expect_log("watching");
    std::thread::sleep(std::time::Duration::from_millis(500));
    fs::write(sandbox.path("go"), "").unwrap();
    second.expect_log("ran sh");
    assert_eq!(runs(), "begin\nend\nbegin\nend\n");
}
