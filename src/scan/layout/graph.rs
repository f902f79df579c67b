//! The automaton as the block engine sees it: nodes joined by straight paths.
//!
//! Nodes are the states `0..nodes.len()`, in topological order but for cycles. The inner states of
//! the paths follow, numbered along each path.

use std::ops::Range;

use super::branches::{BranchTable, Branches};
use super::byte_class::ByteClass;
use crate::automata::{Rows, StateId, Tag};

/// A position in [`Graph::classes`].
pub(in crate::scan) type ClassId = u16;

#[derive(Clone, Default)]
pub(in crate::scan) struct Node {
    pub(in crate::scan) paths: Range<u32>,
    pub(in crate::scan) branches: Branches,
    /// The sizes of the classes with which its paths start, added up.
    pub(in crate::scan) width: u32,
    /// How many of the paths are not [covered](Path::is_covered).
    pub(in crate::scan) uncovered: u32,
    pub(in crate::scan) repeat: Option<Repeat>,
    /// Its number among the nodes that have literals in the prefilter.
    pub(in crate::scan) source: Option<u32>,
    /// It repeats or has several predecessors, so arrivals are collected before it has its turn.
    pub(in crate::scan) waits: bool,
    pub(in crate::scan) is_cyclic: bool,
    /// It has a [`Tag::Match`].
    pub(in crate::scan) reports: bool,
}

/// How a node stays live.
#[derive(Clone, Copy)]
pub(in crate::scan) enum Repeat {
    /// On any number of bytes of the class.
    Loop(ClassId),
    /// On up to `len` of them, as `next` and the states after it, which all share the node's paths.
    Gap { class: ClassId, len: u32, next: StateId },
}

pub(in crate::scan) struct Path {
    /// The narrowest class first. A step on any byte has no test.
    pub(in crate::scan) tests: Range<u32>,
    pub(in crate::scan) len: u32,
    pub(in crate::scan) first_inner: u32,
    pub(in crate::scan) target: StateId,
    /// Every way on from here holds a literal that the prefilter finds.
    pub(in crate::scan) is_covered: bool,
}

/// The `len` bytes from `offset` bytes after the start of a path are in `class`.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Test {
    pub(in crate::scan) offset: u32,
    pub(in crate::scan) len: u16,
    pub(in crate::scan) class: ClassId,
}

pub(in crate::scan) struct Graph {
    pub(in crate::scan) classes: Vec<ByteClass>,
    pub(in crate::scan) nodes: Vec<Node>,
    pub(in crate::scan) paths: Vec<Path>,
    pub(in crate::scan) branch_tables: Vec<BranchTable>,
    pub(in crate::scan) tests: Vec<Test>,
    pub(in crate::scan) path_of_inner: Vec<u32>,
    pub(in crate::scan) initial: Vec<StateId>,
    /// By node.
    pub(in crate::scan) tags: Rows<Tag>,
}

impl Graph {
    pub(in crate::scan) fn state_count(&self) -> usize {
        self.nodes.len() + self.path_of_inner.len()
    }

    #[inline]
    pub(in crate::scan) fn node(&self, state: StateId) -> &Node {
        &self.nodes[state.index()]
    }

    #[inline]
    pub(in crate::scan) fn class(&self, class: ClassId) -> &ByteClass {
        &self.classes[usize::from(class)]
    }

    #[inline]
    pub(in crate::scan) fn paths(&self, node: &Node) -> &[Path] {
        &self.paths[node.paths.start as usize..node.paths.end as usize]
    }

    #[inline]
    pub(in crate::scan) fn tests(&self, path: &Path) -> &[Test] {
        &self.tests[path.tests.start as usize..path.tests.end as usize]
    }

    /// The path through an inner state, and how many of its steps lead there.
    #[inline]
    pub(in crate::scan) fn locate(&self, state: StateId) -> Option<(&Path, usize)> {
        let inner = state.index().checked_sub(self.nodes.len())?;
        let path = &self.paths[self.path_of_inner[inner] as usize];
        Some((path, (state.0 - path.first_inner) as usize + 1))
    }
}
