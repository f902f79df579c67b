//! Patterns in UTF-8 mode and with Unicode properties: against PCRE2, and how they are asked for.

use fastrand::Rng;
use procfold::{Automaton, FilterInput, LoadOptions, Options};

use crate::generated::{compare, compile};
use crate::generator::{Case, case_with, pick};
use crate::unicode_generator::{unicode_case, unicode_payloads};
use crate::{HEADER, assert_notes, assert_skipped, filters, hits, load, plain, reduced, scale};

fn cases(rng: &mut Rng, count: usize) -> Vec<Case> {
    (0..count).map(|_| unicode_case(rng)).collect()
}

fn with(change: impl Fn(&mut LoadOptions)) -> LoadOptions {
    let mut options = LoadOptions::default();
    change(&mut options);
    options
}

#[test]
fn generated_patterns_match_as_in_pcre2_on_valid_cut_and_invalid_payloads() {
    let mut exact = 0;
    for seed in 0..40 * scale() {
        let rng = &mut Rng::with_seed(seed);
        let cases = cases(rng, 30);
        let rules = compile(&cases, &with(|it| it.approximate = seed % 2 == 0));
        assert!(compare(&cases, &rules, &rules, &unicode_payloads(rng, 400)) > 100);
        exact += rules.rule_ids().len() - rules.rules_report().approximated.len();
    }
    assert!(exact as u64 > 700 * scale(), "only {exact} patterns were exact");
}

#[test]
fn reduced_patterns_match_as_in_pcre2() {
    for seed in 0..2 * scale() {
        let rng = &mut Rng::with_seed(!seed);
        let cases = cases(rng, 10);
        let rules = compile(&cases, &LoadOptions::default());
        let mut options = Options::default();
        options.effort = procfold::Effort::Quick;
        assert!(
            compare(&cases, &rules, &reduced(&rules, &options), &unicode_payloads(rng, 800)) > 100
        );
    }
}

#[test]
fn a_filter_loses_no_hit() {
    let (rng, mut true_hits) = (&mut Rng::with_seed(1), 0);
    for _ in 0..2 * scale() {
        true_hits += filters::compare(&cases(rng, 6), &unicode_payloads(rng, 400), 200, rng)[0];
    }
    assert!(true_hits > 300, "{true_hits}");
}

/// An empty match is where the handling of invalid sequences shows most.
#[test]
fn assertions_hold_as_in_pcre2_around_every_kind_of_byte() {
    let patterns = r"^ $ \A \z ^$ \b \B \B$ ^\B (?<!.) (?<=.) (?!.) (?<!.)(?!.) (?<!.). (?<!é)a (?<=\W)
        \n^ a$ .\b \b. \B. .\B (?<!a)(?!a) (?!^)(?!$) a* .{2}";
    let with_flags = |it| ["8", "8m", "8W", "8sW", "8A"].map(|flags| case_with(it, flags));
    let cases: Vec<_> = patterns.split_whitespace().flat_map(with_flags).collect();
    let rules = compile(&cases, &LoadOptions::default());
    assert_skipped(&rules, &[]);
    let bytes = b"a\n\x80\x90\xa9\xc1\xc3\xe0\xe2\xed\xf0\xf4\xf5";
    let (mut payloads, mut longest) = (vec![vec![]], 0);
    for _ in 0..4 {
        let longer = |at: usize| bytes.map(|byte| [&payloads[at][..], &[byte]].concat());
        let added: Vec<_> = (longest..payloads.len()).flat_map(longer).collect();
        longest = payloads.len();
        payloads.extend(added);
    }
    let followed =
        payloads[longest..].iter().filter(|it| it[0] >= 0xf0).map(|it| [it, &b"a"[..]].concat());
    payloads.extend(Vec::from_iter(followed));
    assert!(compare(&cases, &rules, &rules, &payloads) > 100_000);
}

#[test]
fn odd_spellings_are_read_and_rejected_as_in_pcre2() {
    const SOUP: &str = "a k é é É я € 𐐀 ٣ \u{85} \u{a0} \u{200e} \u{2028} - - ] ] [ [ [^ ( ) ) { } {2} * + ? \\ \\ # \
        \\Q \\E \\x \\xe9 \\x{ \\x{e9} \\x{d800} \\x{10ffff} \\x{110000} \\351 \\777 \\o{20254} \\c \\N \\N{U+ \
        \\N{U+e9} \\N{U+} e9} \\p \\pL \\p{ Greek} ^ sc= \\w \\W \\b \\h \\R [:alpha:] [:^lower:] [[:<:]] [[:>:]] \
        (?x) (?xx) (?i) (?^) (?r) (?<é> (?<٣> (?<a٣> (?<€> \\k<é> (?&é) (?<= (?<! (?#";
    for seed in 0..30 * scale() {
        let rng = &mut Rng::with_seed(seed);
        let mut soup = || {
            let word = |rng: &mut Rng| if rng.u32(..15) == 0 { " " } else { pick(rng, SOUP) };
            let pattern: String = (0..rng.usize(1..6)).map(|_| word(rng)).collect();
            let pattern = if rng.u32(..4) == 0 { format!("[{pattern}]") } else { pattern };
            case_with(&pattern, pick(rng, "8 8W 8i 8x"))
        };
        let cases: Vec<_> = (0..200).map(|_| soup()).collect();
        let rules = compile(&cases, &LoadOptions::default());
        let mut payloads = unicode_payloads(rng, 300);
        payloads.retain(|payload| str::from_utf8(payload).is_ok());
        assert!(compare(&cases, &rules, &rules, &payloads) > 100);
    }
}

#[test]
fn without_utf8_mode_properties_take_a_byte_for_its_code_point() {
    let patterns = r"\w \W \d \s \S \b \B. [[:alpha:]] [[:upper:]] [[:graph:]] [[:print:]] [[:punct:]] \xe9
        \xb5 \xff [\xc0-\xde] k ^(\xe9|\xdf)\1 \p{Latin} \p{Common} \P{Alpha} \p{Xuc} (?<=\w)\xd7 ^\X$";
    let with_flags = |it| ["", "i", "W", "iW"].map(|flags| case_with(it, flags));
    let mut cases: Vec<_> = patterns.split_whitespace().flat_map(with_flags).collect();
    (1..).zip(&mut cases).for_each(|(id, case)| case.line.insert_str(0, &format!("{id}:")));
    let rules = compile(&cases, &LoadOptions::default());
    assert_skipped(&rules, &[]);
    let payloads = (0..=255).flat_map(|byte| [vec![byte], vec![0xe9, byte], vec![byte, 0xd7]]);
    assert!(compare(&cases, &rules, &rules, &Vec::from_iter(payloads)) > 1000);
}

#[test]
fn each_way_to_ask_for_a_mode_gives_that_mode() {
    let list = r"bytes:/^.\w$/
        8:/^.\w$/8
        verb:/(*UTF)^.\w$/
        old-verb:/(*UTF8)^.\w$/
        both:/^.\w$/8W
        verbs:/(*UCP)(*NO_JIT)(*UTF)^.\w$/
        mixed:/(*UTF)^.\w$/W
        /^.\w$/W8 # without an id, this is not line 8's id
        ucp:/^.\w$/W
        /^.\w$/W
        host:/^.\w$/WR";
    let rules = plain(list, "a.pcre");
    assert_eq!(hits(&rules, "€a".as_bytes()), "8 verb old-verb both verbs mixed line-8");
    assert_eq!(hits(&rules, "€é".as_bytes()), "both verbs mixed line-8");
    assert_eq!(hits(&rules, b"\x80\xe9"), "ucp");
    assert_eq!(hits(&rules, b"\x80a"), "bytes ucp 10 host");

    let rules =
        load("^.\\w$\n/^.\\w$/\n/^.\\w$/W\n(*UCP)^.\\w$\n", "a.pcre", &with(|it| it.utf8 = true));
    assert_eq!(["€a", "€é"].map(|it| hits(&rules, it.as_bytes())), ["1 2 3 4", "3 4"]);
}

#[test]
fn a_path_or_a_network_that_ends_in_8_has_no_flag() {
    let rules = plain("wget\n/etc\n/images/8\n7:/^.$/8\n", "a.pcre");
    assert_eq!(
        ["/etc", "images", "/images/8", "é"].map(|it| hits(&rules, it.as_bytes())),
        ["2", "", "3", "7"]
    );
    assert_notes(&rules.rules_report().notices, &[("", 3, "give the line a number")]);
    let rules = plain("/^10\\./ # 10.0.0.0/8\n/^.$/8 # one character\n", "a.pcre");
    assert_eq!(["10.1", "é"].map(|it| hits(&rules, it.as_bytes())), ["1", "2"]);
}

#[test]
fn a_line_that_can_be_read_without_the_flag_8_is_read_so() {
    for (list, payload, found, notice) in [
        ("wget\nfile:/tmp/8", "file:/tmp/8", "2", "give the line a number"),
        ("/etc\nC:/logs/8", "/etc C:/logs/8", "1 2", "give the line a number"),
        ("wget\n\"/api/8\"", "\"/api/8\"", "2", "give the line a number"),
        ("/x/\n/net 10.0.0.0/8 #1/ # comment", "net 10.0.0.0/8 #1", "2", "part of the pattern"),
        ("/x/\n/a/8 #b/i", "A/8 #B", "2", "part of the pattern"),
    ] {
        let rules = plain(list, "a.pcre");
        assert_eq!(hits(&rules, payload.as_bytes()), found, "{list}");
        assert_eq!(hits(&rules, b"tmp logs api net 10.0.0.0 a"), "", "{list}");
        assert_notes(&rules.rules_report().notices, &[("", 2, notice)]);
    }
    assert_eq!(hits(&plain("name:/^.$/8\n/(*UTF)^\\w$/W\n", "a.pcre"), "é".as_bytes()), "name 2");
}

#[test]
fn a_caseless_range_holds_its_first_character() {
    let rules = plain(r"/[\x{100}-\x{2fff}]/i8", "a.pcre");
    assert_eq!(["\u{100}", "\u{fe}"].map(|it| hits(&rules, it.as_bytes())), ["1", ""]);
}

#[test]
fn very_many_classes_before_look_behinds_are_past_a_limit() {
    let properties = ["L", "Lu", "Ll", "N", "P", "S", "M", "Lo"].into_iter().cycle();
    let item = |(other, property)| format!(r"[^{other}](?<=\p{{{property}}})");
    let pattern: String = ('\u{4e00}'..).zip(properties).take(2000).map(item).collect();
    assert_skipped(&plain(&format!("/{pattern}/8"), "a.pcre"), &[("1", 1, "look-behinds")]);
}

#[test]
fn a_snort_rule_asks_for_utf8_mode_only_in_its_pattern() {
    let values = ["/(*UTF)^.$/", r"/^\w$/W", "/^.$/8", "/^.$/"];
    let rule = |(sid, value)| format!("{HEADER} (pcre:\"{value}\"; sid:{sid};)\n");
    let text: String = (1..).zip(values).map(rule).collect();
    let rules = load(&text, "a.rules", &with(|it| it.utf8 = true));
    assert_eq!([&b"\xc3\xa9"[..], b"\xe9", b"e"].map(|it| hits(&rules, it)), ["1", "4", "1 2 4"]);
    assert_skipped(&rules, &[("3", 3, "no flag `8`")]);
    assert_notes(&rules.rules_report().notices, &[("", 0, "--utf8 is for pattern lists")]);
}

#[test]
fn a_pattern_that_is_not_utf8_is_invalid() {
    let list = b"/caf\xe9/8\n/(*UTF)a(?#\xc3)/\n/\xed\xa0\x80/8\n/caf\xe9/\n";
    let rules = Automaton::from_bytes(list, "a.pcre", &with(|it| it.approximate = true)).unwrap();
    let reason =
        |offset| format!("invalid pattern: the text is not valid UTF-8 at offset {offset}");
    assert_skipped(&rules, &[("1", 1, &reason(3)), ("2", 2, &reason(10)), ("3", 3, &reason(0))]);
    assert_eq!(hits(&rules, b"caf\xe9"), "4");
}

#[test]
fn what_cannot_be_exact_is_skipped_or_widened() {
    let list = r"/a\Xb/8
        /a\Cb/8
        /(?<=éé)b/8
        /^(\w+) \1\b/8W
        /\p{bc=R}/8
        /^\w{400}$/8W
        /^\p{L}{65535}/8";
    let reasons = [
        r"`\X`",
        r"`\C`",
        "one character",
        "many possible",
        "Bidi_Class",
        "too large",
        "too large",
    ];
    let ids = ["1", "2", "3", "4", "5", "6", "7"];
    let expected: Vec<_> = (0..7).map(|at| (ids[at], at + 1, reasons[at])).collect();
    assert_skipped(&plain(list, "a.pcre"), &expected);
    let rules = load(list, "a.pcre", &with(|it| it.approximate = true));
    assert_notes(&rules.rules_report().approximated, &expected);
    let payloads = ["ae\u{301}b", "été été", "été !", &"é".repeat(400)];
    assert_eq!(
        payloads.map(|it| hits(&rules, it.as_bytes())),
        ["1 2 3 5", "2 4 5", "2 5", "2 5 6 7"]
    );
}

#[test]
fn many_large_classes_and_look_behinds_have_limits() {
    let behind: String = ('一'..).take(65).map(|it| format!("(?<!{it})")).collect();
    let rules = plain(&format!("/{}/8W\n/{behind}a/8\n", r"\w".repeat(40_000)), "a.pcre");
    assert_skipped(&rules, &[("1", 1, "character ranges"), ("2", 2, "look-behinds")]);
}

#[test]
fn byte_mode_points_out_a_character_that_it_takes_apart() {
    let list = [
        "/[aé]/",
        "/€+/",
        r"/\Q😀\E{2}/",
        "/é ?/x",
        "/café/",
        "/(é)+/",
        r"/[\xc3\xa9]/",
        "/[é]é+/8",
    ];
    let text = [list.join("\n").as_bytes(), b"\n/[\xe9\xe8]\xe9+/\n"].concat();
    let expected = [
        ("1", 1, "`é` is 2 bytes, and the class takes each of them alone"),
        ("2", 2, "`€` is 3 bytes, and the quantifier repeats only the last"),
        ("3", 3, "`😀` is 4 bytes"),
        ("4", 4, "--utf8"),
    ];
    let rules = Automaton::from_bytes(&text, "a.pcre", &with(|it| it.strict = true)).unwrap();
    assert_notes(&rules.rules_report().notices, &expected);
    assert_eq!(hits(&rules, b"\xa9"), "1 7");
    let input = FilterInput::from_bytes(&text, "a.pcre", &LoadOptions::default()).unwrap();
    assert_notes(&input.rules_report().notices, &expected);
    let rules = load(&list.join("\n"), "a.pcre", &with(|it| it.utf8 = true));
    assert_notes(&rules.rules_report().notices, &[]);
}
