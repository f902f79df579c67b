//! Finds the paths that need only be tried at the prefilter's candidates.
//!
//! The endpoints after a dot-star state form a tree, which ends at those that are queued. A path in
//! that tree is *prefiltered* if every sequence of paths through it holds a literal within its
//! first [`MAX_REACH`] steps. If there is no literal otherwise, small classes are *spelt out*:
//! each choice of their bytes makes a prefix of its own.
//!
//! ```text
//! .* ── a ──┬── dmin.php ──>     prefiltered, with the prefix `admin.php`
//!           ├── [01]b= ──>       prefiltered, with the prefixes `a0b=` and `a1b=`
//!           └── \d+ ──>          not prefiltered, and so the path `a` is not either
//! ```

use std::ops::Range;

use super::{ClassId, CompiledPath, Layout, Repetition};
use crate::scan::prefilter::{MAX_REACH, MIN_LITERAL_LEN, Prefix};

/// The most prefixes into which the classes of one sequence of paths are spelt out.
const MAX_SPELLINGS: usize = 32;
/// Beyond this many prefixes, classes are no longer spelt out, or the Bloom filters would fill.
const MANY_PREFIXES: usize = 1 << 17;
/// In search of a literal, at most this many paths are followed beyond a leaf of the tree.
const MAX_PATHS_BEYOND_LEAF: usize = 16;

/// Marks the dot-star states and the prefiltered paths, and returns the prefixes of those paths.
pub(super) fn find(layout: &mut Layout) -> Vec<Prefix> {
    // A dot-star state loops on over half of the alphabet. That may have fewer than 256 symbols, so
    // its size is taken to be that of the largest class.
    let largest = layout.summaries.iter().map(|class| class.size).max().unwrap_or(0);
    let (mut prefixes, mut dot_star) = (Vec::new(), 0);
    for root in 0..layout.endpoints.len() {
        if let Some(Repetition::Loop(class)) = layout.endpoints[root].repetition
            && layout.summary(class).size > largest / 2
        {
            let known = prefixes.len();
            search_tree(layout, root, dot_star, &mut prefixes);
            if prefixes.len() > known {
                layout.endpoints[root].dot_star = Some(dot_star);
                dot_star += 1;
            }
        }
    }
    prefixes
}

/// An endpoint on the stack of the depth-first search.
struct Frame {
    endpoint: usize,
    /// Its paths that are not decided yet. The search is in the first of them.
    paths: Range<u32>,
    /// The steps from the root to the endpoint.
    steps: Steps,
}

fn search_tree(layout: &mut Layout, root: usize, dot_star: u32, prefixes: &mut Vec<Prefix>) {
    let paths = layout.endpoints[root].paths.clone();
    let mut stack = vec![Frame { endpoint: root, paths, steps: Steps::default() }];
    while let Some(frame) = stack.last() {
        let is_prefiltered = if frame.paths.is_empty() {
            // The path to this endpoint is prefiltered if all paths from it are.
            let endpoint = &layout.endpoints[frame.endpoint];
            stack.pop();
            endpoint.prefiltered_paths as usize == endpoint.paths.len()
        } else {
            let path = &layout.paths[frame.paths.start as usize];
            let (steps, target) = (frame.steps.then(layout, path), layout.endpoint(path.target));
            if steps.can_go_on(layout, path) && !target.is_queued {
                let (endpoint, paths) = (path.target.index(), target.paths.clone());
                stack.push(Frame { endpoint, paths, steps });
                continue;
            }
            let max_spellings = if prefixes.len() < MANY_PREFIXES { MAX_SPELLINGS } else { 0 };
            let found = leaf_prefixes(layout, path, steps, max_spellings);
            prefixes.extend(found.iter().flatten().map(|&bytes| Prefix { bytes, dot_star }));
            found.is_some()
        };
        if let Some(frame) = stack.last_mut() {
            layout.paths[frame.paths.start as usize].is_prefiltered = is_prefiltered;
            layout.endpoints[frame.endpoint].prefiltered_paths += u32::from(is_prefiltered);
            frame.paths.start += 1;
        }
    }
}

/// The prefixes through the path `last`, which leads to a leaf of the tree, or `None` if one of
/// them would hold no literal. If `steps` hold none yet, it is looked for in the paths beyond the
/// leaf.
fn leaf_prefixes(
    layout: &Layout,
    last: &CompiledPath,
    steps: Steps,
    max_spellings: usize,
) -> Option<Vec<[u8; MAX_REACH]>> {
    let (mut prefixes, mut pending, mut followed) = (Vec::new(), vec![(last, steps)], 0);
    while let Some((path, steps)) = pending.pop() {
        let bytes = steps.caseless_bytes(layout);
        let next = layout.paths_of(layout.endpoint(path.target));
        if bytes.windows(MIN_LITERAL_LEN).any(|window| !window.contains(&0)) {
            prefixes.push(bytes);
        } else if steps.can_go_on(layout, path) && followed + next.len() <= MAX_PATHS_BEYOND_LEAF {
            followed += next.len();
            pending.extend(next.iter().map(|path| (path, steps.then(layout, path))));
        } else {
            prefixes.extend(steps.spell_out(layout, max_spellings)?);
        }
    }
    Some(prefixes)
}

/// The classes of the first steps from a dot-star state. A step that takes any byte has `None`.
#[derive(Clone, Copy, Default)]
struct Steps {
    classes: [Option<ClassId>; MAX_REACH],
    len: usize,
}

impl Steps {
    fn then(mut self, layout: &Layout, path: &CompiledPath) -> Self {
        for test in layout.tests_of(path) {
            let classes = self.classes.iter_mut().skip(self.len + test.offset as usize);
            classes.take(test.len.into()).for_each(|class| *class = Some(test.class));
        }
        Self { len: MAX_REACH.min(self.len + path.len as usize), ..self }
    }

    /// Whether a literal may be taken from the paths after `last`, which ends these steps. It may
    /// not if the target of `last` has a tag, since a hit there does not need the literal, or if it
    /// has a repetition, since the literal's offset would be unknown.
    fn can_go_on(&self, layout: &Layout, last: &CompiledPath) -> bool {
        self.len < MAX_REACH
            && layout.endpoint(last.target).repetition.is_none()
            && layout.tags[last.target.index()].is_empty()
    }

    /// The steps as [`Prefix::bytes`] holds them.
    fn caseless_bytes(&self, layout: &Layout) -> [u8; MAX_REACH] {
        self.classes.map(|it| it.and_then(|it| layout.summary(it).only_caseless()).unwrap_or(0))
    }

    /// Finds the [`MIN_LITERAL_LEN`] steps in a row that have the fewest spellings, and returns a
    /// prefix for each spelling, unless there are more than `max_spellings`.
    fn spell_out(&self, layout: &Layout, max_spellings: usize) -> Option<Vec<[u8; MAX_REACH]>> {
        let choices = |class: Option<ClassId>| Some(&layout.summary(class?).caseless);
        let count = |window: &[_]| -> Option<usize> {
            window.iter().map(|&class| Some(choices(class)?.len())).product()
        };
        let windows = self.classes.windows(MIN_LITERAL_LEN).enumerate();
        let (count, first) = windows.filter_map(|(first, it)| Some((count(it)?, first))).min()?;
        // A count of 0 means that a label has only symbols that are not bytes. The path can still
        // be taken with `feed_symbol`, but no literal can show that.
        if !(1..=max_spellings).contains(&count) {
            return None;
        }
        let mut spellings = vec![self.caseless_bytes(layout)];
        for step in first..first + MIN_LITERAL_LEN {
            let partial = std::mem::take(&mut spellings);
            for &byte in choices(self.classes[step])? {
                spellings.extend(partial.iter().copied().map(|mut bytes| {
                    bytes[step] = byte;
                    bytes
                }));
            }
        }
        Some(spellings)
    }
}
