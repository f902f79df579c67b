//! Brélaz's DSATUR: always colour the vertex that sees the most colours.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use super::graph::Graph;

pub(super) const UNCOLOURED: u32 = u32::MAX;

pub(super) fn colour(graph: &Graph) -> Vec<u32> {
    let mut colours = vec![UNCOLOURED; graph.len()];
    let mut seen = vec![Palette::default(); graph.len()];
    let entry =
        |vertex, saturation: u32| (saturation, graph.degree(vertex) as u32, Reverse(vertex));
    let mut queue: BinaryHeap<_> = graph.vertices().map(|vertex| entry(vertex, 0)).collect();
    while let Some((_, _, Reverse(vertex))) = queue.pop() {
        if colours[vertex as usize] != UNCOLOURED {
            continue;
        }
        let colour = seen[vertex as usize].first_missing();
        colours[vertex as usize] = colour;
        for &other in graph.neighbours(vertex) {
            let palette = &mut seen[other as usize];
            if colours[other as usize] == UNCOLOURED && palette.insert(colour) {
                queue.push(entry(other, palette.len));
            }
        }
        // Wide cliques leave an outdated entry for nearly every edge.
        if queue.len() > 4 * graph.len() {
            queue.retain(|&(saturation, _, Reverse(vertex))| {
                colours[vertex as usize] == UNCOLOURED && seen[vertex as usize].len == saturation
            });
        }
    }
    colours
}

/// The lowest colour that no neighbour of `vertex` has.
pub(super) fn first_free(graph: &Graph, colours: &[u32], vertex: u32) -> u32 {
    let mut palette = Palette::default();
    for &other in graph.neighbours(vertex) {
        if colours[other as usize] != UNCOLOURED {
            palette.insert(colours[other as usize]);
        }
    }
    palette.first_missing()
}

/// A set of colours.
#[derive(Clone, Default)]
struct Palette {
    colours: FixedBitSet,
    len: u32,
}

impl Palette {
    /// Whether the colour is new.
    fn insert(&mut self, colour: u32) -> bool {
        self.colours.grow(colour as usize + 1);
        let new = !self.colours.put(colour as usize);
        self.len += u32::from(new);
        new
    }

    fn first_missing(&self) -> u32 {
        self.colours.zeroes().next().unwrap_or(self.colours.len()) as u32
    }
}
