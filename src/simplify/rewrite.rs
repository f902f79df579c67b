//! What a pass returns: a new graph with the evidence for it.

use std::sync::Arc;

use super::algebra::Algebra;
use super::normalised::{Normalised, Triple};
use crate::automata::{Rows, StateId};
use crate::base::reachable;
use crate::verify::certificate::{Basis, END, Inclusion, START, Step};

/// The start and the end are always kept. In either direction, no edge leaves the last of them.
const ENDS: [usize; 2] = [START.0 as usize, END.0 as usize];

pub(super) struct Rewrite {
    pub(super) graph: Normalised,
    pub(super) step: Step,
}

impl Rewrite {
    /// Gives the states of `old` new `edges` that, by `inclusions`, leave each its language. The
    /// states that are no longer reached go.
    pub(super) fn rewired(
        old: &Normalised,
        edges: &[Triple],
        inclusions: Vec<Inclusion>,
        algebra: &mut Algebra,
    ) -> Self {
        let targets =
            Rows::new(old.len(), edges.iter().map(|edge| (edge.0.index(), edge.2.index())));
        let reached = reachable(old.len(), ENDS, |state| targets[state].iter().copied());
        let kept: Vec<_> = old.states().filter(|state| reached[state.index()]).collect();
        let mut names = vec![StateId(0); old.len()];
        (0..).zip(&kept).for_each(|(name, state)| names[state.index()] = StateId(name));
        let edges: Vec<_> = edges
            .iter()
            .filter(|edge| reached[edge.0.index()])
            .map(|&(from, label, to)| (names[from.index()], label, names[to.index()]))
            .collect();
        let graph = Normalised::new(kept.len(), &edges, old.backward, algebra);
        let image = Rows::new(kept.len(), kept.iter().copied().enumerate());
        Self::new(graph, Basis::Before, image, inclusions)
    }

    /// Moves to `graph`, in which the `image` of each old state has that state's edges.
    pub(super) fn regrouped(graph: Normalised, image: Rows<StateId>) -> Self {
        Self::new(graph, Basis::After, image, Vec::new())
    }

    fn new(
        graph: Normalised,
        basis: Basis,
        image: Rows<StateId>,
        inclusions: Vec<Inclusion>,
    ) -> Self {
        let (backward, edges) = (graph.backward, Arc::clone(&graph.next));
        Self { graph, step: Step { backward, graph: edges, basis, image, inclusions } }
    }
}

/// Drops the states that no word leads to.
pub(super) fn trim(graph: &Normalised, algebra: &mut Algebra) -> Option<Rewrite> {
    reachable(graph.len(), ENDS, |state| graph.next[state].iter().map(|edge| edge.state.index()))
        .contains(&false)
        .then(|| Rewrite::rewired(graph, &graph.edges().collect::<Vec<_>>(), Vec::new(), algebra))
}
