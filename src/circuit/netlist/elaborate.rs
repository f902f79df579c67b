//! Breaks a module at the register-transfer level down into gates and flip-flops.

use super::builder::Builder;
use super::{Bit, Cell, CellId, InputPort, Netlist};
use crate::circuit::rtl::{Driver, Expr, Load, Module, Operator, Wires};

/// A module and its netlist. Memories are not in the netlist, and neither are instances other than a
/// matcher. What they read are outputs of the netlist, and what they drive are inputs.
pub(crate) struct Elaborated {
    pub(crate) module: Module,
    pub(crate) netlist: Netlist,
    /// For each net of the module, its bits from the lowest.
    bits: Vec<Vec<Bit>>,
}

impl Elaborated {
    pub(crate) fn bits(&self, wires: Wires) -> &[Bit] {
        &self.bits[wires.net.index()][wires.range()]
    }
}

/// `matcher` is the netlist of the module's instance, if that is a matcher.
pub(crate) fn elaborate(module: Module, matcher: Option<&Netlist>) -> Elaborated {
    let mut builder = Builder::default();
    let zero = builder.or([]);
    let bits = vec![Vec::new(); module.nets.len()];
    let mut gates = Gates { module: &module, builder, zero, bits };
    gates.declare_sources();
    // Only a matcher has registers that count time in beats.
    let (step, done) = matcher.map_or((zero.cell, zero.cell), |it| gates.include(it));
    for (wires, net) in module.all_nets() {
        let bits = gates.wires(wires);
        if let Driver::Register(load) = &net.driver {
            gates.connect(&bits, load);
        }
    }
    let outputs = module.exported().into_iter().flat_map(|wires| gates.wires(wires)).collect();
    let Gates { builder, bits, .. } = gates;
    Elaborated { netlist: builder.finish(step, outputs, done), bits, module }
}

struct Gates<'a> {
    module: &'a Module,
    builder: Builder,
    zero: Bit,
    /// The bits of each net. A net that gates drive has none until it is first read.
    bits: Vec<Vec<Bit>>,
}

impl Gates<'_> {
    /// Makes the bits of all nets that gates do not drive.
    fn declare_sources(&mut self) {
        let mut inputs = 0;
        for (net, bits) in self.module.nets.iter().zip(&mut self.bits) {
            let source = |at: usize| match &net.driver {
                Driver::Gates(_) => None,
                // A flip-flop resets to 0, so a bit that resets to 1 is stored negated.
                Driver::Register(load) => Some(Bit {
                    cell: self.builder.declare_register(),
                    inverted: load.reset.as_ref().is_some_and(|&(_, value)| is_one(value, at)),
                }),
                Driver::Outside | Driver::Memory(_) => {
                    inputs += 1;
                    Some(self.builder.add(Cell::Input(InputPort::Other(inputs))))
                }
            };
            *bits = (0..net.width).map_while(source).collect();
        }
    }

    /// Adds the cells of the matcher, whose inputs must come straight from registers. Gives its
    /// `step` and its `done`.
    fn include(&mut self, matcher: &Netlist) -> (CellId, CellId) {
        let wires = |port: &str| {
            let found = self.module.connections().find(|connection| connection.port == port);
            found.expect("every port of the matcher is connected").wires
        };
        let register = |port: InputPort| {
            let wire = match port {
                InputPort::Reset => wires("rst"),
                InputPort::Valid => wires("valid"),
                InputPort::Last => wires("last"),
                InputPort::Data(at) => wires("data").bit(at.into()),
                InputPort::Other(_) => unreachable!("a matcher has no other port"),
            };
            self.bits[wire.net.index()][wire.low].cell
        };
        let ids = self.builder.include(matcher, register);
        let hits = matcher.hits.iter().map(|&bit| Bit { cell: ids[bit.cell.index()], ..bit });
        let hit = wires("hit");
        self.bits[hit.net.index()] = hits.chain([self.zero]).take(hit.width).collect();
        (ids[matcher.step.index()], ids[matcher.done.index()])
    }

    fn connect(&mut self, register: &[Bit], load: &Load) {
        let enable = load.enable.as_ref().map(|enable| self.of(enable)[0]);
        let reset = load.reset.as_ref().map(|(condition, _)| self.of(condition)[0]);
        for (bit, input) in register.iter().zip(self.of(&load.value)) {
            let input = if bit.inverted { !input } else { input };
            self.builder.connect(bit.cell, Cell::Register { input, enable, reset });
        }
    }

    fn wires(&mut self, wires: Wires) -> Vec<Bit> {
        let at = wires.net.index();
        if let (Driver::Gates(value), []) = (&self.module.nets[at].driver, &self.bits[at][..]) {
            self.bits[at] = self.of(value);
        }
        self.bits[at][wires.range()].to_vec()
    }

    /// This recurses only as deep as there are operators between two registers.
    fn of(&mut self, expr: &Expr) -> Vec<Bit> {
        let operands: Vec<Vec<Bit>> = expr.operands().iter().map(|it| self.of(it)).collect();
        let pairs = |first: usize| operands[first].iter().copied().zip(operands[first + 1].clone());
        match *expr {
            Expr::Constant { value, width } => (0..width)
                .map(|at| if is_one(value, at) { !self.zero } else { self.zero })
                .collect(),
            Expr::Wires(wires) => self.wires(wires),
            Expr::Concat(_) => operands.concat(),
            Expr::Not(_) => operands[0].iter().map(|&bit| !bit).collect(),
            Expr::Any(_) => vec![self.or(&operands[0])],
            Expr::Mux(_) => pairs(1).map(|(a, b)| self.mux(operands[0][0], a, b)).collect(),
            Expr::Binary(Operator::And, _) => pairs(0).map(|(a, b)| self.and(a, b)).collect(),
            Expr::Binary(Operator::Or, _) => pairs(0).map(|(a, b)| self.or(&[a, b])).collect(),
            Expr::Binary(Operator::Xor, _) => pairs(0).map(|(a, b)| self.xor(a, b)).collect(),
            Expr::Binary(Operator::Equal, _) => {
                let differences: Vec<Bit> = pairs(0).map(|(a, b)| self.xor(a, b)).collect();
                vec![!self.or(&differences)]
            }
            Expr::Binary(Operator::Add, _) => self.sum(pairs(0).collect()),
        }
    }

    /// A ripple-carry adder.
    fn sum(&mut self, pairs: Vec<(Bit, Bit)>) -> Vec<Bit> {
        let (mut sum, mut carry) = (Vec::new(), self.zero);
        for (at, &(a, b)) in pairs.iter().enumerate() {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            if at + 1 < pairs.len() {
                let (both, one) = (self.and(a, b), self.or(&[a, b]));
                carry = self.mux(carry, one, both);
            }
        }
        sum
    }

    /// Constants make no gates, since synthesis would remove them.
    fn or(&mut self, bits: &[Bit]) -> Bit {
        match bits.contains(&!self.zero) {
            true => !self.zero,
            false => self.builder.or(bits.iter().copied().filter(|&bit| bit != self.zero)),
        }
    }

    fn and(&mut self, a: Bit, b: Bit) -> Bit {
        !self.or(&[!a, !b])
    }

    fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        self.mux(a, !b, b)
    }

    fn mux(&mut self, condition: Bit, chosen: Bit, other: Bit) -> Bit {
        if chosen == other {
            return chosen;
        }
        let cases = [self.and(condition, chosen), self.and(!condition, other)];
        self.or(&cases)
    }
}

/// Whether a bit of a constant is 1. A constant may be wider than its value.
fn is_one(value: u64, at: usize) -> bool {
    at < 64 && value >> at & 1 == 1
}
