//! Cuts an NFA into nodes and paths, and numbers its states along them.

use std::borrow::Cow;

use super::branches::Branches;
use super::byte_class::ByteClass;
use super::graph::{ClassId, Graph, Node, Path, Repeat, Test};
use super::order::by_component;
use crate::automata::paths::{self, Paths};
use crate::automata::{LabelId, Ladders, Nfa, NfaBuilder, Rows, Shared, StateId, Tag};
use crate::scan::symbols::Symbols;

/// A shorter run is cheaper as one test for each step.
const MIN_RUN: usize = 5;
/// A ladder with more exits is run state by state.
const MAX_EXITS: usize = 64;

/// The graph, and the number in it of each state. `symbols` has the symbol of each byte. Every
/// state must be reachable, and every label id must fit a [`ClassId`].
pub(super) fn build(nfa: &Nfa, symbols: &Symbols) -> (Graph, Vec<StateId>) {
    let gaps = Ladders::new(nfa, Shared::Exits, MAX_EXITS);
    let nfa = &*with_exits_once(nfa, &gaps);
    let paths = Paths::new(nfa, |state| gaps.contains(state));
    let mut order = by_component(nfa);
    order.retain(|&(state, _)| !paths.is_inner(state));
    let mut names = vec![StateId::default(); nfa.state_count()];
    for (name, (state, _)) in order.iter().enumerate() {
        names[state.index()] = StateId::new(name);
    }

    let classes = nfa.labels().sets().iter().map(|set| {
        ByteClass::new(|byte| symbols.of_byte(byte).is_some_and(|symbol| set.contains(symbol)))
    });
    let tags = order.iter().enumerate();
    let tags = tags.flat_map(|(name, it)| nfa.tags(it.0).iter().map(move |&tag| (name, tag)));
    let mut graph = Graph {
        classes: classes.collect(),
        nodes: order.iter().map(|_| Node::default()).collect(),
        paths: Vec::new(),
        branch_tables: Vec::new(),
        tests: Vec::new(),
        path_of_inner: Vec::with_capacity(nfa.state_count() - order.len()),
        initial: nfa.initial().iter().map(|state| names[state.index()]).collect(),
        tags: Rows::new(order.len(), tags),
    };

    // The end of a gap needs its paths before the states that share them.
    let (in_gaps, others): (Vec<_>, Vec<_>) =
        order.iter().partition(|it| gaps.rung(it.0).is_some());
    for (state, is_cyclic) in others.into_iter().chain(in_gaps) {
        let mut node = match gaps.rung(state) {
            Some(gap) => {
                let class = class_id(nfa.successors(state)[0].label);
                let repeat =
                    Repeat::Gap { class, len: gap.distance, next: names[gap.next.index()] };
                Node { repeat: Some(repeat), ..graph.node(names[gap.end.index()]).clone() }
            }
            None => add_paths(&mut graph, paths.leaving(state), &mut names),
        };
        let joins = nfa.predecessors(state).len() > 1 && !node.paths.is_empty();
        node.waits = joins || node.repeat.is_some();
        node.uncovered = node.paths.len() as u32;
        node.is_cyclic = is_cyclic;
        node.reports = nfa.tags(state).iter().any(|tag| matches!(tag, Tag::Match(_)));
        graph.nodes[names[state.index()].index()] = node;
    }
    graph.tests.shrink_to_fit();
    (graph, names)
}

/// `nfa` with the exits of each ladder at its end alone.
fn with_exits_once<'a>(nfa: &'a Nfa, ladders: &Ladders) -> Cow<'a, Nfa> {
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

/// Adds the paths of one node, and names their inner states.
fn add_paths<'a>(
    graph: &mut Graph,
    leaving: impl Iterator<Item = paths::Path<'a>>,
    names: &mut [StateId],
) -> Node {
    let first = graph.paths.len() as u32;
    let (mut node, mut first_classes) = (Node::default(), Vec::new());
    for path in leaving {
        let class = class_id(path.steps[0].label);
        if path.steps[0].state == path.source {
            node.repeat = Some(Repeat::Loop(class));
            continue;
        }
        first_classes.push(usize::from(class));
        let first_inner = graph.state_count() as u32;
        for step in &path.steps[..path.steps.len() - 1] {
            names[step.state.index()] = StateId::new(graph.state_count());
            graph.path_of_inner.push(graph.paths.len() as u32);
        }
        let first_test = graph.tests.len() as u32;
        add_tests(graph, path);
        graph.paths.push(Path {
            tests: first_test..graph.tests.len() as u32,
            len: path.steps.len() as u32,
            first_inner,
            target: names[path.target().index()],
            is_covered: false,
        });
    }
    let classes: Vec<_> = first_classes.into_iter().map(|class| &graph.classes[class]).collect();
    node.branches = Branches::new(&classes, &mut graph.branch_tables);
    node.width = classes.iter().fold(0, |sum, class| sum.saturating_add(class.len.into()));
    Node { paths: first..graph.paths.len() as u32, ..node }
}

fn add_tests(graph: &mut Graph, path: paths::Path<'_>) {
    let Graph { classes, tests, .. } = graph;
    let first = tests.len();
    for run in path.repeats().filter(|run| !classes[run.label.index()].is_any()) {
        let most = if run.len < MIN_RUN { 1 } else { usize::from(u16::MAX) };
        tests.extend((0..run.len).step_by(most).map(|done| Test {
            offset: (run.offset + done) as u32,
            len: most.min(run.len - done) as u16,
            class: class_id(run.label),
        }));
    }
    tests[first..].sort_by_key(|test| (test.len > 1, classes[usize::from(test.class)].len.max(2)));
}

fn class_id(label: LabelId) -> ClassId {
    label.0 as ClassId
}
