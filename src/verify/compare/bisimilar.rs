//! Equality by bisimulation, for automata that are hard to determinise but have a similar structure.

use super::Pair;
use crate::base::{Budget, IndexSet, sorted_set};

/// Whether the two sides start in the same classes of bisimilar states.
pub(super) fn holds(pair: &Pair, work: &Budget) -> bool {
    let mut colours = pair.nfas.each_ref().map(|nfa| vec![0u32; nfa.state_count()]);
    let mut count = 1;
    loop {
        let mut numbers = IndexSet::default();
        for (side, nfa) in pair.nfas.iter().enumerate() {
            let mut finer = Vec::with_capacity(nfa.state_count());
            for state in nfa.states() {
                let mut moves = Vec::new();
                for edge in nfa.successors(state) {
                    let colour = colours[side][edge.state.index()];
                    let minterms = pair.minterms_of(side, edge.label);
                    moves.extend(minterms.iter().map(|&minterm| (minterm, colour)));
                }
                if !work.afford(16 + 2 * moves.len()) {
                    return false;
                }
                let key =
                    (colours[side][state.index()], nfa.tags(state).is_empty(), sorted_set(moves));
                finer.push(numbers.insert_full(key).0 as u32);
            }
            colours[side] = finer;
        }
        let [first, second] = [0, 1].map(|side| {
            sorted_set(pair.nfas[side].initial().iter().map(|state| colours[side][state.index()]))
        });
        if first != second || numbers.len() == count {
            return first == second;
        }
        count = numbers.len();
    }
}
