//! A first-in first-out queue in a block RAM.
//!
//! Nothing stops a writer. It is told when the queue is nearly full, and the room that is then left
//! takes all that is already on its way. So no signal has to cross the chip within one clock.

use crate::circuit::netlist::Lfsr;
use crate::circuit::rtl::{
    Expr, Load, Loaded, Memory, MemoryPort, Module, Wires, concat, constant, mux,
};

/// A queue is nearly full once it has room for fewer words than this, which is a power of two.
pub(super) const SPARE_WORDS: usize = 64;

pub(super) struct Queue {
    name: &'static str,
    /// How many words it holds, less one. So the sign bit tells that it is empty, without any gate.
    level: Wires,
    pub(super) is_nearly_full: Wires,
    /// The reader assigns this, and must keep it low while the queue is empty.
    pub(super) pop: Wires,
    /// The word that was last popped, from the clock after the pop.
    pub(super) output: Wires,
    reset: Wires,
}

/// The two registers through which a reader takes words. A block RAM takes most of a clock to answer,
/// so the first has to lie beside it. The second can then lie beside the logic that reads it.
pub(super) struct Reader {
    pub(super) next: Wires,
    /// Whether `next` is a word of the queue. If not, the queue was empty.
    pub(super) has_next: Wires,
    pub(super) held: Wires,
}

impl Queue {
    /// `input` is appended on each clock on which `push` is high.
    pub(super) fn new(
        module: &mut Module,
        name: &'static str,
        address_bits: usize,
        (push, input): (Wires, Wires),
        reset: Wires,
    ) -> Self {
        let pop = module.declare(format!("{name}_pop"), 1);
        // Addresses are never compared, so their order does not matter and LFSRs will do.
        let lfsr = Lfsr::up_to((1 << address_bits) - 2);
        let [write, read] = [("tail", push), ("head", pop)].map(|(end, enable)| {
            let address = module.declare(format!("{name}_{end}"), lfsr.bits as usize);
            let feedback = !(address.top_bit() ^ address.bit(lfsr.tap as usize));
            let next = concat([feedback, address.part(0..address.width - 1).into()]);
            module.make_register(address, next.when(enable).cleared_by(reset));
            MemoryPort { enable, address }
        });
        let output = module.memory(format!("{name}_out"), Memory { input, write, read });

        let level = module.declare(format!("{name}_level"), address_bits + 1);
        let minus_one = (1 << level.width) - 1;
        let change = mux(push, constant(1, level.width), constant(minus_one, level.width));
        module.make_register(
            level,
            (level + change).when(push ^ pop).reset_to(minus_one as u64, reset),
        );
        let high_bits = level.part(SPARE_WORDS.ilog2() as usize..level.width);
        let is_nearly_full = high_bits.equals((1 << (high_bits.width - 1)) - 1);
        let is_nearly_full = module.register(format!("{name}_is_nearly_full"), is_nearly_full);
        Self { name, level, is_nearly_full, pop, output, reset }
    }

    pub(super) fn is_empty(&self) -> Wires {
        self.level.top_bit()
    }

    /// Whether it has no more than `words`, which is a power of two.
    pub(super) fn holds_at_most(&self, words: usize) -> Expr {
        self.is_empty() | !self.level.part(words.ilog2() as usize..self.level.width - 1).any()
    }

    /// Moves words on by one register on each clock on which `advance` is high.
    pub(super) fn reader(&self, module: &mut Module, advance: Wires) -> Reader {
        let Self { name, reset, .. } = *self;
        module.assign(self.pop, advance & !self.is_empty());
        let mut stage =
            |net: &str, load: Load| module.register(format!("{name}_{net}"), load.when(advance));
        let has_output = stage("has_out", (!self.is_empty()).cleared_by(reset));
        let next = stage("next", self.output.into());
        let has_next = stage("has_next", has_output.cleared_by(reset));
        Reader { next, has_next, held: stage("held", next.into()) }
    }
}
