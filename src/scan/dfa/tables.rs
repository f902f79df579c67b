//! An SRA arranged for the lazy DFA. These tables never change.

use crate::automata::{ByteSet, Config, Labels, Rows, Sra, SraEdge, Tag, Value};
use crate::scan::symbols::Symbols;

pub(crate) struct DfaTables {
    pub(super) labels: Labels,
    pub(super) initial: Vec<Config>,
    /// The tags that are reached before any input has been read.
    pub(crate) initial_tags: Vec<Tag>,
    /// For each state, the edges that leave it.
    pub(super) edges: Rows<SraEdge>,
    /// For each state, its tags and the register value that each of them needs.
    pub(super) tags: Rows<(Value, Tag)>,
    /// The minterm of each byte. No label tells the bytes of a minterm apart, so the DFA needs only
    /// one transition for all of them.
    pub(super) minterm_of: [u8; 256],
    /// For each minterm, the symbol of its first byte, if that stands for one.
    pub(super) minterm_symbols: Vec<Option<u32>>,
}

impl DfaTables {
    pub(crate) fn new(sra: &Sra, symbols: &Symbols) -> Self {
        let minterms = ByteSet::minterms(sra.labels.sets().iter().map(|set| symbols.bytes_in(set)));
        let mut minterm_of = [0; 256];
        for (number, minterm) in minterms.iter().enumerate() {
            minterm.bytes().for_each(|byte| minterm_of[usize::from(byte)] = number as u8);
        }
        let edges = sra.edges.iter().map(|edge| (edge.source.index(), *edge));
        let tags = sra.tags.iter().map(|&(at, tag)| (at.state.index(), (at.value, tag)));
        let tags = Rows::new(sra.state_count, tags);
        let initial_tags = sra.initial.iter().flat_map(|config| {
            tags[config.state.index()].iter().filter(|it| it.0 == config.value).map(|it| it.1)
        });
        Self {
            labels: sra.labels.clone(),
            initial: sra.initial.clone(),
            initial_tags: initial_tags.collect(),
            edges: Rows::new(sra.state_count, edges),
            tags,
            minterm_of,
            minterm_symbols: minterms.iter().map(|set| symbols.of_byte(set.first()?)).collect(),
        }
    }
}
