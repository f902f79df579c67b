//! The wide finder: builds each procedure with all its invocations at once.
//!
//! Merging two invocations at a time tends to give groups of 2, 4 and 8, and to stop there since
//! 16 do not fit: about half of each group stays empty. This finder starts from a full group of
//! states that look alike from behind (a *seed*) and grows it, splitting it where the labels part.
//! With three values, `xabc`, `yabc` and `zbc` go from 11 edges to 6:
//!
//! ```text
//! value 0:  . -x-> . -a-> . -b-> . -c-> seed      c and b are stored once for all three,
//! value 1:  . -y-> . -a-> . -b-> . -c-> seed      a once for two,
//! value 2:         . -z-> . -b-> . -c-> seed      and x, y and z each for itself
//! ```
//!
//! A state can serve only one procedure, so each has a *price*: a share of the weight of its edges,
//! which it might save elsewhere. A procedure, or a branch of one, is made only if it saves more
//! than its states' prices. The share starts near what full groups save and falls to 0 in passes,
//! so the most efficient procedures come first.

mod grow;
mod heavy_edges;
mod order;
mod strips;
#[cfg(test)]
mod tests;
mod windows;

use self::grow::Grower;
use self::heavy_edges::HeavyEdges;
use super::fuse::fuse;
use super::tuning::wide::{PASSES, TINY_EDGES};
use super::{Folding, Task, greedy};

/// Finds procedures among all states, with values that fit the width but are not yet the fewest.
/// `depth` sets how far back states are compared.
pub(crate) fn find(task: Task, depth: usize) -> Folding {
    // In a tiny automaton single choices count for much, and further runs cost next to nothing.
    let unfolded = Folding::unfolded(task.nfa);
    let first = extend(task, &unfolded, depth, PASSES[0]);
    if task.nfa.edge_count() > TINY_EDGES {
        return first;
    }
    let runs = PASSES[1..].iter().map(|&passes| extend(task, &unfolded, depth, passes));
    let pairwise = greedy::find_beside(task, &first, depth);
    runs.chain([pairwise]).fold(first, |best, run| fuse(task, &run, &best))
}

/// Adds procedures to `start`, among the states that are alone in it.
pub(crate) fn extend(task: Task, start: &Folding, depth: usize, passes: usize) -> Folding {
    if task.width < 2 || task.cancel.is_cancelled() {
        return start.clone();
    }
    let heavy = HeavyEdges::new(task);
    let orders = order::orders(task, &heavy);
    let repeats = strips::repeats(task, &heavy);
    let mut grower = Grower::new(task, &heavy, &orders[orders.len() - 1].neighbourhoods, start);
    for pass in (1..=passes).take_while(|_| !task.cancel.is_cancelled()) {
        // A procedure must save this share of its weight. It starts near `1 - 1 / width` and falls
        // to 0, slowly at first, since one member less changes little in a full group.
        let done = libm::pow(pass as f64 / passes as f64, 1.5);
        grower.begin_pass(1.0 - libm::pow(task.width as f64, done - 1.0));
        grower.grow_existing();
        strips::grow_all(&mut grower, &repeats);
        for order in &orders {
            windows::grow_all(&mut grower, order, 2 * depth);
        }
    }
    grower.folding()
}
