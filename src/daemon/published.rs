//! The three files of a result. They are also the checkpoint that refinement resumes from.

use procfold_watch::{Digest, Files, Product, Step, Task};
use serde::Serialize;

use super::Summary;
use crate::automata::Automaton;
use crate::formats::{Format, LoadOptions};
use crate::pipeline::{Reduction, Report};

/// The report is last, since it vouches for the others.
pub(super) const SUFFIXES: &[&str] = &[".sra", ".srab", ".report.json"];

#[derive(Serialize)]
struct SignedReport<'a> {
    #[serde(flatten)]
    report: &'a Report,
    /// The round of refinement that found the result, or 0.
    round: u32,
    hashes: Hashes,
}

#[derive(Serialize)]
struct Hashes {
    algorithm: &'static str,
    input: String,
    options: String,
    sra: String,
    srab: String,
}

pub(super) fn encode(reduction: &Reduction, task: &Task) -> Result<Product, String> {
    let Reduction { automaton, report } = reduction;
    let bytes = |format| automaton.to_bytes(format).map_err(|error| error.to_string());
    let (sra, srab) = (bytes(Format::Sra)?, bytes(Format::Srab)?);
    let hashes = Hashes {
        algorithm: "blake3",
        input: Digest::of(&task.content).to_string(),
        options: task.options.to_string(),
        sra: Digest::of(&sra).to_string(),
        srab: Digest::of(&srab).to_string(),
    };
    let round = if let Step::Refine(round) = task.step { round } else { 0 };
    let signed = serde_json::to_string_pretty(&SignedReport { report, round, hashes });
    let signed = signed.map_err(|error| error.to_string())? + "\n";
    let summary = Summary::of(report);
    Ok(Product {
        files: vec![sra, srab, signed.into_bytes()],
        headline: summary.to_string(),
        summary: serde_json::to_string(&summary).map_err(|error| error.to_string())?,
    })
}

/// `None` if there are no files, or a later release wrote them in a form that this one cannot read.
pub(super) fn decode(files: &Files) -> Option<Reduction> {
    let [_, srab, report] = files.as_slice() else { return None };
    let options = LoadOptions { format: Some(Format::Srab), ..LoadOptions::default() };
    let automaton = Automaton::from_bytes(srab, "checkpoint", &options).ok()?;
    Some(Reduction { automaton, report: serde_json::from_slice(report).ok()? })
}
