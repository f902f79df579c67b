//! The dialects of `.mata` and `.vtf`.

use procfold::Format;

use crate::{fixture, read, summary, text};

fn body(content: &str) -> String {
    summary("a.mata", content)
}

#[test]
fn one_automaton_reads_the_same_from_every_format() {
    let expected = "%Alphabet open knock zavři \"lock up\"; %Initial q0; %Final q0 q2; \
                    q0 open q1; q1 zavři q0; q1 \"lock up\" q2; q2 knock q2";
    for name in ["doors.mata", "doors.vtf", "doors.tmb", "doors.ba"] {
        assert_eq!(summary(name, fixture(name)), expected, "{name}");
    }
}

#[test]
fn every_explicit_header_is_read() {
    for header in ["@NFA", "@NFA-explicit", "@DFA", "@DFA-explicit", "@nfa # old", "@NFA t\"a b\""]
    {
        let content = format!("{header}\n%Initial 0\n%Final 1\n0 5 1\n0 6 1\n");
        assert_eq!(body(&content), "%Initial q0; %Final q1; q0 [5-6] q1");
    }
}

#[test]
fn keys_repeat_and_lines_continue() {
    let content =
        "@NFA\n%Initial a\n%Initial b \\\n c\na 1 \\  \r\n  b # note\n%final \"b\"\n%Final c";
    assert_eq!(body(content), "%Initial q0 q1 q2; %Final q1 q2; q0 1 q1");
}

#[test]
fn symbols_that_only_look_alike_stay_apart() {
    assert_eq!(
        body("@NFA\nq 7 q\nq 007 r\nq \"7\" s\nq [0-9] t\nq # u"),
        "%Alphabet \"#\" 7 007 \"[0-9]\"; %Initial; %Final; \
         q0 7 q0; q0 007 q1; q0 7 q2; q0 \"[0-9]\" q3; q0 \"#\" q4"
    );
    assert_eq!(read("a.mata", "@NFA\nq1 a 1\nq01 a \"q1\"").size().states, 3);
}

#[test]
fn initial_and_final_states_may_be_formulas() {
    let finals = |line: &str| {
        let all = body(&format!("@NFA\nq0 0 q1\nq1 0 q2\nq2 0 (a|b)\n%Final {line}"));
        all.split("; ").nth(1).unwrap().to_owned()
    };
    assert_eq!(finals("q0 | (q2|q1)"), "%Final q0 q1 q2");
    assert_eq!(finals("!q0 & !q2"), "%Final q1 q3");
    assert_eq!(finals("(!q0&!q1)\n%Final !q1 & !q2"), "%Final q0 q2 q3");
    assert_eq!(finals("(a|b)"), "%Final q3");
    assert_eq!(finals("\\true"), "%Final q0 q1 q2 q3");
    assert_eq!(finals("false"), "%Final");
}

#[test]
fn epsilon_transitions_are_removed_even_in_cycles() {
    let content = "@NFA\n%Initial q0\n%Final q3\nq0 e q1\nq1 e q0\nq1 1 q2\nq2 f q3\n%Epsilon e f";
    assert_eq!(body(content), "%Initial q0; %Final q1; q0 1 q1");
    let content = "@NFA-intervals\n%Epsilon [0-1]\n%Initial q0\n%Final q1\nq0 [1-3] q1";
    assert_eq!(body(content), "%Initial q0; %Final q0 q1; q0 [2-3] q1");
}

#[test]
fn intervals_are_over_characters_numbers_or_listed_names() {
    assert_eq!(
        body(&fixture("identifier.mata")),
        "%Alphabet-utf; %Initial q0; %Final q1; q0 [95,97-122,224-382] q1; q1 [48-57,97-119] q1"
    );
    for (alphabet, label, expected) in [
        ("%Alphabet-utf", "[2-7]", "[50-55]"),
        ("%Alphabet-numbers", "[2-7]", "[2-7]"),
        ("", "[2-7,10] | 12", "[2-7,10,12]"),
        ("", "[a-c]", "[97-99]"),
        ("", "[5-\\max]", "[5-4294967295]"),
        ("%Alphabet-ascii", "[^\\min-@]", "[65-127]"),
        ("%Alphabet-utf", "[(-)]|[\\]-]|\" \"", "[32,40-41,45,93]"),
        ("%Alphabet-enum low mid high", "[mid-\\max] & !high", "mid"),
    ] {
        let all = body(&format!("@NFA-intervals\n{alphabet}\nq0 {label} q1"));
        assert!(all.ends_with(&format!("q0 {expected} q1")), "{label}: {all}");
    }
}

#[test]
fn bit_vectors_count_from_the_lowest_variable() {
    assert_eq!(
        body(&fixture("parity.mata")),
        "%Variables a0 a1 a10; %Initial q0; %Final q2; q0 [1-2,5-6] q1; q1 [0-7] q2; q2 [0-1] q2"
    );
}

/// A formula over `a0` to `a4`, its truth table, and how tightly its outermost operator binds.
fn random_formula(rng: &mut fastrand::Rng, depth: u32) -> (String, u32, u8) {
    let kind = if depth == 0 { 3 } else { rng.u8(..4) };
    if kind == 3 {
        let bit = rng.u32(..5);
        let table = (0..32).filter(|vector| vector >> bit & 1 == 1).map(|vector| 1 << vector).sum();
        let constants =
            [("\\true", u32::MAX), ("false", 0)].map(|(word, table)| (word.into(), table));
        let (word, table) =
            constants.into_iter().nth(rng.usize(..20)).unwrap_or((format!("a{bit}"), table));
        return (word, table, kind);
    }
    let [(left, a), (right, b)] = [(); 2].map(|()| match random_formula(rng, depth - 1) {
        (words, table, binding) if binding < kind => (format!("({words})"), table),
        (words, table, _) => (words, table),
    });
    match kind {
        0 => (format!("{left} | {right}"), a | b, kind),
        1 => (format!("{left}&{right}"), a & b, kind),
        _ => (format!("!{left}"), !a, kind),
    }
}

#[test]
fn formulas_agree_with_their_truth_tables_and_survive_export() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..1000 {
        let (formula, table, _) = random_formula(&mut rng, 5);
        let content = format!("@NFA-bits\n%Alphabet-enum a0 a1 a2 a3 a4\nq0 {formula} q1");
        let automaton = read("a.mata", content);
        for automaton in [read("a.mata", text(&automaton, Format::Mata)), automaton] {
            let listed = text(&automaton, Format::Vtf);
            let symbols = listed.lines().skip(3).map(|line| line.split(' ').nth(1).unwrap());
            let found: u32 = symbols.map(|symbol| 1 << symbol.parse::<u32>().unwrap()).sum();
            assert_eq!(found, table, "{formula}");
        }
    }
}

#[test]
fn thirty_two_variables_are_never_enumerated() {
    let all = (0..32).map(|bit| format!("a{bit}")).collect::<Vec<_>>().join(" & ");
    let automaton = read("a.mata", format!("@NFA-bits\nq0 {all} q1\nq1 a0 q2\nq2 \\true q3"));
    assert_eq!(automaton.size().transitions, 1 + (1 << 31) + (1 << 32));
    let exported = text(&automaton, Format::Mata);
    assert!(exported.ends_with("q1 (a0) q2\nq2 (\\true) q3\n"), "{exported}");
    assert_eq!(summary("a.mata", exported), summary("a.sra", text(&automaton, Format::Sra)));
}

#[test]
fn too_many_numbers_to_list_are_exported_as_intervals() {
    let content =
        "@NFA-intervals\n%Alphabet-numbers\n%Initial q0\n%Final q0\nq0 [7-4000000000] q0\n";
    for content in [content, &content.replace("4000000000", "2000007")] {
        assert_eq!(text(&read("a.mata", content), Format::Mata), content);
    }
}

#[test]
fn an_export_quotes_no_symbol_that_mata_reads_bare() {
    let content = "@NFA-explicit\n%Alphabet-auto\n%Initial q0\n%Final\nq0 a' q0\nq0 a[0] q0\n";
    assert_eq!(text(&read("a.mata", content), Format::Mata), content);
}

#[test]
fn a_comment_needs_no_blank_before_it() {
    let content = "@NFA#x\n%Initial q0#x\n%Final \"q1\"#\"x\nq0 a#b q1# x \\\nq1 # q0#x y";
    assert_eq!(
        body(content),
        "%Alphabet \"#\" \"a#b\"; %Initial q0; %Final q1; q0 \"a#b\" q1; q1 \"#\" q0"
    );
    assert!(body("@NFA-intervals\nq0 [a] | [!-#] q1#x").ends_with("q0 [33-35,97] q1"));
}

#[test]
fn the_target_may_be_the_last_operand() {
    let plain = body("@NFA-bits\nq0 (a0 | a2) & !a1 q1");
    for line in ["q0 (a0 | a2) & !a1 & q1", "q0 (a0 | a2) & !a1& q1"] {
        assert_eq!(body(&format!("@NFA-bits\n{line}")), plain);
    }
}

/// Words of `é` and `€`, and then one character that is neither of these.
const OVER_CHARACTERS: &str =
    "@NFA-intervals\n%Alphabet-utf\n%Initial q0\n%Final q1\nq0 [é€] q0\nq0 [^é€] q1\n";

#[test]
fn an_automaton_over_characters_reads_utf8_wherever_it_is_cut() {
    let automaton = read("a.mata", OVER_CHARACTERS);
    let copies = [Format::Mata, Format::Sra, Format::Srab]
        .map(|it| read("a", automaton.to_bytes(it).unwrap()));
    let reduced = procfold::reduce(&automaton, &Default::default()).unwrap().automaton;
    let accepted = ["a", "éa", "€é😀", "\u{d7ff}", "é\u{10ffff}"].map(|it| (it.as_bytes(), true));
    let invalid =
        [&b"\xe9a"[..], b"\xc3", b"\xc3a", b"a\xc3", b"\xa9", b"\xed\xa0\x80", b"\xc1\xa1"];
    let rejected = ["", "é", "aé", "é€ab"].map(str::as_bytes).into_iter().chain(invalid);
    let inputs: Vec<_> = rejected.map(|it| (it, false)).chain(accepted).collect();
    for automaton in copies.iter().chain([&automaton, &reduced]) {
        let mut scanner = procfold::Scanner::new(automaton);
        for &(input, is_accepted) in &inputs {
            for cut in 0..=input.len() {
                scanner.feed(&input[..cut]);
                assert_eq!(
                    !scanner.scan(&input[cut..]).is_empty(),
                    is_accepted,
                    "{input:?} at {cut}"
                );
            }
        }
        scanner.feed(b"\xc3");
        scanner.reset();
        ["233", "8364", "232"].iter().for_each(|symbol| scanner.feed_symbol(symbol));
        assert_eq!(scanner.finish(), ["accept"]);
    }
}

#[test]
fn symbols_are_characters_only_if_bytes_would_mean_something_else() {
    for (lines, are_characters) in [
        ("@NFA-intervals\nq0 [é] q1", true),
        ("@NFA-intervals\n%Alphabet-utf\nq0 [^\\min-\\u{d7ff}] q1", true),
        ("@NFA-explicit\n%Alphabet-utf\nq0 233 q1", true),
        ("@NFA-intervals\n%Alphabet-utf\nq0 [a-z] q1", false),
        ("@NFA-intervals\n%Alphabet-numbers\nq0 [233] q1", false),
        ("@NFA-explicit\nq0 233 q1", false),
    ] {
        let automaton = read("a.mata", format!("{lines}\n%Initial q0\n%Final q1\n"));
        let sra = text(&automaton, Format::Sra);
        assert_eq!(sra.contains("%Version 3\n%Alphabet-utf\n"), are_characters, "{sra}");
        assert_eq!(text(&read("a", text(&automaton, Format::Mata)), Format::Sra), sra);
        let table = procfold::table(&automaton, &Default::default()).map(drop);
        let refusals = [table, automaton.to_bytes(Format::Anml).map(drop)];
        for refusal in refusals.map(|it| it.err().map(|error| error.to_string())) {
            assert_eq!(refusal.is_some_and(|it| it.contains("Unicode characters")), are_characters);
        }
    }
}
