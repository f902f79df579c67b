//! How time and memory grow when an input is ten times as large.

use fastrand::Rng;

use crate::generate::{self, Shape};
use crate::measure::{self, Measurement, Result, Settings};
use crate::table::{self, BLANK, seconds, whole};

/// The text of an input of some size.
type Generator = fn(usize) -> String;

pub fn run(states: usize, patterns: usize, settings: &Settings) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let headings = ["shape", "states", "transitions", "result", "wall s", "CPU s", "peak MB"];
    let mut rows = vec![headings.map(String::from).to_vec()];
    let inputs: [(_, _, _, Generator); 3] = [
        ("patterns", "a.mata", states, |states| generate::mata(Shape::Patterns, states)),
        ("one wide state", "a.mata", states, |states| generate::mata(Shape::Hub, states)),
        ("a list of short patterns", "a.pcre", patterns, list),
    ];
    for (name, file, size, generate) in inputs {
        let path = folder.path().join(file);
        let measure = |size| {
            std::fs::write(&path, generate(size))?;
            measure::in_child(&path, settings)
        };
        let (small, large) = (measure(size)?, measure(10 * size)?);
        rows.extend([row(name, &small), row(name, &large), growth(&small, &large)]);
    }
    Ok(table::print("Scaling on generated inputs:", &rows)?)
}

/// A list of random patterns of 8 to 20 letters and digits.
fn list(patterns: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let pattern = |_| {
        let letters: String = (0..rng.usize(8..=20)).map(|_| rng.digit(36)).collect();
        format!("/{letters}/\n")
    };
    (0..patterns).map(pattern).collect()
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
