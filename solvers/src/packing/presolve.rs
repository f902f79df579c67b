//! Reductions that keep an optimal choice, and keep the known choice at least as good.

use super::instance::Instance;

/// Each round looks at this many list items for each entry of the matrix.
const STEPS_PER_ENTRY: usize = 200;
const MOST_ROUNDS: usize = 12;

/// The names of the sets that conflict with nothing, and the problem that is left.
pub(super) fn shrink(mut instance: Instance) -> (Vec<u32>, Instance) {
    let mut certain = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let steps = STEPS_PER_ENTRY * instance.entries();
        let dropped = drop_dominated_sets(&mut instance, steps);
        let implied = implied_rows(&instance, steps);
        let (free, kept): (Vec<u32>, Vec<u32>) = instance
            .sets()
            .filter(|&set| !dropped[set as usize])
            .partition(|&set| instance.rows_of[set as usize].is_empty());
        if kept.len() == instance.len() && !implied.contains(&true) {
            break;
        }
        certain.extend(free.iter().map(|&set| instance.names[set as usize]));
        instance = instance.restricted(&kept, |row| !implied[row as usize]);
    }
    (certain, instance)
}

/// Marks each set that gains nothing, or whose place a rival can take that weighs as much and
/// needs only some of its rows. A chosen one hands over to that rival.
fn drop_dominated_sets(instance: &mut Instance, mut steps: usize) -> Vec<bool> {
    let Instance { weights, chosen, rows, rows_of, .. } = instance;
    let mut dropped: Vec<bool> = weights.iter().map(|&weight| weight == 0).collect();
    for rival in 0..weights.len() {
        if dropped[rival] {
            continue;
        }
        let is_open = |set: usize| !dropped[set] && weights[set] <= weights[rival];
        for set in supersets(rival, rows_of, rows, is_open, &mut steps) {
            dropped[set] = true;
            chosen[rival] |= std::mem::take(&mut chosen[set]);
        }
    }
    dropped
}

/// Marks each row whose sets all lie in some other row.
fn implied_rows(instance: &Instance, mut steps: usize) -> Vec<bool> {
    let Instance { rows, rows_of, .. } = instance;
    (0..rows.len())
        .map(|row| !supersets(row, rows, rows_of, |_| true, &mut steps).is_empty())
        .collect()
}

/// The other `lists` that `is_open` accepts and that contain list `own`, as far as `steps` reach.
/// `holders` tells which lists hold each item.
fn supersets(
    own: usize,
    lists: &[Vec<u32>],
    holders: &[Vec<u32>],
    is_open: impl Fn(usize) -> bool,
    steps: &mut usize,
) -> Vec<usize> {
    let items = &lists[own];
    let rarest = items.iter().map(|&item| &holders[item as usize]).min_by_key(|list| list.len());
    let mut found = Vec::new();
    for other in rarest.into_iter().flatten().map(|&other| other as usize) {
        if *steps == 0 {
            break;
        }
        let mut shared = 0;
        if other != own && lists[other].len() >= items.len() && is_open(other) {
            shared =
                items.iter().take_while(|item| lists[other].binary_search(item).is_ok()).count();
        }
        if shared == items.len() {
            found.push(other);
        }
        *steps = steps.saturating_sub(1 + shared);
    }
    found
}
