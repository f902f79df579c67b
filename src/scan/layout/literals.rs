//! Chooses the literals that the prefilter looks for.
//!
//! A *source* is a node that loops on most bytes, and so is live nearly everywhere once it is live.
//! The nodes after it that do not wait form a tree. If each way through a branch of that tree holds
//! a literal, the branch is *covered*: it needs to be tried only where one of them occurs.
//!
//! ```text
//! source ── a ──┬── dmin.php ──>     covered by `dmin.php`, 1 byte after the start
//!               └── \d+ ──>          not covered, so neither is `a`
//! ```

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::graph::{Graph, Path, Repeat};

/// A literal ends at most this many bytes after its source.
pub(in crate::scan) const MAX_REACH: usize = 24;
/// The lengths of literals.
pub(in crate::scan) const LENGTHS: [usize; 3] = [4, 6, 8];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal {
    /// The [keys](super::ByteClass::key) of its bytes, first byte lowest. No key is 0.
    pub(super) keys: u64,
    pub(super) source: u32,
    pub(super) offset: u8,
}

impl Literal {
    pub(super) fn reach(self) -> usize {
        usize::from(self.offset) + (self.keys.ilog2() / 8) as usize + 1
    }
}

/// Marks sources and covered paths, and gives the literals that cover them, sorted.
pub(super) fn cover(graph: &mut Graph) -> Vec<Literal> {
    let widest = graph.classes.iter().map(|class| class.len).max().unwrap_or(0);
    let (mut leaves, mut sources) = (Vec::new(), 0);
    for node in 0..graph.nodes.len() {
        if let Some(Repeat::Loop(class)) = graph.nodes[node].repeat
            && graph.class(class).len > widest / 2
        {
            let known = leaves.len();
            cover_tree(graph, node, sources, &mut leaves);
            graph.nodes[node].source = (leaves.len() > known).then_some(sources);
            sources += u32::from(leaves.len() > known);
        }
    }
    let counts = Counts::new(&leaves);
    let mut literals: Vec<_> = leaves.iter().filter_map(|leaf| leaf.rarest(&counts)).collect();
    literals.sort_unstable();
    literals.dedup();
    literals
}

/// A node of the tree whose paths are being covered.
struct Frame {
    node: usize,
    /// The first is the path under way.
    paths: Range<u32>,
    /// The steps from the source to the node.
    depth: usize,
}

fn cover_tree(graph: &mut Graph, root: usize, source: u32, leaves: &mut Vec<Leaf>) {
    let mut keys = [0; MAX_REACH];
    let mut stack = vec![Frame { node: root, paths: graph.nodes[root].paths.clone(), depth: 0 }];
    while let Some(frame) = stack.last() {
        let is_covered = if frame.paths.is_empty() {
            let is_covered = graph.nodes[frame.node].uncovered == 0;
            stack.pop();
            is_covered
        } else {
            let path = &graph.paths[frame.paths.start as usize];
            let depth = MAX_REACH.min(frame.depth + path.len as usize);
            spell(graph, path, &mut keys[frame.depth..depth]);
            let (node, target) = (path.target.index(), graph.node(path.target));
            if depth < MAX_REACH && !target.waits && graph.tags[node].is_empty() && node != root {
                stack.push(Frame { node, paths: target.paths.clone(), depth });
                continue;
            }
            keys[depth..].fill(0);
            let has_literal = keys.windows(LENGTHS[0]).any(|window| !window.contains(&0));
            leaves.extend(has_literal.then_some(Leaf { keys, source }));
            has_literal
        };
        if let Some(frame) = stack.last_mut() {
            graph.paths[frame.paths.start as usize].is_covered = is_covered;
            graph.nodes[frame.node].uncovered -= u32::from(is_covered);
            frame.paths.start += 1;
        }
    }
}

/// Writes the keys of a path's first steps.
fn spell(graph: &Graph, path: &Path, keys: &mut [u8]) {
    keys.fill(0);
    for test in graph.tests(path) {
        let steps = keys.iter_mut().skip(test.offset as usize).take(usize::from(test.len));
        steps.for_each(|key| *key = graph.class(test.class).key.unwrap_or(0));
    }
}

/// One way through a tree.
struct Leaf {
    /// 0 for a step without a key, and after the last.
    keys: [u8; MAX_REACH],
    source: u32,
}

impl Leaf {
    /// The literal that is likely to occur least. Padding and other repeats are frequent in any
    /// input, and so is what many rules hold. Near misses reach a late one least.
    fn rarest(&self, counts: &Counts) -> Option<Literal> {
        let (mut best, mut known) = (None, 0);
        for (last, &key) in self.keys.iter().enumerate() {
            known = if key == 0 { 0 } else { known + 1 };
            let Some(len) = LENGTHS.into_iter().rfind(|&len| len <= known) else { continue };
            let offset = last + 1 - len;
            let window = &self.keys[offset..=last];
            let distinct = (0..len).filter(|&at| !window[..at].contains(&window[at])).count();
            let (head, tail) = (counts.of(&window[..4]), counts.of(&window[len - 4..]));
            let keys = window.iter().rfold(0, |keys, &key| keys << 8 | u64::from(key));
            let literal = Literal { keys, source: self.source, offset: offset as u8 };
            let rank = (distinct.min(4), len, Reverse(head * (tail + 1)), offset);
            best = best.max(Some((rank, literal)));
        }
        best.map(|(_, literal)| literal)
    }
}

/// About how many leaves hold each four keys in a row.
struct Counts(Vec<u16>);

impl Counts {
    fn new(leaves: &[Leaf]) -> Self {
        let mut counts =
            Self(vec![0; (4 * MAX_REACH * leaves.len()).next_power_of_two().min(1 << 22)]);
        for keys in leaves.iter().flat_map(|leaf| leaf.keys.windows(4)) {
            let place = counts.place(keys);
            counts.0[place] = counts.0[place].saturating_add(1);
        }
        counts
    }

    fn of(&self, keys: &[u8]) -> u64 {
        self.0[self.place(keys)].into()
    }

    fn place(&self, keys: &[u8]) -> usize {
        FxBuildHasher.hash_one(keys) as usize & (self.0.len() - 1)
    }
}
