//! Picks, by ILP, the disjoint procedures of several foldings that save most together.

use std::cmp::Reverse;

use procfold_solvers::{PackingProblem, WeightedSet};

use super::procedures::{Links, Procedure};
use super::{Folding, Task};

/// A tidy folding that saves at least as much as the best of `foldings`.
pub(super) fn recombine(task: Task, foldings: &[Folding]) -> Folding {
    let foldings: Vec<_> = foldings.iter().map(|folding| folding.tidied(task)).collect();
    let mut sets = Vec::new();
    let mut origins = Vec::new();
    let mut runs = Vec::new();
    for (run, folding) in foldings.iter().enumerate() {
        let (links, members) = (Links::new(task, folding), folding.members());
        let mut procedures = links.procedures(usize::MAX);
        let saving: u64 = procedures.iter().map(|procedure| procedure.saving).sum();
        runs.push((saving, sets.len()..sets.len() + procedures.len()));

        let mut sizes = vec![0; folding.group_count()];
        for Procedure { groups, .. } in &procedures {
            groups.iter().for_each(|group| sizes[group.index()] = groups.len());
        }
        for &most in task.tuning.piece_groups {
            let pieces = links.procedures(most).into_iter();
            procedures.extend(pieces.filter(|piece| sizes[piece.groups[0].index()] > most));
        }
        for procedure in procedures {
            let states = procedure.groups.iter().flat_map(|group| &members[group.index()]);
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

    // A group is named by the first of its states met, which no other chosen set holds.
    let mut names: Vec<_> =
        foldings.iter().map(|folding| vec![None; folding.group_count()]).collect();
    let mut configs = vec![None; task.nfa.state_count()];
    for &set in &packing.chosen {
        for &state in &problem.sets[set].elements {
            let config = foldings[origins[set]].configs()[state as usize];
            let group = *names[origins[set]][config.state.index()].get_or_insert(state);
            configs[state as usize] = Some((group as usize, config.value));
        }
    }
    Folding::new(configs).tidied(task)
}
