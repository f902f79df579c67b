//! Proves on demand that one state's language lies within that of some others.
//!
//! Only the pairs of states that a question leads to are visited, so no table over all pairs is
//! needed. The answer is also "no" when the budget runs out before a proof is found.

mod look_ahead;
mod outline;
mod simulation;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::algebra::{Algebra, States};
use super::normalised::{Normalised, Triple};
use super::rewrite::Rewrite;
use super::samples::Samples;
use crate::automata::StateId;
use crate::base::{Budget, sorted_set};
use crate::verify::certificate::Inclusion;
use outline::Outline;

/// A position in [`Prover::claims`].
type ClaimId = u32;

/// An inclusion, with those that it needs one symbol later.
struct Claim {
    inclusion: Inclusion,
    needs: SmallVec<[ClaimId; 4]>,
}

pub(super) struct Prover<'a, 'b> {
    pub(super) graph: &'a Normalised,
    pub(super) algebra: &'a mut Algebra<'b>,
    /// That of `algebra`.
    pub(super) budget: &'b Budget<'b>,
    outline: Outline,
    samples: Option<&'a Samples>,
    /// The most work for one question that simulation does not settle.
    look_ahead: u64,
    claims: Vec<Claim>,
    /// The pairs that simulation has proved or is proving, and with `None` those it has refuted.
    pairs: FxHashMap<(StateId, StateId), Option<ClaimId>>,
    /// The claims on each state that look-ahead has proved or is proving.
    covers: FxHashMap<StateId, Vec<ClaimId>>,
    failed: FxHashSet<(StateId, States)>,
    answers: Vec<ClaimId>,
}

impl<'a, 'b> Prover<'a, 'b> {
    pub(super) fn new(
        graph: &'a Normalised,
        samples: Option<&'a Samples>,
        look_ahead: u64,
        algebra: &'a mut Algebra<'b>,
    ) -> Self {
        Self {
            graph,
            outline: Outline::new(graph, &algebra.labels),
            budget: algebra.budget,
            algebra,
            samples,
            look_ahead,
            claims: Vec::new(),
            pairs: FxHashMap::default(),
            covers: FxHashMap::default(),
            failed: FxHashSet::default(),
            answers: Vec::new(),
        }
    }

    /// Whether each word of `state` is proved to be a word of some state in `cover`.
    pub(super) fn includes(&mut self, state: StateId, cover: &[StateId]) -> bool {
        self.budget.spend(cover.len());
        if cover.contains(&state) {
            return true;
        }
        if !self.may_include(state, cover) {
            return false;
        }
        let claim = cover
            .iter()
            .find_map(|&other| self.simulate(state, other))
            .or_else(|| self.search(state, cover));
        self.answers.extend(claim);
        claim.is_some()
    }

    /// Gives the graph new `edges`, with the inclusions that the answers so far rest on as
    /// evidence.
    pub(super) fn rewire(mut self, edges: &[Triple]) -> Rewrite {
        let mut taken = vec![false; self.claims.len()];
        let mut evidence = Vec::new();
        while let Some(id) = self.answers.pop() {
            if !std::mem::replace(&mut taken[id as usize], true) {
                let claim = &self.claims[id as usize];
                evidence.push(claim.inclusion.clone());
                self.answers.extend(&claim.needs);
            }
        }
        Rewrite::rewired(self.graph, edges, sorted_set(evidence), self.algebra)
    }

    /// A cheap test that only a false inclusion fails.
    #[inline]
    fn may_include(&self, state: StateId, cover: &[StateId]) -> bool {
        self.outline.may_include(state, cover)
            && self.samples.is_none_or(|samples| samples.may_include(state, cover))
    }

    fn add_claim(&mut self, state: StateId, cover: States) -> ClaimId {
        self.claims.push(Claim { inclusion: Inclusion { state, cover }, needs: SmallVec::new() });
        (self.claims.len() - 1) as ClaimId
    }
}
