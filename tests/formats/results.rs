//! `.sra` and `.srab`.

use procfold::{Automaton, Format, LoadOptions, Options};

use crate::{error, fixture, fixtures, read, summary, text, try_read};

#[test]
fn hand_written_results_need_no_version_and_no_numbered_states() {
    let content =
        "@SRA\n%Made by hand\n%Initial \"a b\":2\n%MatchAtEnd r z # why\n\"a b\" [1,3-4] 2/0 z";
    assert_eq!(summary("a", content), "%Initial q0:2; %MatchAtEnd r q1; q0 [1,3-4] 2/0 q1");
    let mixed = "@SRA\n%Initial q0\nq0 x */* q0\nq0 [1-2] */* q0";
    assert_eq!(read("a", mixed).size().transitions, 3);
}

#[test]
fn an_export_is_expanded_and_final_where_any_rule_matches() {
    let expanded = text(&read("a", fixture("doors.sra")), Format::Mata);
    assert_eq!(summary("a", expanded), summary("a", fixture("doors.mata")));
    assert!(text(&read("a", fixture("greetings.anml")), Format::Mata).contains("\n%Final q1 q2\n"));
}

fn srab() -> Vec<u8> {
    read("a", fixture("greetings.anml")).to_bytes(Format::Srab).unwrap()
}

#[test]
fn a_cut_or_extended_srab_is_refused() {
    let bytes = srab();
    for length in 1..bytes.len() {
        assert!(error("a.srab", &bytes[..length]).contains("cut short"), "{length} bytes");
    }
    assert!(error("a.srab", [&bytes[..], b"\n"].concat()).contains("damaged"));
}

#[test]
fn a_srab_with_any_bit_changed_is_refused() {
    let bytes = srab();
    for bit in 0..8 * bytes.len() {
        let mut changed = bytes.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        let message = error("a.srab", changed);
        assert!(message.contains("damaged") || message.contains("newer"), "{message}");
    }
}

#[test]
fn a_newer_srab_says_so() {
    let mut bytes = srab();
    bytes[6] = 4;
    assert_eq!(
        error("a.srab", bytes),
        "a.srab: the file has format version 4, newer than 3; upgrade procfold to read it"
    );
}

/// It has a note of every kind, in files with awkward names.
fn lacking_rules() -> Automaton {
    let mut options = LoadOptions::default();
    options.approximate = true;
    Automaton::load(fixtures().join("../v2/set"), &options).unwrap()
}

#[test]
fn a_result_remembers_what_it_lacks() {
    let input = lacking_rules();
    let result = procfold::reduce(&input, &Options::default()).unwrap().automaton;
    for format in [Format::Sra, Format::Srab] {
        let loaded = read("a", result.to_bytes(format).unwrap());
        assert_eq!(loaded.rules_report(), input.rules_report(), "{format}");
        let again = procfold::reduce(&loaded, &Options::default()).unwrap();
        assert_eq!(again.automaton.rules_report(), input.rules_report(), "{format}");
    }
}

#[test]
fn an_sra_cut_at_any_byte_is_refused_or_means_the_same() {
    for automaton in [lacking_rules(), read("a", fixture("doors.mata"))] {
        let whole = text(&automaton, Format::Sra);
        let opened = (0..whole.len()).filter_map(|length| {
            let cut = try_read("a.sra", &whole.as_bytes()[..length]).ok()?;
            Some((length, text(&cut, Format::Sra)))
        });
        assert_eq!(opened.collect::<Vec<_>>(), [(whole.len() - 1, whole.clone())]);
        assert!(error("a.sra", &whole[..whole.len() - 8]).contains("cut short"));
    }
}

fn stored(name: &str) -> Automaton {
    Automaton::load(fixtures().join("..").join(name), &LoadOptions::default()).unwrap()
}

/// Never regenerate these files.
#[test]
fn files_of_version_2_open_with_their_notes() {
    for name in ["v2/set.sra", "v2/set.srab"] {
        let result = stored(name);
        let rules = result.rules_report();
        assert_eq!(result.rule_ids(), ["1", "2", "4"]);
        assert_eq!((rules.compiled, rules.contents_left_out, rules.unknown), (3, 1, false));
        let skipped = &rules.skipped[0];
        assert_eq!((&*skipped.id, skipped.line), ("3", 3));
        assert_eq!(skipped.member.as_deref(), Some("site's own.rules"));
        assert_eq!((&*rules.approximated[0].id, &*rules.notices[0].id), ("2", "1"));
        assert_eq!(rules.passed_over, ["NOTES"]);
        assert_eq!(procfold::Scanner::new(&result).scan(b"new ab=ab; bye"), ["1", "2", "4"]);
    }
}

/// Never regenerate these files.
#[test]
fn files_of_version_3_open_as_filters() {
    for name in ["v3/filter.sra", "v3/filter.srab"] {
        let result = stored(name);
        let rules = result.rules_report();
        assert!(rules.filter && rules.whole_rules, "{name}");
        assert_eq!((&*rules.skipped[0].id, rules.approximated.len()), ("3", 2));
        assert_eq!(procfold::Scanner::new(&result).scan(b"GET /etc/shadow"), ["1"]);
        for format in [Format::Sra, Format::Srab] {
            assert_eq!(read("a", result.to_bytes(format).unwrap()).rules_report(), rules);
        }
    }
}

/// Never regenerate these files.
#[test]
fn files_of_version_3_open_as_automata_over_characters() {
    for name in ["v3/characters.sra", "v3/characters.srab"] {
        let result = stored(name);
        let mut scanner = procfold::Scanner::new(&result);
        assert_eq!(scanner.scan("éa1".as_bytes()), ["accept"], "{name}");
        assert!(scanner.scan(b"\xe9a1").is_empty() && !result.rules_report().filter, "{name}");
    }
}

#[test]
fn a_file_of_version_2_is_no_filter_and_is_written_as_version_2_again() {
    for name in ["v2/set.sra", "v2/set.srab"] {
        let old = stored(name);
        assert!(!old.rules_report().filter && !old.rules_report().whole_rules, "{name}");
        assert!(text(&old, Format::Sra).starts_with("@SRA\n%Version 2\n"));
        assert_eq!(old.to_bytes(Format::Srab).unwrap()[6..8], [2, 0]);
    }
}

#[test]
fn a_file_of_version_1_does_not_claim_to_lack_nothing() {
    for name in ["v1/rules.pcre.sra", "v1/rules.pcre.srab"] {
        let old = stored(name);
        assert!(old.rules_report().unknown, "{name}");
        for format in [Format::Sra, Format::Srab] {
            let migrated = read("a", old.to_bytes(format).unwrap());
            assert_eq!(text(&migrated, Format::Sra), text(&old, Format::Sra));
            assert_eq!(migrated.rules_report(), old.rules_report());
        }
    }
    assert!(!stored("v1/named.mata.sra").rules_report().unknown);
    assert_eq!(
        summary("a", "@SRA\n%Initial q0\n%End\n%Skipped x\n%Final q0"),
        "%Initial q0; %Final q0"
    );
}
