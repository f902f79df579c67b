//! The one function that makes an SRA of a folding, and the SRA's size without making it.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::folding::Folding;
use super::sharing::{self, SharedEdge};
use crate::automata::{Nfa, Operation, Size, Sra, SraEdge, StateId};
use crate::cost::Cost;

impl Folding {
    /// The size of the SRA, where every state of `nfa` is reachable.
    pub(crate) fn size(&self, nfa: &Nfa, cost: Cost) -> Size {
        let mut size = Size { states: self.group_count() as u64, ..nfa.size() };
        for SharedEdge { symbols, sharing, .. } in sharing::find(nfa, self, cost) {
            size.transitions -= symbols.len() * (sharing.members as u64 - 1);
            size.edges = size.edges + 1 - sharing.replaced as u64;
        }
        let values: FixedBitSet = self.configs().iter().map(|it| usize::from(it.value)).collect();
        size.register_symbols = values.ones().filter(|&value| value != 0).count() as u64;
        size
    }

    /// By how much the SRA is smaller than the NFA.
    pub(crate) fn saving(&self, nfa: &Nfa, cost: Cost) -> u64 {
        sharing::find(nfa, self, cost).iter().map(|shared| shared.saving).sum()
    }

    /// The SRA whose induced NFA is `nfa`: one `*/*` edge for what all members of a group have in
    /// common, and a `test/set` edge for everything else.
    pub(crate) fn to_sra(&self, nfa: &Nfa, cost: Cost) -> Sra {
        let config = |state: StateId| self.configs()[state.index()];
        let mut sra = Sra::without_edges(nfa, self.group_count(), config);

        let mut common = FxHashMap::default();
        for SharedEdge { source, target, symbols, .. } in sharing::find(nfa, self, cost) {
            let (source, target) = (StateId::new(source), StateId::new(target));
            let label = sra.labels.intern(&symbols);
            sra.edges.push(SraEdge { source, operation: Operation::Keep, target, label });
            common.insert((source, target), label);
        }
        for (source, mut label, target) in nfa.edges() {
            let (from, to) = (config(source), config(target));
            if from.value == to.value
                && let Some(&shared) = common.get(&(from.state, to.state))
            {
                if shared == label {
                    continue;
                }
                label = sra.labels.intern(&sra.labels[label].difference(&sra.labels[shared]));
            }
            let operation = Operation::Switch { test: from.value, set: to.value };
            sra.edges.push(SraEdge { source: from.state, operation, target: to.state, label });
        }
        sra.normalised()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::random;
    use crate::fold::testing;

    #[test]
    fn any_folding_keeps_the_language_and_saves_what_it_predicts() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut saved = 0;
        for _ in 0..3000 {
            let nfa = random::nfa(&mut rng, 7, 3);
            let folding = testing::random_folding(&mut rng, &nfa, 3);
            for cost in [Cost::Transitions, Cost::Edges] {
                let sra = folding.to_sra(&nfa, cost);
                assert!(random::same_language(&nfa, &sra.expand().unwrap().0));
                let saving = folding.saving(&nfa, cost);
                assert_eq!(cost.of(sra.size()) + saving, cost.of(nfa.size()));
                if !nfa.reachable().contains(&false) {
                    assert_eq!(folding.size(&nfa, cost), sra.size());
                }
                saved += saving;
            }
        }
        assert!(saved > 100, "the samples must share something, but saved {saved}");
    }
}
