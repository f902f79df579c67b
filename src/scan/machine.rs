//! An SRA laid out for scanning: the part that never changes and that clones share.

use rustc_hash::FxHashMap;

use crate::automata::{Alphabet, Config, Labels, Rows, Sra, SraEdge, Tag, Value};

pub(super) struct Machine {
    pub(super) rules: Vec<String>,
    pub(super) labels: Labels,
    pub(super) initial: Vec<Config>,
    /// By source.
    pub(super) edges: Rows<SraEdge>,
    /// By state.
    pub(super) tags: Rows<(Value, Tag)>,
    /// `None` where symbols are numbers.
    pub(super) names: Option<FxHashMap<String, u32>>,
    /// Bytes that no label tells apart share a class.
    pub(super) class_of: [u8; 256],
    /// The symbol of one byte of each class, if it stands for any.
    pub(super) class_symbols: Vec<Option<u32>>,
}

impl Machine {
    pub(super) fn new(sra: &Sra) -> Self {
        let names: Option<FxHashMap<_, _>> = match &sra.alphabet {
            Alphabet::Named(names) => Some(names.iter().cloned().zip(0..).collect()),
            Alphabet::Numeric | Alphabet::Bits(_) => None,
        };
        let symbols: [_; 256] = std::array::from_fn(|byte| match &names {
            Some(names) => names.get(str::from_utf8(&[byte as u8]).ok()?).copied(),
            None => Some(byte as u32),
        });
        let (class_of, class_symbols) = byte_classes(&sra.labels, &symbols);
        let edges = sra.edges.iter().map(|edge| (edge.source.index(), *edge));
        let tags = sra.tags.iter().map(|&(at, tag)| (at.state.index(), (at.value, tag)));
        Self {
            rules: sra.rules.clone(),
            labels: sra.labels.clone(),
            initial: sra.initial.clone(),
            edges: Rows::new(sra.state_count, edges),
            tags: Rows::new(sra.state_count, tags),
            names,
            class_of,
            class_symbols,
        }
    }

    pub(super) fn symbol(&self, name: &str) -> Option<u32> {
        self.names.as_ref().map_or_else(|| name.parse().ok(), |names| names.get(name).copied())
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
