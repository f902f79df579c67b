//! From the stored layout to an automaton. A crafted file has a right checksum, so all is checked.

use rustc_hash::FxHashSet;

use super::envelope::damaged;
use super::layout::{AlphabetKind, Configs, Edges, Sets, Stored, Strings, TagKind, Tags};
use crate::automata::{
    Alphabet, Config, LabelId, Operation, RuleId, Sra, SraEdge, StateId, SymbolSet, Tag,
};
use crate::base::limits::{EDGES, Limit, STATES};
use crate::formats::limits::{LISTED_STATES, NAME_BYTES, NAMED_SYMBOLS, RANGES, RULES, VARIABLES};
use crate::formats::text::Parsed;

pub(super) fn unpack(stored: &Stored) -> Parsed<Sra> {
    let state_count = stored.edges.counts.len();
    STATES.check(state_count)?;
    EDGES.check(stored.edges.targets.len())?;
    LISTED_STATES.check(stored.tags.kinds.len().max(stored.initial.values.len()))?;
    RANGES.check(stored.labels.steps.len() / 2)?;

    let (alphabet, symbol_count) = alphabet(stored)?;
    let rules = strings(&stored.rules, RULES)?;
    let mut sra = Sra { alphabet, rules, state_count, ..Sra::default() };
    let sets = valid(sets(&stored.labels, symbol_count), "labels")?;
    let labels: Vec<_> = sets.into_iter().map(|set| sra.labels.intern(&set)).collect();
    sra.edges = valid(edges(&stored.edges, &labels), "transitions")?;
    sra.initial = valid(configs(&stored.initial, state_count), "initial configurations")?;
    sra.tags = valid(tags(&stored.tags, &sra), "accepting configurations")?;
    Ok(sra.normalised())
}

fn valid<T>(part: Option<T>, name: &str) -> Parsed<T> {
    part.ok_or_else(|| damaged(format_args!("its {name} are inconsistent")))
}

fn total(counts: &[u32]) -> usize {
    counts.iter().map(|&count| count as usize).sum()
}

fn below(index: u32, count: usize) -> Option<u32> {
    ((index as usize) < count).then_some(index)
}

/// The alphabet and how many symbols it has.
fn alphabet(stored: &Stored) -> Parsed<(Alphabet, u64)> {
    let count = stored.names.own_lengths.len() as u64;
    Ok(match stored.alphabet {
        AlphabetKind::Numeric => {
            valid((count == 0).then_some((Alphabet::Numeric, 1 << 32)), "names")?
        }
        AlphabetKind::Unicode => {
            valid((count == 0).then_some((Alphabet::Unicode, Alphabet::CODE_POINTS)), "names")?
        }
        AlphabetKind::Bits => (Alphabet::Bits(strings(&stored.names, VARIABLES)?), 1 << count),
        AlphabetKind::Named => (Alphabet::Named(strings(&stored.names, NAMED_SYMBOLS)?), count),
    })
}

fn strings(stored: &Strings, limit: Limit) -> Parsed<Vec<String>> {
    limit.check(stored.own_lengths.len())?;
    NAME_BYTES.check(total(&stored.shared_lengths) + stored.own_bytes.len())?;
    valid(distinct_strings(stored), "names")
}

fn distinct_strings(stored: &Strings) -> Option<Vec<String>> {
    let mut list: Vec<String> = Vec::new();
    let mut bytes = stored.own_bytes.as_slice();
    for (&shared, &own) in stored.shared_lengths.iter().zip(&stored.own_lengths) {
        let prefix = list.last().map_or("", String::as_str).as_bytes().get(..shared as usize)?;
        list.push(String::from_utf8([prefix, bytes.split_off(..own as usize)?].concat()).ok()?);
    }
    let distinct = list.iter().collect::<FxHashSet<_>>().len();
    let lengths = [stored.shared_lengths.len(), stored.own_lengths.len()];
    (bytes.is_empty() && lengths == [distinct; 2]).then_some(list)
}

fn sets(stored: &Sets, symbol_count: u64) -> Option<Vec<SymbolSet>> {
    let mut steps = stored.steps.as_slice();
    let mut list = Vec::new();
    for &count in &stored.range_counts {
        let mut ranges = Vec::new();
        let mut high = 0u32;
        for &[gap, width] in steps.split_off(..2 * count as usize)?.as_chunks().0 {
            let low = high.checked_add(gap)?;
            high = low.checked_add(width)?;
            ranges.push((low, high));
        }
        (count > 0 && u64::from(high) < symbol_count).then_some(())?;
        list.push(SymbolSet::from_ranges(ranges));
    }
    steps.is_empty().then_some(list)
}

fn edges(stored: &Edges, labels: &[LabelId]) -> Option<Vec<SraEdge>> {
    let count = total(&stored.counts);
    ([stored.tests.len(), stored.targets.len(), stored.labels.len()] == [count; 3]).then_some(())?;
    let sources = (0..).zip(&stored.counts).flat_map(|(state, &n)| (0..n).map(move |_| state));
    let (mut sets, mut unused_labels) = (stored.sets.iter(), labels.iter());
    let mut list = Vec::with_capacity(count);
    for (at, source) in sources.enumerate() {
        let operation = match stored.tests[at].checked_sub(1) {
            None => Operation::Keep,
            Some(test) => Operation::Switch { test: test.try_into().ok()?, set: *sets.next()? },
        };
        let label = *match stored.labels[at].checked_sub(1) {
            None => unused_labels.next()?,
            Some(position) => labels.get(position as usize)?,
        };
        let target = u32::checked_add_signed(source, stored.targets[at])?;
        let target = StateId(below(target, stored.counts.len())?);
        list.push(SraEdge { source: StateId(source), operation, target, label });
    }
    let row = |edge: &SraEdge| (edge.source, edge.operation, edge.target);
    (sets.next().is_none() && list.is_sorted_by(|a, b| row(a) < row(b))).then_some(list)
}

fn configs(stored: &Configs, state_count: usize) -> Option<Vec<Config>> {
    (stored.state_steps.len() == stored.values.len()).then_some(())?;
    let mut state = 0u32;
    let config = |(&step, &value)| {
        state = below(state.checked_add(step)?, state_count)?;
        Some(Config { state: StateId(state), value })
    };
    stored.state_steps.iter().zip(&stored.values).map(config).collect()
}

fn tags(stored: &Tags, sra: &Sra) -> Option<Vec<(Config, Tag)>> {
    (stored.configs.values.len() == stored.kinds.len()).then_some(())?;
    let (mut steps, mut rule) = (stored.rule_steps.iter(), 0u32);
    let mut next_rule = || {
        rule = below(rule.checked_add_signed(*steps.next()?)?, sra.rules.len())?;
        Some(RuleId(rule))
    };
    let mut list = Vec::new();
    for (config, kind) in configs(&stored.configs, sra.state_count)?.into_iter().zip(&stored.kinds)
    {
        let tag = match kind {
            TagKind::Final => Tag::Final,
            TagKind::Match => Tag::Match(next_rule()?),
            TagKind::MatchAtEnd => Tag::MatchAtEnd(next_rule()?),
        };
        list.push((config, tag));
    }
    steps.next().is_none().then_some(list)
}
