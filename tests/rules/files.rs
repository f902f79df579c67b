//! How pattern lists are read: ids, notations, and what is skipped or refused.

use procfold::{Automaton, Format, LoadOptions};

use crate::{HEADER, assert_notes, assert_skipped, hits, load, plain, refusal};

#[test]
fn a_list_mixes_notations_whatever_its_line_ends() {
    let list = "# note\n/a/b/i  \n\n70:/^c$/m\nd e \nname-1:/f/H\nhttp://g/\n";
    for end in ["\n", "\r\n", "\r"] {
        let rules = plain(&list.replace('\n', end), "list.pcre");
        assert_eq!(rules.rule_ids(), ["2", "70", "5", "name-1", "7"]);
        assert_eq!(hits(&rules, b"A/B\nc\nd e f http://g/"), "2 70 5 name-1 7");
        assert_eq!(hits(&rules, b"cc d e"), "");
        assert_notes(&rules.rules_report().notices, &[("", 5, "blank at the end")]);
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
    let rules = plain("/a/q\n/cut\n1:/a/u\n7:/a/i{min_offset=2}\n8:/1 & 7/C\n/ok/\n", "a.pcre");
    let expected = [
        ("line-1", 1, "unknown flag `q`"),
        ("2", 2, "no closing delimiter"),
        ("1", 3, "(*UTF)"),
        ("7", 4, "extended parameters"),
        ("8", 5, "combinations"),
    ];
    assert_skipped(&rules, &expected);
    assert_eq!(hits(&plain("wget\n/etc/passwd\n/bin\n", "bare.pcre"), b"/bin /etc/passwd"), "2 3");
}

#[test]
fn joined_files_keep_their_lines_apart() {
    let rules =
        plain("# a\r1:/a/\r2:/b/\n\u{feff}3:/c/\r\n4:/d\re/\n5:/f/\u{feff}6:/g/\n", "a.pcre");
    assert_eq!(hits(&rules, b"a b c d\re"), "1 2 3 4");
    assert_skipped(&rules, &[("5", 6, "byte-order mark")]);
}

#[test]
fn a_delimited_pattern_is_not_taken_for_a_bare_one() {
    for line in ["web/xss:/b/", "\"/b/\"", "'/b/i',", "\"/^b/i", "pcre:\"/b/\";", "7,/b/", "7\t/b/"]
    {
        assert_skipped(&plain(line, "a.pcre"), &[("1", 1, "is no id")]);
    }
    for line in ["usr/bin/", "http://a/", r"\w:/b/", r"href=\x22/b/", r#""\/b/""#] {
        assert_eq!(plain(line, "a.pcre").rule_ids(), ["1"], "{line}");
    }
}

#[test]
fn a_quiet_pattern_of_hyperscan_is_not_reported() {
    let rules = plain("1:/a/iQ\n2:/a/\n3:/a/QR\n/a/Q\n", "a.pcre");
    assert_eq!(hits(&rules, b"a"), "2 3 4");
    assert_notes(&rules.rules_report().notices, &[("", 1, "flag Q")]);
}

#[test]
fn a_pattern_that_cannot_match_gets_a_notice_and_passes_strict() {
    let mut options = LoadOptions::default();
    options.strict = true;
    let rules = load("/a^b/\n/c/\n/[^\\s\\S]/\n/a(?!b)b/\n/a\\z./\n", "a.pcre", &options);
    let never =
        [("1", 1), ("3", 3), ("4", 4), ("5", 5)].map(|(id, line)| (id, line, "never match"));
    assert_notes(&rules.rules_report().notices, &never);
}

#[test]
fn a_hyphen_after_a_class_is_a_member() {
    let rules = plain(r"/^[\w-.]+$/", "a.pcre");
    assert_eq!([&b"a-b.c"[..], b"a,b"].map(|it| hits(&rules, it)), ["1", ""]);
}

#[test]
fn corners_of_the_syntax_are_valid_as_in_pcre2() {
    for (pattern, reason) in [
        ("(?(?C1)(?=a)b|c)", Some("cannot be exact: a callout")),
        ("(?(DEFINE)a|b)c", Some("invalid")),
        ("(?(DEFINE)(a|b))c", None),
        ("(?|(?<x>a)|(?<y>b))", Some("invalid")),
        ("(?|(?<x>a)|(?<x>b))", None),
        (r"(?=a\K)a", Some("invalid")),
        (r"(?<!(?:\K)a)b", Some("invalid")),
        (r"(?=a)a\Kb", None),
        (r"[a-\d]", Some("invalid")),
    ] {
        let expected = reason.map(|reason| ("1", 1, reason));
        assert_skipped(&plain(&format!("/{pattern}/"), "a.pcre"), expected.as_slice());
        assert_eq!(crate::oracle::Oracle::new(pattern, "").is_err(), reason == Some("invalid"));
    }
}

#[test]
fn a_file_without_patterns_is_no_error_but_one_without_rules_is() {
    for text in ["", "# nothing\n", &format!("{HEADER} (sid:1;)")] {
        let rules = plain(text, "a.rules");
        assert_eq!(hits(&rules, b"anything"), "");
        assert_notes(&rules.rules_report().notices, &[("", 0, "no patterns")]);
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

#[test]
fn a_valid_pattern_past_any_limit_has_a_superset() {
    let words: Vec<_> = (0..10_000).map(|number| format!("w{number:09}")).collect();
    let calls: String = (2..3000).map(|next| format!("(a(?{next})?)")).collect();
    let groups: String = (1..=40).map(|group| format!(r"(a)\g{{{group}}}")).collect();
    let a = |count| "a".repeat(count);
    let mut options = LoadOptions::default();
    (options.approximate, options.strict) = (true, true);
    // Each has a payload that it matches, and tells whether its superset still needs the `x`.
    for (pattern, reason, payload, needs_x) in [
        (format!("x({})", words.join("|")), "bytes in a pattern", "xw000009999".into(), true),
        (format!("x{}", a(500_000)), "bytes in a pattern", format!("x{}", a(500_000)), true),
        (format!("x{}", a(1_000_000)), "bytes in a pattern", format!("x{}", a(1_000_000)), false),
        (format!("x{}a{}", "(".repeat(251), ")".repeat(251)), "nested groups", "xa".into(), false),
        ("x(?:(?:ab?){1000}){1000}".into(), "steps", format!("x{}", a(1_000_000)), true),
        (format!("x(?(DEFINE){calls}(a))(?1)"), "nesting", "xa".into(), true),
        ("x(?:a{300}){400}y".into(), "states", format!("x{}y", a(120_000)), true),
        (format!("x{}y", "a?b?".repeat(700)), "edges", "xy".into(), true),
        (format!("x{}y", r"(?:a|\b)?(?:b|\B)?".repeat(1500)), "operations", "xy".into(), true),
        ("x(?:(?!.{5000}b).)*y".into(), "look-aheads pending", "xy".into(), true),
        (format!("x{groups}"), "32 groups", format!("x{}", a(80)), true),
    ] {
        let rules = load(&format!("/{pattern}/"), "a.pcre", &options);
        assert_notes(&rules.rules_report().approximated, &[("1", 1, reason)]);
        assert_eq!(hits(&rules, payload.as_bytes()), "1", "{pattern:.40}");
        assert_eq!(hits(&rules, b"aay").is_empty(), needs_x, "{pattern:.40}");
    }
    options.strict = false;
    let invalid = load(&format!("/{}(/", a(200_000)), "a.pcre", &options);
    assert_skipped(&invalid, &[("1", 1, "missing `)`")]);
}
