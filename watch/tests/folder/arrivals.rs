//! The ways in which a file gets into the watched folder, and the files that are not inputs.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

use procfold_watch::State;
use rustix::fs::{CWD, FileType, Mode, mknodat};

use crate::bench::{Bench, NEVER, linger, until, write};

#[test]
fn files_from_before_and_after_the_start_get_results_and_are_left_alone() {
    Bench::both_ways(|mut bench| {
        bench.put("a/b/early", "one");
        let stamp = || fs::metadata(bench.input("a/b/early")).map(|f| (f.ctime(), f.ctime_nsec()));
        let before = stamp().unwrap();
        bench.start();
        write(&bench.input("late"), "two");
        bench.expect("a/b/early.step", "full");
        bench.expect("late.step", "full");
        assert_eq!(bench.outputs(), ["a/b/early.copy", "a/b/early.step", "late.copy", "late.step"]);
        let after = fs::metadata(bench.input("a/b/early")).unwrap();
        assert_eq!((after.ctime(), after.ctime_nsec()), before);
        assert_eq!(fs::read_dir(&bench.settings.root).unwrap().count(), 2);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_renamed_file_is_taken_at_once_and_one_written_in_place_is_not() {
    let mut bench = Bench::new();
    bench.settings.still = NEVER;
    bench.start();
    write(&bench.input("in-place"), "perhaps cut off");
    write(&bench.input(".saved.tmp"), "whole");
    fs::rename(bench.input(".saved.tmp"), bench.input("saved")).unwrap();
    bench.expect("saved.copy", "whole");
    bench.put("saved", "whole again");
    bench.expect("saved.copy", "whole again");
    assert_eq!(bench.log(), ["saved full: whole", "saved full: whole again"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_is_held_open_is_not_read_in_its_pauses() {
    let mut bench = Bench::new();
    bench.settings.still = Duration::from_millis(700);
    bench.start();
    let mut file = File::create(bench.input("slow")).unwrap();
    for part in ["first ", "second"] {
        std::thread::sleep(Duration::from_millis(900));
        file.write_all(part.as_bytes()).unwrap();
    }
    drop(file);
    bench.expect("slow.copy", "first second");
    assert_eq!(bench.log(), ["slow full: first second"]);
}

#[test]
fn a_file_that_fills_in_several_opens_is_read_when_it_is_still() {
    Bench::both_ways(|mut bench| {
        bench.settings.still = Duration::from_secs(1);
        bench.start();
        let start = Instant::now();
        File::create(bench.input("slow")).unwrap();
        for part in ["a", "b", "c"] {
            std::thread::sleep(Duration::from_millis(80));
            let mut file = File::options().append(true).open(bench.input("slow")).unwrap();
            file.write_all(part.as_bytes()).unwrap();
        }
        let was_prompt = start.elapsed() < bench.settings.still;
        bench.expect("slow.copy", "abc");
        assert!(bench.log() == ["slow full: abc"] || !was_prompt, "{:?}", bench.log());
    });
}

#[test]
fn a_rewrite_of_the_same_size_with_an_older_time_is_noticed() {
    Bench::both_ways(|mut bench| {
        let rewrite = |bench: &Bench, text: &str| {
            let mut file = File::options().write(true).open(bench.input("a")).unwrap();
            file.write_all(text.as_bytes()).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1000)).unwrap();
        };
        bench.put("a", "one");
        bench.start();
        for text in ["two", "six"] {
            rewrite(&bench, text);
            bench.expect("a.copy", text);
        }
        bench.stop();
        rewrite(&bench, "ten");
        bench.once();
        assert_eq!(bench.read("a.copy").unwrap(), "ten");
    });
}

#[test]
fn a_change_that_changes_nothing_starts_no_job() {
    let mut bench = Bench::new();
    bench.put("a", "same");
    bench.start();
    bench.expect_state("a", State::Settled);
    bench.put("a", "same");
    linger();
    assert_eq!(bench.log(), ["a full: same"]);
}

#[test]
fn the_periodic_scan_finds_a_change_that_raised_no_event() {
    let mut bench = Bench::new();
    bench.settings.rescan = Duration::from_millis(200);
    bench.put("a", "one");
    fs::hard_link(bench.input("a"), bench.aside("other-name")).unwrap();
    bench.start();
    bench.expect("a.copy", "one");
    fs::write(bench.aside("other-name"), "two").unwrap();
    bench.expect("a.copy", "two");
}

#[test]
fn clutter_is_ignored() {
    Bench::both_ways(|mut bench| {
        bench.start();
        let editors = [".a.swp", "a~", "#a#", ".#a", "a.tmp", "a___jb_tmp___", "~$a.doc"];
        let copiers = [".a.Xy12Zq", "a.part", "a.crdownload", ".~tmp~/a", "a:Zone.Identifier"];
        let servers = ["@eaDir/a/b", "#recycle/a", ".DS_Store", "._a", "Thumbs.db", "lost+found/1"];
        for name in [&editors[..], &copiers, &servers, &[".git/HEAD", "excluded", "real"]].concat()
        {
            write(&bench.input(name), "text");
        }
        write(&bench.input("4913"), "");
        bench.expect("real.step", "full");
        linger();
        assert_eq!(bench.outputs(), ["real.copy", "real.step"]);
    });
}

#[test]
fn fifos_loops_and_dangling_links_are_passed_over() {
    Bench::both_ways(|mut bench| {
        write(&bench.aside("neighbour"), "not in the watched folder");
        for name in ["before", "after"] {
            let folder = bench.input(name);
            fs::create_dir(&folder).unwrap();
            mknodat(CWD, folder.join("fifo"), FileType::Fifo, Mode::RWXU, 0).unwrap();
            let links = [("self", "self"), (".", "here"), ("..", "up"), ("../..", "above")];
            for (target, link) in [&links[..], &[("nowhere", "dangling")]].concat() {
                symlink(target, folder.join(link)).unwrap();
            }
            write(&folder.join("real"), "text");
            if name == "before" {
                bench.start();
            }
            bench.expect(&format!("{name}/real.step"), "full");
        }
        linger();
        assert_eq!(bench.outputs().len(), 4, "{:?}", bench.outputs());
    });
}

#[test]
#[cfg(target_os = "linux")]
fn names_that_are_not_utf8_are_kept_apart_and_remembered() {
    let bench = Bench::new();
    let name = |bytes: &'static [u8]| Path::new(OsStr::from_bytes(bytes));
    bench.put(name(b"\xfe\n"), "one");
    bench.put(name(b"\xff\n"), "two");
    bench.once();
    bench.once();
    assert_eq!(fs::read(bench.output(name(b"\xfe\n.copy"))).unwrap(), b"one");
    assert_eq!(fs::read(bench.output(name(b"\xff\n.copy"))).unwrap(), b"two");
    assert_eq!(bench.log().len(), 2);
}

#[test]
fn results_inside_the_watched_folder_are_not_inputs() {
    Bench::both_ways(|mut bench| {
        bench.settings.out = bench.input("sub/results");
        bench.start();
        symlink("sub/results", bench.input("shortcut")).unwrap();
        bench.put("a", "text");
        bench.expect("a.step", "full");
        linger();
        assert_eq!(bench.outputs(), ["a.copy", "a.step"]);
    });
}

#[test]
fn ten_thousand_files_at_once_are_each_done_once() {
    // What is tested is the flood of events, not the disk's speed at syncing.
    let mut bench = Bench::in_memory();
    bench.start();
    for number in 0..10_000 {
        fs::write(bench.input(number.to_string()), number.to_string()).unwrap();
    }
    for number in 0..10_000 {
        bench.expect(&format!("{number}.copy"), &number.to_string());
    }
    until("all are done", || bench.outputs().len() == 20_000);
    // Under load a file can be empty for long enough to be read so.
    assert_eq!(bench.log().iter().filter(|line| !line.ends_with(": ")).count(), 10_000);
}
