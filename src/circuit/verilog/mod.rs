//! Prints a circuit as Verilog-2005: the matcher's netlist, and the modules around it.

mod body;
mod header;
mod names;
mod rtl;

use std::fmt::{self, Write};

pub(crate) use self::names::check_module_name;
use super::netlist::Netlist;
use super::report::CircuitReport;
use super::rtl::Module;

pub(super) fn print(matcher: &Netlist, around: &[&Module], report: &CircuitReport) -> String {
    let mut text = String::new();
    write(&mut text, matcher, around, report).expect("a string takes any text");
    text
}

fn write(
    out: &mut String,
    matcher: &Netlist,
    around: &[&Module],
    report: &CircuitReport,
) -> fmt::Result {
    header::write(out, report)?;
    let hit = format!("output wire [{}:0] hit", matcher.hits.len().saturating_sub(1));
    let inputs = ["clk", "rst", "valid", "last", "[7:0] data"].map(|it| format!("input wire {it}"));
    let ports = [&inputs[..], &[hit, "output reg done".into()]].concat();
    out.write_str("\n`default_nettype none\n")?;
    write_module(out, &report.module, &ports, |out| body::write(out, matcher))?;
    for module in around {
        out.write_char('\n')?;
        rtl::write(out, module)?;
    }
    out.write_str("`default_nettype wire\n")
}

fn write_module(
    out: &mut String,
    name: &str,
    ports: &[String],
    body: impl FnOnce(&mut String) -> fmt::Result,
) -> fmt::Result {
    // Users choose the file's name, so it need not be the module's.
    writeln!(out, "// verilator lint_off DECLFILENAME")?;
    writeln!(out, "module {name} (\n  {}\n);", ports.join(",\n  "))?;
    writeln!(out, "// verilator lint_on DECLFILENAME")?;
    body(out)?;
    writeln!(out, "endmodule")
}
