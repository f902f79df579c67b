//! Markdown tables that also read well as plain text.

use std::io::{self, Write};

/// Stands where there is no figure.
pub const BLANK: &str = "";

/// Prints `rows`, of which the first is the header. Columns without any figure are left out.
pub fn print(title: &str, rows: &[Vec<String>]) -> io::Result<()> {
    let shown = (0..rows[0].len()).filter(|&at| rows[1..].iter().any(|row| row[at] != BLANK));
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).fold(3, usize::max);
    let columns: Vec<(usize, usize)> = shown.map(|at| (at, width(at))).collect();
    let line = |cell: &dyn Fn(usize, usize) -> String| {
        let cells: Vec<_> = columns.iter().map(|&(at, width)| cell(at, width)).collect();
        format!("| {} |", cells.join(" | "))
    };
    let mut out = io::stdout().lock();
    writeln!(out, "{title}\n")?;
    for (index, row) in rows.iter().enumerate() {
        let padded = |at: usize, width| match at {
            0 => format!("{:<width$}", row[at].replace('|', "\\|")),
            _ => format!("{:>width$}", row[at]),
        };
        writeln!(out, "{}", line(&padded))?;
        if index == 0 {
            let rule = |at, width: usize| "-".repeat(width - 1) + if at == 0 { "-" } else { ":" };
            writeln!(out, "{}", line(&rule))?;
        }
    }
    writeln!(out)
}

pub fn whole(number: f64) -> String {
    indicatif::HumanCount(number.round() as u64).to_string()
}

pub fn seconds(number: f64) -> String {
    format!("{number:.2}")
}
