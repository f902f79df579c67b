//! The command that runs after each publication.

use std::fs;
use std::time::Duration;

use procfold_watch::{Hook, State};

use crate::bench::{Bench, NEVER, linger, until, write};

/// The script runs beside the two folders.
fn with_hook(script: &str) -> Bench {
    let mut bench = Bench::new();
    let script = format!("cd \"$PROCFOLD_OUT/..\"; {script}");
    let command = ["sh", "-c", &script].map(Into::into).to_vec();
    bench.settings.on_publish = Some(Hook { command, timeout: NEVER });
    bench
}

fn runs(bench: &Bench) -> String {
    fs::read_to_string(bench.aside("runs")).unwrap_or_default()
}

#[track_caller]
fn expect_runs(bench: &Bench, text: &str) {
    until(&format!("the runs are {text:?}"), || runs(bench) == text);
}

#[test]
fn it_runs_once_for_each_publication_and_its_files_hold_still() {
    let mut bench = with_hook(
        r#"echo "$PROCFOLD_NAME $PROCFOLD_DRAFT $(cat "$STEP")" >>runs; sleep 0.1
           echo "then $(cat "$STEP" "$PROCFOLD_INPUT")" >>runs"#,
    );
    (bench.job.draft, bench.job.patience) = (true, 2);
    bench.put("a b", " better-1");
    bench.start();
    let run = |draft, step| format!("a b {draft} {step}\nthen {step} better-1\n");
    let mut expected = run(true, "draft") + &run(false, "full") + &run(false, "refine-1");
    expect_runs(&bench, &expected);
    bench.expect_state("a b", State::Settled);

    fs::write(bench.output("a b.step"), "altered").unwrap();
    expected += &run(false, "refine-1");
    expect_runs(&bench, &expected);
    assert_eq!(bench.stop().counters.hooks_succeeded, 4);
    bench.once();
    assert_eq!(runs(&bench), expected);
}

#[test]
fn a_failure_is_told_harms_nothing_and_is_repeated_at_the_next_start() {
    let bench = with_hook("echo run >>runs; test -e mended || { echo refused >&2; exit 3; }");
    bench.put("a", "one");
    let ended = bench.once();
    let error = ended.inputs[0].hook_error.as_deref().unwrap();
    assert_eq!(error, "a: sh failed after the publication (exit status: 3): refused");
    assert_eq!((ended.inputs[0].state, ended.counters.hooks_failed), (State::Settled, 1));
    write(&bench.aside("mended"), "");
    assert_eq!(bench.once().inputs[0].hook_error, None);
    assert_eq!((runs(&bench).as_str(), bench.log().len()), ("run\nrun\n", 1));
}

#[test]
fn a_run_that_takes_too_long_is_ended_with_its_children() {
    let mut bench =
        with_hook("trap '' TERM; while :; do echo more; echo . >>runs; sleep 0.02; done & wait");
    bench.settings.on_publish.as_mut().unwrap().timeout = Duration::from_millis(300);
    bench.put("a", "one");
    assert!(bench.once().inputs[0].hook_error.as_ref().unwrap().contains("timed out after 300ms"));
    linger();
    let before = runs(&bench);
    linger();
    assert_eq!(runs(&bench), before);
}

#[test]
fn a_stop_ends_a_run_and_the_next_start_makes_up_for_it() {
    let mut bench = with_hook("echo \"$PROCFOLD_NAME\" >>runs; test -e go || sleep 3600");
    bench.put("a", "one");
    bench.start();
    expect_runs(&bench, "a\n");
    bench.put("b", "two");
    expect_runs(&bench, "a\nb\n");
    assert_eq!(bench.stop().counters.hooks_failed, 0);
    write(&bench.aside("go"), "");
    assert_eq!(bench.once().counters.hooks_succeeded, 2);
}

#[test]
fn a_missing_program_is_a_failure_like_any_other() {
    let mut bench = with_hook("");
    bench.settings.on_publish.as_mut().unwrap().command = vec!["/nonexistent/reload".into()];
    bench.put("a", "one");
    assert!(bench.once().inputs[0].hook_error.as_ref().unwrap().contains("No such file"));
    bench.settings.on_publish = None;
    assert_eq!(bench.once().inputs[0].hook_error, None);
}

#[test]
fn every_process_of_the_group_gets_its_second_of_grace() {
    // The hook itself dies of SIGTERM at once, while its child still has to clean up.
    let mut bench = with_hook(
        "(trap 'sleep 0.1; echo cleaned >>runs; exit' TERM; echo ready >>runs
          while :; do sleep 0.02; done) & wait",
    );
    bench.put("a", "one");
    bench.start();
    expect_runs(&bench, "ready\n");
    bench.stop();
    assert_eq!(runs(&bench), "ready\ncleaned\n");
}

#[test]
fn a_new_or_changed_command_runs_once_for_the_results_that_exist() {
    let mut bench = with_hook("echo \"first $PROCFOLD_NAME\" >>runs");
    let first = bench.settings.on_publish.take();
    let second = with_hook("echo \"second $PROCFOLD_NAME\" >>runs").settings.on_publish.take();
    bench.put("a", "one");
    bench.put("without a result", "fail");
    bench.once();
    for hook in [&first, &first, &second, &second, &None, &second] {
        bench.settings.on_publish = hook.clone();
        bench.once();
    }
    assert_eq!(runs(&bench), "first a\nsecond a\nsecond a\n");
    assert_eq!(bench.count_logged("a full"), 1);
}
