//! Sets that lose rules, and the counts of rules that the daemon gives.

use std::fs;

use rustix::process::Signal;

use crate::common::{Ran, Sandbox};
use crate::harness::{Daemon, WATCH, automaton, check_result, put, sandbox, status_of, with_hook};

fn rules(count: u32) -> String {
    (1..=count).map(|id| format!("{id}:/word{id};/\n")).collect()
}

fn once(sandbox: &Sandbox, flags: &str) -> Ran {
    sandbox.run(&format!("{WATCH} --once --effort quick {flags}"))
}

#[test]
fn a_set_that_loses_most_of_its_rules_is_published_with_a_warning() {
    let sandbox = sandbox();
    for (count, warns) in [(20, false), (10, false), (4, true), (30, false)] {
        put(&sandbox, "a.pcre", rules(count));
        let ran = once(&sandbox, "").exits(0);
        assert_eq!(ran.stderr.contains("WARN"), warns, "{ran:#?}");
        let warning = "a.pcre: it has lost 60% of its rules (10 before, 4 now)";
        assert_eq!(ran.stderr.contains(warning), warns, "{ran:#?}");
        assert_eq!(check_result(&sandbox, "a.pcre")["rules"]["compiled"], count);
    }
}

#[test]
fn a_held_set_stays_held_until_the_limit_is_lifted() {
    let sandbox = sandbox();
    let configure = |text| fs::write(sandbox.path("p.toml"), text).unwrap();
    configure("max-loss = 50");
    put(&sandbox, "a.pcre", rules(10));
    sandbox.run(&format!("{WATCH} --once --config p.toml")).exits(0);
    let good = sandbox.read("out/a.pcre.srab");

    // Each is compared with the published result, not with the download before it.
    for (count, advice) in [(4, "raise --max-loss to 60"), (3, "raise --max-loss to 70")] {
        put(&sandbox, "a.pcre", rules(count));
        let ran = sandbox.run(&format!("{WATCH} --once --config p.toml")).exits(1);
        ran.says("a.pcre: held back").says(advice).says("last good result");
    }
    // Neither another option nor a deleted error file lets it through.
    once(&sandbox, "--config p.toml").exits(1).says("held back");
    fs::remove_file(sandbox.path("out/a.pcre.error.txt")).unwrap();
    let daemon = Daemon::start(&sandbox, "--config p.toml");
    daemon.expect_log("held back");
    put(&sandbox, "other.mata", automaton(1));
    sandbox.run("wait out other.mata --settled --timeout 3m").exits(0);
    sandbox.run("wait out a.pcre").exits(1).says("(10 before, 3 now), and --max-loss is 50");
    assert_eq!(sandbox.read("out/a.pcre.srab"), good);

    configure("max-loss = 50\n[[override]]\nglob = 'a.pcre'\nmax-loss = 70");
    daemon.signal(Signal::HUP);
    daemon.expect_log("input=a.pcre step=draft}: published");
    sandbox.run("wait out --settled --timeout 3m").exits(0);
    assert_eq!(check_result(&sandbox, "a.pcre")["rules"]["compiled"], 3);
    assert!(!sandbox.path("out/a.pcre.error.txt").exists());
}

#[test]
fn a_set_is_held_after_a_failed_download_an_absence_or_a_result_that_it_could_reuse() {
    let sandbox = sandbox();
    let guarded = || once(&sandbox, "--max-loss 50");
    let expect_held = || {
        put(&sandbox, "a.pcre", rules(2));
        guarded().exits(1).says("a.pcre: held back").says("(10 before, 2 now)");
        assert_eq!(sandbox.json("out/a.pcre.report.json")["rules"]["compiled"], 10);
    };
    put(&sandbox, "a.pcre", rules(10));
    put(&sandbox, "twin.pcre", rules(2));
    guarded().exits(0);
    expect_held();

    put(&sandbox, "a.pcre", "404: Not Found");
    guarded().exits(1).says("failed download");
    expect_held();

    fs::remove_file(sandbox.path("in/a.pcre")).unwrap();
    guarded().exits(0);
    expect_held();
}

#[test]
fn rules_that_no_longer_compile_count_as_lost() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", rules(3));
    once(&sandbox, "--max-loss 50").exits(0);
    put(&sandbox, "a.pcre", rules(1) + "2:/(a+)\\1/\n3:/(b+)\\1/\n");
    once(&sandbox, "--max-loss 50").exits(1).says("(3 before, 1 now)");
    once(&sandbox, "").exits(0);
    once(&sandbox, "--max-loss 101").exits(2).says("from 0 to 100");
}

#[test]
fn a_change_of_the_limit_redoes_no_result() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", rules(5));
    once(&sandbox, "").exits(0);
    for flags in ["--max-loss 50", "--max-loss 0", ""] {
        assert!(!once(&sandbox, flags).exits(0).stderr.contains("published"), "{flags}");
        assert_eq!(status_of(&sandbox, "a.pcre")["state"], "settled");
    }
}

#[test]
fn the_status_the_metrics_and_the_command_get_the_counts() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", rules(3) + "9:/(a+)\\1/\n");
    let hook = "sh -c 'echo $PROCFOLD_COMPILED_RULES $PROCFOLD_SKIPPED_RULES >seen'";
    Ran::from(with_hook(&sandbox, "--once --metrics p.prom", hook).output().unwrap()).exits(0);
    assert_eq!(sandbox.read("seen"), b"3 1\n");
    sandbox.run("status out").exits(0).prints("3 rules compiled, 1 rule skipped");
    let report = status_of(&sandbox, "a.pcre")["report"].take();
    assert_eq!([&report["compiled_rules"], &report["skipped_rules"]], [3, 1]);
    let metrics = String::from_utf8(sandbox.read("p.prom")).unwrap();
    assert!(metrics.contains("\nprocfold_compiled_rules 3\n"), "{metrics}");
    assert!(metrics.contains("\nprocfold_skipped_rules 1\n"), "{metrics}");
}
