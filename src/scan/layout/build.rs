//! Cuts an NFA into endpoints and paths, and gives its states their numbers in the layout.

use std::borrow::Cow;

use super::branches::Branches;
use super::order::by_component;
use super::{ClassId, ClassSummary, CompiledPath, Endpoint, Layout, Repetition, Test};
use crate::automata::paths::{Path, Paths};
use crate::automata::{LabelId, Ladders, Nfa, NfaBuilder, Rows, StateId, Tag};
use crate::scan::symbols::Symbols;

/// A repeat `c{n}` becomes a single test if `n` is at least this. Otherwise `n` tests are faster.
const MIN_REPEAT_LEN: usize = 5;
/// A ladder with more exits than this is laid out as ordinary states.
const MAX_LADDER_EXITS: usize = 64;

/// Returns the layout, without a prefilter, and the number that each state of `nfa` has in it.
/// Every state must be reachable, and every label's id must fit a [`ClassId`].
pub(super) fn build(nfa: &Nfa, symbols: &Symbols) -> (Layout, Vec<StateId>) {
    let ladders = Ladders::new(nfa, MAX_LADDER_EXITS);
    let nfa = &*with_exits_at_ends(nfa, &ladders);
    let paths = Paths::new(nfa, |state| ladders.contains(state));
    let mut order = by_component(nfa);
    order.retain(|&(state, _)| !paths.is_inner(state));
    let mut numbers = vec![StateId::default(); nfa.state_count()];
    for (number, (state, _)) in order.iter().enumerate() {
        numbers[state.index()] = StateId::new(number);
    }

    let (mut tags, mut links) = (Vec::new(), Vec::new());
    for &(state, _) in &order {
        let number = numbers[state.index()];
        tags.extend(nfa.tags(state).iter().map(|&tag| (number, tag)));
        let leaving = paths.leaving(state).filter(|&path| !is_loop(path));
        links.extend(leaving.map(|path| (numbers[path.target().index()].index(), number)));
    }
    let rule_tags = tags.iter().filter_map(|&(state, tag)| Some((tag.rule()?.index(), state)));
    let classes: Vec<_> = nfa.labels().sets().iter().map(|set| symbols.bytes_in(set)).collect();
    let mut layout = Layout {
        endpoints: vec![Endpoint::default(); order.len()],
        summaries: classes.iter().copied().map(ClassSummary::new).collect(),
        classes,
        initial: nfa.initial().iter().map(|state| numbers[state.index()]).collect(),
        tags: Rows::new(order.len(), tags.iter().map(|&(state, tag)| (state.index(), tag))),
        predecessors: Rows::new(order.len(), links.iter().copied()),
        endpoints_of_rule: Rows::new(nfa.rules().len(), rule_tags),
        paths: Vec::new(),
        tests: Vec::new(),
        prefilter: None,
        branch_tables: Vec::new(),
        path_of_inner: Vec::with_capacity(nfa.state_count() - order.len()),
    };

    // A rung takes the paths of its ladder's end, so the rungs come last.
    let (rungs, others): (Vec<_>, Vec<_>) =
        order.iter().partition(|it| ladders.rung(it.0).is_some());
    for (state, is_cyclic) in others.into_iter().chain(rungs) {
        let mut endpoint = match ladders.rung(state) {
            Some(rung) => {
                // `rung.label` is out of date, since removing the exits has renumbered the labels.
                let class = class_id(nfa.successors(state)[0].label);
                let (len, next) = (rung.distance, numbers[rung.next.index()]);
                let end = layout.endpoint(numbers[rung.end.index()]).clone();
                Endpoint { repetition: Some(Repetition::Ladder { class, len, next }), ..end }
            }
            None => add_paths(&mut layout, paths.leaving(state), &mut numbers),
        };
        let is_join = nfa.predecessors(state).len() > 1 && !endpoint.paths.is_empty();
        endpoint.is_queued = is_join || endpoint.repetition.is_some();
        endpoint.is_cyclic = is_cyclic;
        endpoint.has_match_tag = nfa.tags(state).iter().any(|tag| matches!(tag, Tag::Match(_)));
        layout.endpoints[numbers[state.index()].index()] = endpoint;
    }
    layout.tests.shrink_to_fit();
    (layout, numbers)
}

/// Removes the exits from the rungs of each ladder, so that only its end has them.
fn with_exits_at_ends<'a>(nfa: &'a Nfa, ladders: &Ladders) -> Cow<'a, Nfa> {
    if ladders.is_empty() {
        return Cow::Borrowed(nfa);
    }
    let mut builder = NfaBuilder::like(nfa, nfa.state_count());
    let is_kept = |source, target| ladders.rung(source).is_none_or(|rung| rung.next == target);
    builder.edges = nfa.edges().filter(|&(source, _, to)| is_kept(source, to)).collect();
    builder.initial = nfa.initial().to_vec();
    for state in nfa.states() {
        builder.tags.extend(nfa.tags(state).iter().map(|&tag| (state, tag)));
    }
    Cow::Owned(builder.build())
}

/// Adds the paths that leave one endpoint, and numbers their inner states.
fn add_paths<'a>(
    layout: &mut Layout,
    leaving: impl Iterator<Item = Path<'a>>,
    numbers: &mut [StateId],
) -> Endpoint {
    let first_path = layout.paths.len() as u32;
    let (mut repetition, mut first_labels) = (None, Vec::new());
    for path in leaving {
        if is_loop(path) {
            repetition = Some(Repetition::Loop(class_id(path.steps[0].label)));
            continue;
        }
        first_labels.push(path.steps[0].label);
        let first_inner = layout.state_count() as u32;
        for step in &path.steps[..path.steps.len() - 1] {
            numbers[step.state.index()] = StateId::new(layout.state_count());
            layout.path_of_inner.push(layout.paths.len() as u32);
        }
        let first_test = layout.tests.len() as u32;
        add_tests(layout, path);
        layout.paths.push(CompiledPath {
            len: path.steps.len() as u32,
            target: numbers[path.target().index()],
            is_prefiltered: false,
            tests: first_test..layout.tests.len() as u32,
            first_inner,
        });
    }
    let classes: Vec<_> =
        first_labels.into_iter().map(|it| &layout.summaries[it.index()]).collect();
    Endpoint {
        paths: first_path..layout.paths.len() as u32,
        first_class_sizes: classes.iter().fold(0, |sum, it| sum.saturating_add(it.size.into())),
        repetition,
        branches: Branches::new(&classes, &mut layout.branch_tables),
        ..Endpoint::default()
    }
}

fn add_tests(Layout { summaries, tests, .. }: &mut Layout, path: Path<'_>) {
    let first = tests.len();
    for repeat in path.repeats().filter(|it| !summaries[it.label.index()].has_all_bytes()) {
        let test_len = if repeat.len < MIN_REPEAT_LEN { 1 } else { usize::from(u16::MAX) };
        tests.extend((0..repeat.len).step_by(test_len).map(|done| Test {
            offset: (repeat.offset + done) as u32,
            len: test_len.min(repeat.len - done) as u16,
            class: class_id(repeat.label),
        }));
    }
    // Tests of one byte are cheapest, and small classes rule out most positions, so these go first.
    // A letter in either case counts as no larger than a single byte.
    let size = |test: &Test| summaries[usize::from(test.class)].size.max(2);
    tests[first..].sort_by_key(|test| (test.len > 1, size(test)));
}

fn is_loop(path: Path<'_>) -> bool {
    path.steps[0].state == path.source
}

fn class_id(label: LabelId) -> ClassId {
    label.0 as ClassId
}
