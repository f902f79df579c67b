//! SIGKILL at random moments, under a stream of edits.

use std::collections::HashMap;
use std::fs;
use std::time::Duration;

use fastrand::Rng;
use rustix::process::Signal;

use crate::common::Sandbox;
use crate::harness::{Daemon, automaton, check_result, hard_automaton, hash, is_result_of};
use crate::harness::{put, sandbox, status_of, until};

const NAMES: [&str; 4] = ["a.mata", "b.mata", "c.mata", "d.mata"];

#[test]
fn a_few_kills_leave_no_partial_or_wrong_file() {
    survive(15);
}

#[test]
#[ignore = "takes a minute"]
fn two_hundred_kills_leave_no_partial_or_wrong_file() {
    survive(200);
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

/// Every version of every input so far, and the one that each output file was last seen to be for.
#[derive(Default)]
struct History {
    versions: HashMap<&'static str, Vec<String>>,
    seen: HashMap<String, usize>,
    advances: usize,
}

fn survive(kills: u32) {
    let (sandbox, mut random) = (sandbox(), Rng::with_seed(7));
    let mut history = History::default();
    for _ in 0..kills {
        let mut daemon = Daemon::start(&sandbox, "--patience 1");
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
    let _daemon = Daemon::start(&sandbox, "--patience 1");
    sandbox.run("wait out --settled --timeout 3m").exits(0);
    history.check(&sandbox);
    history.versions.keys().for_each(|name| drop(check_result(&sandbox, name)));
    let edits: usize = history.versions.values().map(Vec::len).sum();
    println!("{kills} kills, {edits} edits, {} new files checked", history.advances);
}

impl History {
    fn edit(&mut self, sandbox: &Sandbox, random: &mut Rng) {
        let name = NAMES[random.usize(..NAMES.len())];
        let versions = self.versions.entry(name).or_default();
        versions.push(automaton(versions.len() as u64));
        put(sandbox, name, versions.last().unwrap());
    }

    /// Each file is whole, is right for some version, and is for none older than it was before.
    fn check(&mut self, sandbox: &Sandbox) {
        let files = fs::read_dir(sandbox.path("out")).into_iter().flatten();
        let files = files.map(|file| file.unwrap().file_name().into_string().unwrap());
        for file in files.filter(|file| file != ".procfold") {
            let (name, suffix) = file.split_at(NAMES[0].len());
            let path = format!("out/{file}");
            let is_for = |version: &String| match suffix {
                ".sra" | ".srab" => is_result_of(version.as_bytes(), &sandbox.read(&path)),
                ".report.json" => {
                    sandbox.json(&path)["hashes"]["input"] == hash(version.as_bytes())
                }
                _ => panic!("a stray file: {file}"),
            };
            let seen = self.seen.entry(file.clone()).or_default();
            let newer = self.versions[name][*seen..].iter().position(is_for);
            *seen += newer.unwrap_or_else(|| panic!("{file} is wrong or has gone back"));
            self.advances += usize::from(newer > Some(0));
        }
        for name in NAMES {
            let version = |suffix| self.seen.get(&format!("{name}{suffix}"));
            assert!(version(".report.json") <= version(".sra").min(version(".srab")), "{name}");
        }
    }
}
