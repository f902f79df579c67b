//! `procfold status`.

use std::path::PathBuf;

use procfold_watch::Inspector;

use crate::cli::console::{count, printable};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::output;
use crate::daemon::{Row, Status, Summary};

const EXAMPLES: &str = "\
Examples:
  procfold status results          A table of the inputs and their results
  procfold status results --json   The same for programs

It also works while the daemon is down.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The daemon's output folder
    out_dir: PathBuf,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let status = Status::of(&Inspector::open(&args.out_dir).map_err(Failure::error)?);
    if args.json {
        return output::print(output::json(&status)?);
    }
    let daemon = if status.running { "a daemon is watching" } else { "no daemon is watching" };
    let missing = if status.dir_exists { "" } else { ", which is missing" };
    let mut lines = vec![format!("{daemon} {}{missing}", status.dir), String::new()];
    lines.extend(if status.inputs.is_empty() {
        vec!["no inputs".into()]
    } else {
        table(&status.inputs)
    });
    output::print(lines.join("\n") + "\n")
}

/// A line for each input and one for the total, then the errors.
pub(super) fn table(rows: &[Row]) -> Vec<String> {
    let costs: Vec<_> = rows.iter().filter_map(|row| Some(row.report?.costs())).collect();
    let unit = costs.first().map_or("transitions", |&(_, _, unit)| unit);
    let is_uniform = costs.iter().all(|&(_, _, other)| other == unit);
    let heading = if is_uniform { unit } else { "cost" };
    let mut cells =
        vec![["input", "state", heading, "result", "saved", "symbols", ""].map(String::from)];
    cells.extend(rows.iter().map(row_cells));
    if is_uniform && costs.len() > 1 {
        let sum = |(before, after): (u64, u64), cost: &(u64, u64, _)| {
            (before.saturating_add(cost.0), after.saturating_add(cost.1))
        };
        let (before, after) = costs.iter().fold((0, 0), sum);
        let [before, after, saved] = saving_cells(before, after);
        let blank = String::new;
        cells.push(["total".into(), blank(), before, after, saved, blank(), blank()]);
    }
    let mut lines = align(&cells);
    let errors: Vec<_> =
        rows.iter().filter_map(|row| row.error.as_deref()).map(printable).collect();
    lines.extend((!errors.is_empty()).then(String::new).into_iter().chain(errors));
    lines
}

fn row_cells(row: &Row) -> [String; 7] {
    let costs = row.report.as_ref().map(Summary::costs);
    let [before, after, saved] = costs.map(|cost| saving_cells(cost.0, cost.1)).unwrap_or_default();
    let symbols = row.report.map(|report| count(report.result.register_symbols));
    let skipped = row.report.map_or(0, |report| report.skipped_rules);
    let is_outdated = row.report.is_some() && (row.state == "pending" || row.error.is_some());
    let plural =
        |number: u64, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let notes = [
        row.running.then(|| "running".to_owned()),
        is_outdated.then(|| "last good result".to_owned()),
        (row.rounds > 0).then(|| plural(row.rounds.into(), "round")),
        (skipped > 0).then(|| plural(skipped, "rule") + " skipped"),
    ];
    let notes = notes.into_iter().flatten().collect::<Vec<_>>().join(", ");
    [
        printable(&row.name),
        row.state.into(),
        before,
        after,
        saved,
        symbols.unwrap_or_default(),
        notes,
    ]
}

fn saving_cells(before: u64, after: u64) -> [String; 3] {
    // Rounded down, so that only an empty result saves 100%.
    let tenths = u128::from(before.abs_diff(after)) * 1000 / u128::from(before.max(1));
    let sign = if after > before { "-" } else { "" };
    [count(before), count(after), format!("{sign}{}.{}%", tenths / 10, tenths % 10)]
}

/// Numbers to the right, text to the left.
fn align(cells: &[[String; 7]]) -> Vec<String> {
    let widths: [usize; 7] = std::array::from_fn(|column| {
        cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; 7]| {
        let cell = |(column, (text, &width)): (usize, (&String, &usize))| match column {
            2..=5 => format!("{text:>width$}"),
            _ => format!("{text:<width$}"),
        };
        let cells: Vec<_> = row.iter().zip(&widths).enumerate().map(cell).collect();
        cells.join("  ").trim_end().to_owned()
    };
    cells.iter().map(line).collect()
}
