//! Prints a netlist as one module of Verilog-2005.

mod body;
mod header;
mod names;

use std::fmt::{self, Write};

pub(crate) use self::names::check_module_name;
use super::netlist::Netlist;
use super::report::CircuitReport;

/// The clocks from an end beat to `done`: one for the input registers and one for the decoder's.
pub(super) const LATENCY: u32 = 2;

/// Turns the ports into beats. Reset and the clock after an end beat are gaps.
const BEATS: &str = "
  // The arriving beat. One that is neither a byte nor an end clears every state: it stands for a
  // reset, and fills an idle clock after an end so that `hit` does not linger.
  reg [7:0] octet;
  reg is_byte, is_end, step;
  always @(posedge clk) begin
    octet <= data;
    is_byte <= !rst && valid && !last;
    is_end <= !rst && valid && last;
    step <= rst || valid || is_end;
    done <= is_end;
  end
  wire unused = &{1'b0, octet, is_byte, step};  // A small rule set may not read them all.
";

pub(super) fn print(netlist: &Netlist, report: &CircuitReport) -> String {
    let mut text = String::new();
    write(&mut text, netlist, report).expect("a string takes any text");
    text
}

fn write(out: &mut String, netlist: &Netlist, report: &CircuitReport) -> fmt::Result {
    header::write(out, report)?;
    let (module, top) = (&report.module, netlist.outputs.len().saturating_sub(1));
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
{BEATS}"
    )?;
    body::write(out, netlist)?;
    out.write_str("endmodule\n`default_nettype wire\n")
}
