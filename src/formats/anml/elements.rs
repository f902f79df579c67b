//! From an NFA to state-transition elements.
//!
//! In ANML the symbols belong to the element that is entered, so a state becomes one element for
//! each label that leads into it:
//!
//! ```text
//! p -a-> r     q -b-> r     s -[ab]-> r     gives the elements (r, a) and (r, b):
//!                                           p activates the first, q the second, and s both
//! ```
//!
//! Initial states need no element: what follows them starts at the first byte, or at every byte if
//! they loop on all bytes.

use super::network::Start;
use super::symbols::any_byte;
use crate::automata::{LabelId, Nfa, Rows, StateId, SymbolSet, Tag};
use crate::base::limits::{EDGES, STATES};
use crate::base::{LimitError, sorted_set};

pub(super) struct Element {
    pub(super) symbols: SymbolSet,
    pub(super) start: Start,
    /// ANML allows one. A state with more gets further elements, which only report.
    pub(super) report: Option<Tag>,
    /// The state whose successors it activates.
    pub(super) activates_as: Option<StateId>,
}

pub(super) struct Elements {
    pub(super) list: Vec<Element>,
    /// For each state, the positions of the elements that its own elements activate.
    pub(super) activated: Rows<usize>,
}

impl Elements {
    pub(super) fn of(nfa: &Nfa) -> Result<Self, LimitError> {
        let (starts, reachable) = (starts(nfa), nfa.reachable());
        let (mut list, mut activations) = (Vec::new(), Vec::new());
        for state in nfa.states().filter(|state| starts[state.index()] != Start::EveryByte) {
            let entries = nfa.predecessors(state).iter().filter(|it| reachable[it.state.index()]);
            let entries: Vec<_> = entries.collect();
            let labels = sorted_set(entries.iter().map(|edge| edge.label));
            let (kept, parts) = cover(nfa, &labels);
            let mut sources = vec![Vec::new(); kept.len()];
            for edge in entries {
                let position = labels.partition_point(|&label| label < edge.label);
                parts[position].iter().for_each(|&part| sources[part].push(edge.state));
            }

            let tags = nfa.tags(state);
            for (label, sources) in kept.into_iter().zip(sources) {
                let start = sources.iter().map(|source| starts[source.index()]).max();
                let start = start.unwrap_or(Start::Never);
                for at in 0..tags.len().max(1) {
                    if start != Start::EveryByte {
                        activations.extend(sources.iter().map(|it| (it.index(), list.len())));
                    }
                    let (symbols, report) = (nfa.labels()[label].clone(), tags.get(at).copied());
                    let activates_as = (at == 0).then_some(state);
                    list.push(Element { symbols, start, report, activates_as });
                    STATES.check(list.len()).and(EDGES.check(activations.len()))?;
                }
            }
        }
        // What an initial state reports at once, an element can report only after a byte.
        for &state in nfa.initial() {
            let start = starts[state.index()];
            let lasts = |tag: &&Tag| start == Start::EveryByte || matches!(tag, Tag::Match(_));
            list.extend(nfa.tags(state).iter().filter(lasts).map(|&tag| Element {
                symbols: any_byte(),
                start,
                report: Some(tag),
                activates_as: None,
            }));
        }
        Ok(Self { list, activated: Rows::new(nfa.state_count(), activations.iter().copied()) })
    }
}

/// For each state, when the elements after it start of themselves.
fn starts(nfa: &Nfa) -> Vec<Start> {
    let mut starts = vec![Start::Never; nfa.state_count()];
    for &state in nfa.initial() {
        let loops =
            nfa.label_between(state, state).is_some_and(|it| nfa.labels()[it] == any_byte());
        starts[state.index()] = if loops { Start::EveryByte } else { Start::FirstByte };
    }
    starts
}

/// The labels that are no union of smaller ones, and for each label the positions of its parts.
fn cover(nfa: &Nfa, labels: &[LabelId]) -> (Vec<LabelId>, Vec<Vec<usize>>) {
    /// Looking for parts is quadratic, so it stops at this many.
    const MOST_TRIED: usize = 256;
    let table = nfa.labels();
    let mut order: Vec<_> = (0..labels.len()).collect();
    order.sort_by_key(|&at| table.weight(labels[at]));
    let (mut kept, mut parts) = (Vec::new(), vec![Vec::new(); labels.len()]);
    for at in order {
        let set = &table[labels[at]];
        let is_part = |&part: &usize| table[kept[part]].difference(set).is_empty();
        let inside: Vec<_> = (0..kept.len().min(MOST_TRIED)).filter(is_part).collect();
        if SymbolSet::union_of(inside.iter().map(|&part| &table[kept[part]])) == *set {
            parts[at] = inside;
        } else {
            parts[at] = vec![kept.len()];
            kept.push(labels[at]);
        }
    }
    (kept, parts)
}
