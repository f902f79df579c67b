//! Folders and archives of rule files.

use std::fs;
use std::io::{Cursor, Write};
use std::os::unix::fs::symlink;

use procfold::{Automaton, Format, LoadOptions, Verdict, Verified};
use tar::EntryType;
use zip::write::SimpleFileOptions;

use crate::{HEADER, assert_notes, assert_skipped, hits, plain, refusal};

type Files = Vec<(&'static str, Vec<u8>)>;

const LICENCE: &str = "Terms of use\n\nYou may copy these rules, as long as this notice stays.\n";

fn rule(pattern: &str, options: &str) -> String {
    format!("{HEADER} (pcre:\"/{pattern}/\"; {options})\n")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The name is stored as it is, even if it leaves the archive.
fn header(name: &str, kind: EntryType, size: u64, target: &str) -> tar::Header {
    let mut header = tar::Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_link_name_literal(target).unwrap();
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    header
}

fn tar_with_links(files: &Files, links: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let header = header(name, EntryType::Regular, bytes.len() as u64, "");
        archive.append(&header, &bytes[..]).unwrap();
    }
    for (name, target) in links {
        archive.append(&header(name, EntryType::Symlink, 0, target), &[][..]).unwrap();
    }
    archive.into_inner().unwrap()
}

fn tar(files: &Files) -> Vec<u8> {
    tar_with_links(files, &[])
}

fn zip_with_links(files: &Files, links: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    for (name, target) in links {
        archive.add_symlink(*name, *target, SimpleFileOptions::default()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The set as a folder, a tarball and a zip, which must all read the same.
#[track_caller]
fn read(files: &Files, links: &[(&str, &str)], options: &LoadOptions) -> Automaton {
    let parent = tempfile::tempdir().unwrap();
    fs::write(parent.path().join("outside.rules"), rule("outside", "sid:99;")).unwrap();
    let folder = parent.path().join("set");
    for (name, bytes) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), bytes).unwrap();
    }
    links.iter().for_each(|(name, target)| symlink(target, folder.join(name)).unwrap());
    let set = Automaton::load(&folder, options).unwrap();
    for archive in [gzip(&tar_with_links(files, links)), zip_with_links(files, links)] {
        let same = Automaton::from_bytes(&archive, "download", options).unwrap();
        let [expected, found] = [&set, &same].map(|it| it.to_bytes(Format::Sra).unwrap());
        assert_eq!(String::from_utf8(found), String::from_utf8(expected));
    }
    set
}

fn download() -> Files {
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![
        ("rules/z.rules.gz", gzip(rule("new", "sid:1; rev:2;").as_bytes())),
        ("rules/a.rules", (rule("old", "sid:1; rev:1;") + &rule("b", "sid:2;")).into()),
        ("rules/local.txt", utf16(rule("c", "gid:3; sid:2;"))),
        ("rules/LICENSE.txt", LICENCE.into()),
        ("rules/README", format!("Try this one:\n{}", rule("example", "sid:7;")).into()),
        ("rules/a.rules~", rule("backup", "sid:8;").into()),
        ("rules/._a.rules", b"\0\x05\x16\x07".into()),
        ("rules/black_list.rules", "192.0.2.0/24\n2001:db8::1 # why\n".into()),
        ("rules/classification.config", "config classification: misc,Misc,3\n".into()),
        ("rules/compromised-ips.txt", "192.0.2.1\n".into()),
        ("rules/sid-msg.map", "1 || New\n".into()),
    ]
}

#[test]
fn a_set_is_its_rule_files_joined_in_name_order() {
    let set = read(&download(), &[], &LoadOptions::default());
    assert_eq!(set.rule_ids(), ["2", "3:2", "1"]);
    let joined = rule("b", "sid:2;") + &rule("c", "gid:3; sid:2;") + &rule("new", "sid:1;");
    let verdict = procfold::verify(&set, &plain(&joined, "a.rules")).unwrap();
    assert_eq!(verdict, Verdict::Equal(Verified::Proved));

    let report = set.rules_report();
    assert_eq!(report.passed_over.len(), 8);
    let doubt = ("", 0, "its name does not say so");
    assert_notes(&report.notices, &[doubt, ("1", 1, "line 1 of rules/z.rules.gz"), doubt]);
    assert_eq!(report.notices[1].member.as_deref(), Some("rules/a.rules"));
}

#[test]
fn prose_is_no_pattern_list_even_where_that_format_is_given() {
    let files: Files = vec![
        ("top/LICENSE", LICENCE.into()),
        ("top/b.txt", "wget\n".into()),
        ("top/more/a.pcre", "/curl/\n7:/nc/\n".into()),
    ];
    assert_eq!(read(&files, &[], &LoadOptions::default()).rule_ids(), ["1", "7"]);
    let mut options = LoadOptions::default();
    options.format = Some(Format::Patterns);
    assert_eq!(read(&files, &[], &options).rule_ids(), ["b.txt:1", "more/a.pcre:1", "7"]);
}

#[test]
fn includes_and_links_are_followed_inside_the_set_only() {
    let includes = "include sub/a.inc\ninclude ../outside.rules\ninclude /etc/passwd\n";
    let files: Files = vec![
        ("main.rules", includes.into()),
        ("sub/a.inc", (rule("a", "sid:1;") + "include ../main.rules\ninclude a.inc\n").into()),
        ("sub/b.inc", rule("b", "sid:2;").into()),
        ("sub/c.data", rule("c", "sid:3;").into()),
        ("etc/snort.conf", "var RULE_PATH ../sub\ninclude $RULE_PATH/b.inc\n".into()),
    ];
    let links =
        [("in.rules", "sub/c.data"), ("out.rules", "../outside.rules"), ("o.rules", "o.rules")];
    let set = read(&files, &links, &LoadOptions::default());
    assert_eq!(hits(&set, b"a b c outside"), "3 1 2");
    let (include, link) = ("not in the set", "not followed");
    assert_skipped(
        &set,
        &[("line-2", 2, include), ("line-3", 3, include), ("", 0, link), ("", 0, link)],
    );

    let leaving: Files =
        ["a.rules", "../b.rules", "/c.rules"].map(|name| (name, rule(name, "").into())).into();
    let set = Automaton::from_bytes(&tar(&leaving), "a.tar", &LoadOptions::default()).unwrap();
    assert_eq!((set.rules_report().compiled, set.rules_report().skipped.len()), (1, 2));
}

#[test]
fn an_error_names_the_member_and_its_line() {
    let mut options = LoadOptions::default();
    let page: Files = vec![("a.rules", rule("a", "sid:1;").into()), ("b.rules", "\n<html>".into())];
    assert!(
        refusal(&tar(&page), "x.tar", &options).starts_with("x.tar/b.rules:2: expected a Snort")
    );
    let licence: Files = vec![("LICENSE.txt", LICENCE.into())];
    assert!(refusal(&tar(&licence), "x.tar", &options).contains("none of its 1 files"));
    options.strict = true;
    let invalid: Files = vec![("a.rules", rule("(", "sid:1;").into())];
    assert!(refusal(&tar(&invalid), "x.tar", &options).starts_with("x.tar/a.rules:1: rule 1:"));
}

#[test]
fn a_cut_archive_is_refused() {
    let (files, options) = (download(), LoadOptions::default());
    let plain = tar(&files);
    // The end mark of a tar archive is two blocks of zeros, and the first tells that it is whole.
    let cut_plain = (0..plain.len() - 512).step_by(64).map(|length| &plain[..length]);
    let (packed, zipped) = (gzip(&plain), zip_with_links(&files, &[]));
    let cut_packed =
        [&packed, &zipped].into_iter().flat_map(|all| (0..all.len()).map(|n| &all[..n]));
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
    assert!(refusal(&zipped, "a", &LoadOptions::default()).contains("`a.rules` cannot be read"));
}
