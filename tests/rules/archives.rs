//! Archives give what `tar` and `unzip` would extract, within the limits.

use std::io::{Cursor, Write};

use procfold::{Automaton, LoadOptions};
use tar::EntryType;
use zip::write::SimpleFileOptions;

use crate::packing::{
    COMPRESSIONS, Files, bzip2, gzip, header, read, rule, tar, xz, zip_with_links, zstd,
};
use crate::sets::download;
use crate::{assert_notes, assert_skipped, hits, refusal};

fn word(word: &str, sid: u32) -> Vec<u8> {
    rule(word, &format!("sid:{sid};")).into()
}

#[track_caller]
fn open(bytes: &[u8]) -> Automaton {
    Automaton::from_bytes(bytes, "x", &LoadOptions::default()).unwrap()
}

#[track_caller]
fn check_refused(bytes: &[u8], cause: &str) {
    let message = refusal(bytes, "x", &LoadOptions::default());
    assert!(message.contains(cause), "{message}");
}

/// A tar archive of members that each have a name, a type, and their content or their target.
fn tar_of(members: &[(&str, u8, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, kind, bytes) in members {
        let is_link = b"12".contains(&kind);
        let (target, bytes) =
            if is_link { (str::from_utf8(bytes).unwrap(), &[][..]) } else { ("", bytes) };
        archive
            .append(&header(name, EntryType::new(kind), bytes.len() as u64, target), bytes)
            .unwrap();
    }
    archive.into_inner().unwrap()
}

fn replace(bytes: &mut [u8], old: &[u8], new: &[u8]) {
    let places: Vec<_> = memchr::memmem::find_iter(bytes, old).collect();
    assert!(!places.is_empty());
    places.into_iter().for_each(|at| bytes[at..at + new.len()].copy_from_slice(new));
}

#[test]
fn a_hard_link_holds_what_its_target_held_when_it_was_met() {
    let set = open(&tar_of(&[
        ("/data/a.1", b'0', &word("old", 1)),
        ("hard.rules", b'1', b"/data/a.1"),
        ("soft.rules", b'2', b"data/a.1"),
        ("data/a.1", b'0', &word("new", 2)),
        ("same.rules", b'0', &word("same", 3)),
        ("same.rules", b'1', b"./same.rules"),
        ("too-early.rules", b'1', b"later"),
        ("later", b'0', b"# nothing\n"),
    ]));
    assert_eq!(set.rule_ids(), ["1", "3", "2"]);
    assert_skipped(&set, &[("", 0, "not followed")]);
}

#[test]
fn a_member_is_written_through_a_link_to_a_folder() {
    let set = open(&tar_of(&[
        ("real/", b'5', b""),
        ("real/a.rules", b'0', &word("old", 1)),
        ("alias", b'2', b"real"),
        ("alias/a.rules", b'0', &word("new", 2)),
    ]));
    assert_eq!(set.rule_ids(), ["2"]);
}

#[test]
fn labels_odd_types_and_stale_bytes_are_read_as_tar_reads_them() {
    let mut archive = tar_of(&[
        ("Nightly rules", b'V', b""),
        ("old.rules/", 0, b""),
        ("listing.rules", b'D', b"Ya.rules\0\0"),
        ("a.rules", b'7', &word("a", 1)),
        ("b.rules", b'Z', &word("b", 2)),
    ]);
    archive.resize(10_240, b'?');
    let set = open(&archive);
    assert_eq!(set.rule_ids(), ["1", "2"]);
    assert!(set.rules_report().passed_over.is_empty());
    check_refused(&tar_of(&[("a.rules", b'M', &word("a", 1))]), "another volume");
}

#[test]
fn names_in_a_zip_are_read_as_unzip_reads_them() {
    let files: Files = vec![
        ("cafX.inc", word("a", 1)),
        ("main.rules", "include café.inc\n".into()),
        ("../up.rules", word("b", 2)),
        ("/top\\c.rules", word("c", 3)),
        ("twice1.rules", word("old", 4)),
        ("twice2.rules", word("new", 5)),
    ];
    let mut zipped = zip_with_links(&files, &[]);
    replace(&mut zipped, b"cafX", b"caf\x82");
    replace(&mut zipped, b"twice2", b"twice1");
    let set = open(&zipped);
    assert_eq!(set.rule_ids(), ["1", "3", "5", "2"]);
    assert_skipped(&set, &[]);
    assert_notes(&set.rules_report().notices, &[("", 0, "only the last is read")]);
}

#[test]
fn a_member_that_is_not_needed_cannot_fail_the_set() {
    // Each change is to the second entry of the zip's directory, at this offset.
    let changes: [(&str, usize, &[u8]); 4] = [
        ("encrypted", 8, &[1]),
        ("unknown method", 10, &[98]),
        ("checksum", 16, b"oops"),
        ("past the size limit", 24, &[0, 0, 0, 64]),
    ];
    for (what, offset, bytes) in changes {
        let with = |name: &str| {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (name, bytes) in [("a.rules", word("a", 1)), (name, word("b", 2))] {
                archive.start_file(name, SimpleFileOptions::default()).unwrap();
                archive.write_all(&bytes).unwrap();
            }
            let mut zipped = archive.finish().unwrap().into_inner();
            let at = memchr::memmem::rfind(&zipped, b"PK\x01\x02").unwrap() + offset;
            zipped[at..at + bytes.len()].copy_from_slice(bytes);
            zipped
        };
        let set = open(&with("README"));
        assert_eq!(set.rule_ids(), ["1"], "{what}");
        assert_notes(&set.rules_report().notices, &[("", 0, "cannot be unpacked")]);
        check_refused(&with("b.rules"), "x/b.rules: ");
    }

    let files: Files = vec![
        ("a.rules", word("a", 1)),
        ("capture.pcap.zst", zstd(&vec![0; 1 << 20]).repeat(600)),
        ("cut.log.gz", gzip(b"a line of a log")[..12].into()),
        ("manual.docx", b"PK\x03\x04 and no more".into()),
    ];
    let set = read(&files, &[], &LoadOptions::default());
    let notices = [("", 0, "cannot be read"), ("", 0, "it is an archive")];
    assert_notes(&set.rules_report().notices, &notices);
}

#[test]
fn an_inner_archive_that_cannot_be_read_is_not_passed_over() {
    let with = |name, bytes: &[u8]| tar(&vec![("a.rules", word("a", 1)), (name, bytes.into())]);
    let inner = gzip(&tar(&vec![("b.rules", word("b", 2))]));
    assert_eq!(open(&with("download", &inner)).rule_ids(), ["1", "2"]);
    check_refused(&with("v.tgz", &inner[..inner.len() - 4]), "x/v.tgz: the compressed data");
    check_refused(&with("v.zip", b""), "x/v.zip: the archive is damaged");
    check_refused(&with("v.tar.xz", b"404: Not Found"), "failed download");
    let page = gzip(&tar(&vec![("b.rules", "\nnot a rule".into())]));
    check_refused(&with("v.tgz", &page), "x/v.tgz/b.rules:2: expected a Snort");

    let seven_zip = b"7z\xbc\xaf\x27\x1c\0\x04";
    assert_skipped(&open(&with("v.7z", seven_zip)), &[("", 0, "packed with 7-Zip")]);
    check_refused(seven_zip, "packed with 7-Zip");
}

#[test]
fn a_single_file_may_have_any_compression_and_only_zeros_behind_it() {
    for (extension, compress) in COMPRESSIONS {
        let (name, options) = (format!("list.pcre.{extension}"), LoadOptions::default());
        let joined = [compress(b"ab+c\n"), compress(b""), compress(b"de"), vec![0; 512]].concat();
        assert_eq!(
            hits(&Automaton::from_bytes(&joined, &name, &options).unwrap(), b"abc de"),
            "1 2"
        );
        let message = refusal(
            &[&joined[..], b"a page, or a download that was resumed"].concat(),
            &name,
            &options,
        );
        assert!(message.contains("compressed data cannot be read"), "{message}");
    }
    let metadata = b"\x50\x2a\x4d\x18\x04\0\0\0size";
    assert_eq!(open(&[&metadata[..], &zstd(b"7:/a/")].concat()).rule_ids(), ["7"]);
}

#[test]
fn a_stream_cannot_claim_a_large_window() {
    // The exponent of a zstd window is 10 plus the upper five bits of this byte.
    let mut stream = zstd(b"7:/a/");
    stream[5] = 17 << 3;
    assert_eq!(open(&stream).rule_ids(), ["7"]);
    stream[5] = 18 << 3;
    check_refused(&stream, "too much memory");

    // The first block of an xz stream has a header of 12 bytes, with the dictionary's size in the
    // fifth and a checksum in the last four.
    let with_dictionary = |code| {
        let mut stream = xz(b"7:/a/");
        stream[16] = code;
        let checksum = crc32fast::hash(&stream[12..20]);
        stream[20..24].copy_from_slice(&checksum.to_le_bytes());
        stream
    };
    assert_eq!(open(&with_dictionary(30)).rule_ids(), ["7"]);
    check_refused(&with_dictionary(31), "memory limit");
}

#[test]
fn nesting_is_bounded() {
    let in_tar = |bytes: &[u8]| tar(&vec![("inner.tar", bytes.into())]);
    let in_zip = |bytes: &[u8]| zip_with_links(&vec![("inner.zip", bytes.into())], &[]);
    for wrap in [gzip, xz, bzip2, zstd, in_tar, in_zip] {
        let eight = (1..8).fold(tar(&vec![("a.rules", word("a", 1))]), |bytes, _| wrap(&bytes));
        assert_eq!(open(&eight).rule_ids(), ["1"]);
        check_refused(&wrap(&eight), "limit of 8 levels");
    }
}

#[test]
fn the_limits_cover_all_levels_together() {
    let padded = |name, megabytes| {
        let archive = zstd(&tar(&vec![(name, word("a", 1))]));
        [archive, zstd(&vec![0; 1 << 20]).repeat(megabytes)].concat()
    };
    let two =
        tar(&vec![("a.tar.zst", padded("a.rules", 20)), ("b.tar.zst", padded("b.rules", 500))]);
    check_refused(&two, "x/b.tar.zst: more than the limit of 536870912 bytes");
    check_refused(&bzip2(&vec![b'#'; 1 << 20]).repeat(81), "83886080 bytes unpacked from bzip2");

    let many =
        [header("a", EntryType::Regular, 0, "").as_bytes().repeat(6000), vec![0; 1024]].concat();
    check_refused(&tar(&vec![("a.tar", many.clone()), ("b.tar", many)]), "10000 files");
    // Each folder has two links to the next, which gives the last one 2²⁰ names.
    let links: Vec<_> =
        (0..40).map(|n| (format!("{}/{n}", n / 2), format!("../{}", n / 2 + 1))).collect();
    let links: Vec<_> =
        links.iter().map(|(name, to)| (name.as_str(), b'2', to.as_bytes())).collect();
    check_refused(&tar_of(&links), "10000 files");
}

#[test]
fn a_cut_archive_is_refused() {
    let (files, options) = (download(), LoadOptions::default());
    let plain = tar(&files);
    // The end mark of a tar archive is two blocks of zeros, and the first tells that it is whole.
    let cut_plain = (0..plain.len() - 512).step_by(64).map(|length| &plain[..length]);
    let mut packed = COMPRESSIONS.map(|(_, compress)| compress(&plain)).to_vec();
    packed.push(zip_with_links(&files, &[]));
    let cut_packed = packed.iter().flat_map(|all| (0..all.len()).map(|n| &all[..n]));
    for cut in cut_plain.chain(cut_packed) {
        assert!(Automaton::from_bytes(cut, "download", &options).is_err(), "{} bytes", cut.len());
    }
    assert!(refusal(&plain.repeat(2), "a.tar", &options).contains("data follows its end"));
}

#[test]
fn an_archive_past_a_limit_is_refused() {
    let refused = |bytes: &[u8], limit: &str| {
        let message = refusal(bytes, "a", &LoadOptions::default());
        assert!(message.contains(&format!("more than the limit of {limit}")), "{message}");
    };
    let huge = header("a.rules", EntryType::Regular, 10 << 30, "");
    refused(&[gzip(huge.as_bytes()), gzip(&vec![b'#'; 1 << 24]).repeat(640)].concat(), "536870912");
    let empty = header("a", EntryType::Regular, 0, "");
    refused(&empty.as_bytes().repeat(10_001), "10000 files");
    let long_name = header("a", EntryType::GNULongName, 1 << 20, "");
    refused(&[&long_name.as_bytes()[..], &[b'a'; 1 << 20]].concat(), "65536 bytes in the name");

    // The size in the zip's directory, first honestly too large and then falsely small.
    let mut zipped = zip_with_links(&vec![("a.rules", vec![b'#'; 1000])], &[]);
    let size = zipped.windows(4).position(|magic| magic == b"PK\x01\x02").unwrap() + 24;
    zipped[size..size + 4].copy_from_slice(&(1u32 << 30).to_le_bytes());
    refused(&zipped, "536870912");
    zipped[size..size + 4].copy_from_slice(&10u32.to_le_bytes());
    assert!(
        refusal(&zipped, "a", &LoadOptions::default()).starts_with("a/a.rules: the member cannot")
    );
}

#[test]
fn a_link_that_no_file_system_could_follow_is_listed() {
    let mut archive = tar::Builder::new(Vec::new());
    let mut link = header("", EntryType::Symlink, 0, "");
    for name in ["a", "a/a"] {
        archive.append_link(&mut link, name, "x".repeat(3000)).unwrap();
    }
    for (name, bytes) in [("a/near.rules", word("a", 1)), ("a/a/far.rules", word("b", 2))] {
        let file = header(name, EntryType::Regular, bytes.len() as u64, "");
        archive.append(&file, &bytes[..]).unwrap();
    }
    let set = open(&archive.into_inner().unwrap());
    assert_eq!(set.rule_ids(), ["1"]);
    assert_skipped(&set, &[("", 0, "not followed")]);

    // Only the first link is not hidden, so the rules have a single name, behind all the links.
    let chain = |count: usize| {
        let links: Vec<_> =
            (1..count).map(|n| (format!(".{n}/next"), format!("../.{}", n + 1))).collect();
        let (last, rules) = (format!(".{count}/b.rules"), [word("a", 1), word("b", 2)]);
        let mut members = vec![("a.rules", b'0', &rules[0][..]), (&last, b'0', &rules[1])];
        members.push(("first", b'2', b".1"));
        members.extend(links.iter().map(|(name, to)| (name.as_str(), b'2', to.as_bytes())));
        open(&tar_of(&members))
    };
    assert_eq!(chain(40).rule_ids(), ["1", "2"]);
    assert_eq!(chain(41).rule_ids(), ["1"]);
    assert!(chain(41).rules_report().notices.iter().any(|it| it.reason.contains("not followed")));
}
