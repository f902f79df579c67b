//! Shrinks an NFA as an NFA, keeping the language of every tag.

mod algebra;
mod bisimulation;
mod budget;
mod factor;
mod graph;
mod prover;
mod prune;
mod replace;
mod rewrite;
mod samples;
mod schedule;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use algebra::Algebra;
use budget::Budget;
use graph::Graph;
use schedule::{Allowance, Derivation, Pass, Scheduler};

use crate::Cancel;
use crate::automata::Nfa;
use crate::verify::Certificate;

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// For the first answer: only passes that cost little beside reading the input.
    Quick,
    Normal,
    Thorough,
}

/// A simplified NFA, with what the verifier needs to prove it equal to the input.
pub(crate) struct Form {
    pub(crate) nfa: Nfa,
    pub(crate) certificate: Certificate,
}

pub(crate) struct Simplified {
    /// Distinct trimmed forms worth folding, at least one, the fewest transitions first.
    pub(crate) forms: Vec<Form>,
    /// The passes that did not fit their budget.
    pub(crate) left_out: Vec<String>,
}

impl Level {
    fn allowance(self) -> Allowance {
        let (work, look_ahead, sampled_states, extra_samples) = match self {
            Self::Quick => (2_000_000, 0, 0, 0),
            Self::Normal => (20_000_000, 100_000, 4096, 2048),
            Self::Thorough => (200_000_000, 1_000_000, 16384, 16384),
        };
        Allowance { work, look_ahead, sampled_states, extra_samples }
    }
}

/// Shrinks `nfa`. No form has more states or transitions than it.
pub(crate) fn simplify(nfa: &Nfa, level: Level, cancel: &Cancel) -> Simplified {
    let budget = Budget::new(cancel);
    let mut algebra = Algebra::new(&budget);
    let graph = Graph::from_nfa(nfa, &mut algebra);
    let (allowance, most_states) = (level.allowance(), graph.len());
    let mut scheduler = Scheduler { algebra, allowance, most_states, left_out: BTreeSet::new() };
    let mut derivations = derive(graph, level, &mut scheduler);

    let labels = &scheduler.algebra.labels;
    derivations.sort_by_cached_key(|derivation| derivation.graph.cost(labels));
    derivations.dedup_by_key(|derivation| derivation.graph.cost(labels));
    let sets: Arc<[_]> = labels.sets().into();
    let form = |Derivation { graph, steps }| Form {
        nfa: graph.to_nfa(nfa, labels),
        certificate: Certificate { labels: Arc::clone(&sets), steps },
    };
    Simplified {
        forms: derivations.into_iter().map(form).collect(),
        left_out: scheduler.left_out.iter().map(|pass| pass.name().into()).collect(),
    }
}

fn derive(graph: Graph, level: Level, scheduler: &mut Scheduler) -> Vec<Derivation> {
    use Pass::*;
    let trimmed = scheduler.trimmed(graph);
    let way = false;
    let merged = scheduler.settle(&trimmed, &[Bisimulation], way);
    let pruned = scheduler.settle(&merged, &[Simulation, Bisimulation], way);
    if level == Level::Quick {
        return vec![pruned];
    }
    let reduced = scheduler.settle(&pruned, &[LookAhead, Bisimulation, Replacement], way);
    let factored =
        scheduler.settle(&reduced, &[Factoring, LookAhead, Bisimulation, Replacement], way);
    vec![factored, reduced, pruned]
}
