//! An SRA laid out for the lazy DFA: the part that never changes and that clones share.

use crate::automata::{Config, Labels, Rows, Sra, SraEdge, Tag, Value};

pub(super) struct Machine {
    pub(super) labels: Labels,
    pub(super) initial: Vec<Config>,
    /// By source.
    pub(super) edges: Rows<SraEdge>,
    /// By state.
    pub(super) tags: Rows<(Value, Tag)>,
    /// Bytes that no label tells apart share a class.
    pub(super) class_of: [u8; 256],
    /// The symbol of one byte of each class, if it stands for any.
    pub(super) class_symbols: Vec<Option<u32>>,
}

impl Machine {
    pub(super) fn new(sra: &Sra, symbols: &[Option<u32>; 256]) -> Self {
        let (class_of, class_symbols) = byte_classes(&sra.labels, symbols);
        let edges = sra.edges.iter().map(|edge| (edge.source.index(), *edge));
        let tags = sra.tags.iter().map(|&(at, tag)| (at.state.index(), (at.value, tag)));
        Self {
            labels: sra.labels.clone(),
            initial: sra.initial.clone(),
            edges: Rows::new(sra.state_count, edges),
            tags: Rows::new(sra.state_count, tags),
            class_of,
            class_symbols,
        }
    }
}

/// Each label splits every class into the bytes inside it and those outside.
fn byte_classes(labels: &Labels, symbols: &[Option<u32>; 256]) -> ([u8; 256], Vec<Option<u32>>) {
    let mut class_of = [0u8; 256];
    let mut class_symbols = vec![None];
    for set in labels.sets() {
        let mut halves = [[None; 2]; 256];
        class_symbols.clear();
        for (class, &symbol) in class_of.iter_mut().zip(symbols) {
            let inside = symbol.is_some_and(|symbol| set.contains(symbol));
            *class = *halves[usize::from(*class)][usize::from(inside)].get_or_insert_with(|| {
                class_symbols.push(symbol);
                (class_symbols.len() - 1) as u8
            });
        }
    }
    (class_of, class_symbols)
}
