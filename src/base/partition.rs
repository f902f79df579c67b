//! Disjoint sets that only ever grow together (union-find).

use super::collections::IndexSet;

/// A partition of `0..len` into sets.
#[derive(Clone, Debug, Default)]
pub(crate) struct Partition {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl Partition {
    /// Every element alone.
    pub(crate) fn new(len: usize) -> Self {
        Self { parents: (0..len as u32).collect(), sizes: vec![1; len] }
    }

    /// The element that stands for the set of `element`.
    pub(crate) fn find(&mut self, mut element: usize) -> usize {
        while self.parents[element] as usize != element {
            self.parents[element] = self.parents[self.parents[element] as usize];
            element = self.parents[element] as usize;
        }
        element
    }

    /// The size of the set of `element`.
    pub(crate) fn size(&mut self, element: usize) -> usize {
        let root = self.find(element);
        self.sizes[root] as usize
    }

    /// The connected component of each of `len` vertices, numbered in the order of their lowest
    /// vertices, and how many there are. A vertex without an edge is in none.
    pub(crate) fn components(
        len: usize,
        edges: impl Iterator<Item = [usize; 2]>,
    ) -> (Vec<Option<usize>>, usize) {
        let (mut sets, mut has_edge) = (Self::new(len), vec![false; len]);
        for [a, b] in edges {
            sets.join(a, b);
            (has_edge[a], has_edge[b]) = (true, true);
        }
        let mut roots = IndexSet::default();
        let number =
            |vertex: usize| has_edge[vertex].then(|| roots.insert_full(sets.find(vertex)).0);
        ((0..len).map(number).collect(), roots.len())
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            let (small, large) = if self.sizes[a] < self.sizes[b] { (a, b) } else { (b, a) };
            self.parents[small] = large as u32;
            self.sizes[large] += self.sizes[small];
        }
    }
}
