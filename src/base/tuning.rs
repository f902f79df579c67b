//! Every number that trades time for size, for each effort.
//!
//! Work is counted, never timed. One unit is about one look at an edge.

/// The parameters of one effort.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub(crate) simplify: Allowance,

    /// An automaton with at most this many edges is small.
    pub(crate) small_edges: usize,
    /// One with at most this many is tiny, and starts from a mix of several runs of the finders.
    pub(crate) tiny_edges: usize,
    /// In how many passes the wide finder lowers its price, in each of its runs. The greedy stage
    /// makes the first run, and the depth stage the others.
    pub(crate) wide_passes: &'static [usize],
    /// The pairwise finder pairs each edge with this many like ones, divided by the number of edges.
    pub(crate) greedy_pairs: usize,
    /// The least and the most like edges that it pairs one edge with.
    pub(crate) greedy_partners: (usize, usize),
    /// Its depths besides the user's, on a small automaton.
    pub(crate) depths: &'static [usize],

    /// How many edges must meet in a hub. Trials decide between several; the first is the usual.
    pub(crate) hub_fan_ins: &'static [usize],
    /// Like edges must outweigh the cost of a hub's copies this many times, since only some of them
    /// will end up shared.
    pub(crate) hub_margin: u64,

    /// The work of each search in turn, as a multiple of [`Annealing::work_per_edge`].
    pub(crate) searches: &'static [f64],
    /// The work of a search that ends the greedy stage on a small automaton, in the same unit.
    pub(crate) polish: f64,
    /// The work around the new states after an edit, in the same unit.
    pub(crate) repair: f64,
    /// A carried folding that costs this share more than the earlier result is mixed with a fresh one.
    pub(crate) carried_loss: f64,
    /// It is given up when more than this share of its cost pays for places that edits left empty.
    pub(crate) carried_waste: f64,
    /// The work of one trial in the same unit, below [`Annealing::knee`] edges and above. Small
    /// automata can afford more, and need it, since one heavy edge decides between their forms.
    pub(crate) trials: (f64, f64),
    pub(crate) annealing: Annealing,
    pub(crate) regional: Regional,

    /// The depth stage leaves an automaton with more edges than this to the search.
    pub(crate) most_pooled_edges: usize,
    /// Larger procedures also enter the ILP's pool in pieces of each of these numbers of groups.
    pub(crate) piece_groups: &'static [usize],
    /// Branch-and-bound nodes for one recombination.
    pub(crate) ilp_nodes: u64,
    /// Conflicts for one minimisation of the register.
    pub(crate) sat_conflicts: u64,
}

/// How much the passes of simplification may do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    /// The work for one pass in one direction and stage.
    pub(crate) work: u64,
    /// What is added to that for each state and edge.
    pub(crate) share: u64,
    /// The work for one question of inclusion.
    pub(crate) look_ahead: u64,
    /// The most states for which samples are taken: their table is quadratic.
    pub(crate) sampled_states: usize,
    /// How many sample words are taken besides the shortest of each state.
    pub(crate) extra_samples: usize,
    /// A pass runs again only once the cost has fallen by this share since it last ran, in a graph
    /// with at least this many states and edges.
    pub(crate) least_gain: (f64, usize),
}

/// The schedule of the search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Annealing {
    /// The work for each edge of a small automaton.
    pub(crate) work_per_edge: f64,
    /// Past this many edges, work grows only with `growth` as the power of the size.
    pub(crate) knee: f64,
    pub(crate) growth: f64,
    /// With less work for each edge than this, runs must be few and long.
    pub(crate) plenty: f64,
    /// With less than this, there is one run, which starts at the temperature `mild`.
    pub(crate) scarce: f64,
    pub(crate) mild: f64,
    /// The share of the work that the first of several rounds gets.
    pub(crate) first_share: f64,
    /// The first temperature of a run that melts a folding, for an edge of weight 1.
    pub(crate) hot: f64,
    /// The same for a run that keeps the large procedures.
    pub(crate) warm: f64,
    /// The last temperature, whatever the weight.
    pub(crate) cold: f64,
    /// The first temperature grows with this power of the weight.
    pub(crate) weight_exponent: f64,
    /// After this share of a run, no move may lose.
    pub(crate) quench: f64,
}

impl Annealing {
    /// The default work for each edge where `edges` are in play.
    pub(crate) fn work_per_edge(&self, edges: f64) -> f64 {
        self.work_per_edge * libm::pow((self.knee / edges).min(1.0), 1.0 - self.growth)
    }
}

/// The schedule of the search on an automaton that is not small.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Regional {
    /// The size of a region, in unshared edges on one symbol.
    pub(crate) starts_per_region: f64,
    /// The work of the first round for each such edge, if there are as many as one region holds.
    pub(crate) work_per_start: f64,
    /// It falls with this power of their number.
    pub(crate) decline: f64,
    /// Each round does this many times the work of the one before.
    pub(crate) growth: f64,
    pub(crate) rounds: u64,
    /// The search ends when a round takes less than this share off the cost for 10⁹ units of work.
    pub(crate) least_gain: f64,
    /// The first temperature of each round.
    pub(crate) hot: f64,
}

pub(crate) const NORMAL: Tuning = Tuning {
    simplify: Allowance {
        work: 8_000_000,
        share: 24,
        look_ahead: 100_000,
        sampled_states: 4096,
        extra_samples: 2048,
        least_gain: (0.000_5, 12_000),
    },
    small_edges: 6_000,
    tiny_edges: 1_000,
    wide_passes: &[10, 17, 6],
    greedy_pairs: 4_000,
    greedy_partners: (2, 8),
    depths: &[64, 24, 4, 2],
    hub_fan_ins: &[16, 8, usize::MAX],
    hub_margin: 8,
    searches: &[1.0],
    polish: 0.0,
    repair: 1.0,
    carried_loss: 0.03,
    carried_waste: 0.02,
    trials: (0.3, 0.06),
    annealing: Annealing {
        work_per_edge: 120_000.0,
        knee: 400.0,
        growth: 0.3,
        plenty: 30_000.0,
        scarce: 1_000.0,
        mild: 0.4,
        first_share: 0.4,
        hot: 0.65,
        warm: 0.45,
        cold: 0.18,
        weight_exponent: 0.8,
        quench: 0.96,
    },
    regional: Regional {
        starts_per_region: 12_000.0,
        work_per_start: 1_200.0,
        decline: 0.5,
        growth: 1.25,
        rounds: 6,
        least_gain: 0.03,
        hot: 0.5,
    },
    most_pooled_edges: 200_000,
    piece_groups: &[4, 12, 36],
    ilp_nodes: 500,
    sat_conflicts: 20_000,
};

pub(crate) const PAPER: Tuning =
    Tuning { greedy_pairs: 200_000, greedy_partners: (2, 512), searches: &[], ..NORMAL };

pub(crate) const QUICK: Tuning = Tuning {
    simplify: Allowance {
        work: 500_000,
        share: 8,
        look_ahead: 0,
        sampled_states: 0,
        extra_samples: 0,
        least_gain: (0.01, 0),
    },
    searches: &[],
    polish: 0.004,
    repair: 0.02,
    ..NORMAL
};

pub(crate) const THOROUGH: Tuning = Tuning {
    simplify: Allowance {
        work: 100_000_000,
        share: 256,
        look_ahead: 1_000_000,
        sampled_states: 16384,
        extra_samples: 16384,
        least_gain: (0.0, usize::MAX),
    },
    // It begins like a normal run, to have a good result by the time that a limit may stop it.
    searches: &[1.0, 19.0],
    trials: (0.3, 0.3),
    regional: Regional { least_gain: 0.000_2, ..NORMAL.regional },
    ..NORMAL
};
