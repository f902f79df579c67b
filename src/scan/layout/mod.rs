//! An NFA arranged for the block engine. These tables never change.
//!
//! The NFA is cut into the straight paths of [`automata::paths`](crate::automata::paths). A state
//! that is not inside a path is an *endpoint*. Each path becomes a list of tests on the input, and
//! a loop or a ladder becomes a property of its endpoint. This is the layout of `/ab+x{5}/`, as it
//! is printed in the log at the level `trace`:
//!
//! ```text
//! state 0, [\x00-\xff]*
//!   2 steps to state 1, [a]{1} at 0, [b]{1} at 1
//! state 1, [b]*
//!   5 steps to state 2, [x]{5} at 0
//! state 2, Match(RuleId(0))
//! initial: [StateId(0)]
//! ```
//!
//! Endpoints have the lowest numbers, in topological order except within a cycle. The inner states
//! come after them, and those of one path have consecutive numbers.

mod branches;
mod build;
mod class_summary;
mod display;
mod merge;
mod order;
mod prefixes;

use std::borrow::Cow;
use std::ops::Range;

pub(super) use class_summary::ClassSummary;

use super::prefilter::Prefilter;
use super::symbols::Symbols;
use crate::automata::{ByteSet, Nfa, Rows, Sra, StateId, Tag};
use crate::base::bits::ones;
use branches::{BranchTable, Branches, PATHS_PER_TABLE};

/// The index of a class in [`Layout::classes`].
pub(super) type ClassId = u16;

pub(super) struct Layout {
    pub(super) endpoints: Vec<Endpoint>,
    pub(super) paths: Vec<CompiledPath>,
    pub(super) tests: Vec<Test>,
    /// The bytes of each label of the NFA.
    pub(super) classes: Vec<ByteSet>,
    pub(super) initial: Vec<StateId>,
    /// For each endpoint, its tags. An inner state has none.
    pub(super) tags: Rows<Tag>,
    /// For each endpoint, the endpoints with a path or a step of a ladder to it, once for each.
    pub(super) predecessors: Rows<StateId>,
    /// For each rule, the endpoints with a tag of that rule, once for each tag.
    pub(super) endpoints_of_rule: Rows<StateId>,
    /// There is none if the literals are too few. All paths are then tried everywhere, even those
    /// that are marked as prefiltered.
    pub(super) prefilter: Option<Prefilter>,
    summaries: Vec<ClassSummary>,
    branch_tables: Vec<BranchTable>,
    /// For each inner state, the index of its path.
    path_of_inner: Vec<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Endpoint {
    /// The paths that leave it, as a part of [`Layout::paths`].
    pub(super) paths: Range<u32>,
    /// How many of those paths are [prefiltered](CompiledPath::is_prefiltered).
    pub(super) prefiltered_paths: u32,
    /// The sum of the sizes of the classes with which those paths start.
    pub(super) first_class_sizes: u32,
    pub(super) repetition: Option<Repetition>,
    /// Its number in the prefilter, if it is a dot-star state with literals.
    pub(super) dot_star: Option<u32>,
    /// It has a repetition, or paths join in it. The block engine therefore collects all positions
    /// at which it is entered in its worklist, before it goes on from there.
    pub(super) is_queued: bool,
    /// It lies on a cycle through other states.
    pub(super) is_cyclic: bool,
    pub(super) has_match_tag: bool,
    branches: Branches,
}

/// What an endpoint may read between being entered and being left by one of its paths.
#[derive(Clone, Copy)]
pub(super) enum Repetition {
    /// Any number of bytes of the class.
    Loop(ClassId),
    /// Up to `len` bytes of the class. The endpoint is a rung of a ladder, and stands in for `next`
    /// and all states after that, since they have the same paths and tags.
    Ladder { class: ClassId, len: u32, next: StateId },
}

pub(super) struct CompiledPath {
    /// Its number of steps.
    pub(super) len: u32,
    pub(super) target: StateId,
    /// It can only lead to a hit from the candidates that the prefilter finds.
    pub(super) is_prefiltered: bool,
    /// Its part of [`Layout::tests`]. A step that takes any byte has no test.
    tests: Range<u32>,
    /// The number of the state after its first step, if that is an inner state.
    pub(super) first_inner: u32,
}

/// Asks whether the `len` bytes that lie `offset` bytes after the start of a path are in `class`.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub(super) offset: u32,
    pub(super) len: u16,
    pub(super) class: ClassId,
}

impl Layout {
    /// Returns the layout, and for the lazy DFA an SRA with the same states under the same numbers.
    /// There is no layout if the NFA has more labels than a [`ClassId`] can number.
    pub(super) fn new(
        input: Cow<'_, Nfa>,
        symbols: &Symbols,
        min_literals: usize,
    ) -> Option<(Self, Sra)> {
        let nfa = merge::merge_prefixes(&input);
        drop(input);
        let nfa = merge::merge_suffixes(nfa);
        ClassId::try_from(nfa.labels().len()).ok()?;
        let (mut layout, numbers) = build::build(&nfa, symbols);
        layout.prefilter = Prefilter::new(&prefixes::find(&mut layout), min_literals);
        tracing::trace!("the scanner's layout:\n{layout}");

        // This leaves the SRA unsorted, which does not matter to the lazy DFA.
        let mut sra = Sra::unfolded(&nfa);
        let states = (sra.edges.iter_mut().flat_map(|edge| [&mut edge.source, &mut edge.target]))
            .chain(sra.initial.iter_mut().map(|config| &mut config.state))
            .chain(sra.tags.iter_mut().map(|(config, _)| &mut config.state));
        states.for_each(|state| *state = numbers[state.index()]);
        Some((layout, sra))
    }

    pub(super) fn state_count(&self) -> usize {
        self.endpoints.len() + self.path_of_inner.len()
    }

    #[inline]
    pub(super) fn endpoint(&self, state: StateId) -> &Endpoint {
        &self.endpoints[state.index()]
    }

    #[inline]
    pub(super) fn class(&self, class: ClassId) -> &ByteSet {
        &self.classes[usize::from(class)]
    }

    #[inline]
    pub(super) fn summary(&self, class: ClassId) -> &ClassSummary {
        &self.summaries[usize::from(class)]
    }

    #[inline]
    pub(super) fn paths_of(&self, endpoint: &Endpoint) -> &[CompiledPath] {
        &self.paths[endpoint.paths.start as usize..endpoint.paths.end as usize]
    }

    #[inline]
    pub(super) fn tests_of(&self, path: &CompiledPath) -> &[Test] {
        &self.tests[path.tests.start as usize..path.tests.end as usize]
    }

    /// For an inner state, its path and how many steps of that path lead to it.
    #[inline]
    pub(super) fn locate(&self, state: StateId) -> Option<(&CompiledPath, usize)> {
        let inner = state.index().checked_sub(self.endpoints.len())?;
        let path = &self.paths[self.path_of_inner[inner] as usize];
        Some((path, (state.0 - path.first_inner) as usize + 1))
    }

    /// Calls `visit` for each path of an endpoint that starts with `byte`, and perhaps for others.
    #[inline(always)]
    pub(super) fn for_each_path_on(
        &self,
        endpoint: &Endpoint,
        byte: u8,
        mut visit: impl FnMut(&CompiledPath),
    ) {
        for (chunk, paths) in self.paths_of(endpoint).chunks(PATHS_PER_TABLE).enumerate() {
            for index in ones(endpoint.branches.on(byte, chunk, &self.branch_tables)) {
                visit(&paths[index]);
            }
        }
    }
}

impl Endpoint {
    #[inline(always)]
    pub(super) fn path_count(&self, skip_prefiltered: bool) -> u32 {
        self.paths.len() as u32 - if skip_prefiltered { self.prefiltered_paths } else { 0 }
    }
}
