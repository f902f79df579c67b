//! Runs passes in both directions until they find nothing, and keeps the evidence.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::algebra::Algebra;
use super::normalised::Normalised;
use super::prover::Prover;
use super::rewrite::{Rewrite, trim};
use super::samples::Samples;
use super::tuning::{BISIMULATION_SHARE, Tuning};
use super::{bisimulation, factor, prune, replace};
use crate::verify::certificate::Step;

/// The most states and edges, over all its graphs, that a derivation may hold.
const MAX_EVIDENCE: usize = 48_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pass {
    Bisimulation,
    Simulation,
    LookAhead,
    Replacement,
    Factoring,
}

impl Pass {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Bisimulation => "bisimulation",
            Self::Simulation => "simulation",
            Self::LookAhead => "look-ahead",
            Self::Replacement => "replacement",
            Self::Factoring => "factoring",
        }
    }

    /// The work that it may do on `graph`, in one direction and stage.
    pub(super) fn work(self, tuning: &Tuning, graph: &Normalised) -> u64 {
        let share = if self == Self::Bisimulation { BISIMULATION_SHARE } else { tuning.share };
        tuning.work + share * graph.extent() as u64
    }
}

/// A graph and the steps that led to it. Clones share them.
#[derive(Clone)]
pub(super) struct Derivation {
    pub(super) graph: Normalised,
    pub(super) steps: Vec<Arc<Step>>,
    /// The graph's cost, and its states.
    pub(super) cost: (u64, usize),
}

/// How far a derivation had come: its steps, and its cost plus its states.
#[derive(Clone, Copy)]
struct Mark(usize, u64);

impl Derivation {
    fn mark(&self) -> Mark {
        Mark(self.steps.len(), self.cost.0 + self.cost.1 as u64)
    }

    fn take(&mut self, rewrite: Rewrite, algebra: &Algebra) {
        self.cost = rewrite.graph.cost(algebra);
        self.graph = rewrite.graph;
        self.steps.push(Arc::new(rewrite.step));
    }
}

/// A pass in one direction, within one stage.
struct Turn {
    pass: Pass,
    backward: bool,
    work: u64,
    /// How far the derivation had come when this pass last found all that it could.
    settled_at: Option<Mark>,
}

pub(super) struct Scheduler<'a> {
    pub(super) algebra: Algebra<'a>,
    pub(super) tuning: Tuning,
    /// No result has more states than this.
    pub(super) most_states: usize,
    pub(super) left_out: BTreeSet<Pass>,
}

impl Scheduler<'_> {
    pub(super) fn trimmed(&mut self, graph: Normalised) -> Derivation {
        let mut derivation =
            Derivation { cost: graph.cost(&self.algebra), graph, steps: Vec::new() };
        for backward in [false, true] {
            if let Some(rewrite) = trim(&derivation.graph.facing(backward), &mut self.algebra) {
                derivation.take(rewrite, &self.algebra);
            }
        }
        derivation
    }

    /// Runs `passes` in one direction and then in the other, until they find next to nothing.
    ///
    /// Each pass has a budget of its own for each direction, so a hard one cannot starve the rest.
    pub(super) fn settle(
        &mut self,
        from: &Derivation,
        passes: &[Pass],
        backward: bool,
    ) -> Derivation {
        let mut current = from.clone();
        let mut turns = Vec::new();
        for backward in [backward, !backward] {
            turns.extend(passes.iter().map(|&pass| Turn {
                pass,
                backward,
                work: pass.work(&self.tuning, &from.graph),
                // Bisimulation runs alone before all else, so here it waits for a change.
                settled_at: (pass == Pass::Bisimulation && passes.len() > 1).then(|| from.mark()),
            }));
        }
        loop {
            let steps = current.steps.len();
            for turn in &mut turns {
                if turn.work > 0 && turn.settled_at.is_none_or(|at| self.has_moved_on(at, &current))
                {
                    self.play(turn, &mut current);
                }
            }
            if current.steps.len() == steps {
                return current;
            }
        }
    }

    /// Whether enough has changed since `mark` for a pass to be worth running again.
    fn has_moved_on(&self, Mark(steps, size): Mark, current: &Derivation) -> bool {
        let (least_gain, from_extent) = self.tuning.least_gain;
        let Mark(steps_now, size_now) = current.mark();
        steps_now > steps
            && (current.graph.extent() < from_extent
                || size.saturating_sub(size_now) as f64 >= least_gain * size as f64)
    }

    fn play(&mut self, turn: &mut Turn, current: &mut Derivation) {
        let Turn { pass, backward, .. } = *turn;
        let budget = self.algebra.budget;
        budget.allow(turn.work + 1);
        let before = budget.spent();
        let graph = current.graph.facing(backward);
        let fits = current.steps.len() * graph.extent() <= MAX_EVIDENCE
            && (pass != Pass::Replacement || graph.len() <= self.tuning.sampled_states);
        let rewrite = if fits && !budget.is_spent() { self.run(pass, &graph) } else { None };
        let work = budget.spent() - before;
        turn.work = turn.work.saturating_sub(work);
        if !fits || turn.work == 0 || budget.is_spent() {
            self.left_out.insert(pass);
            turn.work = 0;
        }
        turn.settled_at = Some(current.mark());
        if let Some(rewrite) = rewrite {
            current.take(rewrite, &self.algebra);
        }
        // A second bisimulation would find nothing, but other passes can build on their own
        // changes.
        if pass == Pass::Bisimulation {
            turn.settled_at = Some(current.mark());
        }
        tracing::trace!(pass = pass.name(), backward, work, cost = ?current.cost);
    }

    fn run(&mut self, pass: Pass, graph: &Normalised) -> Option<Rewrite> {
        let Tuning { look_ahead, sampled_states, extra_samples, .. } = self.tuning;
        let algebra = &mut self.algebra;
        algebra.budget.spend(graph.extent());
        let uses_samples = matches!(pass, Pass::LookAhead | Pass::Replacement);
        let samples = (uses_samples && graph.len() <= sampled_states)
            .then(|| Samples::new(graph, extra_samples, algebra));
        let samples = samples.as_ref();
        match pass {
            Pass::Bisimulation => bisimulation::merge(graph, algebra),
            Pass::Simulation => prune::prune(Prover::new(graph, None, 0, algebra)),
            Pass::LookAhead => prune::prune(Prover::new(graph, samples, look_ahead, algebra)),
            Pass::Replacement => {
                // It weighs each minterm alone, which can mislead if labels are counted whole.
                replace::replace(samples?, Prover::new(graph, samples, look_ahead, algebra))
                    .filter(|new| new.graph.cost(algebra).0 <= graph.cost(algebra).0)
            }
            Pass::Factoring => {
                factor::factor(graph, self.most_states.saturating_sub(graph.len()), algebra)
            }
        }
    }
}
