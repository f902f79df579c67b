//! Real files from other tools, where the corpus lies beside the checkout.

use std::path::{Path, PathBuf};

use procfold::{Automaton, Format, LoadOptions};

use crate::{read, text};

fn folder() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/formats");
    if !folder.is_dir() {
        eprintln!("skipped: {} is absent", folder.display());
    }
    folder.is_dir().then_some(folder)
}

fn load(path: PathBuf) -> Automaton {
    Automaton::load(path, &LoadOptions::default()).unwrap()
}

#[test]
fn every_real_file_loads_and_survives_export() {
    let Some(folder) = folder() else { return };
    for entry in folder.read_dir().unwrap() {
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
fn the_two_bubblesort_files_hold_one_automaton() {
    let Some(folder) = folder() else { return };
    let [timbuk, vtf] = ["bubblesort.tmb", "bubblesort.vtf"].map(|name| load(folder.join(name)));
    assert_eq!(text(&timbuk, Format::Sra), text(&vtf, Format::Sra));
}
