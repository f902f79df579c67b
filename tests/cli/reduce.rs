//! `reduce`: results, reports and the options that shape them.

use serde_json::{Value, json};

use crate::generate::{self, Shape};
use crate::{PATTERNS, Sandbox, examples};

fn report(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.run(&format!("reduce {arguments} --report -")).exits(0).json()
}

fn result(report: &Value, key: &str) -> u64 {
    report["result"][key].as_u64().unwrap()
}

#[test]
fn writes_the_result_to_stdout_and_the_summary_to_stderr() {
    let sandbox = examples();
    let ran = sandbox.run("reduce tags.mata").exits(0);
    let ran = ran.says("tags.mata: 18 -> 10 transitions (44.4% fewer)").says("verified: proved");
    assert!(ran.stdout.starts_with("@SRA\n"));
    assert_eq!(ran.stdout.matches("*/*").count(), 4);
    assert!(!ran.stderr.contains(['\x1b', '\r']), "not a terminal: {ran:?}");

    let piped = sandbox.pipe("reduce - -o - --quiet", &sandbox.read("tags.mata")).exits(0);
    assert_eq!((piped.stdout, piped.stderr), (ran.stdout, String::new()));
}

#[test]
fn each_effort_runs_its_stages_and_reports_the_file_that_it_wrote() {
    let sandbox = examples();
    let all = ["simplify", "greedy", "depth", "search", "register", "verify"];
    for (effort, searches) in
        [("paper", false), ("quick", false), ("normal", true), ("thorough", true)]
    {
        let ran =
            sandbox.run(&format!("reduce ipv4.mata -o out.srab --effort {effort} --report -"));
        let report = ran.json();
        let stages = report["stages"].as_array().unwrap().iter();
        let names: Vec<_> = stages.map(|stage| stage["name"].as_str().unwrap()).collect();
        assert_eq!(names == all, searches, "{names:?}");
        assert!(names.iter().all(|name| ran.stderr.contains(name)), "{ran:?}");
        assert_eq!((&report["effort"], &report["verified"]), (&json!(effort), &json!("proved")));

        let info = sandbox.run("info out.srab --json").exits(0).json();
        for key in ["states", "transitions", "edges", "register_symbols"] {
            assert_eq!(info[key], report["result"][key], "{key} at {effort}");
        }
        assert!(result(&report, "transitions") < report["input"]["transitions"].as_u64().unwrap());
        sandbox.run("verify ipv4.mata out.srab").exits(0);
    }
}

#[test]
fn the_cap_on_symbols_holds_at_every_effort() {
    let sandbox = examples();
    for effort in ["paper", "quick", "normal"] {
        for cap in 0..3 {
            let report = report(
                &sandbox,
                &format!("retries.ba -o out.sra --effort {effort} --max-symbols {cap}"),
            );
            assert!(result(&report, "register_symbols") <= cap, "{report}");
        }
    }
}

#[test]
fn no_simplify_folds_the_input_as_it_is() {
    let sandbox = examples();
    sandbox.write("twins.mata", "@NFA\n%Initial s\n%Final p q\ns a p\ns a q\n");
    assert_eq!(report(&sandbox, "twins.mata -o out.sra")["simplified"]["states"], 2);
    assert_eq!(report(&sandbox, "twins.mata -o out.sra --no-simplify")["simplified"]["states"], 3);
}

#[test]
fn threads_never_change_the_bytes() {
    let sandbox = examples();
    sandbox.write("in.mata", generate::mata(Shape::Patterns, 200));
    for (threads, folder) in [(1, "a"), (2, "b"), (7, "c")] {
        sandbox
            .run(&format!("reduce in.mata --seed 5 --threads {threads} --out-dir {folder}"))
            .exits(0);
        for name in ["in.mata.sra", "in.mata.srab"] {
            assert!(
                sandbox.read(&format!("{folder}/{name}")) == sandbox.read(&format!("a/{name}"))
            );
        }
    }
}

#[test]
fn a_result_given_as_input_never_grows() {
    let sandbox = examples();
    sandbox.write("in.mata", generate::mata(Shape::Hub, 120));
    for cost in ["transitions", "edges"] {
        let first = report(&sandbox, &format!("in.mata -o first.sra --cost {cost}"));
        for options in
            ["--effort paper", "--effort quick", "--effort quick --no-simplify", "--seed 1"]
        {
            let again =
                report(&sandbox, &format!("first.sra -o again.sra --cost {cost} {options}"));
            assert_eq!(again["input"], first["result"]);
            assert!(result(&again, cost) <= result(&first, cost), "{cost} {options}");
            sandbox.run("verify in.mata again.sra").exits(0);
        }
    }
}

#[test]
fn a_time_limit_ends_with_a_verified_result() {
    let sandbox = examples();
    sandbox.write("in.mata", generate::mata(Shape::Patterns, 3_000));
    for limit in ["0", "200ms"] {
        let ran = sandbox.run(&format!(
            "reduce in.mata -o out.sra --effort thorough --time-limit {limit} --report -"
        ));
        assert_eq!(ran.exits(0).says("stopped early").json()["stopped_early"], true);
        sandbox.run("verify in.mata out.sra").exits(0);
    }
}

#[test]
fn skipped_rules_are_warned_of_counted_and_reported() {
    let sandbox = examples();
    sandbox.write("set.pcre", PATTERNS);
    let ran = sandbox.run("reduce set.pcre -o out.sra --report -").exits(0);
    let ran = ran.says("warning: set.pcre:2: rule 8 skipped").says("rules: 2 compiled, 1 skipped");
    assert_eq!(ran.json()["rules"]["skipped"][0]["id"], "8");
    sandbox.run("reduce set.pcre -q").exits(0).says("rule 8 skipped");
    sandbox.run("reduce set.pcre --approximate").says("3 compiled (1 approximated), 0 skipped");
    sandbox.run("reduce set.pcre --strict -o strict.sra").exits(1).says("set.pcre:2");
    assert!(!sandbox.path("strict.sra").exists());

    sandbox.write("none.rules", "# Nothing is enabled.\n");
    sandbox.run("reduce none.rules").exits(0).says("rules: 0 compiled, 0 skipped");
}

#[test]
fn one_failing_input_does_not_stop_the_others() {
    let sandbox = examples();
    sandbox.write("bad.mata", "@NFA\n%Initial a\na x\n");
    let ran = sandbox
        .run("reduce bad.mata tags.mata missing.mata retries.ba tags.mata --out-dir new/out");
    ran.exits(1).says("bad.mata:3").says("missing.mata").says("2 of 4 inputs not reduced");
    assert_eq!(std::fs::read_dir(sandbox.path("new/out")).unwrap().count(), 6);
    for name in ["tags.mata", "retries.ba"] {
        sandbox.run(&format!("verify {name} new/out/{name}.sra")).exits(0);
        sandbox.run(&format!("verify {name} new/out/{name}.srab")).exits(0);
        assert_eq!(sandbox.json(&format!("new/out/{name}.report.json"))["verified"], "proved");
    }
}

#[test]
fn a_format_without_a_register_gets_a_warning() {
    let sandbox = examples();
    sandbox.run("reduce tags.mata -o out.mata").exits(0).says("has no register");
    sandbox.run("verify tags.mata out.mata").exits(0);
    assert_eq!(sandbox.run("reduce tags.mata -o out.mata --max-symbols 0 -q").exits(0).stderr, "");
    sandbox.run("reduce tags.mata --to dot").exits(0).prints("digraph");
}
