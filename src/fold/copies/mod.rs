//! Copies of states, for edges that a folding alone cannot share.
//!
//! A `*/*` edge keeps values apart, so it needs a different target for each member of its source.
//! Where many edges meet in one state, a copy of that state for each value lets them be shared.
//! A copy has the tags and the edges of its original, so the language stays the same.
//!
//! Here p and q form a group, with values 0 and 1, and both go to the accepting state f:
//!
//! ```text
//! before:  p -b-> f      {p,q} -b 0/0-> {f}      after:  p -b-> f     {p,q} -b */*-> {f,f'}
//!          q -b-> f      {p,q} -b 1/0-> {f}              q -b-> f'
//! ```
//!
//! [`hubs`] decides on copies before a folding is sought, [`junctions`] adds more afterwards, and
//! [`merge`] takes them out again.

mod hubs;
mod junctions;
mod merge;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

pub(crate) use self::hubs::Hubs;
pub(crate) use self::junctions::split_junctions;
pub(crate) use self::merge::merge_copies;
use super::Folding;
use super::folding::Place;
use crate::automata::{Nfa, NfaBuilder, Rows, StateId};
use crate::cost::Cost;

/// A folding of an NFA in which some states of another NFA stand several times.
#[derive(Clone, Debug)]
pub(crate) struct Copied<'a> {
    pub(crate) nfa: Cow<'a, Nfa>,
    pub(crate) folding: Folding,
    /// For each state, the state of the other NFA that it is a copy of.
    pub(crate) originals: Vec<StateId>,
}

impl<'a> Copied<'a> {
    /// Every state once.
    pub(crate) fn plain(nfa: &'a Nfa, folding: Folding) -> Self {
        Self { originals: nfa.states().collect(), nfa: Cow::Borrowed(nfa), folding }
    }

    /// The size of the SRA that it makes.
    pub(crate) fn cost(&self, cost: Cost) -> u64 {
        cost.of(self.nfa.size()) - self.folding.saving(&self.nfa, cost)
    }

    /// Makes the copies by walking `nfa` from its initial states. An edge usually leads to its
    /// target's usual place, which `homes` holds. If `route(group, source, target)` names a group,
    /// the edge leads to a copy of the target in that group, which has the value of the source.
    fn routed(
        nfa: &Nfa,
        homes: &[Place],
        route: impl Fn(usize, StateId, StateId) -> Option<usize>,
    ) -> Self {
        let mut copies: Vec<(StateId, Place)> = Vec::new();
        let mut at_home = vec![None; nfa.state_count()];
        let mut elsewhere: FxHashMap<Place, Option<u32>> = FxHashMap::default();
        let mut copy = |copies: &mut Vec<_>, original: StateId, place| {
            let known = if place == homes[original.index()] {
                &mut at_home[original.index()]
            } else {
                elsewhere.entry(place).or_default()
            };
            *known.get_or_insert_with(|| {
                copies.push((original, place));
                copies.len() as u32 - 1
            })
        };
        let initial = nfa.initial().iter();
        let initial: Vec<_> = initial.map(|&it| copy(&mut copies, it, homes[it.index()])).collect();
        // The targets of each copy's edges, in the order of its original's.
        let (mut targets, mut first_target) = (Vec::with_capacity(nfa.edge_count()), Vec::new());
        while let Some(&(original, (group, value))) = copies.get(first_target.len()) {
            first_target.push(targets.len());
            for edge in nfa.successors(original) {
                let is_loop = edge.state == original;
                let routed = if is_loop { Some(group) } else { route(group, original, edge.state) };
                let place = routed.map_or(homes[edge.state.index()], |group| (group, value));
                targets.push(copy(&mut copies, edge.state, place));
            }
        }

        // The copies are numbered in the order of their originals, which keeps a rule together.
        let by_original = copies.iter().enumerate().map(|(at, copy)| (copy.0.index(), at));
        let order = Rows::new(nfa.state_count(), by_original);
        let mut names = vec![StateId(0); copies.len()];
        (0..).zip(order.items()).for_each(|(name, &at)| names[at] = StateId(name));
        let mut builder = NfaBuilder::like(nfa, copies.len());
        builder.initial.extend(initial.iter().map(|&at| names[at as usize]));
        for &at in order.items() {
            let (original, source) = (copies[at].0, names[at]);
            builder.tags.extend(nfa.tags(original).iter().map(|&tag| (source, tag)));
            let edges = nfa.successors(original).iter().zip(&targets[first_target[at]..]);
            builder.edges.extend(edges.map(|(edge, &to)| (source, edge.label, names[to as usize])));
        }
        Self {
            nfa: Cow::Owned(builder.build()),
            folding: Folding::new(order.items().iter().map(|&at| Some(copies[at].1))),
            originals: order.items().iter().map(|&at| copies[at].0).collect(),
        }
    }
}
