//! Drawings.

use procfold::Format;

use crate::{fixture, read, text};

fn drawing(content: &str) -> String {
    text(&read("a", content), Format::Dot)
}

#[test]
fn each_procedure_is_a_cluster() {
    let dot = drawing("@SRA\n%Initial q0\nq0 1 0/1 q1\nq1 2 */* q2\nq2 3 1/0 q3\nq3 [4-9] */* q3");
    let clusters = dot.split("subgraph").skip(1).map(|rest| rest.split('}').next().unwrap());
    let states = |cluster: &str| cluster.lines().filter(|line| line.starts_with("    q")).count();
    assert_eq!(clusters.map(states).collect::<Vec<_>>(), [2, 1]);
    assert!(dot.contains("q0 -> q1 [label=\"1  0/1\"]"), "{dot}");
    assert!(dot.contains("q3 -> q3 [label=\"[4-9]  */*\""), "{dot}");
}

#[test]
fn bytes_show_as_short_classes() {
    let dot = drawing(&fixture("greetings.anml"));
    for label in ["\"[Hh]\"", "\"any\"", "\"[&amp;0-9]\"", "\"q2\\nrule leading digit\""] {
        assert!(dot.contains(label), "{label}: {dot}");
    }
    assert!(
        drawing("@SRA\n%Initial q0\n%Match r q0\nq0 [0-9,11-255] 0/0 q0").contains(r#""[^\\n]""#)
    );
}

#[test]
fn names_stay_text() {
    let dot = drawing("@NFA\nq0 \"\\\"];x\\\\N&lt;\\u{a}\" q0");
    assert!(dot.contains(r#"[label="\"];x\\N&amp;lt;\\u{a}"];"#), "{dot}");
}
