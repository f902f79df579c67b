//! Runs passes in both directions until they find nothing, and keeps the evidence.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::algebra::Algebra;
use super::graph::Graph;
use super::prover::Prover;
use super::rewrite::{Rewrite, trim};
use super::samples::Samples;
use super::{bisimulation, factor, prune, replace};
use crate::verify::certificate::Step;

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
}

/// How much the passes of one level may do.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// The work for one stage, beyond a share for each state and edge.
    pub(super) work: u64,
    /// The work for one question of inclusion.
    pub(super) look_ahead: u64,
    /// The most states for which samples are taken: their table is quadratic.
    pub(super) sampled_states: usize,
    pub(super) extra_samples: usize,
}

/// A graph and the steps that led to it. Clones share them.
#[derive(Clone)]
pub(super) struct Derivation {
    pub(super) graph: Graph,
    pub(super) steps: Vec<Arc<Step>>,
}

impl Derivation {
    fn take(&mut self, rewrite: Rewrite) {
        self.graph = rewrite.graph;
        self.steps.push(Arc::new(rewrite.step));
    }
}

pub(super) struct Scheduler<'a> {
    pub(super) algebra: Algebra<'a>,
    pub(super) allowance: Allowance,
    /// No result has more states than this.
    pub(super) most_states: usize,
    pub(super) left_out: BTreeSet<Pass>,
}

impl Scheduler<'_> {
    pub(super) fn trimmed(&mut self, graph: Graph) -> Derivation {
        let mut derivation = Derivation { graph, steps: Vec::new() };
        for backward in [false, true] {
            if let Some(rewrite) = trim(&derivation.graph.facing(backward), &mut self.algebra) {
                derivation.take(rewrite);
            }
        }
        derivation
    }

    /// Runs `passes` in one direction and then in the other, until none of them finds anything.
    pub(super) fn settle(
        &mut self,
        from: &Derivation,
        passes: &[Pass],
        backward: bool,
    ) -> Derivation {
        let budget = self.algebra.budget;
        let mut current = from.clone();
        let limit = budget.spent() + self.allowance.work + 48 * from.graph.extent() as u64;
        let turns = [backward, !backward].map(|way| passes.iter().map(move |&pass| (pass, way)));
        let mut idle = 0;
        for (pass, backward) in turns.into_iter().flatten().cycle() {
            if idle == 2 * passes.len() {
                break;
            }
            let left = limit.saturating_sub(budget.spent());
            budget.allow(left);
            if left == 0 || budget.is_spent() {
                self.left_out.extend(passes.last());
                break;
            }
            // Half is kept back, so that one hard pass leaves something for the others.
            budget.allow(if pass == Pass::Bisimulation { left } else { left / 2 });
            let graph = current.graph.facing(backward);
            let spent = budget.spent();
            let rewrite = self.run(pass, &graph);
            tracing::trace!(
                pass = pass.name(),
                backward,
                work = budget.spent() - spent,
                cost = ?rewrite.as_ref().map(|new| new.graph.cost(&self.algebra.labels)),
            );
            if budget.is_spent() {
                self.left_out.insert(pass);
            }
            idle += 1;
            if let Some(rewrite) = rewrite {
                idle = usize::from(pass == Pass::Bisimulation);
                current.take(rewrite);
            }
        }
        current
    }

    fn run(&mut self, pass: Pass, graph: &Graph) -> Option<Rewrite> {
        let Allowance { look_ahead, sampled_states, extra_samples, .. } = self.allowance;
        let algebra = &mut self.algebra;
        algebra.budget.spend(graph.extent());
        match pass {
            Pass::Bisimulation => bisimulation::merge(graph, algebra),
            Pass::Simulation => {
                prune::prune(graph, Prover::new(graph, None, 0, &algebra.labels), algebra)
            }
            Pass::LookAhead => {
                let samples = (graph.len() <= sampled_states)
                    .then(|| Samples::new(graph, extra_samples, algebra));
                prune::prune(
                    graph,
                    Prover::new(graph, samples.as_ref(), look_ahead, &algebra.labels),
                    algebra,
                )
            }
            Pass::Replacement if graph.len() > sampled_states => {
                self.left_out.insert(pass);
                None
            }
            Pass::Replacement => {
                let samples = Samples::new(graph, extra_samples, algebra);
                let prover = Prover::new(graph, Some(&samples), look_ahead, &algebra.labels);
                replace::replace(graph, &samples, prover, algebra)
            }
            Pass::Factoring => {
                factor::factor(graph, self.most_states.saturating_sub(graph.len()), algebra)
            }
        }
    }
}
