//! Folders that are one input.

use std::fs;
use std::os::unix::fs::symlink;
use std::time::Duration;

use procfold_watch::State;

use crate::bench::{Bench, linger, write};

#[test]
fn a_bundle_follows_its_members_and_is_pruned_whole() {
    Bench::both_ways(|mut bench| {
        bench.settings.prune = true;
        for name in ["b", "a", "set-inner/c", ".hidden", "d.part", "excluded"] {
            bench.put(format!("sub/set/{name}"), "1");
        }
        bench.put("set-file", "plain");
        bench.start();
        bench.expect("sub/set.copy", "a=1;b=1;set-inner/c=1;");
        write(&bench.input("sub/set/set-inner/c"), "2");
        bench.expect("sub/set.copy", "a=1;b=1;set-inner/c=2;");
        fs::rename(bench.input("sub/set/a"), bench.input("sub/set/e")).unwrap();
        bench.expect("sub/set.copy", "b=1;e=1;set-inner/c=2;");
        fs::remove_dir_all(bench.input("sub/set/set-inner")).unwrap();
        bench.expect("sub/set.copy", "b=1;e=1;");
        bench.expect_state("sub/set", State::Settled);
        bench.expect("set-file.copy", "plain");
        fs::remove_dir_all(bench.input("sub")).unwrap();
        bench.expect_gone("sub");
    });
}

#[test]
fn a_burst_of_changes_gives_one_step() {
    Bench::both_ways(|mut bench| {
        bench.settings.still = Duration::from_millis(1500);
        bench.start();
        for number in 0..20 {
            let name = format!("set/{number:02}");
            if number % 2 == 0 {
                bench.put(name, "")
            } else {
                write(&bench.input(name), "x")
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        bench.expect_state("set", State::Settled);
        linger();
        assert_eq!(bench.log().len(), 1, "{:?}", bench.log());
    });
}

#[test]
fn only_links_that_stay_in_the_bundle_are_followed() {
    let mut bench = Bench::new();
    write(&bench.aside("outside/secret"), "no");
    write(&bench.input("set/.data/a"), "1");
    symlink(".data/a", bench.input("set/a")).unwrap();
    symlink(bench.aside("outside/secret"), bench.input("set/file")).unwrap();
    symlink("../../outside", bench.input("set/folder")).unwrap();
    symlink("missing", bench.input("set/dangling")).unwrap();
    // This one leads only to files that are members already, so nothing is missing.
    symlink(".", bench.input("set/loop")).unwrap();
    bench.start();
    bench.expect("set.copy", "a=1;dangling=?;file=?;folder=?;");
    write(&bench.input("set/.data/a"), "2");
    bench.expect("set.copy", "a=2;dangling=?;file=?;folder=?;");
}

#[test]
fn the_limit_on_size_holds_for_the_members_together() {
    let bench = Bench::new();
    for name in ["set/a", "set/b"] {
        bench.put(name, &"x".repeat(60_000));
    }
    assert_eq!(bench.once().inputs[0].state, State::Failed);
    assert_eq!(bench.read("set.error.txt").unwrap(), "set: more than the limit of 100000 bytes\n");
}
