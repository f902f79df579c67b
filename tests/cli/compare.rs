//! `verify`, `convert` and `info`.

use serde_json::json;

use crate::{PATTERNS, examples};

#[test]
fn verify_names_the_word_and_the_file_that_accepts_it() {
    let sandbox = examples();
    let few = "@NFA\n%Initial s\n%Final t\ns a t\n";
    sandbox.write("few.mata", few);
    sandbox.write("more.mata", format!("{few}s b u\nu \"c d\" t\n"));
    sandbox.write("empty.mata", format!("{few}%Final s\n"));
    let expected =
        "different: more.mata accepts this word, and few.mata does not\nword: b \"c d\"\n";
    assert_eq!(sandbox.run("verify few.mata more.mata").exits(1).stdout, expected);
    assert_eq!(sandbox.run("verify more.mata few.mata").exits(1).stdout, expected);
    sandbox.run("verify few.mata empty.mata").exits(1).prints("word: (the empty word)");
    sandbox.pipe("verify - few.mata", few.as_bytes()).exits(0).prints("equal: proved");
}

#[test]
fn verify_names_the_rule() {
    let sandbox = examples();
    sandbox.write("old", "1:/^ab/\n2:/^x\\n/\n");
    sandbox.write("new.pcre", "1:/^ab/\n2:/^x\\ny/\n");
    sandbox.run("reduce new.pcre -o new.srab").exits(0);
    let ran = sandbox.run("verify old new.srab --format pcre").exits(1);
    ran.prints("old matches rule 2 on this word").prints("word: 120 10").prints(r#""x\n""#);
}

#[test]
fn convert_keeps_the_language_in_every_format() {
    let sandbox = examples();
    sandbox.run("reduce ipv4.mata -o folded.srab").exits(0);
    for name in ["a.mata", "a.vtf", "a.tmb", "a.ba", "a.sra", "A.SRAB", "a.mata.gz", "bare"] {
        assert_eq!(sandbox.run(&format!("convert folded.srab {name}")).exits(0).stderr, "");
        sandbox.run(&format!("verify ipv4.mata {name}")).exits(0);
    }
    sandbox.run("convert retries.ba - --to mata").exits(0).prints("@NFA");
}

#[test]
fn convert_simplifies_only_when_asked() {
    let sandbox = examples();
    sandbox.write("in.mata", "@NFA\n%Initial s\n%Final p q\ns a p\ns a q\ns b dead\n");
    let transitions = || sandbox.run("info out.mata --json").json()["transitions"].clone();
    sandbox.run("convert in.mata out.mata").exits(0);
    assert_eq!(transitions(), 3);
    for effort in ["", "--effort quick", "--effort thorough"] {
        let ran = sandbox.run(&format!("convert in.mata out.mata --simplify {effort}")).exits(0);
        ran.says("4 -> 2 states, 3 -> 1 transitions").says("verified: proved");
        assert_eq!(transitions(), 1);
    }
}

#[test]
fn convert_warns_when_rule_ids_are_lost() {
    let sandbox = examples();
    sandbox.write("set.pcre", PATTERNS);
    sandbox
        .run("convert set.pcre out.mata")
        .exits(0)
        .says("cannot hold rule ids")
        .says("1 skipped");
    assert!(!sandbox.run("convert set.pcre out.sra").exits(0).stderr.contains("cannot hold"));
}

#[test]
fn info_counts_a_result_and_what_it_stands_for() {
    let sandbox = examples();
    sandbox.run("reduce tags.mata -o tags.sra").exits(0);
    let info = sandbox.run("info tags.sra --json").exits(0).json();
    assert_eq!(
        [&info["kind"], &info["states"], &info["shared_transitions"]],
        [&json!("sra"), &json!(6), &json!(4)]
    );
    assert_eq!(info["expanded"]["transitions"], 18);
    let expected = "kind         NFA\nstates       14\ntransitions  18\nedges        18\n";
    assert_eq!(sandbox.run("info tags.mata").exits(0).stdout, expected);
    sandbox.pipe("info -", PATTERNS.as_bytes()).exits(0).prints("2 compiled, 1 skipped");
}
