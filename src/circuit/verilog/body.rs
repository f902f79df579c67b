//! The declarations, gates and registers of a module.

use std::fmt::{self, Write};

use crate::circuit::graph::BeatSet;
use crate::circuit::netlist::{Bit, Cell, CellId, InputPort, Netlist, Role};

/// How many operands of a gate are written on one line.
const PER_LINE: usize = 6;
/// How many registers share an `always` block. With a block for each, simulation is four times slower.
const PER_BLOCK: usize = 256;

const LEGEND: &str = "
  // is_byte, is_end: the kind of the arriving beat. One that is neither is idle, and clears all states.
  // step: a beat is arriving.  in*: that beat is in a class.  word*: a path has just been read.
  // state*: a state is live.  caller*: this caller entered a procedure.  NAME_dN: NAME, N beats later.
";

pub(super) fn write(out: &mut String, netlist: &Netlist) -> fmt::Result {
    let printer = Printer { netlist, names: names(netlist) };
    let is_register =
        |&id: &CellId| !netlist[id].is_gate() && !matches!(netlist[id], Cell::Input(_));
    let mut registers: Vec<CellId> = netlist.ids().filter(is_register).collect();
    registers.sort_by_key(|&id| origin(netlist, id));

    out.write_str(LEGEND)?;
    let mut undeclared = registers.iter().filter(|&&id| id != netlist.done);
    undeclared.try_for_each(|&id| printer.declare(out, id))?;
    let step = &printer.names[netlist.step.index()];
    let note = "A small rule set may not read them.";
    writeln!(out, "  wire unused = &{{1'b0, data, {step}}};  // {note}\n")?;
    netlist.ids().try_for_each(|id| printer.gate(out, id))?;
    out.write_char('\n')?;
    let (on_clocks, on_beats): (Vec<_>, Vec<_>) =
        registers.into_iter().partition(|&id| matches!(netlist[id], Cell::FlipFlop(_)));
    for (registers, condition) in [(on_clocks, String::new()), (on_beats, format!(" if ({step})"))]
    {
        for block in registers.chunks(PER_BLOCK) {
            writeln!(out, "  always @(posedge clk){condition} begin")?;
            block.iter().try_for_each(|&id| printer.register(out, id))?;
            writeln!(out, "  end")?;
        }
    }
    out.write_char('\n')?;
    if netlist.hits.is_empty() {
        writeln!(out, "  assign hit = 1'b0;")?;
    }
    let mut hits = netlist.hits.iter().enumerate();
    hits.try_for_each(|(at, &bit)| writeln!(out, "  assign hit[{at}] = {};", printer.bit(bit)))
}

/// The cell that feeds the delay line of which `id` is a part, and by how many beats `id` delays it.
fn origin(netlist: &Netlist, mut id: CellId) -> (CellId, u32) {
    let mut delay = 0;
    while let Cell::Delay { input, beats } = netlist[id] {
        (id, delay) = (input.cell, delay + beats);
    }
    (id, delay)
}

fn names(netlist: &Netlist) -> Vec<String> {
    let own = |(at, (cell, role)): (usize, &(Cell, Option<Role>))| match (cell, *role) {
        (Cell::Input(InputPort::Reset), _) => "rst".into(),
        (Cell::Input(InputPort::Valid), _) => "valid".into(),
        (Cell::Input(InputPort::Last), _) => "last".into(),
        (Cell::Input(InputPort::Data(bit)), _) => format!("data[{bit}]"),
        (Cell::Latch { .. }, _) => format!("caller{at}"),
        (Cell::Counter { .. }, _) => format!("count{at}"),
        (_, Some(Role::Named(name))) => name.into(),
        (_, Some(Role::DataBit(bit))) => format!("in{at}_bit{bit}"),
        (_, Some(Role::Class(class))) => format!("in{at}_{}", hint(class)),
        (_, Some(Role::State)) => format!("state{at}"),
        (_, Some(Role::Path)) => format!("word{at}"),
        (_, None) => format!("part{at}"),
    };
    let mut names: Vec<String> = netlist.cells.iter().enumerate().map(own).collect();
    // A delay is named after the signal that it delays. A second, equal delay also gets its number.
    let mut taken = std::collections::BTreeSet::new();
    for id in netlist.ids() {
        if let (head, delay @ 1..) = origin(netlist, id) {
            let number =
                if taken.insert((head, delay)) { String::new() } else { format!("_{}", id.0) };
            names[id.index()] = format!("{}_d{delay}{number}", names[head.index()]);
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
    match class.bytes.len() {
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
        format!("{}{}", if bit.inverted { "~" } else { "" }, self.names[bit.cell.index()])
    }

    fn declare(&self, out: &mut String, id: CellId) -> fmt::Result {
        let name = &self.names[id.index()];
        match self.netlist[id] {
            Cell::Delay { beats: beats @ 2.., .. } => {
                let top = beats - 1;
                writeln!(out, "  reg [{top}:0] {name}_line; wire {name} = {name}_line[{top}];")
            }
            Cell::Counter { lfsr, .. } => {
                writeln!(out, "  reg [{}:0] {name};  // A linear-feedback counter.", lfsr.bits - 1)
            }
            _ => writeln!(out, "  reg {name};"),
        }
    }

    fn gate(&self, out: &mut String, id: CellId) -> fmt::Result {
        let name = &self.names[id.index()];
        let mut note = match self.netlist.cells[id.index()].1 {
            Some(Role::Class(class)) => format!("  // bytes {class:?}"),
            _ => String::new(),
        };
        let value = match self.netlist[id] {
            Cell::And(ref bits) => self.joined(bits, '&', "1'b1"),
            Cell::Or(ref bits) => self.joined(bits, '|', "1'b0"),
            Cell::Lookup { ref index, table, enable } => {
                let enable = enable.map(|bit| self.bit(bit) + " & ").unwrap_or_default();
                let bits: Vec<String> = index.iter().rev().map(|&bit| self.bit(bit)).collect();
                let (bits, constant) = (bits.join(", "), name.to_uppercase());
                if table.is_power_of_two() {
                    format!("{enable}({{{bits}}} == {}'d{})", index.len(), table.ilog2())
                } else {
                    let (entries, top) = (1 << index.len(), (1 << index.len()) - 1);
                    writeln!(out, "  localparam [{top}:0] {constant} = {entries}'h{table:x};")?;
                    format!("{enable}{constant}[{{{bits}}}]")
                }
            }
            Cell::CountIs(counter, steps) => {
                let (lfsr, counter) = (self.netlist.lfsr(counter), self.bit(counter.into()));
                note = format!("  // {steps} beats");
                format!("{counter} == {}'h{:x}", lfsr.bits, lfsr.value_after(steps))
            }
            _ => return Ok(()),
        };
        writeln!(out, "  wire {name} = {value};{note}")
    }

    fn joined(&self, bits: &[Bit], operator: char, empty: &str) -> String {
        let names: Vec<String> = bits.iter().map(|&bit| self.bit(bit)).collect();
        match names.len() {
            0 => empty.into(),
            1..=PER_LINE => names.join(&format!(" {operator} ")),
            // A list, unlike a chain of operators, does not nest deeply in a tool's parser.
            _ => {
                let lines: Vec<_> = names.chunks(PER_LINE).map(|line| line.join(", ")).collect();
                format!("{operator}{{{}}}", lines.join(",\n    "))
            }
        }
    }

    fn register(&self, out: &mut String, id: CellId) -> fmt::Result {
        let name = &self.names[id.index()];
        let update = match self.netlist[id] {
            Cell::FlipFlop(input) | Cell::Delay { input, beats: 1 } => {
                format!("{name} <= {}", self.bit(input))
            }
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
            Cell::Counter { clear, lfsr } => {
                let (bits, top, tap) = (lfsr.bits, lfsr.bits - 1, lfsr.tap);
                let next = format!("{{{name}[{}:0], {name}[{top}] ~^ {name}[{tap}]}}", top - 1);
                format!("{name} <= {} ? {bits}'d0 : {next}", self.bit(clear))
            }
            _ => return Ok(()),
        };
        writeln!(out, "    {update};")
    }
}
