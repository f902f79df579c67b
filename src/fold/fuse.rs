//! The best folding that can be made of the `*/*` edges of two others.
//!
//! Two edges clash if they need the same state in different groups. The edges of one folding never
//! clash with each other, so the clashes form a bipartite graph. The set of edges without clashes
//! that saves most is therefore what a minimum cut leaves over.

use super::cut::{FlowNetwork, UNCUTTABLE};
use super::{Folding, Task, sharing};
use crate::automata::StateId;

/// A folding that saves at least as much as either parent. Ties go to `second`.
pub(crate) fn fuse(task: Task, first: &Folding, second: &Folding) -> Folding {
    let parents = [first, second];
    let members = parents.map(Folding::members);
    // Where both have the very same group, there is nothing to decide.
    let is_in_second = |group: &[(_, StateId)]| group == &members[1][second.group(group[0].1)];
    let agreed: Vec<bool> = members[0].iter().map(is_in_second).collect();

    let mut network = FlowNetwork::new();
    let vertices: Vec<_> = task.nfa.states().map(|_| network.add_vertex()).collect();
    for (side, parent) in parents.into_iter().enumerate() {
        for shared in sharing::find(task.nfa, parent, task.cost) {
            let edge = network.add_vertex();
            let mut connect = |from, to, capacity| match side {
                0 => network.add_arc(from, to, capacity),
                _ => network.add_arc(to, from, capacity),
            };
            connect([FlowNetwork::SOURCE, FlowNetwork::SINK][side], edge, shared.saving);
            for state in shared.ends(&members[side]).flatten() {
                if !agreed[first.group(state)] {
                    connect(edge, vertices[state.index()], UNCUTTABLE);
                }
            }
        }
    }

    let from_first = network.minimum_cut();
    Folding::new(task.nfa.states().zip(vertices).map(|(state, vertex)| {
        let side = usize::from(!from_first[vertex]);
        let (group, value) = parents[side].place(state);
        Some((2 * group + side, value))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::random;
    use crate::fold::testing;

    #[test]
    fn the_child_takes_the_better_part_of_each_parent() {
        let nfa = testing::word("abcabc-wxyzwxyz");
        // Lays `length` states from `first` beside as many that are `distance` further on.
        let folding = |pairs: [(usize, usize, usize); 2]| {
            let mut configs = vec![None; nfa.state_count()];
            for (first, distance, length) in pairs {
                for state in first..first + length {
                    (configs[state], configs[state + distance]) =
                        (Some((state, 0)), Some((state, 1)));
                }
            }
            Folding::new(configs)
        };
        let parents = [folding([(0, 3, 3), (7, 4, 2)]), folding([(0, 3, 2), (7, 4, 4)])];
        let task = testing::task(&nfa, 2);
        let child = fuse(task, &parents[0], &parents[1]);
        let savings = [&parents[0], &parents[1], &child].map(|it| it.saving(&nfa, task.cost));
        assert_eq!(savings, [2 + 1, 1 + 3, 2 + 3]);
    }

    #[test]
    fn the_child_is_never_worse_than_a_parent() {
        let mut rng = fastrand::Rng::with_seed(8);
        for _ in 0..100 {
            let nfa = random::nfa(&mut rng, 60, 4);
            let task = testing::task(&nfa, 4);
            let parents = [0, 1].map(|seed| testing::searched(task, 0.001, seed));
            let saving = |folding: &Folding| folding.saving(&nfa, task.cost);
            let child = saving(&fuse(task, &parents[0], &parents[1]));
            assert!(parents.iter().all(|parent| child >= saving(parent)));
        }
    }
}
