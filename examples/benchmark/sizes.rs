//! The main tables: each file's result beside the baselines, and what each stage gave and took.

use procfold::{Stage, Verified};

use crate::corpus::Input;
use crate::measure::{self, Measurement, Result, Settings};
use crate::table::{self, BLANK, seconds, whole};

const STAGES: [&str; 6] = ["simplify", "greedy", "depth", "search", "register", "verify"];

struct Run<'a> {
    input: &'a Input,
    measured: Measurement,
}

/// A heading, and how to get the cell for one run or for the total of several.
type Column = (String, Box<dyn Fn(&[Run<'_>]) -> Option<String>>);

pub fn run(inputs: &[Input], settings: &Settings) -> Result<()> {
    let mut runs = Vec::new();
    for input in inputs {
        let measured = measure::in_child(&input.path, settings)?;
        let transitions = measured.report.result.transitions;
        eprintln!("{}: {transitions} transitions in {:.2} s", input.name, measured.wall_seconds);
        runs.push(Run { input, measured });
    }
    print("Sizes, in transitions unless named otherwise:", &runs, size_columns(settings))?;
    print("Transitions and register symbols after each stage:", &runs, stage_columns())?;
    print("Seconds and memory:", &runs, cost_columns())
}

fn size_columns(settings: &Settings) -> Vec<Column> {
    let result = |run: &Run<'_>| Some(run.measured.report.result.transitions as f64);
    let known = |run: &Run<'_>| run.baseline("known_transitions");
    let mut columns =
        vec![summed("input", whole, |run| Some(run.measured.report.input.transitions as f64))];
    if !settings.no_simplify {
        columns.extend([
            summed("Mata", whole, |run| run.baseline("mata_transitions")),
            summed("Reduce", whole, |run| run.baseline("reduce_transitions")),
            summed("simplified", whole, |run| {
                Some(run.measured.report.simplified.transitions as f64)
            }),
        ]);
    }
    columns.extend([
        summed("paper", whole, |run| run.baseline("paper_transitions")),
        summed("known", whole, known),
        summed("procfold", whole, result),
        column("against known", move |runs| {
            Some(format!("{:+.1}%", 100.0 * (total(runs, result)? / total(runs, known)? - 1.0)))
        }),
        summed("paper's states + symbols", whole, |run| {
            Some(run.baseline("paper_states")? + run.baseline("paper_symbols")?)
        }),
        summed("states + symbols", whole, |run| {
            let size = run.measured.report.result;
            Some((size.states + size.register_symbols) as f64)
        }),
        counted("proved", |run| run.measured.report.verified == Verified::Proved),
    ]);
    columns
}

fn stage_columns() -> Vec<Column> {
    let transitions =
        |name| summed(name, whole, move |run| Some(run.stage(name)?.transitions as f64));
    let mut columns: Vec<Column> = STAGES[..4].iter().copied().map(transitions).collect();
    columns.extend([
        summed("symbols before register", whole, |run| {
            let stages = run.measured.report.stages.iter();
            Some(
                stages.take_while(|stage| stage.name != "register").last()?.register_symbols as f64,
            )
        }),
        summed("after", whole, |run| Some(run.measured.report.result.register_symbols as f64)),
        counted("proved minimal", |run| run.measured.report.register.optimal),
    ]);
    columns
}

fn cost_columns() -> Vec<Column> {
    let time = |name| summed(name, seconds, move |run| Some(run.stage(name)?.seconds));
    let mut columns: Vec<Column> = STAGES.into_iter().map(time).collect();
    columns.extend([
        summed("wall", seconds, |run| Some(run.measured.wall_seconds)),
        summed("CPU", seconds, |run| Some(run.measured.cpu_seconds)),
        column("peak MB", |runs| {
            runs.iter().map(|run| run.measured.peak_megabytes).reduce(f64::max).map(whole)
        }),
    ]);
    columns
}

/// A row for each run, each family of several, and the whole of several families.
fn print(title: &str, runs: &[Run<'_>], columns: Vec<Column>) -> Result<()> {
    let row = |name: String, runs: &[Run<'_>]| {
        let cells = columns.iter().map(|(_, cell)| cell(runs).unwrap_or(BLANK.into()));
        std::iter::once(name).chain(cells).collect::<Vec<_>>()
    };
    let headings = columns.iter().map(|(heading, _)| heading.clone());
    let mut rows = vec![std::iter::once("file".into()).chain(headings).collect()];
    let families: Vec<_> = runs.chunk_by(|a, b| a.input.family() == b.input.family()).collect();
    for family in &families {
        rows.extend(family.chunks(1).map(|run| row(run[0].input.name.clone(), run)));
        if family.len() > 1 {
            rows.push(row(format!("**{}**", family[0].input.family()), family));
        }
    }
    if families.len() > 1 {
        rows.push(row("**all**".into(), runs));
    }
    Ok(table::print(title, &rows)?)
}

fn column(heading: &str, cell: impl Fn(&[Run<'_>]) -> Option<String> + 'static) -> Column {
    (heading.to_owned(), Box::new(cell))
}

fn summed(
    heading: &str,
    show: fn(f64) -> String,
    figure: impl Fn(&Run<'_>) -> Option<f64> + 'static,
) -> Column {
    column(heading, move |runs| total(runs, &figure).map(show))
}

fn counted(heading: &str, holds: fn(&Run<'_>) -> bool) -> Column {
    column(heading, move |runs| match runs {
        [run] => Some(if holds(run) { "yes" } else { "no" }.into()),
        _ => Some(format!("{} of {}", runs.iter().filter(|run| holds(run)).count(), runs.len())),
    })
}

/// There is none unless every run has the figure.
fn total(runs: &[Run<'_>], figure: impl Fn(&Run<'_>) -> Option<f64>) -> Option<f64> {
    runs.iter().map(figure).sum()
}

impl Run<'_> {
    fn baseline(&self, column: &str) -> Option<f64> {
        self.input.baseline.get(column).copied()
    }

    fn stage(&self, name: &str) -> Option<&Stage> {
        self.measured.report.stages.iter().find(|stage| stage.name == name)
    }
}
