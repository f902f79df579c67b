//! Finds the paths that the prefilter can stand in for.
//!
//! A *source* is a node that loops on most bytes, and so is live nearly everywhere once it is live.
//! The nodes after it that do not wait form a tree. If each way through a branch of that tree holds
//! a literal, the branch is *covered*: it needs to be tried only where one of them occurs.
//!
//! ```text
//! source ── a ──┬── dmin.php ──>     covered by `dmin.php`, 1 byte after the start
//!               ├── [01]b= ──>       covered by `a0b=` and `a1b=`
//!               └── \d+ ──>          not covered, so neither is `a`
//! ```

use std::ops::Range;

use super::graph::{ClassId, Graph, Path, Repeat};
use super::literals::{LENGTHS, MAX_REACH, Way};

/// The most literals into which small classes are spelt out.
const MAX_SPELLINGS: usize = 32;
/// With more ways than this, none are: the filters would fill up.
const MANY_WAYS: usize = 1 << 17;
/// The most paths that are followed beyond a tree, for one branch.
const MAX_PATHS_BEYOND: usize = 16;

/// Marks sources and covered paths, and gives the ways through these. Each holds a literal.
pub(super) fn cover(graph: &mut Graph) -> Vec<Way> {
    let widest = graph.classes.iter().map(|class| class.len).max().unwrap_or(0);
    let (mut ways, mut sources) = (Vec::new(), 0);
    for node in 0..graph.nodes.len() {
        if let Some(Repeat::Loop(class)) = graph.nodes[node].repeat
            && graph.class(class).len > widest / 2
        {
            let known = ways.len();
            cover_tree(graph, node, sources, &mut ways);
            graph.nodes[node].source = (ways.len() > known).then_some(sources);
            sources += u32::from(ways.len() > known);
        }
    }
    ways
}

/// A node of the tree whose paths are being covered.
struct Frame {
    node: usize,
    /// The first is the path under way.
    paths: Range<u32>,
    steps: Steps,
}

fn cover_tree(graph: &mut Graph, root: usize, source: u32, ways: &mut Vec<Way>) {
    let paths = graph.nodes[root].paths.clone();
    let mut stack = vec![Frame { node: root, paths, steps: Steps::default() }];
    while let Some(frame) = stack.last() {
        let is_covered = if frame.paths.is_empty() {
            let is_covered = graph.nodes[frame.node].uncovered == 0;
            stack.pop();
            is_covered
        } else {
            let path = &graph.paths[frame.paths.start as usize];
            let (steps, target) = (frame.steps.then(graph, path), graph.node(path.target));
            if steps.can_go_on(graph, path) && !target.waits {
                stack.push(Frame { node: path.target.index(), paths: target.paths.clone(), steps });
                continue;
            }
            let most = if ways.len() < MANY_WAYS { MAX_SPELLINGS } else { 0 };
            let spellings = spell_branch(graph, path, steps, most);
            ways.extend(spellings.iter().flatten().map(|&keys| Way { keys, source }));
            spellings.is_some()
        };
        if let Some(frame) = stack.last_mut() {
            graph.paths[frame.paths.start as usize].is_covered = is_covered;
            graph.nodes[frame.node].uncovered -= u32::from(is_covered);
            frame.paths.start += 1;
        }
    }
}

/// The keys of each way through the last path of a branch, if each holds a literal. One that has
/// none so far may find it after a node at which several paths join.
fn spell_branch(
    graph: &Graph,
    last: &Path,
    steps: Steps,
    most: usize,
) -> Option<Vec<[u8; MAX_REACH]>> {
    let (mut spellings, mut pending, mut followed) = (Vec::new(), vec![(last, steps)], 0);
    while let Some((path, steps)) = pending.pop() {
        let keys = steps.keys(graph);
        let next = graph.paths(graph.node(path.target));
        if keys.windows(LENGTHS[0]).any(|window| !window.contains(&0)) {
            spellings.push(keys);
        } else if steps.can_go_on(graph, path) && followed + next.len() <= MAX_PATHS_BEYOND {
            followed += next.len();
            pending.extend(next.iter().map(|path| (path, steps.then(graph, path))));
        } else {
            spellings.extend(steps.spell_out(graph, most)?);
        }
    }
    Some(spellings)
}

/// The classes of the first steps from a source. A step on any byte has none.
#[derive(Clone, Copy, Default)]
struct Steps {
    classes: [Option<ClassId>; MAX_REACH],
    len: usize,
}

impl Steps {
    fn then(mut self, graph: &Graph, path: &Path) -> Self {
        for test in graph.tests(path) {
            let classes = self.classes.iter_mut().skip(self.len + test.offset as usize);
            classes.take(test.len.into()).for_each(|class| *class = Some(test.class));
        }
        Self { len: MAX_REACH.min(self.len + path.len as usize), ..self }
    }

    /// Whether all that matters after `last` lies on the paths of its target, at a known offset.
    fn can_go_on(&self, graph: &Graph, last: &Path) -> bool {
        let is_plain = graph.node(last.target).repeat.is_none();
        self.len < MAX_REACH && is_plain && graph.tags[last.target.index()].is_empty()
    }

    fn keys(&self, graph: &Graph) -> [u8; MAX_REACH] {
        self.classes.map(|class| class.and_then(|class| graph.class(class).key()).unwrap_or(0))
    }

    /// The keys with each spelling of the narrowest stretch of classes, unless there are over `most`.
    fn spell_out(&self, graph: &Graph, most: usize) -> Option<Vec<[u8; MAX_REACH]>> {
        let choices = |class: Option<ClassId>| Some(&graph.class(class?).keys);
        let count = |window: &[_]| -> Option<usize> {
            window.iter().map(|&class| Some(choices(class)?.len())).product()
        };
        let windows = self.classes.windows(LENGTHS[0]).enumerate();
        let (count, first) = windows.filter_map(|(first, it)| Some((count(it)?, first))).min()?;
        // A class without bytes still has other symbols, which no literal could stand for.
        if !(1..=most).contains(&count) {
            return None;
        }
        let mut spellings = vec![self.keys(graph)];
        for step in first..first + LENGTHS[0] {
            let shorter = std::mem::take(&mut spellings);
            for &key in choices(self.classes[step])? {
                spellings.extend(shorter.iter().copied().map(|mut keys| {
                    keys[step] = key;
                    keys
                }));
            }
        }
        Some(spellings)
    }
}
