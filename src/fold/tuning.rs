//! The numbers by which the finders and the search trade time for size. None affects correctness.
//!
//! [`Tuning`] holds those that differ between efforts or that tests change, and the others are
//! constants. The sizes of lookup tables, the work that each step counts as, and the coefficients
//! within a heuristic's formula stay beside their code. Work is counted, never timed: one unit is
//! about one look at an edge.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// An automaton with at most this many edges is *small*: it is searched as a whole.
    pub(crate) small_edges: usize,
    /// The pairwise finder tries about this many pairs of edges as roots.
    pub(crate) root_pairs: usize,
    /// The least and the most edges that it pairs one edge with.
    pub(crate) partners: (usize, usize),
    /// The size of a region, counted in unshared edges on one symbol.
    pub(crate) region_size: f64,
    /// The work of the first round for each such edge, if the automaton has one region's size.
    pub(crate) region_work: f64,
    /// Rounds on regions end when 10⁹ units of work take less than this share off the cost.
    pub(crate) least_gain: f64,
    /// Branch-and-bound nodes for one recombination.
    pub(crate) ilp_nodes: u64,
    /// Conflicts for one minimisation of the register.
    pub(crate) sat_conflicts: u64,
}

pub(crate) const NORMAL: Tuning = Tuning {
    small_edges: 6_000,
    root_pairs: 4_000,
    partners: (2, 8),
    region_size: 12_000.0,
    region_work: 1_200.0,
    least_gain: 0.03,
    ilp_nodes: 500,
    sat_conflicts: 20_000,
};
pub(crate) const PAPER: Tuning = Tuning { root_pairs: 200_000, partners: (2, 512), ..NORMAL };
pub(crate) const THOROUGH: Tuning = Tuning { least_gain: 0.000_2, ..NORMAL };

/// The pairwise finder.
pub(super) mod pairwise {
    /// Later rounds find next to nothing, so this only bounds the time on odd inputs.
    pub const MOST_ROUNDS: usize = 8;
    /// Pairing edges is quadratic, so only this many of a state's heaviest edges are looked at.
    pub const MOST_EDGES: usize = 16;
    /// How many vertices are compared as the next one of a similarity graph.
    pub const MOST_OPTIONS: usize = 8;
    /// A look-ahead takes this many steps, besides two for each level of its depth.
    pub const EXTRA_STEPS: usize = 8;
}

/// The wide finder.
pub(crate) mod wide {
    /// In how many passes the price falls, in each run. The depth stage makes the later runs.
    pub const PASSES: [usize; 3] = [10, 17, 6];
    /// Up to this many edges, the greedy stage already mixes all of these runs.
    pub const TINY_EDGES: usize = 1_000;
    /// Matching edges is quadratic, so only this many of a state's heaviest edges are looked at.
    pub const MOST_EDGES: usize = 12;
    /// An edge up to this weight is *light*: it is one byte of a literal, in one case or in both.
    pub const LIGHT: i64 = 2;
    /// States are sorted by the edges behind them, as far back as 2 to this power.
    pub const DOUBLINGS: usize = 6;
    /// The most families of similar labels that are formed.
    pub const MOST_FAMILIES: usize = 48;
    /// A branch ends after this many losing groups in a row.
    pub const PATIENCE: u32 = 3;
    /// A pass places each state at most this often on average, counting what it takes back.
    pub const PLACINGS_PER_STATE: usize = 16;
    /// The longest sequence of labels whose repeats are looked for, and how often it must repeat.
    pub const LONGEST_UNIT: usize = 12;
    pub const FEWEST_REPEATS: usize = 4;
}

/// The depth stage and the ILP.
pub(super) mod pool {
    /// An automaton with more edges than this is left to the search.
    pub const MOST_EDGES: usize = 200_000;
    /// The depths of the pairwise finder on a small automaton, besides the user's.
    pub const DEPTHS: [usize; 4] = [64, 24, 4, 2];
    /// Larger procedures are also offered to the ILP in pieces of each of these numbers of groups.
    pub const PIECE_GROUPS: [usize; 3] = [4, 12, 36];
}

/// The copies of states, and the groups that are joined after them.
pub(super) mod finishing {
    /// The edges into a hub must outweigh its copies this many times, since not all will be shared.
    pub const HUB_MARGIN: u64 = 8;
    /// Copies of junctions can make further copies pay. This bounds how often that is tried.
    pub const JUNCTION_ROUNDS: usize = 4;
    /// Matching edges is quadratic, so only this many of a state's may lead to copies of junctions.
    pub const JUNCTION_EDGES: usize = 32;
    /// Joining groups by first fit is quadratic, so only this many of the latest can be joined.
    pub const MOST_OPEN: usize = 64;
}

/// The schedule of the search. Temperatures are those for an edge of weight 1.
pub(super) mod schedule {
    /// The work for each edge, up to `LINEAR_EDGES` edges. Beyond that, the whole work grows with
    /// the number of edges to the power of `WORK_EXPONENT`.
    pub const WORK_PER_EDGE: f64 = 120_000.0;
    pub const LINEAR_EDGES: f64 = 400.0;
    pub const WORK_EXPONENT: f64 = 0.3;
    /// With less work for each edge than this, there is one run, which starts at `SINGLE_RUN_HOT`.
    pub const SINGLE_RUN_WORK: f64 = 1_000.0;
    pub const SINGLE_RUN_HOT: f64 = 0.4;
    /// With less than this, there is one round of two runs.
    pub const SINGLE_ROUND_WORK: f64 = 30_000.0;
    /// The runs of each round otherwise. From twice `LINEAR_EDGES` on, the first round is left out.
    pub const RUNS: [usize; 3] = [8, 4, 2];
    /// The share of the work that the first of several rounds gets.
    pub const FIRST_SHARE: f64 = 0.4;
    /// The first temperature of a run that may undo any procedure.
    pub const HOT: f64 = 0.65;
    /// The first temperature of a run that keeps the large procedures.
    pub const WARM: f64 = 0.45;
    /// The last temperature, whatever the weight.
    pub const COLD: f64 = 0.18;
    /// The first temperature grows with this power of the weight.
    pub const WEIGHT_EXPONENT: f64 = 0.8;
    /// After this share of a run, no move may lose.
    pub const QUENCH: f64 = 0.96;
    /// A run keeps one temperature for an *epoch*: this much work, or more if there are many edges.
    pub const EPOCH_WORK: u64 = 300_000;
    pub const EPOCH_WORK_PER_EDGE: u64 = 40;
    pub const FEWEST_EPOCHS: u64 = 25;
    /// The most rounds on regions, their first temperature, and how their work grows each time.
    pub const REGION_ROUNDS: u64 = 6;
    pub const REGION_HOT: f64 = 0.5;
    pub const REGION_GROWTH: f64 = 1.25;
    /// The work for each edge of a region falls with this power of the automaton's size.
    pub const REGION_DECLINE: f64 = 0.5;
}

/// The moves of the search. Chances are in percent.
pub(super) mod moves {
    /// The chance of each kind of move, as measured best: align from equal labels, from overlapping
    /// labels and from one group; then extend, pull, dissolve and swap.
    pub const MIX: [usize; 7] = [42, 10, 34, 9, 3, 1, 1];
    /// Start edges are drawn from a window of this many, which slides on by one after so many
    /// moves.
    pub const START_WINDOW: usize = 64;
    pub const MOVES_PER_START: usize = 4;
    /// The chance that an align move which starts from a shared edge becomes a bundle move.
    pub const BUNDLE_CHANCE: usize = 30;
    /// The chance that an existing group is joined where a new one could be started.
    pub const JOIN_CHANCE: usize = 70;
    /// The same for the first pair of an align move, if the host's edge is shared.
    pub const FIRST_JOIN_CHANCE: usize = 90;
    /// The chance that guests take a free value where there is one, and evict nobody.
    pub const FREE_VALUE_CHANCE: usize = 90;
    /// The chance that an align move from one group pairs edges that leave it, not that enter it.
    pub const FORWARD_CHANCE: usize = 30;
    /// The chance that an extend move passes over an edge that would halve the shared label.
    pub const SKIP_CHANCE: usize = 75;
    /// A move that starts by losing what this many steps gain is still always planned in full.
    pub const FREE_UNITS: i64 = 3;
    /// An align move and an extend move end after this many losing steps in a row.
    pub const ALIGN_PATIENCE: usize = 3;
    pub const EXTEND_PATIENCE: usize = 2;
    /// How many edges of one state a move chooses among.
    pub const MOST_EDGES: usize = 12;
    /// How many pairs an align move keeps waiting.
    pub const MOST_CANDIDATES: usize = 32;
    /// An extend move gives up if more members than this cannot follow and would have to leave.
    pub const MOST_DROPPED: usize = 2;
    /// How many broken edges are mended at a time.
    pub const MOST_MENDED: usize = 6;
    /// A swap over more groups than this costs more time than it is likely to be worth.
    pub const MOST_SWAPPED: usize = 24;
}
