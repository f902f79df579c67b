//! The declarations, gates and registers of a module.

use std::fmt::{self, Write};

use crate::circuit::graph::BeatSet;
use crate::circuit::netlist::{Bit, Cell, Netlist, Role};

/// The operands of a gate on one line.
const PER_LINE: usize = 6;
/// The registers of one `always` block. With a block for each, simulation is four times slower.
const PER_BLOCK: usize = 256;

const LEGEND: &str = "
  // in*: the arriving beat is in a class.  word*: a string of such tests has just passed.
  // state*: a state is live.  caller*: who entered a procedure.  NAME_dN: NAME, N beats later.
";

pub(super) fn write(out: &mut String, netlist: &Netlist) -> fmt::Result {
    let printer = Printer { netlist, names: names(netlist) };
    let cells = || 0..netlist.cells.len();
    let is_register = |&cell: &usize| netlist.cell(cell).is_register();
    let mut registers: Vec<usize> = cells().filter(is_register).collect();
    registers.sort_by_key(|&cell| origin(netlist, cell));

    out.write_str(LEGEND)?;
    registers.iter().try_for_each(|&cell| printer.declare(out, cell))?;
    out.write_char('\n')?;
    cells().try_for_each(|cell| printer.gate(out, cell))?;
    out.write_char('\n')?;
    for block in registers.chunks(PER_BLOCK) {
        writeln!(out, "  always @(posedge clk) if (step) begin")?;
        block.iter().try_for_each(|&cell| printer.register(out, cell))?;
        writeln!(out, "  end")?;
    }
    out.write_char('\n')?;
    if netlist.outputs.is_empty() {
        writeln!(out, "  assign hit = 1'b0;")?;
    }
    let mut outputs = netlist.outputs.iter().enumerate();
    outputs.try_for_each(|(at, &bit)| writeln!(out, "  assign hit[{at}] = {};", printer.bit(bit)))
}

/// The cell at the head of the delay line that `cell` is part of, and how far behind it `cell` is.
fn origin(netlist: &Netlist, mut cell: usize) -> (usize, u32) {
    let mut delay = 0;
    while let Cell::Delay { input, beats } = *netlist.cell(cell) {
        (cell, delay) = (input.cell, delay + beats);
    }
    (cell, delay)
}

fn names(netlist: &Netlist) -> Vec<String> {
    let own = |(at, (cell, role)): (usize, &(Cell, Option<Role>))| match (cell, role) {
        (Cell::IsByte, _) => "is_byte".into(),
        (Cell::IsEnd, _) => "is_end".into(),
        (Cell::Delay { .. }, _) => String::new(),
        (Cell::Latch { .. }, _) => format!("caller{at}"),
        (Cell::Counter { .. }, _) => format!("count{at}"),
        (_, Some(Role::Class(class))) => format!("in{at}_{}", hint(*class)),
        (_, Some(Role::State)) => format!("state{at}"),
        (_, Some(Role::Word)) => format!("word{at}"),
        (Cell::Low(_), None) => format!("low{at}"),
        (Cell::High(_), None) => format!("high{at}"),
        (_, None) => format!("part{at}"),
    };
    let mut names: Vec<String> = netlist.cells.iter().enumerate().map(own).collect();
    let mut taken = std::collections::BTreeSet::new();
    for cell in 0..names.len() {
        if let (head, delay @ 1..) = origin(netlist, cell) {
            let twin = if taken.insert((head, delay)) { String::new() } else { format!("_{cell}") };
            names[cell] = format!("{}_d{delay}{twin}", names[head]);
        }
    }
    names
}

/// A few characters of a class, for its name.
fn hint(class: BeatSet) -> String {
    let spelt = |byte: u8| match byte.is_ascii_alphanumeric() {
        true => char::from(byte).to_string(),
        false => format!("x{byte:02x}"),
    };
    match class.bytes.bytes().count() {
        0 => "boundary".into(),
        1..=3 => class.bytes.bytes().map(spelt).collect(),
        253..=255 => format!("not_{}", (!class.bytes).bytes().map(spelt).collect::<String>()),
        _ => "set".into(),
    }
}

struct Printer<'a> {
    netlist: &'a Netlist,
    names: Vec<String>,
}

impl Printer<'_> {
    fn bit(&self, bit: Bit) -> String {
        format!("{}{}", if bit.inverted { "~" } else { "" }, self.names[bit.cell])
    }

    fn declare(&self, out: &mut String, cell: usize) -> fmt::Result {
        let name = &self.names[cell];
        match *self.netlist.cell(cell) {
            Cell::Delay { beats: beats @ 2.., .. } => {
                let top = beats - 1;
                writeln!(out, "  reg [{top}:0] {name}_line; wire {name} = {name}_line[{top}];")
            }
            Cell::Counter { counter, .. } => {
                writeln!(
                    out,
                    "  reg [{}:0] {name};  // A linear-feedback counter.",
                    counter.bits - 1
                )
            }
            _ => writeln!(out, "  reg {name};"),
        }
    }

    fn gate(&self, out: &mut String, cell: usize) -> fmt::Result {
        let (name, low_bits) = (&self.names[cell], self.netlist.low_bits);
        let mut note = match self.netlist.cells[cell].1 {
            Some(Role::Class(class)) => format!("  // bytes {class:?}"),
            _ => String::new(),
        };
        let value = match *self.netlist.cell(cell) {
            Cell::Low(mask) => lookup(out, name, mask, 0, low_bits)?,
            Cell::High(mask) => format!("is_byte & {}", lookup(out, name, mask, low_bits, 8)?),
            Cell::And(ref bits) => self.joined(bits, '&', "1'b1"),
            Cell::Or(ref bits) => self.joined(bits, '|', "1'b0"),
            Cell::CountIs(of, steps) => {
                let counter = self.netlist.counter(of);
                note = format!("  // {steps} beats");
                format!("{} == {}'h{:x}", self.names[of], counter.bits, counter.value_after(steps))
            }
            _ => return Ok(()),
        };
        writeln!(out, "  wire {name} = {value};{note}")
    }

    fn joined(&self, bits: &[Bit], operator: char, empty: &str) -> String {
        let line = |bits: &[Bit]| {
            bits.iter().map(|&bit| self.bit(bit)).collect::<Vec<_>>().join(&format!(" {operator} "))
        };
        match bits.len() {
            0 => empty.into(),
            1..=PER_LINE => line(bits),
            // A list, unlike a chain of operators, does not nest deeply in a tool's parser.
            _ => {
                let list = |bits: &[Bit]| line(bits).replace(&format!(" {operator}"), ",");
                let lines: Vec<String> = bits.chunks(PER_LINE).map(list).collect();
                format!("{operator}{{{}}}", lines.join(",\n    "))
            }
        }
    }

    fn register(&self, out: &mut String, cell: usize) -> fmt::Result {
        let name = &self.names[cell];
        let update = match *self.netlist.cell(cell) {
            Cell::Delay { input, beats: 1 } => format!("{name} <= {}", self.bit(input)),
            Cell::Delay { input, beats } => {
                format!("{name}_line <= {{{name}_line[{}:0], {}}}", beats - 2, self.bit(input))
            }
            Cell::Latch { trigger, data, gate } => {
                let value = match gate {
                    Some(gate) => format!("{} ? {} : 1'b0", self.bit(gate), self.bit(data)),
                    None => self.bit(data),
                };
                format!("if ({}) {name} <= {value}", self.bit(trigger))
            }
            Cell::Counter { clear, counter } => {
                let (bits, top, tap) = (counter.bits, counter.bits - 1, counter.tap);
                let next = format!("{{{name}[{}:0], {name}[{top}] ~^ {name}[{tap}]}}", top - 1);
                format!("{name} <= {} ? {bits}'d0 : {next}", self.bit(clear))
            }
            _ => return Ok(()),
        };
        writeln!(out, "    {update};")
    }
}

/// The test of bits `low..high` of the byte against `mask`. Declares the table that it needs.
fn lookup(
    out: &mut String,
    name: &str,
    mask: u32,
    low: u32,
    high: u32,
) -> Result<String, fmt::Error> {
    let (part, width) = (format!("octet[{}:{low}]", high - 1), high - low);
    if mask.is_power_of_two() {
        return Ok(format!("({part} == {width}'d{})", mask.ilog2()));
    }
    let (table, entries) = (name.to_uppercase(), 1u32 << width);
    writeln!(out, "  localparam [{}:0] {table} = {entries}'h{mask:x};", entries - 1)?;
    Ok(format!("{table}[{part}]"))
}
