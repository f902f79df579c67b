//! Hashes of the labels around a state, by which states that could share edges are sorted together.

use crate::automata::LabelId;

/// The distances at which surroundings are compared.
const DISTANCES: [usize; 6] = [1, 2, 3, 5, 8, 12];

/// For each of [`DISTANCES`], a hash of the labels that are met within that many edges of a state.
/// When states are sorted by this, those that agree over the longest distance lie closest.
pub(super) type Context = [u16; DISTANCES.len()];

/// The context of each of `count` states, along `edges` given as `(from, label, to)`.
pub(super) fn contexts(
    count: usize,
    edges: impl Iterator<Item = (usize, LabelId, usize)> + Clone,
) -> Vec<Context> {
    let mut contexts = vec![Context::default(); count];
    let (mut hashes, mut next) = (vec![0u32; count], vec![0u32; count]);
    let mut distance = 0;
    for (level, wanted) in DISTANCES.into_iter().enumerate() {
        while distance < wanted {
            next.fill(0);
            edges.clone().for_each(|(from, label, to)| {
                next[from] = next[from].wrapping_add(mix(label.0, hashes[to]));
            });
            std::mem::swap(&mut hashes, &mut next);
            distance += 1;
        }
        for (context, hash) in contexts.iter_mut().zip(&hashes) {
            context[level] = (hash >> 16) as u16;
        }
    }
    contexts
}

/// A well-spread hash of two numbers.
pub(super) fn mix(a: u32, b: u32) -> u32 {
    let spread =
        (u64::from(a) << 32 | u64::from(b)).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}
