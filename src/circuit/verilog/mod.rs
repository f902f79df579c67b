//! Prints a netlist as one module of Verilog-2005.

mod body;
mod header;
mod names;

use std::fmt::{self, Write};

pub(crate) use self::names::check_module_name;
use super::netlist::Netlist;
use super::report::CircuitReport;

pub(super) fn print(netlist: &Netlist, report: &CircuitReport) -> String {
    let mut text = String::new();
    write(&mut text, netlist, report).expect("a string takes any text");
    text
}

fn write(out: &mut String, netlist: &Netlist, report: &CircuitReport) -> fmt::Result {
    header::write(out, report)?;
    let (module, top) = (&report.module, netlist.hits.len().saturating_sub(1));
    write!(
        out,
        "
`default_nettype none
// verilator lint_off DECLFILENAME
module {module} (
  input wire clk,
  input wire rst,
  input wire valid,
  input wire last,
  input wire [7:0] data,
  output wire [{top}:0] hit,
  output reg done
);
// verilator lint_on DECLFILENAME
"
    )?;
    body::write(out, netlist)?;
    out.write_str("endmodule\n`default_nettype wire\n")
}
