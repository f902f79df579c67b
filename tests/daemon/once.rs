//! `procfold watch --once`.

use std::fs;

use rustix::process::Signal;

use crate::harness::{Daemon, WATCH, automaton, check_result, hard_automaton, put, sandbox};
use crate::harness::{status_of, until};

#[test]
fn it_publishes_what_reduce_gives_at_each_effort() {
    let sandbox = sandbox();
    put(&sandbox, "sub/tags.mata", sandbox.read("tags.mata"));
    for effort in ["paper", "quick", "normal"] {
        sandbox.run(&format!("{WATCH} --once --effort {effort} --seed 7")).exits(0);
        let report = check_result(&sandbox, "sub/tags.mata");
        assert_eq!((&report["effort"], &report["round"]), (&effort.into(), &0.into()));
        let direct = sandbox.run(&format!("reduce tags.mata --effort {effort} --seed 7")).exits(0);
        assert_eq!(direct.stdout.as_bytes(), sandbox.read("out/sub/tags.mata.sra"), "{effort}");
    }
}

#[test]
fn it_shows_the_savings_and_redoes_nothing_the_next_time() {
    let sandbox = sandbox();
    put(&sandbox, "a.mata", automaton(1));
    put(&sandbox, "b.mata", automaton(2));
    let table = "\
input   state    transitions  result  saved  edges  result  saved  symbols
a.mata  settled           15       9  40.0%     15       9  40.0%        2
b.mata  settled           15       9  40.0%     15       9  40.0%        2
total                     30      18  40.0%     30      18  40.0%
";
    let command = format!("{WATCH} --once --effort quick");
    sandbox.run(&command).exits(0).says(table).says("published 15 -> 9 transitions");
    assert_eq!(sandbox.run(&command).exits(0).stderr.trim_start(), table);
}

#[test]
fn it_points_to_the_other_cost_where_edges_grow() {
    let sandbox = sandbox();
    // Sharing the letters leaves each branch a row for its digit.
    put(&sandbox, "a.pcre", "1:/^a[d-z1]{9}A/\n2:/^b[d-z2]{9}B/\n3:/^c[d-z3]{9}C/\n");
    let advice = "1 result has more edges than its input; if your table has a row for each, use";
    sandbox.run(&format!("{WATCH} --once")).exits(0).says(advice).says("--cost edges");
    sandbox.run("status out").exits(0).prints(advice);
    let ran = sandbox.run(&format!("{WATCH} --once --cost edges")).exits(0);
    assert!(!ran.stderr.contains("--cost"), "{ran:#?}");
}

#[test]
fn a_bad_input_gets_its_error_and_status_1_and_harms_no_other() {
    let sandbox = sandbox();
    put(&sandbox, "good.mata", automaton(1));
    put(&sandbox, "bad.mata", "@NFA-explicit\n%Initial q0\nq0 a\n");
    for _ in 0..2 {
        let ran = sandbox.run(&format!("{WATCH} --once --effort quick"));
        ran.exits(1).says("bad.mata:3:").says("1 of 2 inputs failed");
    }
    check_result(&sandbox, "good.mata");
    assert!(sandbox.read("out/bad.mata.error.txt").starts_with(b"bad.mata:3:"));
    assert!(!sandbox.path("out/bad.mata.sra").exists());
}

#[test]
fn a_skipped_rule_is_a_warning_or_with_strict_a_failure() {
    let sandbox = sandbox();
    put(&sandbox, "list.pcre", "/abc/\n/(a+)\\1/\n");
    let ran = sandbox.run(&format!("{WATCH} --once --effort quick"));
    ran.exits(0).says("WARN").says("list.pcre:2: rule 2 skipped").says("1 rule skipped");
    assert_eq!(sandbox.json("out/list.pcre.report.json")["rules"]["skipped"][0]["line"], 2);
    sandbox.run(&format!("{WATCH} --once --effort quick --strict")).exits(1).says("list.pcre:2");
}

#[test]
fn names_cannot_act_on_the_terminal_or_forge_a_log_line() {
    let sandbox = sandbox();
    put(&sandbox, "a\x1b[2J\nforged", "not an automaton \x1b[2J");
    let ran = sandbox.run(&format!("{WATCH} --once")).exits(1);
    let shown = ran.stderr + &sandbox.run("status out").stdout + &sandbox.run("wait out").stderr;
    assert!(!shown.contains('\x1b') && !shown.contains("\nforged"), "{shown}");
    assert_eq!(status_of(&sandbox, "a\x1b[2J\nforged")["state"], "failed");
}

#[test]
fn a_run_that_is_stopped_does_not_claim_success() {
    let sandbox = sandbox();
    put(&sandbox, "hard.mata", hard_automaton());
    let mut daemon = Daemon::start(&sandbox, "--once --effort thorough");
    until("the job runs", || status_of(&sandbox, "hard.mata")["running"] == true);
    assert_eq!(daemon.end(Signal::TERM), Some(1));
    daemon.expect_log("stopped before every input was reduced");
}

#[test]
fn wrong_folders_and_settings_are_refused() {
    let sandbox = sandbox();
    sandbox.run("watch in").exits(2).says("--out");
    sandbox.run("watch missing --out out --once").exits(1).says("missing: No such file");
    sandbox.run("watch tags.mata --out out --once").exits(1).says("tags.mata: Not a directory");
    sandbox.run("watch in --out in/. --once").exits(1).says("not be the watched folder itself");
    sandbox.run("watch in --out out --once --metrics in/m.prom").exits(1).says("in/m.prom");
    fs::write(sandbox.path("bad.toml"), "dir = 'in'\ndepth = 0\n").unwrap();
    sandbox.run("watch --config bad.toml").exits(2).says("bad.toml:2:9: expected a whole number");
    fs::write(sandbox.path("old.toml"), b"dir = 'in'\n# r\xe8gles\n").unwrap();
    sandbox.run("watch --config old.toml").exits(2).says("old.toml:2:4: byte 0xe8 is not UTF-8");
    fs::write(sandbox.path("short.toml"), "dir = 'in'\n").unwrap();
    sandbox.run("watch --config short.toml").exits(2).says("give --out");
    assert!(!sandbox.path("out").exists());
    sandbox.run("watch --config short.toml --out out --once").exits(0).says("no inputs");
}
