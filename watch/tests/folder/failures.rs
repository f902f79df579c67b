//! Inputs that fail, and results that cannot be written.

use std::fs::{self, File};
use std::os::unix::fs::symlink;

use procfold_watch::{Error, HotFolder, Inspector, State};

use crate::bench::{Bench, linger, write};
use crate::fake::Fake;

#[test]
fn an_error_a_panic_and_an_oversized_file_each_fail_alone() {
    let bench = Bench::new();
    for (name, text) in [("error", "fail"), ("good", "one"), ("panic", "panic")] {
        bench.put(name, text);
    }
    File::create(bench.input("huge")).unwrap().set_len(1 << 40).unwrap();
    bench.once();
    assert_eq!(bench.read("error.error.txt").unwrap(), "told to fail\n");
    assert_eq!(bench.read("panic.error.txt").unwrap(), "panic: internal error: told to panic\n");
    assert_eq!(
        bench.read("huge.error.txt").unwrap(),
        "huge: more than the limit of 100000 bytes\n"
    );
    let states: Vec<_> = bench.once().inputs.iter().map(|input| input.state).collect();
    assert_eq!(states, [State::Failed, State::Settled, State::Failed, State::Failed]);
    assert_eq!(bench.log().len(), 3);
}

#[test]
fn an_error_stands_beside_the_last_good_result_until_the_input_is_mended_or_reverted() {
    let mut bench = Bench::new();
    bench.start();
    for good in ["one", "two", "two"] {
        bench.put("a", good);
        bench.expect_state("a", State::Settled);
        bench.expect_gone("a.error.txt");
        bench.put("a", "fail");
        bench.expect_state("a", State::Failed);
        assert_eq!(bench.read("a.copy").unwrap(), good);
    }
    assert_eq!(bench.count_logged("a full: two"), 1);
}

#[test]
fn deleting_the_error_file_asks_for_another_try() {
    let mut bench = Bench::new();
    bench.put("a", "fail");
    bench.start();
    bench.expect_state("a", State::Failed);
    fs::remove_file(bench.output("a.error.txt")).unwrap();
    bench.expect("a.error.txt", "told to fail\n");
    assert_eq!(bench.log().len(), 2);
}

#[test]
fn a_blocked_result_harms_no_other_and_is_written_later_without_a_second_job() {
    let mut bench = Bench::new();
    write(&bench.output("sub"), "a file where a folder is needed");
    bench.put("sub/a", "one");
    bench.put("b", "two");
    bench.start();
    bench.expect_state("sub/a", State::Unpublished);
    bench.expect_state("b", State::Settled);
    fs::remove_file(bench.output("sub")).unwrap();
    bench.expect_state("sub/a", State::Settled);
    assert_eq!(bench.log().len(), 2);
}

#[test]
fn a_result_that_cannot_even_be_saved_is_held_until_it_can() {
    let mut bench = Bench::new();
    bench.put("a", "hold-full");
    bench.start();
    bench.expect_logged("a full");
    let staging = bench.output(".procfold/staging");
    fs::remove_dir(&staging).unwrap();
    write(&staging, "a file where a folder is needed");
    bench.release();
    bench.expect_state("a", State::Unpublished);
    let status = Inspector::<Fake>::open(&bench.settings.out).unwrap().all().remove(0);
    assert!(status.error.unwrap().contains(".procfold/staging: File exists"));
    assert!(bench.outputs().is_empty());
    fs::remove_file(staging).unwrap();
    bench.expect("a.step", "full");
    bench.expect_state("a", State::Settled);
    assert!(bench.state_files("refused").is_empty());
    assert_eq!(bench.log().len(), 1);
}

#[test]
fn the_last_file_appears_only_after_the_others() {
    let bench = Bench::new();
    fs::create_dir_all(bench.output("a.copy")).unwrap();
    bench.put("a", "one");
    assert_eq!(bench.once().inputs[0].state, State::Unpublished);
    assert!(bench.outputs().is_empty() && bench.state_files("staging").is_empty());
}

#[test]
fn a_name_with_no_room_for_a_suffix_fails_alone() {
    let bench = Bench::new();
    bench.put("a".repeat(255), "one");
    bench.put("b", "two");
    let states: Vec<_> = bench.once().inputs.iter().map(|input| input.state).collect();
    assert_eq!(states, [State::Failed, State::Settled]);
}

#[test]
fn links_in_the_output_folder_lead_no_write_outside_it() {
    let bench = Bench::new();
    write(&bench.aside("elsewhere/precious"), "untouched");
    fs::create_dir(&bench.settings.out).unwrap();
    symlink(bench.aside("elsewhere"), bench.output("sub")).unwrap();
    symlink(bench.aside("elsewhere/precious"), bench.output("b.copy")).unwrap();
    bench.put("sub/a", "one");
    bench.put("b", "two");
    let states: Vec<_> = bench.once().inputs.iter().map(|input| input.state).collect();
    assert_eq!(states, [State::Settled, State::Unpublished]);
    assert_eq!(fs::read_dir(bench.aside("elsewhere")).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(bench.aside("elsewhere/precious")).unwrap(), "untouched");
}

#[test]
fn no_result_lands_in_a_watched_folder_that_lies_inside_the_output_folder() {
    let mut bench = Bench::new();
    bench.settings.out = bench.aside("");
    bench.put("a", "one");
    bench.put("in/b", "two");
    let states: Vec<_> = bench.once().inputs.iter().map(|input| input.state).collect();
    assert_eq!(states, [State::Settled, State::Unpublished]);
    assert_eq!(bench.outputs(), ["a.copy", "a.step", "in/a", "in/in/b"]);
}

#[test]
fn a_missing_root_and_a_root_that_is_the_output_are_refused() {
    let mut bench = Bench::new();
    bench.settings.out = bench.input(".");
    assert!(matches!(HotFolder::open(&bench.settings, Fake::default()), Err(Error::SameFolder(_))));
    (bench.settings.root, bench.settings.out) = (bench.aside("missing"), bench.aside("out"));
    assert!(matches!(HotFolder::open(&bench.settings, Fake::default()), Err(Error::Io { .. })));
    assert!(!bench.settings.out.exists());
}

#[test]
fn a_hot_folder_that_has_lost_its_lock_leaves_the_state_of_the_next_owner_alone() {
    let (mut first, mut second) = (Bench::new(), Bench::new());
    second.settings.out = first.settings.out.clone();
    first.start();
    fs::remove_file(first.output(".procfold/lock")).unwrap();
    second.put("a", "hold-full");
    second.start();
    second.expect_logged("a full");

    first.put("a", "hold-full");
    linger();
    first.stop();
    assert_eq!(second.state_files("running").len(), 1);
    assert_eq!(second.state("a"), Some(State::Pending));
    second.stop();
}
