//! How time and memory grow when an automaton has ten times the states.

use crate::generate::{self, Shape};
use crate::measure::{self, Measurement, Result, Settings};
use crate::table::{self, BLANK, seconds, whole};

pub fn run(states: usize, settings: &Settings) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("generated.mata");
    let headings = ["shape", "states", "transitions", "result", "wall s", "CPU s", "peak MB"];
    let mut rows = vec![headings.map(String::from).to_vec()];
    for (name, shape) in [("patterns", Shape::Patterns), ("one wide state", Shape::Hub)] {
        let measure = |states| {
            std::fs::write(&path, generate::mata(shape, states))?;
            measure::in_child(&path, settings)
        };
        let (small, large) = (measure(states)?, measure(10 * states)?);
        rows.extend([row(name, &small), row(name, &large), growth(&small, &large)]);
    }
    Ok(table::print("Scaling on generated automata:", &rows)?)
}

fn costs(measured: &Measurement) -> [f64; 3] {
    [measured.wall_seconds, measured.cpu_seconds, measured.peak_megabytes]
}

fn row(name: &str, measured: &Measurement) -> Vec<String> {
    let report = &measured.report;
    let sizes = [report.input.states, report.input.transitions, report.result.transitions];
    let [wall, cpu, peak] = costs(measured);
    let mut row = vec![name.to_owned()];
    row.extend(sizes.map(|size| whole(size as f64)));
    row.extend([seconds(wall), seconds(cpu), whole(peak)]);
    row
}

fn growth(small: &Measurement, large: &Measurement) -> Vec<String> {
    let ratio = |(small, large): (f64, f64)| {
        if small > 0.0 { format!("{:.1}x", large / small) } else { BLANK.into() }
    };
    let ratios = costs(small).into_iter().zip(costs(large)).map(ratio);
    ["**growth**", BLANK, BLANK, BLANK].map(String::from).into_iter().chain(ratios).collect()
}
