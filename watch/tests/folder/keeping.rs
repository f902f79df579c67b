//! Good results are not lost, and work is not done twice.

use std::fs;
use std::os::unix::fs::symlink;

use procfold_watch::State;

use crate::bench::{Bench, linger, write};

#[test]
fn a_start_on_an_empty_folder_prunes_nothing_unless_that_is_allowed() {
    let mut bench = Bench::new();
    bench.settings.prune = true;
    bench.put("a", "one");
    bench.once();
    fs::remove_file(bench.input("a")).unwrap();
    write(&bench.input("lost+found/file"), "no input");
    bench.once();
    bench.start();
    linger();
    bench.stop();
    assert_eq!(bench.outputs(), ["a.copy", "a.step"]);
    bench.settings.allow_empty = true;
    bench.once();
    assert_eq!(bench.outputs(), [""; 0]);
}

#[test]
fn nothing_is_pruned_behind_a_link_whose_target_is_away_or_bare() {
    Bench::both_ways(|mut bench| {
        bench.settings.prune = true;
        bench.put("other", "one");
        write(&bench.aside("disk/deep/a"), "two");
        symlink(bench.aside("disk"), bench.input("link")).unwrap();
        bench.start();
        bench.expect_state("link/deep/a", State::Settled);
        fs::rename(bench.aside("disk"), bench.aside("away")).unwrap();
        linger();
        bench.stop();
        bench.once();
        fs::create_dir(bench.aside("disk")).unwrap();
        bench.start();
        linger();
        assert_eq!(bench.read("link/deep/a.copy").unwrap(), "two");
        fs::remove_file(bench.input("link")).unwrap();
        bench.expect_gone("link");
    });
}

#[test]
fn an_altered_result_is_restored_without_a_rescan_even_during_a_step() {
    Bench::both_ways(|mut bench| {
        bench.job.patience = 1;
        bench.put("sub/a", "extra hold-refine-1");
        bench.start();
        bench.expect_logged("sub/a refine-1");
        for file in ["sub/a.copy", "sub/a.extra"] {
            fs::write(bench.output(file), "EXTRA hold-refine-1").unwrap();
            bench.expect(file, "extra hold-refine-1");
        }
        fs::rename(bench.output("sub"), bench.aside("taken")).unwrap();
        bench.expect("sub/a.step", "full");
        assert_eq!(bench.log().len(), 2);
    });
}

#[test]
fn a_result_is_reused_with_its_rounds_after_an_idle_edit_or_a_rename() {
    let mut bench = Bench::new();
    (bench.job.reuses, bench.job.draft, bench.job.patience) = (true, true, 1);
    bench.settings.prune = true;
    bench.put("a", "better-1");
    bench.start();
    bench.expect_state("a", State::Settled);
    bench.put("a", "better-1# edited");
    bench.expect("a.copy", "better-1# edited");
    fs::rename(bench.input("a"), bench.input("b")).unwrap();
    bench.expect_gone("a.copy");
    bench.expect_state("b", State::Settled);
    bench.stop();
    fs::rename(bench.input("b"), bench.input("c")).unwrap();
    let ended = bench.once();
    assert_eq!((ended.inputs[0].state, ended.inputs[0].rounds), (State::Settled, 2));
    assert_eq!(bench.outputs(), ["c.copy", "c.step"]);
    assert_eq!((bench.read("c.step").unwrap().as_str(), bench.log().len()), ("refine-1", 4));
}

#[test]
fn a_new_edition_keeps_the_old_result_until_the_full_one_is_ready() {
    let mut bench = Bench::new();
    bench.job.draft = true;
    bench.put("a", "hold-full");
    bench.release();
    bench.once();
    bench.job = crate::fake::Fake { edition: "2".into(), draft: true, ..Default::default() };
    bench.start();
    bench.expect_logged("a full");
    assert_eq!(
        (bench.state("a"), bench.read("a.step")),
        (Some(State::Pending), Some("full".into()))
    );
    bench.release();
    bench.expect("a.step", "full from hold-full");
    assert_eq!(bench.log().len(), 1);
}

#[test]
fn a_step_finds_its_notes_after_a_restart_and_no_others() {
    let mut bench = Bench::new();
    let mut recalled = Vec::new();
    for text in ["notes hold-full", "notes hold-full", "other notes hold-full"] {
        bench.put("a", text);
        bench.job.log.lock().unwrap().clear();
        bench.start();
        bench.expect_logged("a full");
        bench.stop();
        recalled.push(bench.log().remove(0));
    }
    assert_eq!(recalled, ["a recalls nothing", "a recalls half done", "a recalls nothing"]);
    bench.release();
    bench.once();
    assert!(bench.state_files("journals").is_empty());
}

#[test]
fn an_extra_file_goes_with_its_result_and_a_strangers_file_stays() {
    let bench = Bench::new();
    bench.put("a", "extra");
    bench.once();
    assert_eq!(bench.outputs(), ["a.copy", "a.extra", "a.step"]);
    bench.put("a", "one");
    bench.once();
    assert_eq!(bench.outputs(), ["a.copy", "a.step"]);
    write(&bench.output("a.extra"), "not ours");
    bench.put("a", "two");
    bench.once();
    assert_eq!(bench.read("a.extra").unwrap(), "not ours");
}

#[test]
fn a_folder_in_the_way_of_one_file_stops_the_others() {
    let bench = Bench::new();
    write(&bench.output("a.step/file"), "");
    bench.put("a", "one");
    assert_eq!(bench.once().inputs[0].state, State::Unpublished);
    assert_eq!(bench.outputs(), ["a.step/file"]);
}
