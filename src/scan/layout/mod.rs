//! Lays an NFA out for the block engine. The result never changes, and clones of a scanner share it.

mod branches;
mod build;
mod byte_class;
mod cover;
mod graph;
mod literals;
mod merge;
mod order;
mod prefilter;

use std::borrow::Cow;

pub(super) use branches::GROUP;
pub(super) use byte_class::{ByteClass, CASE_BIT, Term};
pub(super) use graph::{ClassId, Graph, Path, Repeat, Test};
pub(super) use literals::{LENGTHS, MAX_REACH};
pub(super) use prefilter::{Bloom, Prefilter};

use super::symbols::Symbols;
use crate::automata::{Nfa, Rows, Sra, StateId, Tag};

pub(super) struct Layout {
    pub(super) graph: Graph,
    pub(super) prefilter: Option<Prefilter>,
    /// For each node, the nodes whose paths or gaps lead to it, once for each.
    pub(super) predecessors: Rows<StateId>,
    /// For each rule, the nodes that have a tag of it, once for each tag.
    pub(super) nodes_of_rule: Rows<StateId>,
}

impl Layout {
    /// The layout, and the automaton with its states numbered as there. `symbols` has the symbol
    /// of each byte. There is no layout for more labels than a [`ClassId`] can number.
    pub(super) fn new(
        input: Cow<'_, Nfa>,
        symbols: &Symbols,
        min_literals: usize,
    ) -> Option<(Self, Sra)> {
        let nfa = merge::merge_prefixes(&input);
        drop(input);
        let nfa = merge::merge_suffixes(nfa);
        ClassId::try_from(nfa.labels().len()).ok()?;
        let (mut graph, names) = build::build(&nfa, symbols);
        let prefilter = Prefilter::new(&mut graph, min_literals);

        let (mut links, mut tags) = (Vec::new(), Vec::new());
        for (state, node) in (0..).map(StateId).zip(&graph.nodes) {
            match node.repeat {
                Some(Repeat::Gap { next, .. }) => links.push((next.index(), state)),
                _ => {
                    links.extend(graph.paths(node).iter().map(|path| (path.target.index(), state)))
                }
            }
            for tag in &graph.tags[state.index()] {
                if let Tag::Match(rule) | Tag::MatchAtEnd(rule) = tag {
                    tags.push((rule.index(), state));
                }
            }
        }
        let predecessors = Rows::new(graph.nodes.len(), links.iter().copied());
        let nodes_of_rule = Rows::new(nfa.rules().len(), tags.iter().copied());
        Some((Self { graph, prefilter, predecessors, nodes_of_rule }, renumbered(&nfa, &names)))
    }
}

/// Not normalised, which the lazy DFA does not need.
fn renumbered(nfa: &Nfa, names: &[StateId]) -> Sra {
    let mut sra = Sra::unfolded(nfa);
    let states = (sra.edges.iter_mut().flat_map(|edge| [&mut edge.source, &mut edge.target]))
        .chain(sra.initial.iter_mut().map(|config| &mut config.state))
        .chain(sra.tags.iter_mut().map(|(config, _)| &mut config.state));
    states.for_each(|state| *state = names[state.index()]);
    sra
}
