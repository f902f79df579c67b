//! ANML networks.

use crate::{error, fixture, summary};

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
