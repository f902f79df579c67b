//! Reading and writing files, through the library.

mod anml;
mod corpus;
mod detection;
mod dot;
mod errors;
mod limits;
mod mata;
mod rabit_and_timbuk;
mod results;
mod saving;
mod text_layer;

use std::path::{Path, PathBuf};

use procfold::{Automaton, Error, Format, LoadOptions};

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/formats")
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixtures().join(name)).unwrap()
}

fn try_read(name: &str, content: impl AsRef<[u8]>) -> Result<Automaton, Error> {
    Automaton::from_bytes(content.as_ref(), name, &LoadOptions::default())
}

#[track_caller]
fn read(name: &str, content: impl AsRef<[u8]>) -> Automaton {
    try_read(name, content).unwrap()
}

#[track_caller]
fn error(name: &str, content: impl AsRef<[u8]>) -> String {
    try_read(name, content).map(|automaton| automaton.size()).unwrap_err().to_string()
}

fn text(automaton: &Automaton, format: Format) -> String {
    String::from_utf8(automaton.to_bytes(format).unwrap()).unwrap()
}

/// The `.sra` text on one line, without its header, its end and its idle operations.
#[track_caller]
fn summary(name: &str, content: impl AsRef<[u8]>) -> String {
    let sra = text(&read(name, content), Format::Sra).replace(" 0/0 ", " ");
    let is_shown = |line: &&str| !["%End", "%SkippedUnknown"].contains(line);
    sra.lines().skip(2).filter(is_shown).collect::<Vec<_>>().join("; ")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
