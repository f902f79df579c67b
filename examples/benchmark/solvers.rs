//! What each solver gives and takes: the same runs with it, and with its heuristics alone.

use crate::corpus::Input;
use crate::measure::{self, Result, Settings};
use crate::table::{self, seconds, whole};

pub fn run(inputs: &[Input], settings: &Settings) -> Result<()> {
    let headings =
        ["family", "solvers", "after depth", "result", "symbols", "proved minimal", "CPU s"];
    let mut rows = vec![headings.map(String::from).to_vec()];
    for family in inputs.chunk_by(|a, b| a.family() == b.family()) {
        for (name, no_ilp, no_sat) in
            [("both", false, false), ("no ILP", true, false), ("no SAT", false, true)]
        {
            let mut settings = settings.clone();
            (settings.no_ilp, settings.no_sat) = (no_ilp, no_sat);
            let (mut sums, mut cpu) = ([0; 4], 0.0);
            for input in family {
                let measured = measure::in_child(&input.path, &settings)?;
                let report = &measured.report;
                let depth = report.stages.iter().find(|stage| stage.name == "depth");
                sums[0] += depth.map_or(0, |stage| stage.transitions);
                sums[1] += report.result.transitions;
                sums[2] += report.result.register_symbols;
                sums[3] += u64::from(report.register.optimal);
                cpu += measured.cpu_seconds;
            }
            let mut row = vec![family[0].family().to_owned(), name.to_owned()];
            row.extend(sums.map(|sum| whole(sum as f64)));
            row.push(seconds(cpu));
            rows.push(row);
        }
    }
    Ok(table::print("Transitions and register symbols with and without each solver:", &rows)?)
}
