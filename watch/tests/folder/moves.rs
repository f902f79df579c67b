//! Folders and links that move, and inputs that go.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::time::Duration;

use procfold_watch::State;

use crate::bench::{Bench, linger, write};

fn swap_link(target: &str, link: &Path) {
    let staged = link.with_file_name("..data_tmp");
    symlink(target, &staged).unwrap();
    fs::rename(staged, link).unwrap();
}

#[test]
fn a_subfolder_that_is_moved_in_is_read_and_then_watched() {
    Bench::both_ways(|mut bench| {
        bench.settings.prune = true;
        bench.start();
        write(&bench.aside("tree/deep/a"), "one");
        fs::rename(bench.aside("tree"), bench.input("tree")).unwrap();
        bench.expect("tree/deep/a.copy", "one");
        write(&bench.input("tree/deep/a"), "two");
        bench.expect("tree/deep/a.copy", "two");
        fs::rename(bench.input("tree"), bench.input("renamed")).unwrap();
        bench.expect("renamed/deep/a.copy", "two");
        bench.expect_gone("tree");
    });
}

#[test]
fn a_config_map_update_is_followed() {
    Bench::both_ways(|mut bench| {
        let update = |bench: &Bench, version: &str| {
            write(&bench.input(version).join("a"), version);
            write(&bench.input(version).join("sub/b"), version);
            swap_link(version, &bench.input("..data"));
        };
        update(&bench, "..v1");
        symlink("..data/a", bench.input("a")).unwrap();
        symlink("..data/sub", bench.input("sub")).unwrap();
        bench.start();
        bench.expect("a.copy", "..v1");
        bench.expect("sub/b.copy", "..v1");
        update(&bench, "..v2");
        fs::remove_dir_all(bench.input("..v1")).unwrap();
        bench.expect("a.copy", "..v2");
        bench.expect("sub/b.copy", "..v2");
        assert_eq!(bench.outputs(), ["a.copy", "a.step", "sub/b.copy", "sub/b.step"]);
    });
}

#[test]
fn a_root_that_is_a_link_is_followed_when_swapped() {
    Bench::both_ways(|mut bench| {
        write(&bench.aside("v1/a"), "one");
        write(&bench.aside("v2/a"), "two");
        bench.settings.root = bench.aside("current");
        swap_link("v1", &bench.settings.root);
        bench.start();
        bench.expect("a.copy", "one");
        swap_link("v2", &bench.settings.root);
        bench.expect("a.copy", "two");
        write(&bench.aside("v2/b"), "new");
        bench.expect("b.copy", "new");
    });
}

#[test]
fn a_missing_or_bare_root_prunes_nothing_and_is_watched_again() {
    let delete = |bench: &Bench| fs::remove_dir_all(&bench.settings.root).unwrap();
    let rename = |bench: &Bench| {
        fs::rename(&bench.settings.root, bench.aside("old")).unwrap();
        write(&bench.aside("old/stray"), "no longer in the watched folder");
    };
    for take_away in [delete, rename] {
        Bench::both_ways(|mut bench| {
            bench.settings.prune = true;
            // The root must go within twice this time of the file in it.
            bench.settings.still = Duration::from_millis(300);
            bench.put("a", "one");
            bench.start();
            bench.expect("a.step", "full");
            take_away(&bench);
            std::thread::sleep(bench.settings.still * 3);
            fs::create_dir(&bench.settings.root).unwrap();
            linger();
            assert_eq!(bench.outputs(), ["a.copy", "a.step"]);
            bench.put("b", "two");
            bench.expect("b.step", "full");
            bench.expect_gone("a.copy");
            assert_eq!(bench.outputs(), ["b.copy", "b.step"]);
        });
    }
}

#[test]
fn a_root_that_is_recreated_at_once_is_watched() {
    let mut bench = Bench::new();
    bench.start();
    for text in ["one", "two", "three"] {
        fs::remove_dir_all(&bench.settings.root).unwrap();
        write(&bench.input("a"), text);
        bench.expect("a.copy", text);
    }
}

#[test]
fn results_outlive_their_input_and_serve_again_when_it_is_back() {
    let mut bench = Bench::new();
    bench.put("a", "one");
    bench.start();
    bench.expect_state("a", State::Settled);
    fs::remove_file(bench.input("a")).unwrap();
    linger();
    assert_eq!(bench.state("a"), Some(State::Orphaned));
    assert_eq!(bench.outputs(), ["a.copy", "a.step"]);
    bench.put("a", "one");
    linger();
    assert_eq!(bench.log(), ["a full: one"]);
}

#[test]
fn pruning_removes_only_what_was_published_for_inputs_that_are_gone() {
    let mut bench = Bench::new();
    for (name, text) in [("sub/gone", "one"), ("bad", "fail"), ("kept", "two")] {
        bench.put(name, text);
    }
    bench.once();
    write(&bench.output("bad.copy"), "not ours");
    fs::remove_dir_all(bench.input("sub")).unwrap();
    fs::remove_file(bench.input("bad")).unwrap();
    bench.settings.prune = true;
    bench.once();
    assert_eq!(bench.outputs(), ["bad.copy", "kept.copy", "kept.step"]);
    assert!(!bench.output("sub").exists());
    assert_eq!(bench.state_files("inputs").len(), 1);
}
