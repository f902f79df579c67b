//! Simplification and comparison on real automata. With the corpus, run them by `--ignored`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use procfold::{Automaton, LoadOptions, Options, Verdict, Verified, reduce, verify};

fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus")
}

fn load(path: PathBuf) -> Automaton {
    Automaton::load(path, &LoadOptions::default()).unwrap()
}

/// The rows of the table of baselines, by column name.
fn baselines(corpus: &Path) -> Vec<BTreeMap<String, String>> {
    let text = fs::read_to_string(corpus.join("baseline.tsv")).unwrap();
    let mut rows = text.lines().map(|line| line.split('\t').map(String::from));
    let header = rows.next().unwrap();
    rows.map(|row| header.clone().zip(row).collect()).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn simplified_sizes_meet_those_of_mata_and_reduce() {
    let corpus = corpus();
    let mut options = Options::default();
    (options.effort, options.max_symbols) = (procfold::Effort::Paper, 0);
    let mut families: BTreeMap<String, (u64, u64)> = BTreeMap::new();
    for row in baselines(&corpus) {
        let (name, number) = (&row["name"], |column: &str| row[column].parse::<u64>().unwrap());
        let report =
            reduce(&load(corpus.join(format!("raw/{name}.mata"))), &options).unwrap().report;
        assert_eq!(report.verified, Verified::Proved, "{name}");
        assert!(report.simplified.transitions <= number("mata_transitions"), "{name}");
        let totals = families.entry(name.split('-').next().unwrap().into()).or_default();
        *totals =
            (totals.0 + report.simplified.transitions, totals.1 + number("reduce_transitions"));
    }
    assert_eq!(families.len(), 4);
    assert!(families.values().all(|(ours, theirs)| ours <= theirs), "{families:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn another_tool_s_results_are_proved_equal_and_other_automata_different() {
    let corpus = corpus();
    let rows = baselines(&corpus);
    let file = |folder, at: usize| load(corpus.join(format!("{folder}/{}.mata", rows[at]["name"])));
    for (at, row) in rows.iter().enumerate() {
        let verdict = verify(&file("raw", at), &file("reduced", at)).unwrap();
        assert_eq!(verdict, Verdict::Equal(Verified::Proved), "{}", row["name"]);
    }
    let verdict = verify(&file("raw", 0), &file("reduced", 1)).unwrap();
    assert!(matches!(verdict, Verdict::Different(_)));
}
