//! Reducing one input, step by step.

use std::path::Path;
use std::sync::Arc;

use procfold_watch::{Job, Plan, Product, Step, Task, printable};
use tracing::warn;

use super::Policy;
use super::options::Recipe;
use super::published::{self, decode, encode};
use crate::automata::Automaton;
use crate::base::options::fingerprint;
use crate::base::{Cancel, Error};
use crate::cost::Cost;
use crate::formats::FILE_BYTES;
use crate::pipeline::{Effort, Options, Reducer, Reduction, Report};

impl Job for Policy {
    const SUFFIXES: &'static [&'static str] = published::SUFFIXES;
    const MAX_INPUT_BYTES: u64 = FILE_BYTES.most as u64;

    fn plan(&self, name: &Path) -> Option<Plan> {
        let mut recipe = self.admits(name).then(|| self.recipe(name))?;
        let patience = if recipe.searches() { recipe.daemon.patience } else { 0 };
        Some(Plan { options: fingerprint(&mut recipe), draft: recipe.searches(), patience })
    }

    fn run(&self, task: &Task) -> Result<Option<Product>, String> {
        let name = printable(&task.name);
        let cancel = Cancel::from(Arc::clone(&task.cancel));
        match step(&self.recipe(&task.name), task, &name, &cancel) {
            Ok(Some(reduction)) if !cancel.is_cancelled() => {
                encode(&reduction, task).map(Some).map_err(|cause| format!("{name}: {cause}"))
            }
            Ok(_) => Ok(None),
            Err(Error::Input(error)) => Err(error.to_string()),
            Err(error) => Err(format!("{name}: {error}")),
        }
    }

    fn to_text(&self) -> String {
        serde_json::to_string(self).expect("a policy holds only text and numbers")
    }

    fn from_text(text: &str) -> Result<Self, String> {
        serde_json::from_str(text).map_err(|error| error.to_string())
    }
}

/// A result that should replace the current one, if the step finds any.
fn step(
    recipe: &Recipe,
    task: &Task,
    name: &str,
    cancel: &Cancel,
) -> Result<Option<Reduction>, Error> {
    let effort = if task.step == Step::Draft { Effort::Quick } else { recipe.reduce.effort };
    let options = Options { effort, threads: task.threads, ..recipe.reduce.clone() };
    let reducer = Reducer::new(&options).cancel_with(cancel);
    let current = decode(&task.current);
    if let (Step::Refine(round), Some(best)) = (task.step, &current) {
        return reducer.refine(best, round);
    }

    let input = Automaton::from_bytes(&task.content, name, &recipe.load)?;
    if current.is_none() {
        warn_of_rules(&input);
    }
    let is_warm = task.step == Step::Full && recipe.searches() && !recipe.daemon.cold;
    let reduction = match is_warm.then(|| decode(&task.earlier)).flatten() {
        Some(earlier) => reducer.run_from(&input, &earlier.automaton)?,
        None => reducer.run(&input)?,
    };
    // A time limit can leave the full run behind the draft.
    let is_worse = current.is_some_and(|draft| rank(&reduction.report) > rank(&draft.report));
    Ok((!is_worse).then_some(reduction))
}

fn rank(report: &Report) -> (u64, u64) {
    let size = report.result;
    let cost = if report.cost == Cost::Edges { size.edges } else { size.transitions };
    (cost, size.states + size.register_symbols)
}

fn warn_of_rules(input: &Automaton) {
    let rules = input.rules_report();
    for (notes, fate) in [(&rules.skipped, "skipped"), (&rules.approximated, "approximated")] {
        for note in notes {
            let (id, reason) = (printable(&note.id), printable(&note.reason));
            warn!(line = note.line, "rule {id} {fate}: {reason}");
        }
    }
}
