//! Checks that copies of states behave as their originals do.

use crate::automata::{Edge, Nfa, StateId, SymbolSet};
use crate::base::sorted_set;

/// Checks in linear time that each state of `copied` does just what its state in `originals` does
/// in `nfa`. That is a bisimulation, so the two have the same language for every tag.
pub(crate) fn check_copies(nfa: &Nfa, copied: &Nfa, originals: &[StateId]) -> Result<(), String> {
    let in_range = originals.len() == copied.state_count()
        && originals.iter().all(|state| state.index() < nfa.state_count());
    if !in_range || nfa.alphabet() != copied.alphabet() || nfa.rules() != copied.rules() {
        return Err("the copies belong to another automaton".into());
    }
    if sorted_set(copied.initial().iter().map(|state| originals[state.index()])) != nfa.initial() {
        return Err("the copies start in other states".into());
    }
    let mut edges = Vec::new();
    for (copy, &original) in copied.states().zip(originals) {
        edges.clear();
        let to_original =
            |edge: &Edge| (originals[edge.state.index()], &copied.labels()[edge.label]);
        edges.extend(copied.successors(copy).iter().map(to_original));
        edges.sort_unstable();
        let by_target = edges.chunk_by(|a, b| a.0 == b.0);
        let joined =
            by_target.map(|all| (all[0].0, SymbolSet::union_of(all.iter().map(|it| it.1))));
        let expected = nfa.successors(original).iter();
        let expected = expected.map(|edge| (edge.state, nfa.labels()[edge.label].clone()));
        if copied.tags(copy) != nfa.tags(original) || !joined.eq(expected) {
            return Err(format!("a copy of state {} behaves differently", original.0));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::random;

    #[test]
    fn copies_that_pass_have_the_language_of_their_originals() {
        let mut rng = fastrand::Rng::with_seed(13);
        let mut passed = 0;
        for _ in 0..3000 {
            let copied = random::nfa(&mut rng, 3, 1);
            let originals: Vec<_> = copied.states().map(|_| StateId(rng.u32(..3))).collect();
            let nfa = copied.renamed(&originals.iter().copied().map(Some).collect::<Vec<_>>());
            if check_copies(&nfa, &copied, &originals).is_ok() {
                assert!(random::same_language(&nfa, &copied));
                passed += 1;
            }
        }
        assert!((300..2700).contains(&passed), "{passed} passed");
    }
}
