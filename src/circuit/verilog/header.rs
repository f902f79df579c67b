//! The comment at the head of a module: its ports, its size, its checks and its rules.

use std::fmt::{self, Write};

use super::names::commented;
use crate::circuit::options::{CircuitStyle, CircuitTarget};
use crate::circuit::report::{CircuitReport, LanesReport};

const PORTS: &str = "\
// rst    synchronous, active high, held for at least 8 clocks
// valid  this clock carries a beat; the module never stalls
// last   this beat ends the payload and carries no byte
// data   the byte
// hit    ORed over the clocks after one done, up to and including the next: the rules that matched
";

const STREAM_PORTS: &str = "\
// aresetn  synchronous, active low, held for at least 16 clocks
// s_axis   packets, first byte in the lowest bits; only a last beat may be partly filled, or empty
// m_axis   for each packet in turn: a beat with N for each hit[N], ascending, then tlast and their count
";

pub(super) fn write(out: &mut String, report: &CircuitReport) -> fmt::Result {
    let CircuitReport { module, estimate, one_hot, latency, verified, rules, .. } = report;
    let target = match report.target {
        CircuitTarget::Xilinx => "6-input LUTs with shift registers (xilinx)",
        CircuitTarget::Generic => "4-input LUTs (generic)",
    };
    let notice = "Written by procfold; do not edit.";
    writeln!(out, "// The module {module} matches one byte a clock. {notice}\n//")?;
    writeln!(out, "{PORTS}// done   high for one clock, {latency} clocks after each end beat\n//")?;
    writeln!(out, "// Estimates for {target}:")?;
    let mut row = |name: &str, luts: i64, flip_flops: i64| {
        writeln!(out, "//   {name:<16} {luts:>8} LUTs {flip_flops:>8} flip-flops")
    };
    row("one-hot", one_hot.luts as i64, one_hot.flip_flops as i64)?;
    for pass in &report.forms {
        row(&pass.name, -pass.luts_saved, -pass.flip_flops_saved)?;
    }
    if report.style != CircuitStyle::OneHot {
        row("this circuit", estimate.luts as i64, estimate.flip_flops as i64)?;
    }
    writeln!(
        out,
        "//\n// The plan is proved equal to the input automaton, and the netlist is tested against \
         the\n// scanner on {} payloads.\n//",
        verified.payloads
    )?;

    report.lanes.iter().try_for_each(|lanes| write_lanes(out, lanes))?;
    if report.stopped_early {
        *out += "// A time limit ended the optimisation, so a smaller circuit may be possible.\n";
    }
    rules.filter_statement().iter().try_for_each(|sentence| writeln!(out, "// {sentence}"))?;
    if rules.unknown {
        writeln!(out, "// The input does not record whether rules were skipped or approximated.")?;
    }
    for (notes, fate) in [(&rules.skipped, "skipped"), (&rules.approximated, "approximated")] {
        for note in notes {
            writeln!(out, "// {fate}: {}", commented(&note.remark(None)))?;
        }
    }
    if report.hits.is_empty() {
        writeln!(out, "// There are no rules, so the one bit of hit stays 0.")?;
    }
    let mut hits = report.hits.iter().enumerate();
    hits.try_for_each(|(bit, rule)| writeln!(out, "// hit[{bit}] {}", commented(rule)))
}

fn write_lanes(out: &mut String, report: &LanesReport) -> fmt::Result {
    let LanesReport { module, lanes, bus, estimate, buffer_bits, bits_per_clock, packets, .. } =
        report;
    writeln!(
        out,
        "// The module {module} puts lanes of that matcher behind AXI4-Stream ports.\n//"
    )?;
    writeln!(out, "{STREAM_PORTS}//")?;
    writeln!(
        out,
        "// Lanes: {lanes}. Bus: {bus} bits. It reads up to {bits_per_clock} bits a clock."
    )?;
    writeln!(
        out,
        "// The estimate for all of it is {} LUTs, {} flip-flops and {buffer_bits} bits of block RAM.",
        estimate.luts, estimate.flip_flops
    )?;
    writeln!(out, "// It is tested against the scanner on {packets} packets.\n//")
}
