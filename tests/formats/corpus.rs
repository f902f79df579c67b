//! Real files from other tools, where the corpus lies beside the checkout.

use std::path::{Path, PathBuf};

use procfold::{Automaton, Format, LoadOptions};

use crate::{read, text};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/formats")
}

fn load(path: PathBuf) -> Automaton {
    Automaton::load(path, &LoadOptions::default()).unwrap()
}

#[test]
#[ignore = "needs the benchmark corpus"]
fn every_real_file_loads_and_survives_export() {
    for entry in folder().read_dir().unwrap() {
        let path = entry.unwrap().path();
        let automaton = load(path.clone());
        for format in [Format::Mata, Format::Sra, Format::Srab] {
            let again = read("a", automaton.to_bytes(format).unwrap());
            assert_eq!(
                again.size().transitions,
                automaton.size().transitions,
                "{path:?} as {format}"
            );
        }
    }
}

#[test]
#[ignore = "needs the benchmark corpus"]
fn the_two_bubblesort_files_hold_one_automaton() {
    let [timbuk, vtf] = ["bubblesort.tmb", "bubblesort.vtf"].map(|name| load(folder().join(name)));
    assert_eq!(text(&timbuk, Format::Sra), text(&vtf, Format::Sra));
}
