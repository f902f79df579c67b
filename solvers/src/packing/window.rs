//! Improves a large problem by solving small neighbourhoods of it while the rest stays fixed.

use std::collections::BTreeSet;

use super::instance::Instance;
use super::selection::Selection;
use crate::budget::Budget;

/// Growing a window looks at this many sets for each one that it may hold.
const CANDIDATES_PER_PLACE: usize = 20;

/// Covers `instance` with windows of about `size` sets until a pass gains nothing. `solve` gives
/// the names of the sets to choose in a window, which weigh no less than those chosen in it.
pub(super) fn sweep(
    instance: &mut Instance,
    size: usize,
    budget: &Budget<'_>,
    solve: impl Fn(Instance, &Budget<'_>) -> Vec<u32>,
) {
    let mut selection = Selection::filled(instance, instance.chosen_sets());
    let mut seeds: Vec<u32> = instance.sets().collect();
    instance.sort_heaviest_first(&mut seeds);
    loop {
        let before = selection.weight();
        let mut covered = vec![false; instance.len()];
        for &seed in &seeds {
            if covered[seed as usize] || selection.contains(seed) || budget.is_spent() {
                continue;
            }
            budget.spend(1);
            let sets = grow(instance, &selection, seed, size);
            // The sets near a window's rim deserve a window of their own.
            sets[..sets.len() / 2].iter().for_each(|&set| covered[set as usize] = true);
            let mut window = instance.restricted(&sets, |_| true);
            window.chosen = sets.iter().map(|&set| selection.contains(set)).collect();
            window.names = sets;
            let old: Vec<u32> = window.chosen_names().collect();
            selection.replace(&old, &solve(window, budget));
        }
        if selection.weight() == before {
            break;
        }
    }
    instance.chosen = selection.into_chosen();
}

/// Sets near `seed`, the nearest first, together with every chosen set that blocks one of them.
fn grow(instance: &Instance, selection: &Selection<'_>, seed: u32, size: usize) -> Vec<u32> {
    let (mut window, mut inside) = (Vec::new(), BTreeSet::<u32>::new());
    let (mut queue, mut queued) = (vec![seed], BTreeSet::from([seed]));
    let mut next = 0;
    while let Some(&set) = queue.get(next).filter(|_| window.len() < size) {
        next += 1;
        let mut newcomers = selection.blockers(set);
        newcomers.retain(|blocker| !inside.contains(blocker));
        if window.len() + newcomers.len() >= size {
            continue;
        }
        window.push(set);
        window.extend(&newcomers);
        inside.extend(&newcomers);
        let rows = newcomers.iter().flat_map(|&blocker| &instance.rows_of[blocker as usize]);
        let rivals = rows.flat_map(|&row| &instance.rows[row as usize]).copied();
        let room = (CANDIDATES_PER_PLACE * size).saturating_sub(queue.len());
        let rivals = rivals.filter(|&rival| !selection.contains(rival) && queued.insert(rival));
        let first = queue.len();
        queue.extend(rivals.take(room));
        instance.sort_heaviest_first(&mut queue[first..]);
    }
    window
}
