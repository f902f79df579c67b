//! Every compiled rule of whole rule sets, after reduction, against PCRE2.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use pcre2::bytes::Regex;
use procfold::{Automaton, Effort, LoadOptions, Options, Scanner};

use crate::oracle::{Oracle, scan_in_chunks};
use crate::subjects::Builder;
use crate::{reduced, scale};

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn corpus() -> Vec<PathBuf> {
    let entries = in_checkout("../shared/corpus/rules").read_dir().expect("the corpus");
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// The pattern and flags for each id, found without procfold's readers.
fn patterns(file: &Path) -> BTreeMap<String, (String, String)> {
    let ascii =
        |&byte: &u8| if byte < 128 { char::from(byte).into() } else { format!(r"\x{byte:x}") };
    let text: String = std::fs::read(file).unwrap().iter().map(ascii).collect();
    let [option, sid] =
        [r#"pcre:!?"\K.*?(?<!\\)(?=";)"#, r"[ ;]sid: ?\K\d+"].map(|it| Regex::new(it).unwrap());
    let split = |text: &str| {
        let parts = text.strip_prefix('/').and_then(|rest| rest.trim_end().rsplit_once('/'));
        parts.map_or((text.into(), String::new()), |(body, flags)| (body.into(), flags.into()))
    };
    let mut all = BTreeMap::new();
    for (number, line) in (1..).zip(text.lines()) {
        let find = |regex: &Regex| -> Vec<&str> {
            regex
                .find_iter(line.as_bytes())
                .flatten()
                .map(|at| &line[at.start()..at.end()])
                .collect()
        };
        if line.trim().is_empty() || line.starts_with('#') {
        } else if file.extension().unwrap() != "rules" {
            all.insert(format!("{number}"), split(line));
        } else if let [only] = find(&option)[..] {
            all.insert(find(&sid)[0].into(), split(only));
        } else {
            all.extend(
                (1..)
                    .zip(find(&option))
                    .map(|(n, it)| (format!("{}.{n}", find(&sid)[0]), split(it))),
            );
        }
    }
    all
}

fn check(file: &Path, options: &Options, subjects_each: u64) {
    let rules = Automaton::load(file, &LoadOptions::default()).unwrap();
    let (patterns, skipped) = (patterns(file), &rules.rules_report().skipped);
    let unread = skipped.iter().filter(|note| !note.reason.starts_with("the option"));
    let mut ids: Vec<_> = rules.rule_ids().iter().chain(unread.map(|it| &it.id)).collect();
    ids.sort();
    assert!(ids.into_iter().eq(patterns.keys()), "{}: rules were lost", file.display());
    let oracle = |id: &String| Oracle::new(&patterns[id].0, &patterns[id].1);
    for note in skipped.iter().filter(|note| note.reason.starts_with("invalid")) {
        assert!(oracle(&note.id).is_err(), "{}: {note:?}", file.display());
    }

    let oracles: BTreeMap<_, _> =
        rules.rule_ids().iter().map(|id| (id, oracle(id).unwrap())).collect();
    let mut scanner = Scanner::new(&reduced(&rules, options));
    let (mut builder, rng) = (Builder::new(), &mut Rng::with_seed(1));
    let mut answers = [0; 2];
    for id in rules.rule_ids() {
        let shape = builder.shape(&patterns[id].0, &patterns[id].1);
        for round in 0..subjects_each {
            let subject = shape.subject(rng, round % 2 == 1);
            let hits = scan_in_chunks(&mut scanner, &subject, rng);
            // The rule aimed at, one that was hit and one that is likely not.
            for id in
                [Some(id), rng.choice(&hits), rng.choice(rules.rule_ids())].into_iter().flatten()
            {
                let Some(expected) = oracles[id].matches(&subject) else { continue };
                let (file, subject) = (file.display(), subject.escape_ascii());
                assert_eq!(hits.contains(id), expected, "{file}: rule {id} on \"{subject}\"");
            }
            answers[usize::from(hits.contains(id))] += 1;
        }
    }
    println!("{}: {} rules, {answers:?} misses and matches", file.display(), oracles.len());
    assert!(answers[1] * 4 > answers[0], "{}: too few subjects match", file.display());
}

#[test]
fn a_small_rule_set_matches_as_in_pcre2() {
    check(&in_checkout("tests/fixtures/rules/mixed.rules"), &Options::default(), 40 * scale());
}

#[test]
#[ignore = "needs the benchmark corpus"]
fn rules_match_as_in_pcre2_after_a_quick_reduction() {
    let mut options = Options::default();
    options.effort = Effort::Quick;
    corpus().iter().for_each(|file| check(file, &options, 6 * scale()));
}

#[test]
#[ignore = "needs the benchmark corpus and takes minutes; run it with --release"]
fn rules_match_as_in_pcre2_after_a_full_reduction() {
    corpus().iter().for_each(|file| check(file, &Options::default(), 40 * scale()));
}
