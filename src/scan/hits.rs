//! The rules that have matched the input so far.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use crate::automata::Tag;

/// A hit is the index of a rule. Acceptance of the whole input has the index after the last rule.
#[derive(Clone)]
pub(super) struct Hits {
    is_hit: FixedBitSet,
    /// The hits in the order in which they became certain, and by index within one position.
    order: Vec<u32>,
    /// How many of them have been passed to a callback.
    delivered: usize,
}

impl Hits {
    pub(super) fn new(rules: usize) -> Self {
        Self { is_hit: FixedBitSet::with_capacity(rules + 1), order: Vec::new(), delivered: 0 }
    }

    /// Makes room for every possible hit, so that adding one never allocates.
    pub(super) fn reserve_all(&mut self) {
        self.order.reserve_exact(self.is_hit.len() - self.order.len());
    }

    pub(super) fn matched(&self) -> &[u32] {
        &self.order
    }

    /// Adds the hits of one position, given the tags of all states that are live there.
    #[inline]
    pub(super) fn add_matches<'a>(&mut self, tags: impl IntoIterator<Item = &'a Tag>) {
        self.add(tags.into_iter().filter_map(|tag| match tag {
            Tag::Match(rule) => Some(rule.0),
            Tag::MatchAtEnd(_) | Tag::Final => None,
        }));
    }

    /// Adds the hits at the end of the input, given the tags of all states that are live there.
    pub(super) fn add_end<'a>(&mut self, tags: impl IntoIterator<Item = &'a Tag>) {
        let accept = self.is_hit.len() as u32 - 1;
        self.add(tags.into_iter().map(|tag| tag.rule().map_or(accept, |rule| rule.0)));
    }

    /// Calls `on_hit` for each hit that has not been delivered yet.
    #[inline]
    pub(super) fn deliver<B>(
        &mut self,
        on_hit: &mut impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let first = std::mem::replace(&mut self.delivered, self.order.len());
        self.order[first..].iter().try_for_each(|&hit| on_hit(hit as usize))
    }

    pub(super) fn clear(&mut self) {
        self.order.drain(..).for_each(|hit| self.is_hit.remove(hit as usize));
        self.delivered = 0;
    }

    #[inline]
    fn add(&mut self, hits: impl Iterator<Item = u32>) {
        let known = self.order.len();
        self.order.extend(hits.filter(|&hit| !self.is_hit.put(hit as usize)));
        self.order[known..].sort_unstable();
    }
}
