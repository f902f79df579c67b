//! How rule files are read: ids, notations, and what is skipped or refused.

use procfold::{Automaton, Format, LoadOptions, Scanner};

use crate::load;

const HEADER: &str = "alert tcp any any -> any any";

fn plain(text: &str, name: &str) -> Automaton {
    load(text, name, &LoadOptions::default())
}

fn hits(rules: &Automaton, payload: &[u8]) -> String {
    Scanner::new(rules).scan(payload).join(" ")
}

#[track_caller]
fn assert_skipped(rules: &Automaton, expected: &[(&str, usize, &str)]) {
    let skipped = &rules.rules_report().skipped;
    assert_eq!(skipped.len(), expected.len(), "{skipped:#?}");
    for (note, &(id, line, reason)) in skipped.iter().zip(expected) {
        assert!(note.id == id && note.line == line && note.reason.contains(reason), "{note:?}");
    }
}

fn refusal(text: &[u8], name: &str, options: &LoadOptions) -> String {
    Automaton::from_bytes(text, name, options).unwrap_err().to_string()
}

#[test]
fn a_list_mixes_notations_whatever_its_line_ends() {
    let list = "# note\n/a/b/i  \n\n70:/^c$/m\nd e \nname-1:/f/H\nhttp://g/\n";
    for end in ["\n", "\r\n", "\r"] {
        let rules = plain(&list.replace('\n', end), "list.pcre");
        assert_eq!(rules.rule_ids(), ["2", "70", "5", "name-1", "7"]);
        assert_eq!(hits(&rules, b"A/B\nc\nd e f http://g/"), "2 70 5 name-1 7");
        assert_eq!(hits(&rules, b"cc d e"), "");
    }
}

#[test]
fn a_comment_may_follow_the_flags_unless_the_line_reads_both_ways() {
    let rules = plain("/a/i # and/or\n7:/b #/\t# c\n/c\\/ # d/\n/e/ # see /f/\n", "list");
    assert_skipped(&rules, &[("4", 4, "unclear")]);
    assert_eq!(hits(&rules, b"A b # c/ # d"), "1 7 3");
}

#[test]
fn patterns_are_bytes() {
    let rules = Automaton::from_bytes(b"/caf\xe9/i\n/\xc3\xa9{2}/\n", "a", &LoadOptions::default());
    assert_eq!(hits(&rules.unwrap(), b"CAF\xe9 \xc3\xa9\xa9"), "1 2");
}

#[test]
fn a_repeated_id_reports_any_of_its_patterns_and_a_line_number_gives_way() {
    let rules = plain("2:/a/\n/b/\n2:/c/\n/a/\n", "list.pcre");
    assert_eq!([b"a", b"b", b"c"].map(|it| hits(&rules, it)), ["2 4", "line-2", "2"]);
    assert_eq!(rules.rules_report().compiled, 4);
}

#[test]
fn doubtful_lines_of_a_list_are_skipped_not_guessed() {
    let rules =
        plain("/a/q\n/cut\n1:/a/8\n7:/a/i{min_offset=2}\n8:/1 & 7/C\n9:/a/W\n/ok/\n", "a.pcre");
    let expected = [
        ("line-1", 1, "unknown flag `q`"),
        ("2", 2, "no closing delimiter"),
        ("1", 3, "UTF-8"),
        ("7", 4, "extended parameters"),
        ("8", 5, "combinations"),
        ("9", 6, "flag W"),
    ];
    assert_skipped(&rules, &expected);
    assert_eq!(hits(&plain("wget\n/etc/passwd\n/bin\n", "bare.pcre"), b"/bin /etc/passwd"), "2 3");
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
{HEADER} (pcre:"/d/"; sid:4;) {HEADER} (pcre:"/e/"; sid:5;)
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
fn a_file_without_patterns_is_no_error_but_one_without_rules_is() {
    for text in ["", "# nothing\n", &format!("{HEADER} (sid:1;)")] {
        assert_eq!(hits(&plain(text, "a.rules"), b"anything"), "");
    }
    let mut options = LoadOptions::default();
    let error = refusal(b"\n<html>\x1b\n", "a.rules", &options);
    assert_eq!(error, r"a.rules:2: expected a Snort or Suricata rule, found `<html>\x1b`");
    options.format = Some(Format::Patterns);
    assert!(refusal(b"abc\nd\0e", "a", &options).starts_with("a:2: a NUL byte"));
}

const HARD: &str = r"/(\w+)=\1;/
/\((?:[^()]|(?R))*\)/
/(?<!ab)c/
/a(/
/x(?:.{300}){400}y/
/a(*ACCEPT)b/
";

#[test]
fn what_cannot_be_exact_is_skipped_refused_or_widened() {
    let reasons = ["many possible", "recursion", "look-behind", "missing `)`", "too large", "verb"];
    let ids = ["1", "2", "3", "4", "5", "6"];
    let expected: Vec<_> = (0..6).map(|at| (ids[at], at + 1, reasons[at])).collect();
    assert_skipped(&plain(HARD, "a.pcre"), &expected);

    let mut options = LoadOptions::default();
    options.strict = true;
    assert!(
        refusal(HARD.as_bytes(), "a.pcre", &options).starts_with("a.pcre:1: rule 1: cannot be")
    );

    (options.strict, options.approximate) = (false, true);
    let rules = load(HARD, "a.pcre", &options);
    assert_skipped(&rules, &expected[3..4]);
    assert_eq!((rules.rules_report().compiled, rules.rules_report().approximated.len()), (5, 5));
    let long = format!("x{}y", "-".repeat(120_000));
    assert_eq!(hits(&rules, format!("id=id; (()) c {long}").as_bytes()), "1 2 3 5 6");
    assert_eq!(hits(&rules, b"id=; ( xy"), "6");
}

#[test]
fn hostile_patterns_are_refused_by_a_limit() {
    let nested =
        |open: &str, depth, close: &str| format!("{}a{}", open.repeat(depth), close.repeat(depth));
    let calls: String = (2..3000).map(|next| format!("(a(?{next}))")).collect();
    for (pattern, reason) in [
        ("(a{1000}){1000}{1000}".into(), "nothing to repeat"),
        ("((a{1000}){1000}){1000}".into(), "steps"),
        ("x(((?:\\b){65535}){65535}){65535}".into(), "steps"),
        (nested("(", 10_000, ")"), "nested groups"),
        ("a".repeat(200_000), "bytes in a pattern"),
        (format!("{calls}(a)(?1)"), "nesting"),
        ("x(?:(?!a.{40}b).)*y".into(), "too large"),
        ("x(?:(?!.{5000}b).)*y".into(), "too large"),
    ] {
        assert_skipped(&plain(&format!("/{pattern}/"), "a.pcre"), &[("1", 1, reason)]);
    }
    for (open, close) in [("(", ")"), ("(?=", ")"), ("(?>", ")"), ("(?:b|c", ")+")] {
        let rules = plain(&format!("/x{}/", nested(open, 250, close)), "a.pcre");
        assert_eq!(hits(&rules, b"xb xa"), "1", "{open}");
    }
}

#[test]
fn automata_are_no_larger_than_the_rules_need() {
    let size = |list: &str| {
        let size = plain(list, "a.pcre").size();
        (size.states, size.edges)
    };
    for same in [r"/.*abc.*/", r"/^.*abc+/s", r"/\w*a+bc{1,9}x?/", "/abc/\n/abc/\n"] {
        assert_eq!(size(same), (4, 4), "{same}");
    }
    assert_eq!(size("/ab/\n/cd/\n/^ef/m\n/^gh/m\n"), (10, 10));
    for linear in ["/xa{0,1000}y/", "/x(a?){1000}y/", "/x(a|){1000}y/", "/x(a?b?){500}y/"] {
        assert!((1000..4000).contains(&size(linear).1), "{linear}: {:?}", size(linear));
    }
}
