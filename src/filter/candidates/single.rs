//! The single windows that are worth offering to each conjunction.
//!
//! A rule has hundreds of windows, and few of them matter. Of two windows that exactly the same
//! rules could take, one is needless if it is neither cheaper nor rarer than the other.

use super::Material;
use crate::base::parallel;
use crate::filter::windows::WindowId;

/// Prices closer than this count as equal.
const PRICE_TOLERANCE: f64 = 0.03;

/// For each conjunction, its windows, each with the condition that holds it.
pub(super) fn windows(material: &Material) -> Vec<Vec<(WindowId, usize)>> {
    let required =
        parallel::map(material.threads, &material.strands, |it| it.required(&material.windows));
    let of_conjunction = |conditions: &[usize]| {
        let own =
            |&condition: &usize| required[condition].iter().map(move |&window| (window, condition));
        let mut windows: Vec<_> = conditions.iter().flat_map(own).collect();
        windows.sort_unstable();
        windows.dedup_by_key(|it| it.0);
        windows
    };

    // The sum of a random number for each user tells the sets of users apart.
    let (mut users, mut rng) = (vec![0_u64; material.windows.len()], fastrand::Rng::with_seed(0));
    for conjunction in &material.input.conjunctions {
        let mark = rng.u64(..);
        for (window, _) in of_conjunction(&conjunction.conditions) {
            users[window.index()] = users[window.index()].wrapping_add(mark);
        }
    }
    let rated = |(at, &users): (usize, &u64)| {
        let window = WindowId::new(at);
        let price = material.measure.window_price(material.windows.steps(window))
            + material.class_price(window);
        (users, (price / PRICE_TOLERANCE) as u32, material.hits(window), window)
    };
    let mut rated: Vec<_> = users.iter().enumerate().filter(|it| *it.1 != 0).map(rated).collect();
    rated.sort_unstable_by(|a, b| {
        (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)).then(a.3.cmp(&b.3))
    });
    let mut is_kept = vec![false; users.len()];
    for rivals in rated.chunk_by(|a, b| a.0 == b.0) {
        let mut fewest = f64::INFINITY;
        for &(_, _, hits, window) in rivals {
            is_kept[window.index()] = hits < fewest;
            fewest = fewest.min(hits);
        }
    }

    let kept = |conditions| {
        of_conjunction(conditions).into_iter().filter(|it| is_kept[it.0.index()]).collect()
    };
    material.input.conjunctions.iter().map(|it| kept(&it.conditions)).collect()
}
