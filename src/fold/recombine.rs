//! Picks, by ILP, the disjoint procedures of several foldings that save most together.

use std::cmp::Reverse;

use procfold_solvers::{PackingProblem, WeightedSet};

use super::procedures::{Procedure, neighbours, procedures};
use super::tuning::pool::PIECE_GROUPS;
use super::{Folding, Task};
use crate::automata::StateId;

/// A [tidied](Folding::tidied) folding that saves at least as much as the best of `foldings`.
pub(super) fn recombine(task: Task, foldings: &[Folding]) -> Folding {
    let foldings: Vec<_> = foldings.iter().map(|folding| folding.tidied(task)).collect();
    // The sets of states to choose among, and the folding that each comes from.
    let (mut sets, mut origins) = (Vec::new(), Vec::new());
    let mut runs = Vec::new();
    for (run, folding) in foldings.iter().enumerate() {
        let (neighbours, members) = (neighbours(task, folding), folding.members());
        let mut pool = procedures(&neighbours, usize::MAX);
        let saving: u64 = pool.iter().map(|procedure| procedure.saving).sum();
        runs.push((saving, sets.len()..sets.len() + pool.len()));

        let mut sizes = vec![0; folding.group_count()];
        for Procedure { groups, .. } in &pool {
            groups.iter().for_each(|&group| sizes[group] = groups.len());
        }
        for most in PIECE_GROUPS {
            let pieces = procedures(&neighbours, most).into_iter();
            pool.extend(pieces.filter(|piece| sizes[piece.groups[0]] > most));
        }
        for procedure in pool {
            let states = procedure.groups.iter().flat_map(|&group| &members[group]);
            let elements = states.map(|(_, state)| state.0).collect();
            sets.push(WeightedSet { weight: procedure.saving, elements });
            origins.push(run);
        }
    }

    let best_run = runs.into_iter().min_by_key(|(saving, _)| Reverse(*saving));
    let problem =
        PackingProblem { sets, start: best_run.into_iter().flat_map(|run| run.1).collect() };
    let packing =
        procfold_solvers::pack(&problem, task.tuning.ilp_nodes, &|| task.cancel.is_cancelled());

    let mut places = vec![None; task.nfa.state_count()];
    for &set in &packing.chosen {
        for &state in &problem.sets[set].elements {
            let (group, value) = foldings[origins[set]].place(StateId(state));
            places[state as usize] = Some((group * foldings.len() + origins[set], value));
        }
    }
    Folding::new(places).tidied(task)
}
