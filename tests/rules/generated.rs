//! Random patterns, well-formed and not, against PCRE2.

use fastrand::Rng;
use procfold::{Automaton, LoadOptions, Options, Scanner};

use crate::generator::{Case, case, pick, well_formed};
use crate::oracle::{Oracle, scan_in_chunks};
use crate::{load, reduced, scale};

const SOUP: &str = r"a b A z 1 0 8 , - - ] ] [ [ [ [^ ^ $ . | ( ( ) ) ) { } {1} {1,2} {2,1} {,} * + ? \ \ # : = < > ' _ & \Q \E \x \x4 \x{41} \x{100} \o{101} \0 \12 \101 \400 \8 \c \cA \e \h \H \v \V \b \d \W \N \R \X \C \G \g \g1 \g{-1} \g<1> \k \k<n> \pL \p{Lu} \P{^Nd} \y \< [:alpha:] [:^upper:] [:x:] [.a.] [[:<:]] [[:>:]] (? (?: (?# (?#c) (?x) (?xx) (?-x) (?i) (?^) (?n) (?J) (?m) (?<n> (?P<n> (?'m' (?P=n) (?&n) (?-1) (?(1) (?(<n>) (?(?=a) (?= (?<= (?<! (?> (*F) (*pla: (*atomic: &&";

fn soup(rng: &mut Rng) -> Case {
    let word = |rng: &mut Rng| if rng.u32(..15) == 0 { " " } else { pick(rng, SOUP) };
    let mut pattern: String = (0..rng.usize(1..7)).map(|_| word(rng)).collect();
    if rng.u32(..4) == 0 {
        pattern = format!("[{pattern}]");
    }
    case(rng, &pattern, "ix")
}

pub fn compile(cases: &[Case], options: &LoadOptions) -> Automaton {
    load(&cases.iter().map(|case| case.line.as_str()).collect::<String>(), "cases.pcre", options)
}

/// Checks every compiled case on `subjects`, and counts the matches.
pub fn compare(
    cases: &[Case],
    rules: &Automaton,
    result: &Automaton,
    subjects: &[Vec<u8>],
) -> usize {
    let report = rules.rules_report();
    for note in report.skipped.iter().filter(|note| note.reason.starts_with("invalid")) {
        let case = &cases[note.line - 1];
        assert!(case.oracle.is_err(), "PCRE2 takes {}{}", case.line, note.reason);
    }
    let (mut scanner, mut rng, mut matches) = (Scanner::new(result), Rng::with_seed(0), 0);
    for subject in subjects {
        let hits = scan_in_chunks(&mut scanner, subject, &mut rng);
        for id in rules.rule_ids() {
            let Case { line, oracle } = &cases[id.parse::<usize>().unwrap() - 1];
            let widened = report.approximated.iter().any(|note| note.id == *id);
            let expected = match oracle {
                Ok(oracle) => oracle.matches(subject),
                Err(_) if widened => None,
                // As in PCRE 8, a `-` after a class is a member.
                Err(error) if error.to_string().contains("invalid range in character class") => {
                    None
                }
                Err(error) => panic!("PCRE2 rejects {line}{error}"),
            };
            if expected == Some(true) || expected == Some(false) && !widened {
                let subject = subject.escape_ascii();
                assert_eq!(Some(hits.contains(id)), expected, "{line}on \"{subject}\"");
            }
            matches += usize::from(expected == Some(true));
        }
    }
    matches
}

fn subjects(rng: &mut Rng, alphabet: &[u8], longest: usize, count: usize) -> Vec<Vec<u8>> {
    let mut subject =
        || (0..rng.usize(..=longest)).map(|_| *rng.choice(alphabet).unwrap()).collect();
    (0..count).map(|_| subject()).collect()
}

const LETTERS: &[u8] = b"aaaabbbcAB-1 \n\n\r";

#[test]
fn well_formed_patterns_match_as_in_pcre2() {
    for seed in 0..100 * scale() {
        let rng = &mut Rng::with_seed(seed);
        let cases: Vec<_> = (0..40).map(|_| well_formed(rng)).collect();
        let mut options = LoadOptions::default();
        options.approximate = seed % 2 == 0;
        let rules = compile(&cases, &options);
        assert!(compare(&cases, &rules, &rules, &subjects(rng, LETTERS, 7, 200)) > 100);
    }
}

#[test]
fn reduced_patterns_match_as_in_pcre2() {
    for seed in 0..8 * scale() {
        let rng = &mut Rng::with_seed(!seed);
        let cases: Vec<_> = (0..25).map(|_| well_formed(rng)).collect();
        let rules = compile(&cases, &LoadOptions::default());
        let result = reduced(&rules, &Options::default());
        assert!(compare(&cases, &rules, &result, &subjects(rng, LETTERS, 8, 500)) > 100);
    }
}

#[test]
fn odd_spellings_are_read_and_rejected_as_in_pcre2() {
    for seed in 0..100 * scale() {
        let rng = &mut Rng::with_seed(seed);
        let cases: Vec<_> = (0..200).map(|_| soup(rng)).collect();
        let rules = compile(&cases, &LoadOptions::default());
        let alphabet = b"aaabAz108,-][^{}#:=<_& \n\r\0\x01\x04\x08\x1b\x85\xa9\xaegk\\";
        assert!(compare(&cases, &rules, &rules, &subjects(rng, alphabet, 4, 200)) > 100);
    }
}

#[test]
fn named_sets_hold_the_same_bytes_as_in_pcre2() {
    let posix =
        "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
    let properties = "Any ASCII L& Xan Xsp Xps Xwd C Cc Cf Cn Co Cs L Ll Lm Lo Lt Lu M Mc Me Mn N Nd Nl No \
        P Pc Pd Pe Pf Pi Po Ps S Sc Sk Sm So Z Zl Zp Zs";
    let patterns = (posix
        .split(' ')
        .flat_map(|it| [format!("[[:{it}:]]"), format!("[[:^{it}:]]")]))
    .chain(properties.split(' ').flat_map(|it| [format!(r"\p{{{it}}}"), format!(r"[\P{{{it}}}]")]))
    .chain("dDsSwWhHvVNRXCaefnrtbB".chars().map(|letter| format!(r"\{letter}")))
    .chain([r"[\x80-\xe0]", r"[X-c]", r"[^X-c]", r"\xe9"].map(String::from));
    let case = |pattern: &str, flags| Case {
        line: format!("/{pattern}/{flags}\n"),
        oracle: Oracle::new(pattern, flags),
    };
    let cases: Vec<_> = patterns.flat_map(|it| [case(&it, ""), case(&it, "i")]).collect();
    let rules = compile(&cases, &LoadOptions::default());
    assert_eq!(rules.rule_ids().len(), cases.len());
    let bytes: Vec<_> = (0..=255).map(|byte| vec![byte]).collect();
    assert!(compare(&cases, &rules, &rules, &bytes) > 0);
}
