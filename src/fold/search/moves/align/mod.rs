//! The align move: lays one stretch of states (the *guests*) beside another (the *hosts*), so that
//! each guest joins its host's group and all guests hold one value.
//!
//! Say that `abc` occurs three times, and two occurrences share a procedure already:
//!
//! ```text
//! value 0:  p -a-> q -b-> r -c-> s       3 edges `*/*` for both
//! value 1:  t -a-> u -b-> v -c-> w
//! alone:    h -a-> i -b-> j -c-> k       3 edges of their own
//! ```
//!
//! 1. It starts from two edges with a symbol in common: the host `q -b-> r` and the guest `i -b-> j`.
//! 2. j joins the group of r under a value that is free there, 2, and i joins the group of q.
//!    The guest's edge is now part of the `*/*` edge: the estimate is +1.
//! 3. Each new pair names candidates among its neighbours with overlapping labels: (p, h) backward
//!    and (s, k) forward. The one of the highest priority is added, and so on: +2, then +3.
//! 4. Growth ends without candidates, or after a few losing steps. The best prefix is the move.
//!
//! ```text
//! value 2:  h -a-> i -b-> j -c-> k       the same 3 edges `*/*` for all three
//! ```
//!
//! A host that is alone starts a new group with its guest. A step loses when a state has to leave a
//! group in which it shares edges, or when the hosts' group shares an edge that the guest lacks.
//! [`pairs`] places the states, and [`edges`] keeps the estimate and finds the candidates.

mod edges;
mod pairs;

use super::Planner;
use super::edge_pairs::EdgePair;
use crate::automata::Value;
use crate::fold::search::adjacency::State;
use crate::fold::search::editable::ALONE;
use crate::fold::search::editor::Step;
use crate::fold::tuning::moves::{
    ALIGN_PATIENCE, BUNDLE_CHANCE, FIRST_JOIN_CHANCE, MOST_CANDIDATES,
};

/// Priorities are in sixteenths of a weight, which leaves room for noise.
const PRIORITY_SCALE: i64 = 16;

/// The state of an align move.
#[derive(Default)]
pub(in crate::fold::search) struct Alignment {
    pairs: Vec<Pair>,
    candidates: Vec<Candidate>,
    /// The values of the hosts and of the guests, once an existing group has settled them.
    values: Option<[Value; 2]>,
    /// The weight that the guests are expected to share.
    matched: i64,
    /// What the estimate has charged for edges of the hosts that the guests may yet turn out to
    /// have.
    provisional_loss: i64,
}

/// A guest that the move puts into a host's group.
#[derive(Clone, Copy)]
struct Pair {
    guest: State,
    /// How many others the guest's group has after the move.
    others: i64,
    /// The two form a group of their own.
    fresh: bool,
    /// The guest has its config already.
    in_place: bool,
}

/// A pair that could be added next.
#[derive(Clone, Copy)]
struct Candidate {
    host: State,
    guest: State,
    fresh: bool,
    priority: i64,
}

impl Planner<'_> {
    #[inline]
    pub(super) fn align(&mut self, edges: EdgePair) -> Option<()> {
        self.start_alignment(edges)?;
        self.grow();

        // The steps that start new groups were planned before the two values were known.
        let width = self.folding.width();
        let first = self.rng.below(width);
        let second = (first + 1 + self.rng.below(width - 1)) % width;
        let values = self.alignment.values.unwrap_or([first as Value, second as Value]);
        for step in &mut self.plan.steps {
            match step {
                Step::NewGroup(_, value) => *value = values[0],
                Step::Join { value, .. } => *value = values[1],
                Step::Leave(_) => {}
            }
        }
        let (guest, edge) = self.adjacency.edge(edges.guest);
        if self.folding.shared(edge) > 0 && self.rng.percent(BUNDLE_CHANCE) {
            self.bundle(guest, values, self.alignment.matched);
        }
        Some(())
    }

    /// Pairs the ends of the two edges, unless that looks hopeless.
    #[inline]
    fn start_alignment(&mut self, edges: EdgePair) -> Option<()> {
        let (host, host_edge) = self.adjacency.edge(edges.host);
        let (guest, guest_edge) = self.adjacency.edge(edges.guest);
        let is_loop = host == host_edge.state;
        let unit = self.overlaps.common(host_edge.label, guest_edge.label);
        let apart = host != guest && host_edge.state != guest_edge.state;
        if unit == 0 || !apart || is_loop != (guest == guest_edge.state) {
            return None;
        }

        let (host_config, guest_config) = (self.folding.config(host), self.folding.config(guest));
        let together = host_config.group != ALONE && host_config.group == guest_config.group;
        let is_shared = self.folding.shared(host_edge) > 0;
        let joins = if is_shared {
            self.rng.percent(FIRST_JOIN_CHANCE)
        } else {
            together && self.folding.group_size(host) == 2
        };
        let host_loss = if joins { 0 } else { self.folding.shared_at_ends(host, host_edge) };
        if self.gives_up(self.folding.shared_at_ends(guest, guest_edge) + host_loss, unit, 5) {
            return None;
        }

        self.alignment.pairs.clear();
        self.alignment.candidates.clear();
        (self.alignment.matched, self.alignment.provisional_loss) = (0, 0);
        self.alignment.values =
            (together && joins).then_some([host_config.value, guest_config.value]);
        // The targets go first, since their group is the larger and has the fewest values free.
        let joins_target = joins && is_shared || !is_loop && self.may_join(host_edge.state);
        self.add_pair(host_edge.state, guest_edge.state, !joins_target)?;
        if !is_loop {
            self.add_pair(host, guest, !joins)?;
        }
        (!self.gives_up(-self.plan.estimate - self.alignment.provisional_loss, 2 * unit, 2))
            .then_some(())
    }

    #[inline]
    fn grow(&mut self) {
        let mut losing_steps = 0;
        loop {
            if self.alignment.matched > 0 {
                self.plan.checkpoint();
            }
            if losing_steps == ALIGN_PATIENCE {
                return;
            }
            let before = self.plan.estimate;
            let grown = if let Some(candidate) = self.take_candidate() {
                self.add_pair(candidate.host, candidate.guest, candidate.fresh).is_some()
            } else if let Some(broken) = self.plan.broken.pop() {
                self.mend(broken)
            } else {
                return;
            };
            if grown {
                losing_steps = if self.plan.estimate >= before { 0 } else { losing_steps + 1 };
            }
        }
    }

    /// The candidate of the highest priority. A negative one waits until no edge is broken.
    fn take_candidate(&mut self) -> Option<Candidate> {
        let candidates = &mut self.alignment.candidates;
        self.plan.work += 1 + candidates.len() as u64 / 2;
        let bar = if self.plan.broken.is_empty() { self.least * PRIORITY_SCALE } else { 0 };
        let best = candidates.iter().enumerate().max_by_key(|(_, candidate)| candidate.priority);
        let (at, _) = best.filter(|(_, candidate)| candidate.priority > bar)?;
        let candidate = candidates.swap_remove(at);
        candidates.drain(..candidates.len().saturating_sub(MOST_CANDIDATES));
        Some(candidate)
    }
}
