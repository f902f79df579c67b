//! The format is told from the content, then from the name.

use std::path::Path;

use procfold::{Automaton, Format, LoadOptions};

use crate::{error, fixture, read, summary};

#[test]
fn names_and_extensions_stand_for_formats() {
    for &format in Format::ALL {
        assert_eq!(Format::from_name(&format.name().to_uppercase()), Some(format));
    }
    assert_eq!(Format::from_path(Path::new("a.b/c.TMB.gz")), Some(Format::Timbuk));
    assert_eq!(Format::from_path(Path::new("mata.gz")), None);
}

#[test]
fn content_outranks_a_wrong_extension() {
    for name in ["doors.mata", "doors.tmb", "doors.ba", "doors.sra", "greetings.anml"] {
        for wrong in ["a.txt", "a.pcre", "a.rules", "a.mata", "a.srab"] {
            assert_eq!(
                summary(wrong, fixture(name)),
                summary(name, fixture(name)),
                "{name} as {wrong}"
            );
        }
    }
}

#[test]
fn an_opening_comment_in_slashes_is_no_pattern() {
    let commented = format!("/* doors */\n{}", fixture("doors.tmb"));
    assert_eq!(summary("a.tmb", commented), summary("a.tmb", fixture("doors.tmb")));
    assert!(error("a.mata", format!("//\n{}", fixture("doors.mata"))).contains("found `//`"));
}

#[test]
fn a_given_format_outranks_the_content() {
    let mut options = LoadOptions::default();
    options.format = Some(Format::Patterns);
    assert_eq!(Automaton::from_bytes(b"@NFA\nq0", "a.mata", &options).unwrap().rule_ids().len(), 2);
}

#[test]
fn patterns_that_resemble_automata_stay_patterns() {
    for content in ["a,b->c\\d+\n", "@example\\.com\n", "<script\n", "Ops\n", "a,b->c\nhello\n"] {
        assert!(!read("a.pcre", content).rule_ids().is_empty(), "{content}");
    }
}

#[test]
fn nothing_else_is_taken_for_bare_patterns() {
    let headless = fixture("doors.mata").replace("@NFA-explicit", "");
    let mut rng = fastrand::Rng::with_seed(5);
    let junk: Vec<u8> = (0..300).map(|_| rng.u8(1..)).collect();
    for name in ["-", "a.txt", "a.pcre", "a.mata"] {
        assert!(error(name, &headless).contains("expected `@NFA`"), "{name}");
        assert!(error(name, &junk).contains("expected"), "{name}");
    }
    for name in ["-", "a.mata", "a.ba", "a.tmb", "a.anml", "a.sra", "a.srab"] {
        assert_eq!(error(name, " \n"), format!("{name}: the file is empty"));
        assert!(error(name, "hello, world\n").starts_with(name));
    }
    let licence = "Terms of use\n============\n\nYou may copy these rules (in whole or in part), as\n\
                   long as this notice stays with them. See https://example.org/terms.\n";
    assert!(error("LICENSE.txt", licence).contains("reads like prose"));
    assert_eq!(read("phrases.pcre", licence).rule_ids().len(), 4);
    assert_eq!(
        read("a.txt", "union\\s+all select from\nwget\n/you have won/i").rule_ids().len(),
        3
    );
    assert!(error("notes.md", "hello").contains("give --format"));
    assert_eq!(error("a", "digraph a {\n}"), "a: dot files are written but not read");
}
