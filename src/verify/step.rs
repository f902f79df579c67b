//! Checks one step of a certificate.
//!
//! Every claim is checked for the first symbol of a word, on the assumption that all claims hold
//! for the rest of it. By induction on the length of the word they then all hold.

use std::borrow::Cow;
use std::sync::Arc;

use super::certificate::{END, Inclusion, START, Step};
use crate::automata::{Edge, Rows, StateId, SymbolSet};

/// A graph of a certificate, in the direction in which it is being read.
pub(super) struct StepGraph {
    pub(super) edges: Arc<Rows<Edge>>,
    pub(super) sets: Arc<[SymbolSet]>,
}

impl StepGraph {
    pub(super) fn row(&self, state: StateId) -> impl Iterator<Item = (StateId, &SymbolSet)> {
        self.edges[state.index()].iter().map(|edge| (edge.state, &self.sets[edge.label.index()]))
    }

    pub(super) fn check_well_formed(&self) -> Result<(), String> {
        let known = |edge: &Edge| self.has(edge.state) && edge.label.index() < self.sets.len();
        if self.has(END) && self.edges.items().iter().all(known) {
            Ok(())
        } else {
            Err("the graph is malformed".into())
        }
    }

    fn has(&self, state: StateId) -> bool {
        state.index() < self.edges.len()
    }
}

/// Checks that each state of `other` has the language of its image in `basis`.
pub(super) fn check_step(basis: &StepGraph, other: &StepGraph, step: &Step) -> Result<(), String> {
    let last = if step.backward { START } else { END };
    let image = |state: StateId| &step.image[state.index()];
    let claims = step.inclusions.iter();
    let mut named = claims.flat_map(|claim| claim.cover.iter().chain([&claim.state]));
    if step.image.len() != other.edges.len()
        || !step.image.items().iter().all(|&state| basis.has(state))
        || !named.all(|&state| basis.has(state))
        || !step.inclusions.is_sorted()
        || (image(START), image(END)) != (&[START], &[END])
    {
        return Err("the evidence is malformed".into());
    }

    let (mut left, mut right) = (Moves::default(), Moves::default());
    for Inclusion { state, cover } in &step.inclusions {
        left.set(basis.row(*state));
        right.set(cover.iter().flat_map(|&member| basis.row(member)));
        if (*state == last && !cover.contains(&last)) || !right.cover(&left, &step.inclusions) {
            return Err(format!("an inclusion of state {} does not hold", state.0));
        }
    }
    for state in (0..other.edges.len()).map(StateId::new) {
        let edges = other.row(state);
        left.set(edges.flat_map(|(to, set)| image(to).iter().map(move |&part| (part, set))));
        right.set(image(state).iter().flat_map(|&part| basis.row(part)));
        let same_moves = left == right
            || (left.cover(&right, &step.inclusions) && right.cover(&left, &step.inclusions));
        if !same_moves || (state == last) != image(state).contains(&last) {
            return Err(format!("state {} does not have the language of its image", state.0));
        }
    }
    Ok(())
}

/// The symbols that lead to each state of the basis, by state.
#[derive(Default, PartialEq)]
struct Moves<'a>(Vec<(StateId, Cow<'a, SymbolSet>)>);

impl<'a> Moves<'a> {
    fn set(&mut self, edges: impl Iterator<Item = (StateId, &'a SymbolSet)>) {
        self.0.clear();
        edges.for_each(|(state, set)| self.0.push((state, Cow::Borrowed(set))));
        if self.0.is_sorted_by(|a, b| a.0 < b.0) {
            return;
        }
        self.0.sort_unstable_by_key(|edge| edge.0);
        for parallel in self.0.chunk_by_mut(|a, b| a.0 == b.0) {
            if parallel[1..].iter().any(|edge| edge.1 != parallel[0].1) {
                parallel[0].1 = Cow::Owned(SymbolSet::union_of(parallel.iter().map(|it| &*it.1)));
            }
        }
        self.0.dedup_by_key(|edge| edge.0);
    }

    fn to(&self, state: StateId) -> Option<&SymbolSet> {
        self.0.binary_search_by_key(&state, |edge| edge.0).ok().map(|at| &*self.0[at].1)
    }

    /// Whether each target of `needed` is matched on each of its symbols: by the same state among
    /// these targets, or by an inclusion whose whole cover is among them.
    fn cover(&self, needed: &Self, inclusions: &[Inclusion]) -> bool {
        needed.0.iter().all(|(state, symbols)| {
            let mut missing = match self.to(*state) {
                Some(direct) if direct == &**symbols => return true,
                Some(direct) => symbols.difference(direct),
                None => SymbolSet::clone(symbols),
            };
            missing.is_empty()
                || self.usable(with_key(inclusions, *state, |claim| claim.state)).any(|claim| {
                    let common = claim.cover.iter().try_fold(missing.clone(), |common, &member| {
                        Some(common.intersection(self.to(member)?))
                    });
                    missing = missing.difference(&common.unwrap_or_default());
                    missing.is_empty()
                })
        })
    }

    /// Those of one state's `claims` whose cover begins with one of these targets.
    fn usable<'c>(&self, claims: &'c [Inclusion]) -> impl Iterator<Item = &'c Inclusion> {
        let first = |claim: &Inclusion| claim.cover.first().copied();
        self.0.iter().flat_map(move |edge| with_key(claims, Some(edge.0), first))
    }
}

fn with_key<T, K: Ord>(sorted: &[T], wanted: K, key: impl Fn(&T) -> K) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| key(item) < wanted)..];
    &rest[..rest.partition_point(|item| key(item) == wanted)]
}
