//! Linear similarity graphs: their Gain, Gain^d, and the paper's findSimGraph.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::draft::Draft;
use crate::automata::{Edge, LabelId, StateId};
use crate::fold::tuning::pairwise::{EXTRA_STEPS, MOST_OPTIONS};

/// A vertex of the self-product.
pub(super) type Pair = [StateId; 2];

const NONE: u32 = u32::MAX;

/// An edge of the self-product that leaves a vertex of the walk.
#[derive(Clone, Copy)]
struct Arc {
    source: StateId,
    target: Pair,
    label: LabelId,
    /// What the arc saves if its target is on the walk too.
    saving: i64,
    /// The arc before this one with the same left target.
    previous: u32,
}

/// A walk through the self-product, which grows and shrinks at its end and keeps count of its gain.
#[derive(Default)]
pub(super) struct SimilarityGraph {
    pairs: Vec<Pair>,
    /// For each pair, its first arc and the gain of the walk up to it.
    marks: Vec<(usize, i64)>,
    arcs: Vec<Arc>,
    /// For each group on the walk, its pair's position.
    position: Vec<u32>,
    /// For each group, the last arc with it as left target.
    last_arc: Vec<u32>,
    /// How many members each pair has once it is merged.
    members: i64,
}

impl SimilarityGraph {
    pub(super) fn new(groups: usize) -> Self {
        Self { position: vec![NONE; groups], last_arc: vec![NONE; groups], ..Self::default() }
    }

    /// Gain^d: the best gain of a walk of up to `depth` edges from `root`. 0 if it breaks SG1-SG4.
    pub(super) fn gain_within(&mut self, draft: &mut Draft, root: Pair, depth: usize) -> i64 {
        let signatures = root.map(|group| draft.signature(group));
        if !self.accepts(root) || !draft.signatures.may_join(signatures) {
            return 0;
        }
        self.members = signatures.iter().map(|&side| draft.signatures.width(side) as i64).sum();
        self.look_ahead(draft, root, depth)
    }

    /// findSimGraph and createProcedure, straight after [`gain_within`](Self::gain_within) on the
    /// same root. Gives the gain, which is 0 if nothing was created.
    pub(super) fn create_procedure(&mut self, draft: &mut Draft, root: Pair, depth: usize) -> i64 {
        if !draft.signatures.make_room(root.map(|group| draft.signature(group))) {
            return 0;
        }
        self.push(draft, root);
        let (mut best_gain, mut best_len) = (self.gain(), 1);
        while let Some(next) = self.best_step(draft, depth, best_gain) {
            self.push(draft, next);
            if self.gain() > best_gain {
                (best_gain, best_len) = (self.gain(), self.pairs.len());
            }
        }
        self.truncate(best_len);
        if best_gain > 0 {
            let common = self.arcs.iter().filter(|arc| self.holds(arc.target));
            let common: Vec<_> = common.map(|arc| (arc.source, arc.label, arc.target[0])).collect();
            draft.merge(&self.pairs, &common);
        }
        self.truncate(0);
        best_gain.max(0)
    }

    /// The next vertex with the highest Gain^d, if the walk can still come to beat `to_beat`.
    fn best_step(&mut self, draft: &mut Draft, depth: usize, to_beat: i64) -> Option<Pair> {
        let options: SmallVec<[Pair; 4]> = self.arcs[self.marks.last()?.0..]
            .iter()
            .map(|arc| arc.target)
            .filter(|&pair| self.accepts(pair))
            .take(MOST_OPTIONS)
            .collect();
        // If the only next vertex gains at once, there is no need to look ahead.
        if let [only] = options[..]
            && self.look_ahead(draft, only, 0) > to_beat
        {
            return Some(only);
        }
        let scored = options.into_iter().map(|pair| (self.look_ahead(draft, pair, depth), pair));
        scored
            .filter(|&(gain, _)| gain > to_beat)
            .min_by_key(|&(gain, _)| Reverse(gain))
            .map(|best| best.1)
    }

    /// The best gain among extensions by `first` and up to `depth` more vertices. Their number is
    /// exponential, so heavy arcs go first and the walk is bounded.
    fn look_ahead(&mut self, draft: &mut Draft, first: Pair, depth: usize) -> i64 {
        let base = self.pairs.len();
        let mut steps_left = 2 * depth + EXTRA_STEPS;
        let mut next_arcs: SmallVec<[usize; 16]> = SmallVec::new();
        next_arcs.push(self.arcs.len());
        self.push(draft, first);
        let mut best = self.gain();
        while steps_left > 0 {
            let can_descend = next_arcs.len() <= depth;
            let Some(next) = next_arcs.last_mut() else { break };
            let Some(arc) = self.arcs.get(*next).filter(|_| can_descend) else {
                next_arcs.pop();
                self.truncate(self.pairs.len() - 1);
                continue;
            };
            *next += 1;
            let target = arc.target;
            if self.accepts(target) {
                next_arcs.push(self.arcs.len());
                let compared = self.push(draft, target);
                best = best.max(self.gain());
                // A dense vertex counts as several, since its edges are compared pair by pair.
                steps_left = steps_left.saturating_sub(1 + compared / 16);
            }
        }
        self.truncate(base);
        best
    }

    fn gain(&self) -> i64 {
        self.marks.last().map_or(0, |mark| mark.1)
    }

    /// Whether the pairs would still be a bijection between disjoint sets (SG2).
    fn accepts(&self, [left, right]: Pair) -> bool {
        left != right && self.position[left.index()] == NONE && self.position[right.index()] == NONE
    }

    fn holds(&self, pair: Pair) -> bool {
        self.pairs.get(self.position[pair[0].index()] as usize) == Some(&pair)
    }

    /// Gives the number of pairs of edges that it compared.
    fn push(&mut self, draft: &mut Draft, pair: Pair) -> usize {
        let mut saved = 0;
        let mut entering = self.last_arc[pair[0].index()];
        while let Some(arc) = self.arcs.get(entering as usize) {
            saved += if arc.target == pair { arc.saving } else { 0 };
            entering = arc.previous;
        }
        pair.iter().for_each(|group| self.position[group.index()] = self.pairs.len() as u32);
        self.pairs.push(pair);

        let first_arc = self.arcs.len();
        let [lefts, rights] =
            pair.map(|group| draft.plain_edges(group).collect::<SmallVec<[Edge; 16]>>());
        for left in &lefts {
            for right in rights.iter().filter(|right| right.state != left.state) {
                let label = draft.overlaps.shareable(left.label, right.label);
                let (target, weight) = ([left.state, right.state], draft.overlaps.weight(label));
                if weight > 0 {
                    let saving = draft.overlaps.saving(weight, self.members);
                    saved += if self.holds(target) { saving } else { 0 };
                    let last = &mut self.last_arc[left.state.index()];
                    let previous = std::mem::replace(last, self.arcs.len() as u32);
                    self.arcs.push(Arc { source: pair[0], target, label, saving, previous });
                }
            }
        }
        let gain = self.gain() + saved - draft.loss(pair[0]) - draft.loss(pair[1]);
        self.marks.push((first_arc, gain));
        lefts.len() * rights.len()
    }

    fn truncate(&mut self, len: usize) {
        let Some(&(first_arc, _)) = self.marks.get(len) else { return };
        for arc in self.arcs.drain(first_arc..).rev() {
            self.last_arc[arc.target[0].index()] = arc.previous;
        }
        self.pairs.drain(len..).flatten().for_each(|group| self.position[group.index()] = NONE);
        self.marks.truncate(len);
    }
}
