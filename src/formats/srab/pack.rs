//! From an automaton to the stored layout.

use std::mem::replace;

use super::layout::{AlphabetKind, Configs, Edges, Sets, Stored, Strings, TagKind, Tags};
use crate::automata::{Alphabet, Config, Operation, Sra, SymbolSet, Tag};

pub(super) fn pack(sra: &Sra) -> Stored {
    let (alphabet, names) = match &sra.alphabet {
        Alphabet::Numeric => (AlphabetKind::Numeric, Strings::default()),
        Alphabet::Unicode => (AlphabetKind::Unicode, Strings::default()),
        Alphabet::Bits(variables) => (AlphabetKind::Bits, strings(variables)),
        Alphabet::Named(names) => (AlphabetKind::Named, strings(names)),
    };
    Stored {
        alphabet,
        names,
        rules: strings(&sra.rules),
        labels: sets(sra.labels.sets()),
        edges: edges(sra),
        initial: configs(sra.initial.iter().copied()),
        tags: tags(&sra.tags),
    }
}

fn strings(list: &[String]) -> Strings {
    let mut stored = Strings::default();
    let mut previous: &[u8] = &[];
    for string in list.iter().map(String::as_bytes) {
        let shared = string.iter().zip(previous).take_while(|(a, b)| a == b).count();
        stored.shared_lengths.push(shared as u32);
        stored.own_lengths.push((string.len() - shared) as u32);
        stored.own_bytes.extend(&string[shared..]);
        previous = string;
    }
    stored
}

fn sets(list: &[SymbolSet]) -> Sets {
    let mut stored = Sets::default();
    for set in list {
        stored.range_counts.push(set.ranges().len() as u32);
        let mut previous = 0;
        let ends = set.ranges().iter().flat_map(|&(low, high)| [low, high]);
        stored.steps.extend(ends.map(|end| end - replace(&mut previous, end)));
    }
    stored
}

fn edges(sra: &Sra) -> Edges {
    let mut stored = Edges { counts: vec![0; sra.state_count], ..Edges::default() };
    let mut unused_label = 0;
    for edge in &sra.edges {
        stored.counts[edge.source.index()] += 1;
        match edge.operation {
            Operation::Keep => stored.tests.push(0),
            Operation::Switch { test, set } => {
                stored.tests.push(u32::from(test) + 1);
                stored.sets.push(set);
            }
        }
        stored.targets.push(edge.target.0 as i32 - edge.source.0 as i32);
        let is_new = edge.label.0 == unused_label;
        stored.labels.push(if is_new { 0 } else { edge.label.0 + 1 });
        unused_label += u32::from(is_new);
    }
    stored
}

fn configs(list: impl Iterator<Item = Config>) -> Configs {
    let mut previous = 0;
    let step = |Config { state, value }| (state.0 - replace(&mut previous, state.0), value);
    let (state_steps, values) = list.map(step).unzip();
    Configs { state_steps, values }
}

fn tags(list: &[(Config, Tag)]) -> Tags {
    let mut stored = Tags { configs: configs(list.iter().map(|pair| pair.0)), ..Tags::default() };
    let mut previous = 0;
    for &(_, tag) in list {
        stored.kinds.push(match tag {
            Tag::Final => TagKind::Final,
            Tag::Match(_) => TagKind::Match,
            Tag::MatchAtEnd(_) => TagKind::MatchAtEnd,
        });
        let rule = tag.rule().map(|rule| rule.0 as i32);
        stored.rule_steps.extend(rule.map(|rule| rule - replace(&mut previous, rule)));
    }
    stored
}
