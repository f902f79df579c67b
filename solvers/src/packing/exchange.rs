//! Local search: force one set in and refill the gaps. Unlike a window, one step can trade a large
//! set for any number of small ones.

use super::instance::Instance;
use super::selection::Selection;

/// The search looks at this many sets for each entry of the matrix.
const STEPS_PER_ENTRY: usize = 100;

pub(super) fn improve(instance: &mut Instance) {
    let mut selection = Selection::filled(instance, instance.chosen_sets());
    let mut order: Vec<u32> = instance.sets().collect();
    instance.sort_heaviest_first(&mut order);
    let mut steps = STEPS_PER_ENTRY * instance.entries();
    loop {
        let before = selection.weight();
        for &set in &order {
            if steps > 0 && !selection.contains(set) {
                steps = steps.saturating_sub(try_forcing(instance, &mut selection, set));
            }
        }
        if selection.weight() == before {
            break;
        }
    }
    instance.chosen = selection.into_chosen();
}

/// Keeps the exchange only if it gains. Gives the number of steps taken.
fn try_forcing(instance: &Instance, selection: &mut Selection<'_>, set: u32) -> usize {
    let before = selection.weight();
    let evicted = selection.blockers(set);
    selection.replace(&evicted, &[set]);

    let (mut steps, mut added) = (0, Vec::new());
    for &row in evicted.iter().flat_map(|&old| &instance.rows_of[old as usize]) {
        steps += 1;
        if selection.is_free(row) {
            let sets = &instance.rows[row as usize];
            steps += sets.len();
            added.extend(sets);
        }
    }
    // A long set stands in many of the rows, and is checked only once.
    added.sort_unstable();
    added.dedup();
    added.retain(|&other| selection.fits(other));
    instance.sort_heaviest_first(&mut added);
    added.retain(|&other| selection.take(other));
    if selection.weight() <= before {
        added.push(set);
        selection.replace(&added, &evicted);
    }
    steps
}
