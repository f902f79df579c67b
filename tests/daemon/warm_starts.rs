//! Starting from the last folding must not cost size when rules are removed.

use crate::common::Sandbox;
use crate::harness::{WATCH, put, sandbox};

/// Patterns with counted repeats, which fold into full groups of states from several rules.
fn rules() -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(3);
    let rule = |id| {
        let name: String = (0..4).map(|_| random.lowercase()).collect();
        format!("{id}:/^{name}=[a-z0-9]{{{}}}{};/\n", random.u32(4..9), random.uppercase())
    };
    (0..90).map(rule).collect()
}

/// The transitions of the daemon's result for `rules`, and whether it started afresh.
fn publish(sandbox: &Sandbox, rules: &[String]) -> (u64, bool) {
    put(sandbox, "a.pcre", rules.concat());
    sandbox.run(&format!("{WATCH} --once")).exits(0);
    let report = sandbox.json("out/a.pcre.report.json");
    let is_fresh = report["stages"].as_array().unwrap().iter().any(|it| it["name"] == "greedy");
    (report["result"]["transitions"].as_u64().unwrap(), is_fresh)
}

#[track_caller]
fn check_against_a_cold_run(sandbox: &Sandbox, warm: u64) {
    sandbox.run("reduce in/a.pcre -o cold.sra --report cold.json").exits(0);
    let cold = sandbox.json("cold.json")["result"]["transitions"].as_u64().unwrap();
    assert!(warm * 100 <= cold * 105, "{warm} against {cold}");
}

#[test]
fn a_large_cut_gives_what_a_cold_run_gives() {
    let (sandbox, rules) = (sandbox(), rules());
    publish(&sandbox, &rules);
    let tenth: Vec<_> = rules.into_iter().step_by(10).collect();
    check_against_a_cold_run(&sandbox, publish(&sandbox, &tenth).0);
}

#[test]
fn small_cuts_start_warm_until_their_waste_adds_up() {
    let (sandbox, mut rules) = (sandbox(), rules());
    publish(&sandbox, &rules);
    let (sizes, fresh): (Vec<_>, Vec<_>) = (0..8)
        .map(|cut| {
            rules.remove(cut * 9);
            publish(&sandbox, &rules)
        })
        .unzip();
    assert!(!fresh[0] && fresh.contains(&true), "{fresh:?}");
    check_against_a_cold_run(&sandbox, sizes[7]);
}
