//! Each version of the daemon's state, which every later release must open. Never regenerate one.

use std::fmt::Display;
use std::fs;

use crate::common::{Ran, Sandbox, in_checkout};
use crate::harness::{Daemon, WATCH, check_result, files_in, put, sandbox, status_of};

fn sandbox_with_state(version: impl Display) -> Sandbox {
    let (sandbox, fixture) = (sandbox(), in_checkout(&format!("tests/fixtures/daemon-v{version}")));
    let state = ("state", "out/.procfold");
    for (from, to) in [(".", "."), ("in", "in"), state, ("state/inputs", "out/.procfold/inputs")] {
        fs::create_dir_all(sandbox.path(to)).unwrap();
        let files = fs::read_dir(fixture.join(from)).unwrap().map(Result::unwrap);
        for file in files.filter(|file| file.path().is_file()) {
            fs::copy(file.path(), sandbox.path(to).join(file.file_name())).unwrap();
        }
    }
    fs::write(sandbox.path("out/bad.mata.error.txt"), "as it was published").unwrap();
    sandbox
}

#[test]
fn status_reads_it() {
    for (version, dir) in [(1, "/srv/automata"), (2, "/tmp/automata"), (3, "/tmp/automata")] {
        let status = sandbox_with_state(version).run("status out --json").exits(0).json();
        assert_eq!(status["dir"], dir);
        let tags = &status["inputs"][1];
        assert_eq!((&tags["name"], &tags["rounds"]), (&"tags.mata".into(), &1.into()));
        assert_eq!(tags["report"]["result"]["transitions"], 10);
        assert_eq!(tags["on_publish_error"].is_string(), version >= 2);
        assert_eq!(tags["report"]["compiled_rules"].is_number(), version >= 3);
    }
}

#[test]
fn the_daemon_restores_its_results_and_goes_on_from_them() {
    for version in [1, 2, 3] {
        let sandbox = sandbox_with_state(version);
        // Each input is read again, since this is another revision.
        let daemon = Daemon::start(&sandbox, "--config procfold.toml --patience 2");
        daemon.expect_log("bad.mata:2:");
        daemon.expect_log("settled");
        let log = daemon.log();
        let of_tags: Vec<_> = log.lines().filter(|line| line.contains("input=tags.mata")).collect();
        assert!(of_tags[0].contains("published the saved result"), "{log}");
        assert!(
            of_tags.iter().any(|line| line.contains("step=full}: published 18 -> 10")),
            "{log}"
        );
        assert!(!log.contains("input=tags.mata step=draft"), "{log}");

        let report = check_result(&sandbox, "tags.mata");
        let mut stages = report["stages"].as_array().unwrap().iter();
        assert!(!stages.any(|stage| stage["name"] == "greedy"), "the folding was not carried");
        assert_eq!(report["hashes"]["mata"].is_string(), version >= 2);
        assert_eq!(status_of(&sandbox, "tags.mata")["rounds"], 2);
        assert!(!files_in(&sandbox, "out/.procfold").contains(&"damaged".to_owned()));
    }
}

#[test]
fn a_result_of_version_2_is_guarded_by_max_loss_and_announced_with_its_counts() {
    let sandbox = sandbox_with_state("2-rules");
    put(&sandbox, "words.pcre", "1:/alpha/\n");
    fs::write(sandbox.path("hook"), "echo $PROCFOLD_COMPILED_RULES >>seen").unwrap();
    let mut command = sandbox.command(&format!("{WATCH} --once --config procfold.toml"));
    command.args(["--max-loss", "50", "--on-publish", "sh hook"]);
    Ran::from(command.output().unwrap()).exits(1).says("held back").says("(4 before, 1 now)");
    assert_eq!(sandbox.json("out/words.pcre.report.json")["rules"]["compiled"], 4);
    assert_eq!(status_of(&sandbox, "words.pcre")["report"]["compiled_rules"], 4);
    assert_eq!(sandbox.read("seen"), b"4\n");
}

#[test]
fn status_gives_no_count_that_version_2_did_not_store() {
    let ran = sandbox_with_state("2-skipped").run("status out").exits(0).prints("1 rule skipped");
    assert!(!ran.stdout.contains("compiled"), "{ran:#?}");
}
