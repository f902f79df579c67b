//! SIGKILL at random moments, under a stream of edits.

use std::collections::HashMap;
use std::time::Duration;

use fastrand::Rng;
use procfold::{Automaton, Format, LoadOptions};
use procfold_watch::Digest;
use rustix::process::Signal;

use crate::common::Sandbox;
use crate::harness::{Daemon, check_result_against, files_in, hard_automaton, hash, is_result_of};
use crate::harness::{patterns, put, sandbox, status_of, until};

const FLAGS: &str = "--patience 1 --bundle *.sets --emit verilog,anml,mata";
/// Two files and two bundles. A bundle holds one member that changes and one that does not.
const NAMES: [&str; 4] = ["a.pcre", "b.pcre", "c.sets", "d.sets"];
const STEADY: &str = "1:/steady/\n";
const SUFFIXES: [&str; 5] = [".sra", ".srab", ".v", ".anml", ".mata"];

#[test]
fn a_few_kills_leave_no_partial_wrong_or_older_file() {
    survive(15);
}

#[test]
#[ignore = "takes minutes"]
fn a_thousand_kills_leave_no_partial_wrong_or_older_file() {
    survive(1000);
}

#[test]
fn kills_from_outside_condemn_no_file() {
    let sandbox = sandbox();
    put(&sandbox, "hard.mata", hard_automaton());
    for kills in 0..5 {
        let mut daemon = Daemon::start(&sandbox, "--once --effort thorough");
        if kills > 0 {
            daemon.expect_log("runs in one of its own");
        }
        until("the job runs", || status_of(&sandbox, "hard.mata")["running"] == true);
        daemon.end(Signal::KILL);
    }
    assert_eq!(status_of(&sandbox, "hard.mata")["state"], "pending");
    let ran = sandbox.run("watch in --out out --once --effort quick --no-simplify");
    ran.exits(0).says("runs in one of its own").says("published");
}

/// The last version of each input, and the one that each output file was last seen to be for.
#[derive(Default)]
struct History {
    versions: HashMap<&'static str, u64>,
    seen: HashMap<String, u64>,
    advances: usize,
    /// How often a kill came between the renames of one publication.
    cut_short: usize,
}

fn survive(kills: u32) {
    let (sandbox, mut random) = (sandbox(), Rng::with_seed(7));
    let mut history = History::default();
    for _ in 0..kills {
        let mut daemon = Daemon::start(&sandbox, FLAGS);
        // Most kills are timed from when work begins, so that they hit it however slow the machine.
        if random.u32(..5) > 0 {
            history.edit(&sandbox, &mut random);
            daemon.expect_log("published");
        }
        for _ in 0..random.u32(1..12) {
            history.edit(&sandbox, &mut random);
            std::thread::sleep(Duration::from_micros(random.u64(..15_000)));
        }
        assert_eq!(daemon.end(Signal::KILL), None);
        assert!(!daemon.log().contains("damaged"), "{}", daemon.log());
        history.check(&sandbox);
    }
    let mut daemon = Daemon::start(&sandbox, FLAGS);
    sandbox.run("wait out --settled --timeout 3m").exits(0);
    daemon.end(Signal::TERM);
    history.check(&sandbox);
    for (name, &version) in &history.versions {
        check_result_against(&sandbox, name, rules(name, version).as_bytes());
    }
    let History { versions, advances, cut_short, .. } = history;
    let edits: u64 = versions.values().sum();
    println!(
        "{kills} kills, {edits} edits, {advances} new files, {cut_short} publications cut short"
    );
}

fn is_bundle(name: &str) -> bool {
    name.ends_with(".sets")
}

/// All the rules of an input.
fn rules(name: &str, version: u64) -> String {
    patterns(version) + if is_bundle(name) { STEADY } else { "" }
}

/// Whether `file` is whole, and right for this version.
fn is_for(name: &str, version: u64, suffix: &str, file: &[u8]) -> bool {
    let (rules, text) = (rules(name, version), String::from_utf8_lossy(file));
    let input = Automaton::from_bytes(rules.as_bytes(), "a.pcre", &LoadOptions::default()).unwrap();
    match suffix {
        ".sra" | ".srab" | ".anml" => is_result_of(rules.as_bytes(), file),
        ".mata" => is_result_of(&input.to_bytes(Format::Mata).unwrap(), file),
        ".v" => text.contains("endmodule") && input.rule_ids().iter().all(|id| text.contains(id)),
        ".report.json" => {
            let changing = patterns(version);
            let members = ["a.pcre", &changing, "b.pcre", STEADY].map(str::as_bytes);
            let expected = if is_bundle(name) {
                Digest::of_parts(members).to_string()
            } else {
                hash(members[1])
            };
            serde_json::from_slice::<serde_json::Value>(file).unwrap()["hashes"]["input"]
                == expected
        }
        _ => panic!("a stray file: {name}{suffix}"),
    }
}

impl History {
    fn edit(&mut self, sandbox: &Sandbox, random: &mut Rng) {
        let name = NAMES[random.usize(..NAMES.len())];
        let version = self.versions.entry(name).or_default();
        *version += 1;
        if !is_bundle(name) {
            put(sandbox, name, patterns(*version));
        } else if *version > 1 {
            put(sandbox, &format!("{name}/a.pcre"), patterns(*version));
            put(sandbox, &format!("{name}/b.pcre"), STEADY);
        } else {
            put(sandbox, ".new/a.pcre", patterns(*version));
            put(sandbox, ".new/b.pcre", STEADY);
            std::fs::rename(sandbox.path("in/.new"), sandbox.path("in").join(name)).unwrap();
        }
    }

    /// Each file is whole, is right for some version, and is for none older than it was before.
    fn check(&mut self, sandbox: &Sandbox) {
        for file in files_in(sandbox, "out") {
            let (name, suffix) = file.split_at(NAMES[0].len());
            let bytes = sandbox.read(&format!("out/{file}"));
            let seen = self.seen.entry(file.clone()).or_default();
            let newer = (*seen..=self.versions[name]).rfind(|&at| is_for(name, at, suffix, &bytes));
            let newer = newer.unwrap_or_else(|| panic!("{file} is wrong or has gone back"));
            self.advances += usize::from(newer > std::mem::replace(seen, newer));
        }
        assert_eq!(files_in(sandbox, "out").len(), self.seen.len(), "a file has vanished");
        for name in NAMES {
            let version = |suffix| self.seen.get(&format!("{name}{suffix}"));
            let (report, others) = (version(".report.json"), SUFFIXES.map(version));
            assert!(others.iter().all(|other| report <= *other), "{name}");
            self.cut_short += usize::from(others.iter().any(|other| report < *other));
        }
    }
}
