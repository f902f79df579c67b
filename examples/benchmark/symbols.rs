//! How the size of each family falls as the register may hold more symbols.

use crate::corpus::Input;
use crate::measure::{self, Result, Settings};
use crate::plot::Curve;
use crate::table::{self, whole};

pub fn run(inputs: &[Input], caps: &[usize], settings: &Settings) -> Result<Vec<Curve>> {
    let headings = ["family", "input"].map(String::from).into_iter();
    let mut rows = vec![headings.chain(caps.iter().map(usize::to_string)).collect::<Vec<_>>()];
    let mut curves = Vec::new();
    for family in inputs.chunk_by(|a, b| a.family() == b.family()) {
        let name = family[0].family().to_owned();
        let totals = caps.iter().map(|&cap| totals(family, cap, settings.clone()));
        let totals = totals.collect::<Result<Vec<_>>>()?;
        let sizes = totals.first().map(|total| total.0).into_iter();
        let sizes = sizes.chain(totals.iter().map(|total| total.1)).map(whole);
        rows.push(std::iter::once(name.clone()).chain(sizes).collect());
        let shares = totals.iter().map(|(input, result)| result / input.max(1.0)).collect();
        curves.push(Curve { name, shares });
    }
    table::print("Transitions by `--max-symbols`:", &rows)?;
    Ok(curves)
}

/// The transitions of the inputs and of their results.
fn totals(family: &[Input], cap: usize, mut settings: Settings) -> Result<(f64, f64)> {
    settings.max_symbols = cap;
    let (mut before, mut after) = (0, 0);
    for input in family {
        let report = measure::in_child(&input.path, &settings)?.report;
        before += report.input.transitions;
        after += report.result.transitions;
    }
    eprintln!("{} with {cap} symbols: {after} transitions", family[0].family());
    Ok((before as f64, after as f64))
}
