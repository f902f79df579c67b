//! `.sra` and `.srab`.

use procfold::Format;

use crate::{error, fixture, read, summary, text};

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
    bytes[6] = 2;
    assert_eq!(
        error("a.srab", bytes),
        "a.srab: the file has format version 2, newer than 1; upgrade procfold to read it"
    );
}
