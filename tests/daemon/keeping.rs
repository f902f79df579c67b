//! Good results are not lost, and work is not done twice.

use std::fs;
use std::os::unix::fs::symlink;

use rustix::process::Signal;

use crate::common::{BINARY, Ran, Sandbox};
use crate::harness::{Daemon, WATCH, automaton, check_result, files_in, hash, patterns};
use crate::harness::{put, sandbox, status_of, until};

fn once(sandbox: &Sandbox, flags: &str) -> Ran {
    sandbox.run(&format!("{WATCH} --once {flags}"))
}

#[test]
fn what_a_failed_download_leaves_fails_and_the_last_result_stays() {
    let sandbox = sandbox();
    let rule = "alert tcp any any -> any any (pcre:\"/abc/\"; sid:1;)\n";
    let page = "<html>\n<head><title>503 Service Unavailable</title></head>\n</html>\n";
    for (name, good, leftovers) in [
        ("a.rules", rule, &["", " \r\n", "# Copyright\n", page][..]),
        ("b.pcre", "/abc/\n", &["", "# nothing\n", "/(a+)\\1/\n"]),
        ("c.mata", &automaton(1), &["", "@NFA-explicit\n%Alphabet-auto\n"]),
    ] {
        put(&sandbox, name, good);
        once(&sandbox, "--effort quick").exits(0);
        let result = sandbox.read(&format!("out/{name}.srab"));
        for leftover in leftovers {
            put(&sandbox, name, leftover);
            once(&sandbox, "--effort quick").exits(1).says("last good result");
            assert_eq!(sandbox.read(&format!("out/{name}.srab")), result, "{name}: {leftover:?}");
        }
        put(&sandbox, name, good);
    }
    put(&sandbox, "a.rules", "# All rules are retired.\n");
    once(&sandbox, "--effort quick").exits(1).says("a.rules: it holds no").says("--allow-empty");
    once(&sandbox, "--effort quick --allow-empty").exits(0);
    assert_eq!(sandbox.json("out/a.rules.report.json")["rules"]["compiled"], 0);
}

#[test]
fn prune_spares_an_empty_folder_and_a_link_that_leads_nowhere_and_says_why() {
    let sandbox = sandbox();
    put(&sandbox, "a", automaton(1));
    put(&sandbox, "sub/b", automaton(2));
    once(&sandbox, "--effort quick").exits(0);
    fs::remove_dir_all(sandbox.path("in/sub")).unwrap();
    symlink("../away", sandbox.path("in/sub")).unwrap();
    once(&sandbox, "--effort quick --prune").exits(0).says("in/sub: it is out of reach");
    fs::remove_dir_all(sandbox.path("in")).unwrap();
    fs::create_dir(sandbox.path("in")).unwrap();
    let ran = once(&sandbox, "--prune").exits(0);
    ran.says("pruning nothing in").says("in: it holds no inputs").says("--allow-empty");
    assert_eq!((files_in(&sandbox, "out").len(), files_in(&sandbox, "out/sub").len()), (4, 3));
    once(&sandbox, "--prune --allow-empty").exits(0);
    assert_eq!(files_in(&sandbox, "out"), [""; 0]);
}

#[test]
fn a_comment_or_a_new_name_costs_no_reduction_and_the_notes_follow_the_lines() {
    let sandbox = sandbox();
    let rules = patterns(1) + "9:/(a+)\\1/\n";
    put(&sandbox, "a.pcre", &rules);
    let daemon = Daemon::start(&sandbox, "--patience 2 --prune");
    sandbox.run("wait out --settled --timeout 3m").exits(0);
    let (first, rounds) =
        (check_result(&sandbox, "a.pcre"), status_of(&sandbox, "a.pcre")["rounds"].take());
    let published = daemon.log().matches("published").count();

    put(&sandbox, "a.pcre", format!("# Fetched today\n{rules}"));
    sandbox.run("wait out --timeout 3m").exits(0);
    assert_eq!(check_result(&sandbox, "a.pcre")["rules"]["skipped"][0]["line"], 4);
    fs::rename(sandbox.path("in/a.pcre"), sandbox.path("in/b.pcre")).unwrap();
    until("the old name is pruned", || !sandbox.path("out/a.pcre.sra").exists());
    let (last, status) = (check_result(&sandbox, "b.pcre"), status_of(&sandbox, "b.pcre"));
    assert_eq!((&last["result"], &last["stages"]), (&first["result"], &first["stages"]));
    assert_eq!((&status["state"], &status["rounds"]), (&"settled".into(), &rounds));
    let info = sandbox.run("info out/b.pcre.srab --json").exits(0).json();
    assert_eq!(info["rules"]["skipped"][0]["line"], 4);
    let log = daemon.log();
    assert_eq!(
        (log.matches("published").count(), log.matches(", reused").count()),
        (published + 2, 2)
    );
}

#[test]
fn the_first_result_after_a_new_rule_keeps_the_folding() {
    let sandbox = sandbox();
    let rules = String::from_utf8(sandbox.read("secrets.pcre")).unwrap();
    put(&sandbox, "a.pcre", &rules);
    once(&sandbox, "").exits(0);
    let size = |report: &str| sandbox.json(report)["result"]["transitions"].as_u64().unwrap();
    let last = size("out/a.pcre.report.json");

    put(&sandbox, "a.pcre", rules + "new:/one more/\n");
    sandbox.run("reduce in/a.pcre --effort quick -o cold.sra --report cold.json").exits(0);
    let mut command = sandbox.command(WATCH);
    command
        .args(["--on-publish", r#"sh -c '$PROCFOLD_DRAFT && cp "$PROCFOLD_REPORT" first.json'"#]);
    Daemon::spawn(&sandbox, &mut command).expect_log("ran sh");
    let first = size("first.json");
    assert!(first * 100 <= last * 105, "{first} after {last}");
    let starts_afresh = |report: &str| {
        let stages = sandbox.json(report)["stages"].take();
        stages.as_array().unwrap().iter().any(|stage| stage["name"] == "greedy")
    };
    assert!(starts_afresh("cold.json") && !starts_afresh("first.json"));
}

#[test]
fn another_build_reads_every_input_again_and_the_same_build_does_not() {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", patterns(1));
    once(&sandbox, "").exits(0);
    let old = check_result(&sandbox, "a.pcre");
    // A copy made in this process could still be open in a child of another test, and so not run.
    let upgrade = format!("cp \"$0\" new && echo more >>new && ./new {WATCH} --once");
    let ran = Ran::from(sandbox.program("sh").args(["-c", &upgrade, BINARY]).output().unwrap());
    assert!(!ran.exits(0).says("step=full}: published").stderr.contains("reused"));
    let new = check_result(&sandbox, "a.pcre");
    assert!(new["revision"] != old["revision"] && new["result"] == old["result"], "{new:#}");
    // The status goes by the revision of the daemon, whichever build asks.
    assert_eq!(status_of(&sandbox, "a.pcre")["state"], "reduced");
    let again = sandbox.program("./new").args(WATCH.split(' ')).arg("--once").output().unwrap();
    assert!(!Ran::from(again).exits(0).stderr.contains("published"));
}

#[test]
fn an_altered_result_is_restored_long_before_the_rescan() {
    let sandbox = sandbox();
    put(&sandbox, "a.mata", automaton(1));
    let _daemon = Daemon::start(&sandbox, "--effort quick --rescan 1h");
    sandbox.run("wait out --timeout 3m").exits(0);
    let good = sandbox.read("out/a.mata.sra");
    fs::write(sandbox.path("out/a.mata.sra"), good.to_ascii_uppercase()).unwrap();
    until("it is restored", || sandbox.read("out/a.mata.sra") == good);
}

#[test]
fn a_thorough_run_goes_on_after_a_kill_and_gives_the_same_bytes() {
    let sandbox = sandbox();
    put(&sandbox, "a.mata", sandbox.read("ipv4.mata"));
    let notes = || -> Vec<_> {
        let folders = fs::read_dir(sandbox.path("out/.procfold/journals")).into_iter().flatten();
        let files = folders.flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap());
        let whole = files
            .map(|file| file.unwrap().path())
            .filter(|path| path.metadata().unwrap().len() > 60);
        whole.map(|path| (path.metadata().unwrap().modified().unwrap(), path)).collect()
    };
    let flags = "--once --effort thorough --threads 1";
    let mut daemon = Daemon::start(&sandbox, flags);
    until("progress is noted", || notes().len() >= 2);
    daemon.end(Signal::KILL);
    let before = notes();
    let mut daemon = Daemon::start(&sandbox, flags);
    until("the run has gone further", || notes().len() > before.len());
    // Work that was done again would have been noted again.
    assert!(before.iter().all(|note| notes().contains(note)));
    assert!(daemon.child.wait().unwrap().success());
    let unbroken = sandbox.run("reduce in/a.mata --effort thorough").exits(0).stdout;
    assert_eq!(check_result(&sandbox, "a.mata")["hashes"]["sra"], hash(unbroken.as_bytes()));
    assert!(notes().is_empty());
}

#[test]
fn a_name_that_leaves_no_room_for_a_suffix_fails_before_anything_is_published() {
    let sandbox = sandbox();
    let [longest, long, longer] = [243, 244, 250].map(|bytes| "a".repeat(bytes));
    for name in [&longest, &long, &longer] {
        put(&sandbox, name, automaton(1));
    }
    for _ in 0..2 {
        let ran = once(&sandbox, "--effort quick").exits(1).says("2 of 3 inputs failed");
        ran.says("the name is too long for its result files, by 7 bytes");
    }
    assert_eq!(status_of(&sandbox, &longer)["state"], "failed");
    check_result(&sandbox, &longest);
    assert_eq!(files_in(&sandbox, "out")[3..], [long + ".error.txt"]);
}

#[test]
fn max_memory_runs_one_job_at_a_time_if_it_must() {
    let sandbox = sandbox();
    (0..4).for_each(|number| put(&sandbox, &number.to_string(), automaton(number)));
    let mut command = sandbox.command(&format!("{WATCH} --once --threads 4 --max-memory 1M"));
    let ran = Ran::from(command.env("RUST_LOG", "procfold_watch=debug").output().unwrap());
    let log = ran.exits(0).says("where 1 MiB are allowed, so it runs alone").stderr;
    let event = |line: &str| ["started", "finished"].into_iter().find(|word| line.contains(word));
    assert_eq!(
        log.lines().filter_map(event).collect::<Vec<_>>(),
        ["started", "finished"].repeat(4)
    );
}
