//! Simplification against determinisation, and on automata whose smallest form is known.

use fastrand::Rng;

use super::*;
use crate::automata::{NfaBuilder, RuleId, StateId, SymbolSet, Tag, random};
use crate::verify::certificate::Inclusion;
use crate::verify::{Verified, check_simplification};

/// Simplifies, and checks all that every form promises apart from its language.
fn checked(nfa: &Nfa, level: Level) -> Simplified {
    let simplified = simplify(nfa, level, &Cancel::new());
    for Form { nfa: form, certificate } in &simplified.forms {
        let verdict = check_simplification(nfa, form, certificate);
        assert_eq!(verdict, Ok(Verified::Proved), "{nfa:?}");
        assert!(form.size().transitions <= nfa.size().transitions, "{nfa:?}");
        assert!(form.state_count() <= nfa.state_count(), "{nfa:?}");
        assert!(!form.reachable().contains(&false), "{nfa:?}");
    }
    assert!(simplified.forms.is_sorted_by_key(|form| form.nfa.size().transitions));
    simplified
}

/// State 0 is initial, and each byte of a label is a symbol.
fn nfa(edges: &[(u32, &str, u32)], tags: &[(u32, Tag)]) -> Nfa {
    let mut builder = NfaBuilder { initial: vec![StateId(0)], ..NfaBuilder::default() };
    builder.rules = vec!["first".into(), "second".into()];
    for &(source, symbols, target) in edges {
        let label = builder.labels.intern(&symbols.bytes().map(u32::from).collect::<SymbolSet>());
        builder.edges.push((StateId(source), label, StateId(target)));
        builder.state_count = builder.state_count.max(source.max(target) as usize + 1);
    }
    builder.tags = tags.iter().map(|&(state, tag)| (StateId(state), tag)).collect();
    builder.build()
}

/// The states and transitions of the smallest form.
fn smallest(nfa: &Nfa, level: Level) -> (u64, u64) {
    let size = checked(nfa, level).forms[0].nfa.size();
    (size.states, size.transitions)
}

#[test]
fn every_form_of_a_random_nfa_keeps_every_language() {
    let mut rng = Rng::with_seed(1);
    let mut shrunk_further = 0;
    for round in 0..5000 {
        let nfa = random::nfa(&mut rng, 4 + round % 11, 2 + round % 3);
        let [quick, normal] = [Level::Quick, Level::Normal].map(|level| checked(&nfa, level).forms);
        assert_eq!(quick.len(), 1);
        for form in quick.iter().chain(&normal) {
            assert!(random::same_language(&nfa, &form.nfa), "{nfa:?}");
        }
        let [quick, normal] = [quick, normal].map(|forms| forms[0].nfa.size().transitions);
        assert!(normal <= quick, "{nfa:?}");
        shrunk_further += u32::from(normal < quick);
    }
    assert!(shrunk_further > 200, "{shrunk_further}");
}

#[test]
fn prefixes_are_shared_across_rules_but_suffixes_only_within_one() {
    let edges = [(0, "a", 1), (1, "b", 2), (2, "z", 3), (0, "a", 4), (4, "c", 5), (5, "z", 6)];
    let [first, second] = [0, 1].map(|rule| Tag::Match(RuleId(rule)));
    assert_eq!(smallest(&nfa(&edges, &[(3, first), (6, second)]), Level::Quick), (6, 5));
    assert_eq!(smallest(&nfa(&edges, &[(3, first), (6, first)]), Level::Quick), (4, 4));
}

#[test]
fn simulation_drops_a_branch_that_another_includes() {
    let edges = [(0, "a", 1), (1, "b", 3), (0, "ax", 2), (2, "bc", 3)];
    assert_eq!(smallest(&nfa(&edges, &[(3, Tag::Final)]), Level::Quick), (3, 4));
}

#[test]
fn look_ahead_drops_a_branch_that_only_two_others_together_include() {
    let edges =
        [(0, "az", 1), (1, "bc", 4), (0, "ax", 2), (2, "bd", 4), (0, "ay", 3), (3, "ce", 4)];
    let nfa = nfa(&edges, &[(4, Tag::Final)]);
    assert_eq!(smallest(&nfa, Level::Quick), (5, 12));
    assert_eq!(smallest(&nfa, Level::Normal), (5, 11));
}

#[test]
fn a_wide_edge_that_two_states_have_is_kept_once() {
    let edges = [(0, "a", 1), (0, "b", 2), (1, "0123456789x", 3), (2, "0123456789y", 3)];
    let with_spare_state = [&edges[..], &[(4, "a", 4)]].concat();
    assert_eq!(smallest(&nfa(&with_spare_state, &[(3, Tag::Final)]), Level::Normal), (5, 16));
}

#[test]
fn twin_chains_with_an_edge_to_every_link_merge_within_the_quick_budget() {
    const LINKS: u32 = 20_000;
    let mut edges = Vec::new();
    for (hub, opening) in [(1, "x"), (LINKS + 2, "y")] {
        edges.push((0, opening, hub));
        edges.extend((hub + 1..=hub + LINKS).map(|link| (hub, "b", link)));
        edges.extend((hub + 1..hub + LINKS).map(|link| (link, "a", link + 1)));
    }
    let tags = [(LINKS + 1, Tag::Final), (2 * LINKS + 2, Tag::Final)];
    assert_eq!(smallest(&nfa(&edges, &tags), Level::Quick).0, u64::from(LINKS) + 2);
}

#[test]
fn a_cancelled_run_trims_and_says_what_it_left_out() {
    let nfa = nfa(&[(0, "a", 1), (0, "a", 2), (0, "a", 3)], &[(1, Tag::Final), (2, Tag::Final)]);
    let cancel = Cancel::new();
    cancel.cancel();
    let Simplified { forms, left_out } = simplify(&nfa, Level::Normal, &cancel);
    assert_eq!(forms[0].nfa.state_count(), 3);
    assert!(left_out.contains(&"bisimulation".into()));
    let verdict = check_simplification(&nfa, &forms[0].nfa, &forms[0].certificate);
    assert_eq!(verdict, Ok(Verified::Proved));
}

/// One random fault in a result or in the evidence for it, applied so that the chain still ends in
/// the result.
fn forged(form: &Form, input: &Nfa, rng: &mut Rng) -> Option<Form> {
    let mut certificate = form.certificate.clone();
    let step = Arc::make_mut(certificate.steps.last_mut()?);
    let budget = Budget::of(0);
    let mut algebra = Algebra::new(Cost::Transitions, &budget);
    certificate.labels.iter().for_each(|set| _ = algebra.labels.intern(set));
    let graph = Normalised::from_nfa(&form.nfa, &mut algebra).facing(step.backward);
    let mut edges: Vec<_> = graph.edges().collect();
    let inner =
        |edge: &normalised::Triple| normalised::is_of_nfa(edge.0) && normalised::is_of_nfa(edge.2);
    let at = rng.choice((0..edges.len()).filter(|&at| inner(&edges[at])).collect::<Vec<_>>())?;
    let (old, new) = (edges[at].2, StateId::new(rng.usize(2..graph.len())));
    match rng.u8(..3) {
        0 => _ = edges.remove(at),
        1 => edges[at].2 = new,
        _ => edges.push((edges[at].0, edges[at].1, new)),
    }
    if rng.bool() {
        let claim = |state, other| Inclusion { state, cover: [other].into_iter().collect() };
        step.inclusions.extend([claim(old, new), claim(new, old)]);
        step.inclusions.sort();
    }
    let graph = Normalised::new(graph.len(), &edges, step.backward, &mut algebra);
    step.graph = Arc::clone(&graph.next);
    certificate.labels = algebra.labels.sets().into();
    Some(Form { nfa: graph.to_nfa(input, &algebra.labels), certificate })
}

#[test]
fn no_evidence_gets_a_changed_language_past_the_check() {
    let mut rng = Rng::with_seed(2);
    let mut changed = 0;
    for _ in 0..3000 {
        let nfa = random::nfa(&mut rng, 8, 3);
        let form = &simplify(&nfa, Level::Normal, &Cancel::new()).forms[0];
        let Some(forged) = forged(form, &nfa, &mut rng) else { continue };
        if !random::same_language(&nfa, &forged.nfa) {
            for certificate in [&forged.certificate, &form.certificate, &Certificate::default()] {
                assert!(check_simplification(&nfa, &forged.nfa, certificate).is_err());
            }
            changed += 1;
        }
    }
    assert!(changed > 500, "{changed}");
}
