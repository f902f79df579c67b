//! A circuit takes longer than a quick result, so it must give way and be planned for.

use std::fs;

use rustix::process::Signal;

use crate::common::Sandbox;
use crate::harness::{Daemon, WATCH, check_result, files_in, patterns, put, sandbox};

/// Patterns with enough in common to keep the planner of a circuit busy.
fn rules(count: usize) -> String {
    const PHRASES: [&str; 6] = ["user=", r"\d{3}", "[^&]{12}", r"\s+x", "/admin/", "[a-f]{8}"];
    let mut random = fastrand::Rng::with_seed(5);
    let rule = |id| {
        let name: String = (0..5).map(|_| random.lowercase()).collect();
        let phrases: String = (0..4).map(|_| PHRASES[random.usize(..PHRASES.len())]).collect();
        format!("{id}:/{name}{}{};/\n", phrases.replace('/', r"\/"), random.uppercase())
    };
    (0..count).map(rule).collect()
}

/// A daemon that has begun a circuit which takes it many seconds.
fn busy_daemon(sandbox: &Sandbox) -> Daemon {
    put(sandbox, "a.pcre", rules(2000));
    let mut command = sandbox.command(&format!("{WATCH} --effort quick --emit verilog"));
    let daemon = Daemon::spawn(sandbox, command.env("RUST_LOG", "info,procfold::daemon=debug"));
    daemon.expect_log("making the circuit");
    daemon
}

#[test]
fn new_content_cancels_a_circuit() {
    let sandbox = sandbox();
    let daemon = busy_daemon(&sandbox);
    put(&sandbox, "a.pcre", patterns(1));
    daemon.expect_log("the circuit was cancelled");
    sandbox.run("wait out --timeout 3m").exits(0);
    check_result(&sandbox, "a.pcre");
    let circuit = sandbox.run("circuit in/a.pcre").exits(0).stdout;
    assert_eq!(circuit.as_bytes(), sandbox.read("out/a.pcre.v"));
}

#[test]
fn a_signal_during_a_circuit_leaves_no_result_and_no_mark_of_a_crash() {
    let sandbox = sandbox();
    assert_eq!(busy_daemon(&sandbox).end(Signal::TERM), Some(0));
    assert_eq!(
        [files_in(&sandbox, "out"), files_in(&sandbox, "out/.procfold/running")],
        [[""; 0]; 2]
    );
}

#[test]
fn the_time_limit_hurries_a_circuit_and_the_report_says_so_for_as_long_as_it_is_kept() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", rules(20));
    let unhurried = sandbox.run("circuit in/a.pcre").exits(0).stdout;
    for (limit, is_hurried) in [("0", true), ("1h", false)] {
        let flags = format!("--emit verilog --patience 1 --time-limit {limit}");
        let daemon = Daemon::start(&sandbox, &flags);
        daemon.expect_log("settled");
        let report = check_result(&sandbox, "a.pcre");
        assert_eq!(report["effort"], "normal");
        assert_eq!(report["circuit_stopped_early"] == true, is_hurried, "{limit}");
        assert_eq!(unhurried.as_bytes() != sandbox.read("out/a.pcre.v"), is_hurried, "{limit}");
    }
}

#[test]
fn a_change_of_a_circuits_options_makes_it_anew_and_keeps_the_result() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", rules(20));
    let mut circuits = Vec::new();
    for flags in ["--no-calls", "--module ids --target generic", "--style one-hot"] {
        let ran = sandbox.run(&format!("{WATCH} --once --effort quick --emit verilog {flags}"));
        assert_eq!(ran.exits(0).stderr.contains("reused"), !circuits.is_empty(), "{flags}");
        let wanted = sandbox.run(&format!("circuit in/a.pcre {flags}")).exits(0).stdout;
        assert!(wanted.as_bytes() == sandbox.read("out/a.pcre.v") && !circuits.contains(&wanted));
        circuits.push(wanted);
    }
    assert_eq!(sandbox.run("circuit in/a.pcre --without CALLS").exits(0).stdout, circuits[0]);
    fs::write(sandbox.path("procfold.toml"), "module = 'wire'").unwrap();
    sandbox.run(&format!("{WATCH} --config procfold.toml")).exits(2).says("is a Verilog keyword");
}

#[test]
fn the_memory_estimate_counts_a_circuit() {
    let sandbox = sandbox();
    // Comments make the file look like 20,000 edges: 36 MiB without a circuit, and 75 MiB with one.
    put(&sandbox, "a.pcre", patterns(1) + &"# comment\n".repeat(2000));
    for (flags, is_alone) in [("", false), ("--emit verilog", true)] {
        let ran = sandbox.run(&format!("{WATCH} --once --effort quick --max-memory 50M {flags}"));
        assert_eq!(ran.exits(0).stderr.contains("so it runs alone"), is_alone, "{flags}");
        fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
}
