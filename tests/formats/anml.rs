//! ANML networks.

use fastrand::Rng;
use procfold::{Automaton, Effort, Format, Options, Scanner, Verdict, Verified};

use crate::{error, fixture, read, summary, text};

fn network(elements: &str) -> String {
    format!("<automata-network id='n'>\n{elements}\n</automata-network>")
}

fn element(attributes: &str, children: &str) -> String {
    network(&format!(
        "<state-transition-element {attributes}>{children}</state-transition-element>"
    ))
}

#[test]
fn start_modes_and_report_codes_carry_over() {
    assert_eq!(
        summary("a.anml", fixture("greetings.anml")),
        "%Initial q3 q4; %Match 7 q1; %Match \"leading digit\" q2; \
         q0 105 q1; q3 [38,48-57] q2; q4 [72,104] q0; q4 [0-255] q4"
    );
    let attributes = "id='e' symbol-set='a' start='start-of-data' high-only-on-eod='true'";
    let content = element(attributes, "<report-on-match/>");
    assert_eq!(summary("a.xml", content), "%Initial q1; %MatchAtEnd e q0; q1 97 q0");
}

#[test]
fn symbol_sets_are_read_as_the_tool_chains_read_them() {
    for (set, expected) in [
        ("*", "[0-255]"),
        (".", "[0-9,11-255]"),
        ("[", "91"),
        ("[*.]", "[42,46]"),
        ("\\xFF", "255"),
        ("[^\\x00-\\x7f]", "[128-255]"),
        ("[a-cx-]", "[45,97-99,120]"),
        ("[a][c]", "[97,99]"),
        ("[\\s\\]\\\\]", "[9-13,32,92-93]"),
        ("[&lt;&#65;\\n]", "[10,60,65]"),
    ] {
        let all = summary(
            "a.anml",
            element(&format!("id='e' symbol-set='{set}' start='start-of-data'"), ""),
        );
        assert!(all.ends_with(&format!("q1 {expected} q0")), "{set}: {all}");
    }
    for set in ["", "[a", "[z-a]", "\\x4", "\\q", "[é]", "{0,1}", "[^a][b]"] {
        let message = error("a.anml", element(&format!("id='e' symbol-set='{set}'"), ""));
        assert!(message.starts_with("a.anml:2:1: expected a symbol set"), "{set}: {message}");
    }
}

#[test]
fn what_is_no_state_transition_element_is_refused_by_name() {
    let plain = "id='e' symbol-set='a'";
    let twice = format!("<state-transition-element {plain}/>").repeat(2);
    for (content, expected) in [
        (network("<counter id='c' target='3'/>"), "2:1: ANML counters are not supported"),
        (network("<or id='g'/>"), "2:1: ANML gates are not supported"),
        (network("<sum-of-products id='g'/>"), "2:1: ANML gates are not supported"),
        (network("<macro-reference use='m'/>"), "2:1: ANML macros are not supported"),
        (element("id='e' symbol-set='a' latch='true'", ""), "latched ANML elements"),
        (element("id='e' symbol-set='a' start='often'", ""), "found `often`"),
        (element("symbol-set='a'", ""), "expected the attribute `id`"),
        (element("id='e' id='f' symbol-set='a'", ""), "`id` is given twice"),
        (element(plain, "<activate-on-match element='x'/>"), "2:49: expected the id of an element"),
        (element(plain, "report-on-match/>"), "expected an XML element, found `report-on-match/>`"),
        (network(&twice), "expected a new id, found `e` again"),
        (network("</anml>"), "2:1: malformed XML"),
        ("<anml>\n <automata-network>".into(), "2:2: the file ends before this element is closed"),
        ("<anml/>".into(), "expected an `<automata-network>`, found none"),
    ] {
        let message = error("a.anml", content);
        assert!(message.contains(expected), "{expected}: {message}");
    }
}

#[test]
fn a_declared_code_page_is_decoded() {
    let body =
        element("id='e' symbol-set='a' start='all-input'", "<report-on-match reportcode='caf_'/>");
    let file = |encoding: &str| -> Vec<u8> {
        let text = format!("<?xml version='1.0' encoding='{encoding}'?>{body}");
        text.bytes().map(|byte| if byte == b'_' { 0xe9 } else { byte }).collect()
    };
    assert_eq!(read("a.anml", file("ISO-8859-1")).rule_ids(), ["café"]);
    assert!(error("a.anml", file("KOI8-R")).contains("save the file as UTF-8"));
}

fn through_anml(automaton: &Automaton) -> (Automaton, usize) {
    let written = text(automaton, Format::Anml);
    (read("a", &written), written.matches("<state-transition-element").count())
}

#[track_caller]
fn assert_equal(first: &Automaton, second: &Automaton) {
    assert_eq!(procfold::verify(first, second).unwrap(), Verdict::Equal(Verified::Proved));
}

fn random_network(rng: &mut Rng, count: usize) -> String {
    let pick = |rng: &mut Rng, words: &[&'static str]| *rng.choice(words).unwrap();
    let element = |number| {
        let set = pick(rng, &["a", "b", "c", "[ab]", "[bc]", "[^a]", "*", "[\\x00\\-\\]\\xff]"]);
        let start = pick(rng, &["none", "none", "none", "start-of-data", "all-input"]);
        let at_end = rng.u8(..5) == 0;
        let mut children: String = (0..rng.u8(..4))
            .map(|_| format!("<activate-on-match element='{}'/>", rng.usize(..count)))
            .collect();
        if rng.u8(..3) == 0 {
            let code = pick(rng, &["1", "2", "&lt;a&#10;&amp;&quot;é"]);
            children += &format!("<report-on-match reportcode='{code}'/>");
        }
        format!(
            "<state-transition-element id='{number}' symbol-set='{set}' start='{start}' \
             high-only-on-eod='{at_end}'>{children}</state-transition-element>"
        )
    };
    network(&(0..count).map(element).collect::<String>())
}

#[test]
fn a_network_is_written_back_with_its_codes_and_no_more_elements() {
    let (mut rng, mut options) = (Rng::with_seed(1), Options::default());
    options.effort = Effort::Quick;
    for count in (0..300).map(|round| 1 + round % 12) {
        let input = read("a.anml", random_network(&mut rng, count));
        let (written, elements) = through_anml(&input);
        assert!(elements <= count, "{elements} elements for {count}");
        assert_equal(&input, &written);
        assert_equal(
            &input,
            &through_anml(&procfold::reduce(&input, &options).unwrap().automaton).0,
        );
    }
}

#[test]
fn rules_become_elements_with_one_report_each() {
    let rules = read("a.pcre", "1:/^ab+c/\n2:/x[^y]z$/\n3:/ab\\b/m\n4:/^ab+c/\n5:/(\\w+)\\1/\n");
    let written = text(&rules, Format::Anml);
    assert_equal(&rules, &read("a", &written));
    assert!(written.split("<state").all(|element| element.matches("<report").count() <= 1));
    assert!(written.contains("rule 5 skipped"), "{written}");
}

#[test]
fn a_match_of_the_empty_input_is_reported_after_the_first_byte() {
    let (written, _) = through_anml(&read("a.pcre", "1:/a*/\n2:/^$/\n3:/\\z/\n"));
    let mut scanner = Scanner::new(&written);
    assert!(scanner.scan(b"").is_empty());
    let mut hits = scanner.scan(b"xy");
    hits.sort_unstable();
    assert_eq!(hits, ["1", "3"]);
}

#[test]
fn final_states_report_accept_and_only_bytes_are_written() {
    let (written, _) = through_anml(&read("a", "@NFA\n%Initial p\n%Final q\np 97 q\nq 98 p"));
    let mut scanner = Scanner::new(&written);
    assert_eq!(scanner.scan(b"aba"), ["accept"]);
    assert!(scanner.scan(b"ab").is_empty());
    for symbol in ["256", "name"] {
        let refusal = read("a", format!("@NFA\np {symbol} q")).to_bytes(Format::Anml).unwrap_err();
        assert!(refusal.to_string().contains("ANML is over bytes"), "{refusal}");
    }
}
