//! Unicode's properties and cases against PCRE2, character by character.

use std::ops::ControlFlow;

use pcre2::bytes::RegexBuilder;
use procfold::Scanner;

use crate::{assert_skipped, plain};

/// Every name that PCRE2 10.46 takes after `\p`.
const SCRIPTS: &str = include_str!("../fixtures/rules/scripts.txt");
const OTHERS: &str = include_str!("../fixtures/rules/properties.txt");

/// Runs of neighbours in a list of characters, each as its first and last member.
type Runs = Vec<(char, char)>;

fn every_character() -> Vec<char> {
    ('\0'..=char::MAX).collect()
}

/// Adds a run, and joins it to the last one if that ends in the character `before` it.
fn extend(runs: &mut Runs, before: Option<char>, run: (char, char)) {
    match runs.last_mut() {
        Some(last) if Some(last.1) == before => last.1 = run.1,
        _ => runs.push(run),
    }
}

/// PCRE2 checks the rest of its subject for each match, so it gets the characters in pieces.
fn pieces(characters: &[char]) -> Vec<String> {
    characters.chunks(512).map(String::from_iter).collect()
}

fn members_in_pcre2(class: &str, flags: &str, pieces: &[String]) -> Runs {
    let mut builder = RegexBuilder::new();
    builder.utf(true).caseless(flags.contains('i')).jit_if_available(true);
    let ucp = if flags.contains('W') { "(*UCP)" } else { "" };
    let regex = builder.build(&format!("{ucp}{class}+")).unwrap();
    let (mut runs, mut last_of_previous) = (Runs::new(), None);
    for piece in pieces {
        for found in regex.find_iter(piece.as_bytes()).map(Result::unwrap) {
            let members = &piece[found.start()..found.end()];
            let run = members.chars().next().zip(members.chars().next_back()).unwrap();
            extend(&mut runs, last_of_previous.filter(|_| found.start() == 0), run);
        }
        last_of_previous = piece.chars().next_back();
    }
    runs
}

/// Each class comes with its flags, and must hold the same of these characters as in PCRE2.
fn compare(classes: &[(String, &str)], characters: &[char]) {
    let list: String =
        classes.iter().map(|(class, flags)| format!("/^{class}/8{flags}\n")).collect();
    let rules = plain(&list, "classes.pcre");
    assert_skipped(&rules, &[]);
    let (mut scanner, mut members) = (Scanner::new(&rules), vec![Runs::new(); classes.len()]);
    let mut before = None;
    for &character in characters {
        let _ = scanner.scan_with(character.encode_utf8(&mut [0; 4]).as_bytes(), |rule| {
            extend(&mut members[rule], before, (character, character));
            ControlFlow::<()>::Continue(())
        });
        before = Some(character);
    }
    let (pieces, mut faults) = (pieces(characters), Vec::new());
    for ((class, flags), found) in classes.iter().zip(members) {
        let expected = members_in_pcre2(class, flags, &pieces);
        if found != expected {
            let same = found.iter().zip(&expected).take_while(|(a, b)| a == b).count();
            let (found, expected) = (found.get(same), expected.get(same));
            faults.push(format!("/{class}/{flags} has the run {found:?} for {expected:?}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// PCRE2 10.46 and regex-syntax both have Unicode 16.0, so unassigned code points agree too.
#[test]
fn categories_and_binary_properties_hold_the_same_code_points_as_in_pcre2() {
    let (mut supported, mut unsupported) = (Vec::new(), Vec::new());
    for name in OTHERS.split_whitespace() {
        let class = format!(r"\p{{{name}}}");
        match &plain(&format!("/{class}/8"), "a.pcre").rules_report().skipped[..] {
            [] => supported.push((class, "")),
            notes => {
                assert!(notes[0].reason.starts_with("cannot be exact"), "{notes:?}");
                unsupported.push(name);
            }
        }
    }
    assert!(
        unsupported.iter().all(|&name| name.starts_with("bidi") || name == "incb"),
        "{unsupported:?}"
    );
    assert_eq!(unsupported.len(), 26);
    compare(&supported, &every_character());
}

#[test]
fn scripts_and_their_extensions_hold_the_same_code_points_as_in_pcre2() {
    let names = || SCRIPTS.split_whitespace();
    let extended = names().map(|name| format!(r"\p{{{name}}}"));
    // Every script has a name of four letters.
    let strict = names().filter(|name| name.len() == 4).map(|name| format!(r"\p{{sc={name}}}"));
    compare(&Vec::from_iter(extended.chain(strict).map(|class| (class, ""))), &every_character());
}

#[test]
fn escapes_and_posix_classes_hold_the_same_code_points_as_in_pcre2() {
    let posix =
        "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
    let posix = posix.split(' ').flat_map(|it| [format!("[[:{it}:]]"), format!("[[:^{it}:]]")]);
    let others = r". \N \d \D \s \S \w \W \h \H \v \V [\W\d] [^\W\d] \p{Lu} \P{Ll} [^\p{Lt}] [^k]
        [a-z] [^\x{102}-\x{2fff}] [\x{d7ff}-\x{e000}] (?r)[\0-\x7f] (?r)[^\0-\x7f] (?r)[\x80-\x{10ffff}]
        (?a)\w (?aD)\d (?aD)\w (?aS)\s (?aW)[[:word:]] (?aP)[[:digit:]] (?aT)[[:xdigit:]]
        (?aT)[[:alpha:]] (?a)(?^)\d (?a-aD)\d (?aP)[[:upper:]] \p{scx:Deva} \p{Script_Extensions=Zyyy}
        \p{_Script-:OLD_italic} \P{_^Hex-Digit}";
    let classes: Vec<_> = posix.chain(others.split_whitespace().map(String::from)).collect();
    let with = |flags| classes.iter().map(move |class| (class.clone(), flags));
    compare(&Vec::from_iter(["", "i", "W", "iW"].into_iter().flat_map(with)), &every_character());
}

#[test]
fn each_letter_has_the_same_other_cases_as_in_pcre2() {
    let runs = members_in_pcre2(r"[\p{Cased}\p{CWCM}\p{CWCF}]", "", &pieces(&every_character()));
    let letters: Vec<_> = runs.into_iter().flat_map(|(first, last)| first..=last).collect();
    assert!(letters.len() > 4000);
    compare(&Vec::from_iter(letters.iter().map(|letter| (letter.to_string(), "i"))), &letters);
}

#[test]
fn names_that_pcre2_does_not_know_are_invalid() {
    let names = "Letter Assigned IsGreek InGreek gc=L sc=L sc=IsGreek Hrkt Other_Math Hyphen Age=1.1 \
        bc=x bidix Script ^^L Gréek sc!=Greek {L";
    for name in names.split(' ').chain([""]) {
        let class = format!(r"\p{{{name}}}");
        assert!(RegexBuilder::new().utf(true).build(&class).is_err(), "{class}");
        let rules = plain(&format!("/{class}/8"), "a.pcre");
        assert_skipped(&rules, &[("1", 1, "invalid pattern: an unknown Unicode property")]);
    }
}
