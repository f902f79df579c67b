//! Random choices that come out the same on every machine.

/// A seeded source of the few kinds of choice that the search makes.
#[derive(Clone)]
pub(super) struct Rng(fastrand::Rng);

impl Rng {
    pub(super) fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub(super) fn fork(&mut self) -> Self {
        Self(self.0.fork())
    }

    /// A number in `0..bound`, with a bias too small to matter here.
    #[inline]
    pub(super) fn below(&mut self, bound: usize) -> usize {
        (((self.0.u64(..) >> 32) * bound as u64) >> 32) as usize
    }

    #[inline]
    pub(super) fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// A position in `chances`, drawn in proportion to them.
    #[inline]
    pub(super) fn choose(&mut self, chances: &[usize]) -> usize {
        let (draw, mut total) = (self.below(chances.iter().sum()), 0);
        for (at, chance) in chances.iter().enumerate() {
            total += chance;
            if draw < total {
                return at;
            }
        }
        0
    }

    #[inline]
    pub(super) fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    /// A stretch of at most `most` items.
    #[inline]
    pub(super) fn window<'a, T>(&mut self, items: &'a [T], most: usize) -> &'a [T] {
        if items.len() <= most {
            return items;
        }
        &items[self.below(items.len() + most).saturating_sub(most).min(items.len() - most)..]
            [..most]
    }
}
