//! Which steps run, and in what order.

use std::num::NonZeroUsize;

use procfold_watch::State;

use crate::bench::{Bench, linger, until};

fn refining_bench() -> Bench {
    let mut bench = Bench::new();
    (bench.job.draft, bench.job.patience) = (true, 2);
    bench.settings.threads = NonZeroUsize::MIN;
    bench
}

#[test]
fn a_draft_comes_first_then_the_full_result_then_rounds_until_they_are_fruitless() {
    let mut bench = refining_bench();
    bench.put("a", "hold-full better-2");
    bench.start();
    bench.expect_state("a", State::Draft);
    assert_eq!(bench.read("a.step").unwrap(), "draft");
    bench.release();
    bench.expect_state("a", State::Settled);
    linger();
    let steps = ["draft", "full", "refine-1", "refine-2", "refine-3", "refine-4"];
    assert_eq!(bench.log(), steps.map(|step| format!("a {step}: hold-full better-2")));
    assert_eq!(bench.read("a.step").unwrap(), "refine-2");
    let counters = bench.stop().counters;
    assert_eq!((counters.produced, counters.fruitless), (3, 3));
}

#[test]
fn once_gives_only_the_full_result() {
    let bench = refining_bench();
    bench.put("a", "better-1");
    assert_eq!(bench.once().inputs[0].state, State::Full);
    assert_eq!(bench.log(), ["a full: better-1"]);
}

#[test]
fn new_work_preempts_a_round_which_is_then_repeated() {
    let mut bench = refining_bench();
    bench.put("old", "hold-refine-1 better-1");
    bench.start();
    bench.expect_logged("old refine-1");
    bench.put("new", "text");
    bench.expect("new.step", "full");
    until("the round is repeated", || bench.count_logged("old refine-1") > 1);
    bench.expect_logged("old cancelled");
    assert_eq!(bench.read("old.step").unwrap(), "full");
    bench.release();
    bench.expect("old.step", "refine-1");
}

#[test]
fn a_draft_does_not_wait_for_full_runs_nor_cancel_them() {
    let mut bench = refining_bench();
    bench.put("old", "hold-full");
    bench.start();
    bench.expect_logged("old full");
    bench.put("new", "as long as the other");
    bench.expect("new.step", "draft");
    assert_eq!(bench.count_logged("old cancelled") + bench.count_logged("new full"), 0);
}

#[test]
fn large_files_do_not_starve_a_small_one() {
    for hold in ["hold-draft", "hold-full"] {
        let mut bench = refining_bench();
        let large = format!("{hold:1000}");
        bench.put("large-1", &large);
        bench.put("large-2", &large);
        bench.start();
        until("a large file is held", || {
            bench.log().iter().any(|line| line.contains(&format!("{}:", &hold[5..])))
        });
        bench.put("small", "text");
        bench.expect("small.step", "full");
        assert_eq!(bench.count_logged("large-1 cancelled"), 0);
    }
}

#[test]
fn a_newer_version_cancels_the_older() {
    let mut bench = Bench::new();
    bench.put("a", "hold-full");
    bench.start();
    bench.expect_logged("a full");
    bench.put("a", "newer");
    bench.expect_logged("a cancelled");
    bench.expect("a.copy", "newer");
}

#[test]
fn an_older_version_that_finishes_last_is_not_published() {
    let mut bench = Bench::new();
    bench.settings.threads = NonZeroUsize::MIN;
    bench.put("a", "hold-full deaf");
    bench.start();
    bench.expect_logged("a full");
    bench.put("a", "newer");
    bench.expect("a.copy", "newer");
    bench.release();
    linger();
    bench.stop();
    assert_eq!(bench.read("a.copy").unwrap(), "newer");
}

#[test]
fn an_edit_starts_from_the_last_full_result_and_not_from_a_draft() {
    let mut bench = refining_bench();
    bench.put("a", "one");
    bench.start();
    bench.expect_state("a", State::Settled);
    bench.put("a", "two hold-full");
    bench.expect_logged("a full: two");
    bench.stop();
    bench.put("a", "three");
    bench.start();
    bench.expect("a.step", "full from one");
    assert_eq!(bench.read("a.copy").unwrap(), "three");
}

#[test]
fn a_stop_does_not_wait_for_a_step_that_ignores_it() {
    let mut bench = Bench::new();
    bench.put("a", "hold-full deaf");
    bench.start();
    bench.expect_logged("a full");
    assert_eq!(bench.stop().inputs[0].state, State::Pending);
    assert!(bench.outputs().is_empty());
}

#[test]
fn steps_start_only_while_their_memory_fits_and_one_too_large_runs_alone() {
    let mut bench = Bench::new();
    bench.settings.threads = 8.try_into().unwrap();
    // The job needs a byte for each of its input.
    bench.settings.max_memory = 25;
    bench.start();
    for name in ["a", "b"] {
        bench.put(name, "hold-full 1");
        bench.expect_logged(name);
    }
    bench.put("c", "hold-full 1");
    bench.put("huge", &"x".repeat(100));
    linger();
    assert_eq!(bench.log().len(), 2);
    bench.release();
    bench.expect("c.step", "full");
    bench.expect("huge.step", "full");
}

#[test]
fn refinement_gives_up_its_memory_for_a_new_input() {
    let mut bench = Bench::new();
    (bench.settings.max_memory, bench.job.patience) = (15, 1);
    bench.put("a", "hold-refine-1");
    bench.start();
    bench.expect_logged("a refine-1");
    bench.put("b", "a new input");
    bench.expect("b.step", "full");
    assert_eq!(bench.log()[2..4], ["a cancelled", "b full: a new input"]);
}
