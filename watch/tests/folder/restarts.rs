//! What is remembered from one run to the next.

use std::fs;

use procfold_watch::{Error, HotFolder, Inspector, State};

use crate::bench::{Bench, linger, until};
use crate::fake::Fake;

#[test]
fn a_restart_resumes_at_the_round_that_was_cut_short() {
    let mut bench = Bench::new();
    bench.job.patience = 3;
    bench.put("a", "hold-refine-3 better-1");
    bench.start();
    bench.expect_logged("a refine-3");
    bench.stop();
    bench.job.log.lock().unwrap().clear();
    bench.release();
    for _ in 0..2 {
        bench.start();
        bench.expect_state("a", State::Settled);
        linger();
        bench.stop();
    }
    assert_eq!(bench.log(), [3, 4].map(|n| format!("a refine-{n}: hold-refine-3 better-1")));
    assert_eq!(bench.read("a.step").unwrap(), "refine-1");
}

#[test]
fn changed_options_discard_the_progress() {
    let mut bench = Bench::new();
    bench.put("a", "one");
    bench.once();
    bench.job.options = "other".into();
    bench.once();
    assert_eq!(bench.log(), ["a full: one", "a full: one"]);
    assert_eq!(bench.read("a.step").unwrap(), "full");
}

#[test]
fn damaged_state_is_set_aside_and_rebuilt() {
    let damages: [fn(&mut Vec<u8>); 5] = [
        Vec::clear,
        |bytes| bytes[8] = 99,
        |bytes| bytes[60] ^= 1,
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| bytes[12..20].fill(0xff),
    ];
    let bench = Bench::new();
    bench.put("a", "one");
    bench.once();
    for (done, damage) in damages.iter().enumerate() {
        let path = bench.state_files("inputs").remove(0);
        let mut bytes = fs::read(&path).unwrap();
        damage(&mut bytes);
        fs::write(&path, &bytes).unwrap();
        fs::write(bench.output(".procfold/manifest"), &bytes).unwrap();
        bench.once();
        assert_eq!(bench.state("a"), Some(State::Settled));
        assert_eq!(bench.log().len(), done + 2);
        assert_eq!(fs::read(&bench.state_files("damaged")[0]).unwrap(), bytes);
    }
}

#[test]
fn results_that_were_lost_or_altered_come_back_without_a_job() {
    let mut bench = Bench::new();
    bench.put("a", "one");
    bench.once();
    fs::write(bench.output("a.copy"), "altered").unwrap();
    assert_eq!(bench.state("a"), Some(State::Unpublished));
    bench.start();
    bench.expect_state("a", State::Settled);
    fs::remove_file(bench.output("a.step")).unwrap();
    bench.expect("a.step", "full");
    assert_eq!(bench.read("a.copy").unwrap(), "one");
    assert_eq!(bench.log().len(), 1);
}

#[test]
fn an_output_folder_that_is_taken_away_is_rebuilt_and_locked_again() {
    Bench::both_ways(|mut bench| {
        bench.put("a", "one");
        bench.start();
        bench.expect_state("a", State::Settled);
        fs::rename(&bench.settings.out, bench.aside("old")).unwrap();
        bench.expect_state("a", State::Settled);
        assert!(Inspector::<Fake>::open(&bench.settings.out).unwrap().is_live());
    });
}

#[test]
fn a_second_daemon_is_refused_while_the_first_runs() {
    let mut bench = Bench::new();
    bench.start();
    assert!(matches!(HotFolder::open(&bench.settings, Fake::default()), Err(Error::Locked(_))));
    bench.stop();
    assert!(!Inspector::<Fake>::open(&bench.settings.out).unwrap().is_live());
    bench.once();
}

#[test]
fn the_inspector_sees_changes_that_no_daemon_has_seen() {
    let bench = Bench::new();
    assert!(matches!(Inspector::<Fake>::open(&bench.settings.out), Err(Error::NoState(_))));
    bench.put("same", "one");
    bench.put("edited", "two");
    bench.once();
    bench.put("edited", "six");
    bench.put("new", "ten");
    let states = ["same", "edited", "new"].map(|name| bench.state(name).unwrap());
    assert_eq!(states, [State::Settled, State::Pending, State::Pending]);
}

/// Leaves the output folder as a process does that dies while it works on `a`.
fn bench_after_a_death(probation: &[&str]) -> Bench {
    let mut bench = Bench::new();
    bench.settings.probation = probation.iter().map(Into::into).collect();
    bench.put("a", "hold-full");
    bench.start();
    bench.expect_logged("a full");
    let marker = bench.state_files("running").remove(0);
    bench.stop();
    until("the step has ended", || !marker.exists());
    fs::write(marker, "").unwrap();
    bench.release();
    bench
}

#[test]
fn an_input_that_keeps_killing_its_process_is_quarantined_until_it_changes() {
    let bench = bench_after_a_death(&["sh", "-c", "kill -KILL $$"]);
    bench.put("innocent", "one");
    for _ in 0..2 {
        let states: Vec<_> = bench.once().inputs.iter().map(|input| input.state).collect();
        assert_eq!(states, [State::Quarantined, State::Settled]);
    }
    assert!(bench.read("a.error.txt").unwrap().contains("killed the process 3 times"));
    assert_eq!(bench.count_logged("a full"), 1);
    bench.put("a", "mended");
    assert_eq!(bench.once().inputs[0].state, State::Settled);
}

#[test]
fn a_suspect_is_not_condemned_for_a_process_that_cannot_start() {
    let bench = bench_after_a_death(&["/nonexistent/program"]);
    assert_eq!(bench.once().inputs[0].state, State::Settled);
}

#[test]
fn a_stop_leaves_no_mark_of_a_crash_even_if_a_step_has_not_returned() {
    let mut bench = Bench::new();
    bench.settings.probation = ["sh", "-c", "kill -KILL $$"].map(Into::into).to_vec();
    bench.put("a", "hold-full deaf");
    bench.start();
    bench.expect_logged("a full");
    bench.stop();
    assert!(bench.state_files("running").is_empty());
    bench.release();
    assert_eq!(bench.once().inputs[0].state, State::Settled);
}
