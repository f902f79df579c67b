//! Deep inputs need no stack, and those past a limit are refused.

use procfold::Format;

use crate::{error, gzip, read};

#[track_caller]
fn check_refused(content: impl AsRef<[u8]>, limit: &str) {
    let message = error("a", content);
    assert!(message.contains(&format!("more than the limit of {limit}")), "{message}");
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_chain_of_a_million_states_overflows_no_stack() {
    const LENGTH: usize = 1_000_000;
    let chain = joined(LENGTH, "\n", |state| format!("{state} a {}", state + 1));
    let content = format!("@NFA\n%Initial 0\n%Final {LENGTH}\n{chain}");
    let automaton = read("a", &content);
    assert_eq!(automaton.size().states, LENGTH as u64 + 1);
    assert_eq!(read("a", automaton.to_bytes(Format::Srab).unwrap()).size(), automaton.size());
    assert_eq!(read("a", content + "\n%Epsilon a").size().states, 1);
}

#[test]
fn a_million_comments_without_a_space_between_them_are_skipped() {
    let comments = "/**/".repeat(1_000_000);
    let content = format!("Ops Automaton A States q {comments} Final States Transitions");
    assert_eq!(read("a.tmb", content).size().states, 1);
}

#[test]
fn nesting_is_deep_but_bounded() {
    let formula = |depth| format!("@NFA-bits\nq0 {}a0{} q1", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(read("a", formula(100_000)).size().transitions, 1);
    check_refused(formula(100_001), "100000 levels of nesting");
    check_refused(format!("<anml><description>{}", "<b>".repeat(100_000)), "100000 levels");
}

#[test]
fn bit_vectors_are_bounded() {
    let formula = |text: String| format!("@NFA-bits\nq0 {text} q1");
    check_refused(formula(joined(33, "&", |bit| format!("a{bit}"))), "32 variables");
    let variables = joined(32, " ", |bit| format!("a{bit}"));
    check_refused(format!("@NFA-bits\n%Variables {variables}\nq0 a0 q1"), "10000000 symbol ranges");
    let chain = joined(22, "\n", |bit| format!("q{bit} a{bit} q{}", bit + 1));
    check_refused(format!("@NFA-bits\n{chain}"), "600000 symbol ranges in the labels over more");
    let edges = joined(4000, "\n", |state| format!("q0 a0 q{state}"));
    let variables = joined(16, " ", |bit| format!("a{bit}"));
    check_refused(format!("@NFA-bits\n%Variables {variables}\n{edges}"), "100000000 symbol ranges");
}

#[test]
fn a_compressed_file_is_measured_unpacked() {
    check_refused(gzip(&vec![b' '; 1 << 24]).repeat(65), "1073741824 bytes");
}

#[test]
fn formats_that_list_each_symbol_refuse_too_many() {
    let automaton = read("a", "@NFA-intervals\nq0 [0-30000000] q0");
    for format in [Format::Ba, Format::Timbuk, Format::Vtf] {
        let message = automaton.to_bytes(format).unwrap_err().to_string();
        assert!(message.contains("limit of 30000000 transitions"), "{message}");
    }
    check_refused("@SRA\n%Initial q0\nq0 x */* q0\nq0 [0-2000000] */* q0", "2000000 symbols");
}
