//! Seeds whose states are consecutive in an [`Order`]. Such a range of the order is a *window*.

use super::grow::{Grower, Preference};
use super::order::Order;
use crate::automata::StateId;

/// Tries the windows of `order` that look profitable at the present price, the best first.
pub(super) fn grow_all(grower: &mut Grower, order: &Order, depth: usize) {
    let ends = grower.prices_of_ending();
    let states: Vec<_> = order.states.iter().copied().filter(|&it| grower.is_free(it)).collect();
    let common: Vec<f64> =
        states.windows(2).map(|two| likeness(grower, order, [two[0], two[1]], depth)).collect();
    let ends: Vec<f64> = states.iter().map(|state| ends[state.index()]).collect();
    let (width, kept) = (grower.task.width, 1.0 - grower.price);

    // What a window of each size gains beyond its price, for each unit of weight that it shares.
    let rate = |size| size as f64 * kept - grower.overlaps.cost_when_shared(size) as f64;
    let rates: Vec<f64> = (0..=width).map(rate).collect();

    // All members of a window share at least what its least alike neighbours do.
    let mut windows = Vec::new();
    for first in 0..common.len() {
        let (mut shared, mut price, mut best) = (f64::MAX, ends[first], (0.0, first));
        for last in first + 1..states.len().min(first + width) {
            shared = shared.min(common[last - 1]);
            if shared * rates[width] <= best.0 + price {
                break;
            }
            price += ends[last];
            let profit = shared * rates[last - first + 1] - price;
            if profit > best.0 {
                best = (profit, last);
            }
        }
        windows.extend((best.1 > first).then_some((best.0, first, best.1)));
    }
    windows.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut tried = vec![false; states.len()];
    for (_, mut first, mut last) in windows {
        if tried[first] || !states[first..=last].iter().all(|&state| grower.is_free(state)) {
            continue;
        }
        tried[first..(first + last).div_ceil(2)].fill(true);
        // If the window does not use every value, it takes in states from both sides while they
        // have enough in common with it to pay.
        let inner = common[first..last].iter().copied().fold(f64::MAX, f64::min);
        let mut shared = [inner; 2];
        while last - first + 1 < width {
            let sides = [first.checked_sub(1).map(|at| (at, at)), Some((last + 1, last))];
            let gains = [0, 1].map(|side| {
                let (at, between) = sides[side]?;
                shared[side] = shared[side].min(*common.get(between)?);
                Some(shared[side] * kept - ends[at]).filter(|_| grower.is_free(states[at]))
            });
            match gains.map(|gain| gain.unwrap_or(0.0)) {
                [left, right] if left > 0.0 && left > right => first -= 1,
                [_, right] if right > 0.0 => last += 1,
                _ => break,
            }
        }
        grower.grow(&states[first..=last], Preference::ByNeighbourhood);
    }
}

/// The weight that two states have in common over up to `depth` edges back, among free states.
fn likeness(grower: &mut Grower, order: &Order, seeds: [StateId; 2], depth: usize) -> f64 {
    let heavy = grower.heavy;
    let (mut pair, mut common) = (seeds, 0);
    for _ in 0..depth {
        let [a, b] = pair.map(|state| heavy.summary(state));
        if order.ranks[a.self_loop.index()] != order.ranks[b.self_loop.index()] {
            break;
        }
        common += grower.overlaps.common(a.self_loop, b.self_loop);
        let (left, right) = (a.entry, b.entry);
        pair = [left.state, right.state];
        let is_open = |&state: &StateId| grower.is_free(state) && !seeds.contains(&state);
        if pair[0] == pair[1] || !pair.iter().all(is_open) {
            break;
        }
        let weight = grower.overlaps.common(left.label, right.label);
        common += weight;
        if weight == 0 || 2 * weight < heavy.weight(left.label).max(heavy.weight(right.label)) {
            break;
        }
    }
    common as f64
}
