//! The rules that have matched the input so far.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use crate::automata::Tag;

/// Hits are rule indices, and the number of rules for acceptance.
#[derive(Clone)]
pub(super) struct Hits {
    is_hit: FixedBitSet,
    /// By the position at which they first matched, and then by index.
    order: Vec<u32>,
    /// How many of them a callback has had.
    delivered: usize,
}

impl Hits {
    pub(super) fn new(rules: usize) -> Self {
        let is_hit = FixedBitSet::with_capacity(rules + 1);
        Self { is_hit, order: Vec::with_capacity(rules + 1), delivered: 0 }
    }

    pub(super) fn matched(&self) -> &[u32] {
        &self.order
    }

    /// Takes the tags of all states that are live at one position.
    #[inline]
    pub(super) fn add_matches<'a>(&mut self, tags: impl IntoIterator<Item = &'a Tag>) {
        self.add(tags.into_iter().filter_map(|tag| match tag {
            Tag::Match(rule) => Some(rule.0),
            Tag::MatchAtEnd(_) | Tag::Final => None,
        }));
    }

    /// Takes the tags of the states that are live at the end of the input.
    pub(super) fn add_end<'a>(&mut self, tags: impl IntoIterator<Item = &'a Tag>) {
        let accept = self.is_hit.len() as u32 - 1;
        self.add(tags.into_iter().map(|tag| match tag {
            Tag::Match(rule) | Tag::MatchAtEnd(rule) => rule.0,
            Tag::Final => accept,
        }));
    }

    /// Hands over the hits that no callback has had.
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
