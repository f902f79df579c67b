//! Inputs with a sample and a budget.

use std::fs;

use crate::common::Sandbox;
use crate::harness::{
    Daemon, WATCH, check_result, files_in, hash, patterns, put, sandbox, status_of, until,
};

const RULES: &str = "1:/alpha=omega/\n2:/delta:sigma/\n";

/// Payloads in which every window of one word is common.
fn sample(sandbox: &Sandbox, name: &str, word: &str) {
    fs::write(
        sandbox.path("staged"),
        (0..200).map(|at| format!("{at} {word}\n")).collect::<String>(),
    )
    .unwrap();
    fs::rename(sandbox.path("staged"), sandbox.path(name)).unwrap();
}

fn reports(sandbox: &Sandbox, payload: &str) -> bool {
    !sandbox.pipe("scan out/a.pcre.srab -", payload.as_bytes()).exits(0).stdout.is_empty()
}

#[test]
fn a_changed_sample_counts_as_a_change() {
    let sandbox = sandbox();
    sample(&sandbox, "s.txt", "alpha=omeg");
    let _daemon = Daemon::start(&sandbox, "--sample s.txt --lines --max-edges 7 --metrics m.prom");
    put(&sandbox, "a.pcre", RULES);
    sandbox.run("wait out a.pcre --settled --timeout 3m").exits(0);
    assert!(reports(&sandbox, "lpha=omega") && !reports(&sandbox, "alpha=omeg"));

    sample(&sandbox, "s.txt", "lpha=omega");
    sandbox.run("wait out a.pcre --settled --timeout 3m").exits(0);
    assert!(reports(&sandbox, "alpha=omeg") && !reports(&sandbox, "lpha=omega"));
    sandbox.run("verify --includes in/a.pcre out/a.pcre.srab").exits(0);
    let report = sandbox.json("out/a.pcre.report.json");
    assert_eq!(report["hashes"]["input"], hash(RULES.as_bytes()));

    // No window tells this sample from a match, short of the whole pattern.
    sample(&sandbox, "s.txt", "alpha=omeg lpha=omega");
    sandbox.run("wait out a.pcre --settled --timeout 3m").exits(0);
    assert_eq!(status_of(&sandbox, "a.pcre")["report"]["filter"]["false_hits_per_payload"], 1.0);
    sandbox.run("status out").prints("edges with 1 false hits a payload");
    let metrics = || fs::read_to_string(sandbox.path("m.prom")).unwrap_or_default();
    until("the metrics have it", || {
        metrics().contains("\nprocfold_filter_false_hits_per_payload 1\n")
    });
    assert!(metrics().contains("\nprocfold_filters 1\n"));
}

#[test]
fn a_budget_that_cannot_be_met_or_a_lost_sample_keeps_the_last_good_result() {
    let sandbox = sandbox();
    let once = |flags: &str| sandbox.run(&format!("{WATCH} --once --sample s.txt --lines {flags}"));
    sample(&sandbox, "s.txt", "plain");
    put(&sandbox, "a.pcre", RULES);
    once("--max-luts 30").exits(0).says("a filter with");
    let good = sandbox.read("out/a.pcre.srab");
    assert!(!once("--max-luts 30").exits(0).stderr.contains("published"));

    once("--max-luts 1")
        .exits(1)
        .says("no filter fits in 1 LUTs: the least is")
        .says("last good result");
    fs::remove_file(sandbox.path("s.txt")).unwrap();
    once("--max-luts 30").exits(1).says("s.txt: No such file").says("last good result");
    assert_eq!(sandbox.read("out/a.pcre.srab"), good);
    sample(&sandbox, "s.txt", "other");
    once("--max-luts 30").exits(0);
    assert!(!sandbox.path("out/a.pcre.error.txt").exists());
    sandbox.run(&format!("{WATCH} --once --max-luts 30")).exits(2).says("needs a --sample");
}

#[test]
fn an_emitted_table_keeps_a_budget_of_bytes() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", sandbox.read("secrets.pcre"));
    sample(&sandbox, "s.txt", "token = password");
    sandbox
        .run(&format!("{WATCH} --once --sample s.txt --lines --max-bytes 150 --emit table"))
        .exits(0);
    let size = sandbox.read("out/a.pcre.pft").len();
    assert!(size <= 150 && sandbox.json("out/a.pcre.report.json")["filter"]["size"] == size);
    sandbox.run("verify --includes in/a.pcre out/a.pcre.pft").exits(0).prints("included: proved");
}

#[test]
fn only_an_input_with_a_budget_becomes_a_filter_and_its_circuit_keeps_the_budget() {
    let sandbox = sandbox();
    put(&sandbox, "web.rules", sandbox.read("web.rules"));
    put(&sandbox, "b.pcre", patterns(1));
    sample(&sandbox, "in/s.txt", "GET /index.php?page=1");
    fs::create_dir(sandbox.path("etc")).unwrap();
    let config = "effort = 'quick'\n[[override]]\nglob = '*.rules'\nsample = ['../in/s.txt']\nlines = true\n\
                  max-luts = 90\ntarget = 'generic'\nno-words = true\nemit = ['verilog']";
    fs::write(sandbox.path("etc/p.toml"), config).unwrap();
    sandbox.run(&format!("{WATCH} --once --config etc/p.toml")).exits(0);

    assert!(!files_in(&sandbox, "out").iter().any(|name| name.starts_with("s.txt")));
    assert!(check_result(&sandbox, "b.pcre")["filter"].is_null());
    let size = sandbox.json("out/web.rules.report.json")["filter"]["size"].clone();
    let ran =
        sandbox.run("circuit out/web.rules.srab --target generic --no-words -o c.v --report -");
    assert!(ran.json()["estimate"]["luts"] == size && size.as_u64() <= Some(90));
    assert_eq!(sandbox.read("c.v"), sandbox.read("out/web.rules.v"));
}

#[test]
fn with_lanes_the_budget_is_for_the_whole_circuit_and_follows_a_change_of_lanes() {
    let sandbox = sandbox();
    put(&sandbox, "web.rules", sandbox.read("web.rules"));
    sample(&sandbox, "s.txt", "GET /index.php?page=1");
    for lanes in [2, 3] {
        let flags = "--sample s.txt --lines --max-luts 900 --emit verilog --bus 16";
        sandbox.run(&format!("{WATCH} --once {flags} --lanes {lanes}")).exits(0);
        let filter = sandbox.json("out/web.rules.report.json")["filter"].clone();
        let command =
            format!("circuit out/web.rules.srab --lanes {lanes} --bus 16 -o c.v --report -");
        assert_eq!(sandbox.run(&command).json()["lanes"]["estimate"]["luts"], filter["size"]);
        assert!(filter["size"].as_u64() <= Some(900) && filter["lanes"] == lanes, "{filter}");
        assert_eq!(sandbox.read("c.v"), sandbox.read("out/web.rules.v"));
    }
}
