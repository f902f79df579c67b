//! What an `--on-publish` command leaves running.

use std::fs;

use rustix::process::Signal;

use crate::common::{Ran, Sandbox};
use crate::harness::{Daemon, patterns, put, sandbox, until, with_hook};

/// It keeps the hook's standard input, and writes more than a pipe holds whenever it is asked to.
/// It ends when the sandbox goes.
const SERVICE: &str = "
    exec 3<&0
    while [ -e hook ]; do
        if rm ask 2>/dev/null; then
            head -c 300000 /dev/zero && echo more >&2 && touch answer
        fi
        sleep 0.02
    done <&3 &
    echo $! >service";

fn sandbox_with_hook(script: &str) -> Sandbox {
    let sandbox = sandbox();
    put(&sandbox, "a.pcre", patterns(1));
    fs::write(sandbox.path("hook"), script).unwrap();
    sandbox
}

#[track_caller]
fn expect_answer(sandbox: &Sandbox) {
    fs::write(sandbox.path("ask"), "").unwrap();
    until("the service answers", || fs::remove_file(sandbox.path("answer")).is_ok());
}

/// Kills a daemon once its run of the hook has created the file `begun`.
fn crash_during_the_run(sandbox: &Sandbox) {
    let mut daemon = Daemon::spawn(sandbox, &mut with_hook(sandbox, "", "sh hook"));
    until("the run has begun, and its marker is written", || {
        let mut markers = fs::read_dir(sandbox.path("out/.procfold/hooks")).into_iter().flatten();
        sandbox.path("begun").exists()
            && markers.any(|marker| marker.unwrap().metadata().unwrap().len() > 0)
    });
    daemon.end(Signal::KILL);
}

#[test]
fn a_service_outlives_the_run_and_the_daemon_and_can_write_all_along() {
    let sandbox = sandbox_with_hook(SERVICE);
    let mut daemon = Daemon::spawn(&sandbox, &mut with_hook(&sandbox, "", "sh hook"));
    daemon.expect_log("ran sh");
    expect_answer(&sandbox);
    assert_eq!(daemon.end(Signal::TERM), Some(0));
    expect_answer(&sandbox);

    let pid = String::from_utf8(sandbox.read("service")).unwrap();
    for open in fs::read_dir(format!("/proc/{}/fd", pid.trim())).into_iter().flatten().flatten() {
        let file = fs::read_link(open.path()).unwrap_or_default();
        assert!(!file.to_string_lossy().contains(".procfold"), "it holds {file:?}");
    }
}

#[test]
fn a_service_survives_a_crash_during_the_run_and_holds_up_no_later_run() {
    let wait = "touch begun; while [ -e begun ]; do sleep 0.02; done";
    let sandbox = sandbox_with_hook(&format!("{SERVICE}\n{wait}"));
    crash_during_the_run(&sandbox);
    expect_answer(&sandbox);
    fs::remove_file(sandbox.path("begun")).unwrap();
    let mut next = with_hook(&sandbox, "--on-publish-timeout 1h", "true");
    Daemon::spawn(&sandbox, &mut next).expect_log("ran true");
    expect_answer(&sandbox);
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_that_outlives_its_daemon_and_its_time_is_ended_by_the_next_daemon() {
    let sandbox = sandbox_with_hook(
        "trap 'touch ended; exit' TERM; touch begun; while [ -e hook ]; do sleep 0.02; done",
    );
    crash_during_the_run(&sandbox);
    let mut next = with_hook(&sandbox, "--once --on-publish-timeout 2s", "test -e ended");
    Ran::from(next.output().unwrap()).exits(0).says("since it has timed out").says("ran test");
}
