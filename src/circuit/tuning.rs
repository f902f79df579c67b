//! The numbers that steer the passes, the estimate and the simulation. None has a say in whether a
//! circuit is right. Prices are in LUTs, and `costs` has those that depend on the target.

pub(super) mod plan {
    /// Above this many edges, a step builds only its most promising design, instead of all of them.
    pub(crate) const MOST_EDGES_TO_COMPARE: u64 = 200_000;
}

pub(super) mod counters {
    /// A shorter `c{n}` is cheaper as part of a path, where it shares its gates with other paths.
    pub(crate) const SHORTEST_EXACT: u32 = 16;
    /// What a `c{n}` is expected to pay toward the counter that all repeats of its class share.
    pub(crate) const SHARED_COUNTER_PRICE: f32 = 2.0;
}

pub(super) mod calls {
    pub(crate) const MOST_NODES: usize = 40;
    /// In a network with more entries than this, the bodies are laid end to end. Without shift
    /// registers they are then kept shorter, because a short body is more likely to have an equal.
    pub(crate) const MOST_ENTRIES: usize = 50_000;
    pub(crate) const MOST_NODES_IN_FLIP_FLOPS: usize = 16;
    /// How many smaller bodies are proposed for an entry, besides the largest.
    pub(crate) const MOST_SMALLER_BODIES: usize = 3;
    /// The most calls in one colouring. Every pair of them is examined.
    pub(crate) const MOST_EXCLUSIVE_CALLS: usize = 256;
    /// The pairs of edges that all those examinations may look at, and how many more for each node.
    pub(crate) const OVERLAP_WORK: usize = 4_000_000;
    pub(crate) const OVERLAP_WORK_PER_NODE: usize = 200;
    /// Nodes beyond this many add no more to that work.
    pub(crate) const OVERLAP_NODES: usize = 100_000;
    pub(crate) const SAT_CONFLICTS: u64 = 300;
    pub(crate) const PACKING_ROUNDS: usize = 3;
    pub(crate) const ILP_NODES: u64 = 2_000;
    /// A call that seems to save less than this is as likely to lose.
    pub(crate) const LEAST_SAVING: f32 = 0.1;
    /// The gate and the flip-flop that start a procedure.
    pub(crate) const TRIGGER_PRICE: f32 = 1.5;
    /// Without shift registers, the first so many nodes of a path from `ALWAYS` are cheap, because
    /// other paths already pay for delaying the same classes that far.
    pub(crate) const CHEAP_DEPTH: u32 = 10;
    /// The price of such a node rises by one LUT over this many nodes.
    pub(crate) const DEPTH_PER_LUT: f32 = 50.0;
}

pub(super) mod paths {
    /// After this many nodes without a signal, a path gets one.
    pub(crate) const LONGEST_PATH: u32 = 128;
    /// The same where the path branches, since the term of every branch repeats it.
    pub(crate) const LONGEST_BRANCHING_PATH: u32 = 32;
    /// Taking a common last class out of terms costs a flip-flop, which fewer terms do not repay.
    pub(crate) const FEWEST_TERMS_TO_FACTOR: usize = 4;
    /// The most factors in a substring that several terms share.
    pub(crate) const LONGEST_SUBSTRING: usize = 32;
    /// Only this many last factors of a string are split into operands, and all before them must be
    /// one operand. One shift register delays about that far. Flip-flops pay only for shorter delays.
    pub(crate) const WINDOW: usize = 34;
    pub(crate) const WINDOW_IN_FLIP_FLOPS: usize = 16;
    /// A substring that nothing uses yet is tried as an operand only if it has at most this many
    /// factors, or is among this many longest of those that end at the same position.
    pub(crate) const NEW_OPERANDS: usize = 4;
    /// The most LUTs of one path between two flip-flops, which bounds the clock period.
    pub(crate) const MOST_LEVELS: u8 = 3;
    /// Added for each input, so that ties go to the narrower gate, which may then share its LUT.
    pub(crate) const INPUT_BIAS: f32 = 0.01;
    /// A tap between two flip-flops is free, but keeps them from becoming a shift register.
    pub(crate) const LEAST_TAP_PRICE: f32 = 0.05;
    /// A flip-flop of a delay line serves all later taps. The users of this many share its price.
    pub(crate) const SHARING_TAPS: usize = 4;
    /// Classes are split into common ones only if, for every so many tests of a class, there is one
    /// that could be split and has at most `RARE_USES` uses. With fewer, as much is lost as gained.
    pub(crate) const TESTS_PER_RARE_CLASS: usize = 25;
    pub(crate) const RARE_USES: u32 = 2;
    /// Only the most common classes, so many, can be parts of a union or an intersection.
    pub(crate) const COMMON_CLASSES: usize = 128;
    /// The most parts of either. A union must fit into one LUT on every target.
    pub(crate) const MOST_PARTS: usize = 4;
    /// The most unions that are offered for a class, and the most steps of the search for them.
    /// The same numbers hold for intersections.
    pub(crate) const MOST_UNIONS: usize = 4;
    pub(crate) const UNION_WORK: usize = 256;
    /// Unions are ranked as if each part had a delay line of the price of this many inputs, which
    /// all uses of that part share.
    pub(crate) const DELAY_LINE_INPUTS: f32 = 10.0;
    /// The fewest gaps that are tested together, and the most beats that such a test spans.
    pub(crate) const FEWEST_GAPS: usize = 2;
    pub(crate) const LONGEST_STRETCH: usize = 32;
    /// What each length of such a stretch is expected to cost: a gate and a short delay line.
    pub(crate) const STRETCH_PRICE: f32 = 2.0;
    /// With n times this many strings, only those at which terms part or end may get a gate, and
    /// every n-th of the others. That stride is limited, since a term must be cut within a window.
    pub(crate) const STRINGS_PER_STRIDE: usize = 120_000;
    pub(crate) const LONGEST_STRIDE: usize = 8;
    const _: () = assert!(LONGEST_STRIDE + 2 <= WINDOW_IN_FLIP_FLOPS);
    /// Each candidate chooses its operands once in each round. A large set leaves out rounds, so that
    /// there are no more choices than this in all.
    pub(crate) const MOST_CHOICES: usize = 1_000_000;
    pub(crate) const FEWEST_ROUNDS: usize = 2;
    /// For each round, the weights `(a, b)`. A user of a gate pays its price divided by `1 + a * its
    /// present users + b * the other places where it could be used`.
    pub(crate) const ROUNDS: [(f32, f32); 10] = [
        (1.0, 1.0),
        (1.0, 0.7),
        (1.0, 0.5),
        (1.0, 0.3),
        (1.0, 0.15),
        (1.0, 0.05),
        (2.0, 0.0),
        (4.0, 0.0),
        (1000.0, 0.0),
        (1000.0, 0.0),
    ];
}

pub(super) mod simulation {
    /// The most clocks times cells of one simulation.
    pub(crate) const WORK: usize = 150_000_000;
    /// The most clocks of one simulation. This bounds the time that the scanner takes.
    pub(crate) const MOST_CLOCKS: usize = 16_000;
    /// The longest payload that is given to the lazy DFA alone. On a long bounded repeat, the DFA's
    /// time grows with the square of the payload's length.
    pub(crate) const LONGEST_FOR_THE_DFA: usize = 512;
    /// How many batches of payloads are made for each state that reports, and the fewest in all.
    pub(crate) const BATCHES_PER_GOAL: usize = 2;
    pub(crate) const FEWEST_BATCHES: usize = 200;
    /// The most steps of a generated match that do not lead straight to its end.
    pub(crate) const MOST_DETOURS: usize = 15;
    /// All streams pause together, once in this many clocks, since a pause is slow to simulate.
    pub(crate) const PAUSE_INTERVAL: usize = 64;
}

pub(super) mod lanes {
    /// A block RAM has 512 words at its widest, so a shorter queue would save nothing.
    pub(crate) const ADDRESS_BITS: usize = 9;
    /// With more lanes than this, 512 packets on their way would not keep all of them busy.
    pub(crate) const LANES_PER_SHORT_ORDER: usize = 16;
    pub(crate) const LONG_ORDER_ADDRESS_BITS: usize = 11;
    /// A lane asks for a packet when its buffer has no more than this many bytes and this many beats.
    /// From a bus of 32 bits on, a full Ethernet frame then fits without stopping the input.
    pub(crate) const NEARLY_EMPTY_BYTES: usize = 1024;
    pub(crate) const NEARLY_EMPTY_BEATS: usize = 128;
    /// The collector should keep up with packets of this many bytes.
    pub(crate) const SHORT_PACKET_BYTES: usize = 128;
    /// Narrower rows would save next to no LUTs, and wider ones take more than eight block RAMs.
    pub(crate) const FEWEST_COLUMNS: usize = 18;
    pub(crate) const MOST_COLUMNS: usize = 288;
    /// These bound the LUTs between two flip-flops: the bits that choose among bytes, and the rows
    /// that are ORed.
    pub(crate) const MULTIPLEXER_BITS: usize = 3;
    pub(crate) const LANES_PER_OR: usize = 12;
}

pub(super) mod stream_simulation {
    /// The most clocks times cells of each of the simulation's rounds, within these bounds on clocks.
    pub(crate) const WORK: usize = 50_000_000;
    pub(crate) const FEWEST_CLOCKS: usize = 1_000;
    pub(crate) const MOST_CLOCKS: usize = 10_000;
    /// The packets that are meant to fill the queues are cut to this many bytes.
    pub(crate) const SHORT_BYTES: usize = 12;
    /// The clocks of one packet on its way from port to port, besides those for its bytes and its rows.
    pub(crate) const TRANSIT_CLOCKS: usize = 100;
    /// The length of the packet that a reset cuts short.
    pub(crate) const CUT_BYTES: usize = 100;
}

pub(super) mod netlist {
    /// A slice of an FPGA has one reset signal, so a reset pays only for a slice's worth of latches.
    pub(crate) const FEWEST_FOR_A_RESET: usize = 8;
    /// Yosys takes small LUTs to be cheap, and so uses about this many percent more than are needed.
    pub(crate) const SPLIT_PERCENT: u64 = 6;
    /// When a gate is packed into LUTs, each of its parts is tried in this many of the newest LUTs.
    pub(crate) const OPEN_LUTS: usize = 16;
}
