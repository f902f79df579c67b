//! `procfold scan` by line, as JSON and on several threads.

#![cfg(feature = "cli")]

#[allow(dead_code, reason = "each test binary uses a part")]
#[path = "../common/mod.rs"]
mod common;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::ops::ControlFlow;
use std::process::Stdio;

use common::{Ran, Sandbox};
use procfold::{Automaton, LoadOptions, Scanner};
use serde_json::{Value, json};

fn with_rules(rules: &str) -> Sandbox {
    let sandbox = Sandbox::with_files_of("examples/inputs");
    fs::write(sandbox.path("r.pcre"), rules).unwrap();
    sandbox
}

#[test]
fn hits_come_in_the_order_in_which_they_become_certain() {
    let rules = Automaton::from_bytes(b"/a(?=bcd)/\n/ab/\n", "r.pcre", &LoadOptions::default());
    let mut order = Vec::new();
    let flow: ControlFlow<()> = Scanner::new(&rules.unwrap()).scan_with(b"abcd", |rule| {
        order.push(rule);
        ControlFlow::Continue(())
    });
    assert_eq!((flow, order), (ControlFlow::Continue(()), vec![1, 0]));
}

#[test]
fn each_line_is_a_payload_without_its_ending() {
    let sandbox = with_rules("1:/^b\\z/\n2:/a.*b/s\n3:/^\\z/\n4:/\\r/\n");
    fs::write(sandbox.path("log"), b"a\nb\r\n\n\xffa\rb\nb").unwrap();
    let ran = sandbox.run("scan r.pcre log --lines").exits(0);
    assert_eq!(ran.stdout, "log:2\t1\nlog:3\t3\nlog:4\t2\nlog:4\t4\nlog:5\t1\n");
    assert_eq!(sandbox.pipe("scan r.pcre - --lines", b"").exits(0).stdout, "");
    assert_eq!(sandbox.pipe("scan r.pcre - --lines", b"b\r").exits(0).stdout, "-:1\t4\n");
}

#[test]
fn a_line_and_its_ending_may_span_reads() {
    let sandbox = with_rules("1:/^a+b\\z/\n2:/b\\rc/\n");
    for len in (1 << 16) - 4..(1 << 16) + 1 {
        for (ending, rule) in [("b\r\n", 1), ("b\rc\n", 2)] {
            fs::write(sandbox.path("log"), "a".repeat(len) + ending + "ab").unwrap();
            let ran = sandbox.run("scan r.pcre log --lines").exits(0);
            assert_eq!(ran.stdout, format!("log:1\t{rule}\nlog:2\t1\n"), "{len}");
        }
    }
}

#[test]
fn each_line_can_be_a_word_of_symbols() {
    let sandbox = with_rules("");
    let automaton = "@NFA-explicit\n%Initial p\n%Final p\np open q\nq close p\n";
    fs::write(sandbox.path("a.mata"), automaton).unwrap();
    let ran = sandbox.pipe("scan a.mata - --lines", b"open close\nopen\nshut\n\nopen close\n");
    let ran = ran.exits(0).says(":3: `shut` is not a symbol");
    assert_eq!(ran.stdout, "-:1\taccept\n-:4\taccept\n-:5\taccept\n");
}

#[test]
fn a_hit_in_a_growing_log_is_printed_at_once() {
    let sandbox = with_rules("1:/evil/\n");
    let mut child = sandbox.command("scan r.pcre - --lines").stdin(Stdio::piped()).spawn().unwrap();
    let mut log = child.stdin.take().unwrap();
    let mut hits = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    log.write_all(b"good\nevil\nev").unwrap();
    assert_eq!(hits.next().unwrap(), "-:2\t1");
    log.write_all(b"il\n").unwrap();
    assert_eq!(hits.next().unwrap(), "-:3\t1");
    drop(log);
    assert!(child.wait().unwrap().success());
}

#[test]
fn json_lines_keep_names_as_they_are() {
    let (sandbox, name) = (with_rules("7:/a/\n8:/b/\n"), "say \"x\"\t\\\n");
    fs::write(sandbox.path(name), "b\na").unwrap();
    let hits = |flags: &str| -> Vec<Value> {
        let ran: Ran = sandbox.command(flags).arg(name).output().unwrap().into();
        ran.exits(0).stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    assert_eq!(
        hits("scan r.pcre --json"),
        [json!({"file": name, "rule": "7"}), json!({"file": name, "rule": "8"})]
    );
    assert_eq!(
        hits("scan r.pcre --json --lines"),
        [
            json!({"file": name, "line": 1, "rule": "8"}),
            json!({"file": name, "line": 2, "rule": "7"})
        ]
    );
}

#[test]
fn threads_keep_the_order_and_go_on_after_an_unreadable_file() {
    let sandbox = with_rules("1:/a/\n");
    let (mut files, mut expected) = (String::new(), String::new());
    for file in 0..120 {
        // Some have more hits than may wait to be printed.
        let lines = if file % 50 == 1 { 150_000 } else { file % 3 };
        fs::write(sandbox.path(format!("f{file}")), "a\n".repeat(lines)).unwrap();
        files += &format!(" f{file}{}", if file == 60 { " missing" } else { "" });
        expected.extend((1..=lines).map(|line| format!("f{file}:{line}\t1\n")));
    }
    for threads in [1, 2, 7] {
        let arguments = format!("scan r.pcre --lines --threads {threads}{files}");
        let ran = sandbox.run(&arguments).exits(1).says("missing");
        assert!(ran.stdout == expected, "{threads} threads");

        let closed = std::io::pipe().unwrap().1;
        let ran: Ran = sandbox.command(&arguments).stdout(closed).output().unwrap().into();
        assert_eq!(ran.exits(0).stderr, "");
    }
}
