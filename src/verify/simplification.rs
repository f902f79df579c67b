//! Follows a certificate from the input to the simplified NFA.

use std::sync::Arc;

use super::certificate::{Basis, Certificate, END, START};
use super::step::{StepGraph, check_step};
use super::verdict::Verified;
use crate::automata::{Edge, LabelId, Nfa, Rows, StateId, SymbolSet};

/// Checks that `simplified` has the language of `input` for every tag.
///
/// The check is exact and takes less time than making the certificate did, so it always runs to
/// its end.
pub(crate) fn check_simplification(
    input: &Nfa,
    simplified: &Nfa,
    certificate: &Certificate,
) -> Result<Verified, String> {
    if input.alphabet() != simplified.alphabet() || input.rules() != simplified.rules() {
        return Err("simplification changed the alphabet or the list of rules".into());
    }
    let (mut before, mut backward) = (graph_of(input), false);
    for (number, step) in (1..).zip(&certificate.steps) {
        let fault = |cause| format!("simplification step {number}: {cause}");
        let after =
            StepGraph { edges: Arc::clone(&step.graph), sets: Arc::clone(&certificate.labels) };
        after.check_well_formed().map_err(fault)?;
        if backward != step.backward {
            (before, backward) = (reversed(&before), step.backward);
        }
        match step.basis {
            Basis::Before => check_step(&before, &after, step),
            Basis::After => check_step(&after, &before, step),
        }
        .map_err(fault)?;
        before = after;
    }
    let last = if backward { reversed(&before) } else { before };
    if same(&last, &graph_of(simplified)) {
        Ok(Verified::Proved)
    } else {
        Err("the steps of the simplification do not end in its result".into())
    }
}

fn graph_of(nfa: &Nfa) -> StepGraph {
    let mut sets = nfa.labels().sets().to_vec();
    let mut edge = |state, set| {
        sets.push(set);
        Edge { state, label: LabelId::new(sets.len() - 1) }
    };
    let moved = |state: StateId| StateId(state.0 + 2);
    let mut edges = Vec::with_capacity(nfa.edge_count());
    for &state in nfa.initial() {
        edges.push((START.index(), edge(moved(state), SymbolSet::single(0))));
    }
    for state in nfa.states().filter(|&state| !nfa.tags(state).is_empty()) {
        let numbers = nfa.tags(state).iter().map(|tag| tag.number());
        edges.push((moved(state).index(), edge(END, numbers.collect())));
    }
    for (source, label, target) in nfa.edges() {
        edges.push((moved(source).index(), Edge { state: moved(target), label }));
    }
    let edges = Rows::new(nfa.state_count() + 2, edges.iter().copied());
    StepGraph { edges: Arc::new(edges), sets: sets.into() }
}

fn reversed(graph: &StepGraph) -> StepGraph {
    let turned = graph.edges.iter().zip((0..).map(StateId)).flat_map(|(row, state)| {
        row.iter().map(move |edge| (edge.state.index(), Edge { state, label: edge.label }))
    });
    StepGraph {
        edges: Arc::new(Rows::new(graph.edges.len(), turned)),
        sets: Arc::clone(&graph.sets),
    }
}

fn same(left: &StepGraph, right: &StepGraph) -> bool {
    left.edges.len() == right.edges.len()
        && (0..left.edges.len()).map(StateId::new).all(|at| left.row(at).eq(right.row(at)))
}
