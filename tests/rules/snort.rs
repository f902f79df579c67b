//! How Snort 2, Snort 3 and Suricata rules are read.

use procfold::{Automaton, LoadOptions};

use crate::{HEADER, assert_notes, assert_skipped, hits, load, plain, refusal};

/// A rule for each list of options, with its literals compiled too.
fn rules(options: &[&str]) -> Automaton {
    let text: String = options.iter().map(|options| format!("{HEADER} ({options})\n")).collect();
    let mut options = LoadOptions::default();
    options.contents = true;
    load(&text, "a.rules", &options)
}

#[test]
fn snort_rules_give_each_pcre_option_an_id() {
    let text = format!(
        r#"var HOME_NET any
#{HEADER} (pcre:"/off/"; \
    sid:1;)
{HEADER} (msg:"a \"pcre\"; sid:9 (x)"; pcre:"/a\;b\"/Ui"; sid:2;)
{HEADER} (sid: 3; pcre: !"/c/R"; \
    content:"x"; pcre:"m|d/e|";)
{HEADER} (content:"no pattern"; sid:4;)
custom tcp any any <> any any (pcre:"/["';]f/"; sid:5) # why
{HEADER} (pcre:"/g/";)
"#
    );
    let rules = plain(&text, "no-extension");
    assert_skipped(&rules, &[]);
    assert_eq!(rules.rule_ids(), ["2", "3.1", "3.2", "5", "line-9"]);
    assert_eq!(hits(&rules, br#"off A;B" c d/e ;f g"#), "2 3.1 3.2 5 line-9");
}

#[test]
fn snort3_rules_span_lines_and_hold_comments() {
    let text = r#"alert http
(
    msg:"one";  # pcre:"/no/";
    /* pcre:"/no/";
       pcre:"/no/"; */
    http_uri;
    pcre:"/a#b/";
    sid:1;
)
/*
alert http ( pcre:"/no/"; sid:2; )
*/
#begin
alert http ( pcre:"/no/"; sid:3; )
#end
alert http ( pcre:"/c/"; sid:4; )
"#;
    let rules = plain(&format!("/* Snort 3 */\n{text}"), "a.rules");
    assert_skipped(&rules, &[]);
    assert_eq!(hits(&rules, b"no a#b c"), "1 4");
}

#[test]
fn contents_are_literals_numbered_among_the_patterns() {
    let text = format!(
        r#"{HEADER} (content:"a.|00 0D0a|\"\|"; pcre:"/p/"; content:!"Up"; depth:4; nocase; sid:1;)
{HEADER} (content:"Low",depth 4,nocase; sid:2;)
{HEADER} (content:"|0|"; uricontent:"/U"; sid:3;)"#
    );
    let mut options = LoadOptions::default();
    options.contents = true;
    let rules = load(&text, "a.rules", &options);
    assert_skipped(&rules, &[("3.1", 3, "malformed content")]);
    assert_eq!(hits(&rules, b"a.\0\r\n\"| uP lOW /U"), "1.1 1.3 2 3.2");
    assert_eq!(hits(&rules, b"A.\0\r\n\"| ab\0\r\n\"| /u p"), "1.2");
    assert_eq!(plain(&text, "a.rules").rule_ids(), ["1"]);
}

#[test]
fn a_broken_rule_is_listed_and_takes_no_other_with_it() {
    let text = format!(
        r#"{HEADER} (sid:1; pcre:"/a/";
{HEADER} (msg:"x" pcre:"/b/"; sid:2;)
{HEADER} (pcre:/c/; sid:3;)
include other.rules
stray text
{HEADER} (pcre:"/d/"; sid:4;) pcre:"/e/";)
{HEADER} (pcre:"/ok/"; sid:6;)
{HEADER} (pcre:"/wrapped
    line/"; sid:8;)
/* never closed
{HEADER} (pcre:"/f/"; sid:7;)"#
    );
    let rules = plain(&text, "a.rules");
    let expected = [
        ("1", 1, "not enclosed"),
        ("2", 2, "is missing"),
        ("3", 3, "in quotes"),
        ("line-4", 4, "not followed"),
        ("line-5", 5, "`stray text`"),
        ("4", 6, "follows the rule"),
        ("8", 8, "on one line"),
        ("line-10", 10, "`/* never closed`"),
    ];
    assert_skipped(&rules, &expected);
    assert_eq!(rules.rule_ids(), ["6"]);
}

#[test]
fn each_spelling_matches_what_its_tool_matches() {
    let cases: &[(&str, &[u8], &[u8])] = &[
        (r#"regex:"/ab\d+/i""#, b"AB7", b"ab"),
        (r#"regex:"/^a.b/", nocase, dotall,multiline , relative"#, b"\nA\nB", b"xa.b"),
        (r#"content:"a\r\n\t\x41\x9z\;""#, b"a\r\n\tA\tz;", b"arntx41x9z;"),
        (r#"content:"ab",width 16"#, b"\0a\0b", b"a\0b\0"),
        (r#"content:"ab", endian little, width 32, nocase"#, b"A\0\0\0b\0\0\0", b"a\0b\0"),
        (r#"content:"|41,42 4344|""#, b"ABCD", b"A,BCD"),
        (r#"content:"ab", /* "*/"; */ nocase /* ; */"#, b"AB", b"a"),
        ("content:\"ab\", # why; not\n nocase", b"AB", b"a"),
        (r#"content:"a /* b */ #c)""#, b"a /* b */ #c)", b"a  #c)"),
        (r#"pcre:"/u=(\w)/R, flow:user""#, b"u=x", b"u="),
        (r#"pcre:"/^i=(\d)/, flow:app/m, pkt:b""#, b"i=5", b"\ni=5"),
        (r#"pcre:"/a\/, flow:b/""#, b"a/, flow:b", b"a/"),
        (r#"pcre:"/a" #(")b/""#, br#"a" #"b"#, b"a"),
        (r#"reference:url,a.org/b"c #d :); pcre:"/a/""#, b"a", b"b"),
        (r#"msg:"say "hi" #1 :)"; pcre:"/a/" /* ; */"#, b"a", b"b"),
    ];
    for &(options, matching, other) in cases {
        let rules = rules(&[&format!("{options}; sid:1 /* 2 */;")]);
        assert_skipped(&rules, &[]);
        assert_eq!([matching, other].map(|it| hits(&rules, it)), ["1", ""], "{options}");
    }
}

#[test]
fn what_the_tools_read_differently_or_not_at_all_is_skipped() {
    for (options, id, reason) in [
        (r#"content:"|d a|"; sid:1;"#, "1", "lone hex digit"),
        (r#"content:"a\xg"; sid:1;"#, "1", "escape is incomplete"),
        (r#"content:"a",width 24; sid:1;"#, "1", "unknown modifier `width 24`"),
        (r#"content:"a",depth 4 nocase; sid:1;"#, "1", "unknown modifier"),
        (r#"regex:"a"; sid:1;"#, "1", "expected `/pattern/flags`"),
        (r#"pcre:"/a/"; classtype:misc sid:1;"#, "line-1", "`;` or `\"` is missing"),
        (r#"pcre:"/a/"; msg:"m" sid:1;"#, "line-1", "is missing"),
        (r#"pcre:"/a/"; http_uri sid:1;"#, "line-1", "is missing"),
        (r#"pcre:"/a/"; sid:1 rev:2;"#, "line-1", "expected a number"),
        (r#"content:"a"; depth:4 nocase; sid:1;"#, "1", "is missing"),
        (r#"pcre:"/a/"; sid:1; sid:2;"#, "1", "repeats"),
        (r#"sd_pattern:"email", threshold 2; sid:1;"#, "1", "`sd_pattern` is not compiled"),
        (r#"pcer:"/a/"; sid:1;"#, "1", "`pcer` is not compiled"),
    ] {
        let rules = rules(&[options]);
        assert_skipped(&rules, &[(id, 1, reason)]);
        assert!(rules.rule_ids().is_empty(), "{options}");
    }
}

#[test]
fn other_options_leave_the_ids_of_pcre_and_content_alone() {
    let rules = rules(&[
        r#"protected_content:"00"; hash:md5; byte_test:1,=,7,0; byte_test:1,>,7,1; pcre:"/a/"; sid:1;"#,
        r#"regex:"/b/"; pcre:"/c/"; sid:2;"#,
        r#"content:"d"; regex:"/e/"; pcre:"/f/"; isdataat:9; sid:3;"#,
    ]);
    assert_skipped(&rules, &[("1.byte_test", 1, "option"), ("1.protected_content", 1, "option")]);
    let ids = b"abcdef".map(|letter| hits(&rules, &[letter]));
    assert_eq!(ids, ["1", "2.2", "2", "3.1", "3.3", "3.2"]);
}

#[test]
fn a_gid_shows_only_where_a_sid_is_shared() {
    let rules = rules(&[
        r#"pcre:"/a/"; gid:3; sid:5;"#,
        r#"pcre:"/b/"; sid:5;"#,
        r#"pcre:"/c/"; gid:3; sid:6;"#,
        r#"pcre:"/d/"; pcre:"/e/"; gid:2; sid:5;"#,
    ]);
    assert_eq!(rules.rule_ids(), ["3:5", "5", "6", "2:5.1", "2:5.2"]);
}

#[test]
fn the_highest_revision_counts() {
    let text = format!(
        r#"{HEADER} (pcre:"/(\w+)\1/"; sid:1; rev:9;)
{HEADER} (pcre:"/new/"; sid:1; rev:10;)
{HEADER} (pcre:"/new/"; sid:1; rev:10;)
{HEADER} (pcre:"/lost/"; sid:2;)
{HEADER} (content:"x"; sid:2; rev:1;)
{HEADER} (pcre:"/one/"; sid:3;)
{HEADER} (pcre:"/two/"; sid:3;)"#
    );
    let mut options = LoadOptions::default();
    options.strict = true;
    let rules = load(&text, "a.rules", &options);
    let report = rules.rules_report();
    assert_eq!([&b"aa lost"[..], b"new one", b"two"].map(|it| hits(&rules, it)), ["", "1 3", "3"]);
    let notices = [("1", 1, "revision 10 in line 2"), ("2", 4, "gives way"), ("3", 7, "both")];
    assert_notes(&report.notices, &notices);
    assert_eq!((report.compiled, report.contents_left_out), (3, 1));
}

#[test]
fn enable_switches_rules_off_and_on() {
    let rules = rules(&[
        r#"pcre:"/a/"; enable:no; sid:1;"#,
        r#"pcre:"/a/"; enable:yes; sid:2;"#,
        r#"pcre:"/a/"; sid:3; rev:4;"#,
        r#"pcre:"/a/"; enable:no; sid:4;"#,
        "sid:3; enable:no;",
        "sid:4; enable;",
    ]);
    assert_eq!(hits(&rules, b"a"), "2 4");
}

#[test]
fn rules_and_comments_may_share_a_line() {
    let rule = |sid: u32| format!(r#"{HEADER} (pcre:"/a.*/"; sid:{sid})"#);
    let [a, b, c, d, e, f, g] = [1, 2, 3, 4, 5, 6, 7].map(rule);
    let text = format!("{a} {b} /* off:\n{c}\n# */ {d}\n#BEGIN old\n{e}\n#End\n{f}\n#begin\n{g}\n");
    let rules = plain(&text, "a.rules");
    assert_skipped(&rules, &[]);
    assert_eq!(hits(&rules, b"a"), "1 2 4 6 7");
    assert_notes(&rules.rules_report().notices, &[("", 4, "comments out 1"), ("", 8, "no `#end`")]);
}

#[test]
fn a_file_that_only_includes_others_is_refused() {
    let error = refusal(b"var A b\ninclude $A/c.rules\n", "a.rules", &LoadOptions::default());
    assert!(error.starts_with("a.rules:2: `include b/c.rules` is not followed"), "{error}");
}

#[test]
fn rules_and_options_are_bounded() {
    let rules = rules(&[&format!("sid:1; {}", "pcre:\"/a/\";".repeat(10_000))]);
    assert_skipped(&rules, &[("1", 1, "limit of 10000 options")]);
    for (name, line) in [("a.rules", "log()\n"), ("a.pcre", "a\n")] {
        let error = refusal(line.repeat(1_000_001).as_bytes(), name, &LoadOptions::default());
        assert!(error.ends_with(":1000001: more than the limit of 1000000 patterns in a rule set"));
    }
}
