//! Comparison against determinisation, and across alphabets and lists of rules.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::automata::{Alphabet, NfaBuilder, RuleId, StateId, SymbolSet, Tag, random};

const PROVED: Verdict = Verdict::Equal(Verified::Proved);
const NO_PROOFS: Allowance = Allowance { search: 0, proofs: 0, words: 20_000 };

fn verdict(first: &Nfa, second: &Nfa) -> Verdict {
    compare(first, second).unwrap()
}

fn parts(nfa: &Nfa) -> NfaBuilder {
    let mut builder = NfaBuilder::like(nfa, nfa.state_count());
    builder.edges.extend(nfa.edges());
    builder.initial.extend(nfa.initial());
    builder.tags.extend(nfa.states().flat_map(|at| nfa.tags(at).iter().map(move |&tag| (at, tag))));
    builder
}

/// An NFA that reaches `MatchAtEnd(r)` on just the words that rule `r` matches in `nfa`.
fn matching_at_end(nfa: &Nfa) -> Nfa {
    let mut builder = parts(nfa);
    let anything = builder.labels.intern(&SymbolSet::from_ranges([(0, 3)]));
    for (state, tag) in std::mem::take(&mut builder.tags) {
        if let Tag::Match(rule) = tag {
            let sink = StateId::new(nfa.state_count() + rule.index());
            builder.edges.extend([(state, anything, sink), (sink, anything, sink)]);
            builder.tags.extend([state, sink].map(|at| (at, Tag::MatchAtEnd(rule))));
        } else {
            builder.tags.push((state, tag));
        }
    }
    builder.state_count += nfa.rules().len();
    builder.build()
}

fn matches(nfa: &Nfa, difference: &Difference) -> bool {
    let rule =
        nfa.rules().iter().position(|id| Some(id) == difference.rule.as_ref()).map(RuleId::new);
    let has = |set: &BTreeSet<StateId>, tag| set.iter().any(|&at| nfa.tags(at).contains(&tag));
    let mut current: BTreeSet<_> = nfa.initial().iter().copied().collect();
    let mut matched = false;
    for name in &difference.word {
        matched |= rule.is_some_and(|rule| has(&current, Tag::Match(rule)));
        let edges = current.iter().flat_map(|&state| nfa.successors(state));
        let taken = edges.filter(|edge| nfa.labels()[edge.label].contains(name.parse().unwrap()));
        current = taken.map(|edge| edge.state).collect();
    }
    let at_end = rule.map_or([Tag::Final; 2], |rule| [Tag::Match(rule), Tag::MatchAtEnd(rule)]);
    matched || at_end.into_iter().any(|tag| has(&current, tag))
}

/// A random NFA over three symbols, and the same with one edge replaced.
fn near_pair(rng: &mut Rng) -> [Nfa; 2] {
    let nfa = random::nfa(rng, 7, 3);
    let mut changed = parts(&nfa);
    let mut state = || StateId::new(rng.usize(..nfa.state_count()));
    let (source, target) = (state(), state());
    let at = rng.usize(..changed.edges.len());
    changed.edges[at] = (source, changed.edges[at].1, target);
    [nfa, changed.build()]
}

#[test]
fn verdicts_agree_with_determinisation_and_witnesses_are_real() {
    let mut rng = Rng::with_seed(1);
    let (mut equal, mut different, mut found_by_words) = (0, 0, 0);
    for _ in 0..3000 {
        let [first, second] = near_pair(&mut rng);
        let same = random::same_language(&matching_at_end(&first), &matching_at_end(&second));
        let exact = verdict(&first, &second);
        let by_words = compare_within([&first, &second], NO_PROOFS).unwrap();
        assert_eq!(exact == PROVED, same, "{first:?}\n{second:?}");
        assert_ne!(exact, Verdict::Equal(Verified::Tested));
        assert!(same || by_words != PROVED);
        for outcome in [&exact, &by_words] {
            if let Verdict::Different(difference) = outcome {
                assert_eq!(matches(&first, difference), difference.first_matches);
                assert_eq!(matches(&second, difference), !difference.first_matches);
            }
        }
        *(if same { &mut equal } else { &mut different }) += 1;
        found_by_words += u32::from(matches!(by_words, Verdict::Different(_)));
    }
    assert!(equal > 500 && different > 500, "{equal} {different}");
    assert!(found_by_words * 100 > different * 95, "{found_by_words} of {different}");
}

#[test]
fn each_method_alone_agrees_with_determinisation() {
    let mut rng = Rng::with_seed(2);
    let mut bisimilar_pairs = 0;
    for _ in 0..2000 {
        let pair = near_pair(&mut rng);
        let ends = &Question::all([&pair[0], &pair[1]])[0].ends;
        let nfas = [0, 1].map(|at| {
            let side = Side { nfa: &pair[at], sets: pair[at].labels().sets() };
            side.language(&ends[at], &SymbolSet::from_ranges([(0, 3)]))
        });
        let same = random::same_language(&nfas[0], &nfas[1]);
        let sets = [nfas[0].labels().sets(), nfas[1].labels().sets()].concat();
        let pair = Pair { nfas: &nfas, minterms: Minterms::new(&sets).unwrap() };
        let work = &Budget::of(u64::MAX);
        for backward in [false, true] {
            let includes =
                |side| matches!(antichain::includes(&pair, side, backward, work), Answer::Yes);
            assert_eq!([0, 1].map(includes) == [true; 2], same);
        }
        let bisimilar = bisimilar::holds(&pair, work);
        assert!(same || !bisimilar);
        bisimilar_pairs += u32::from(bisimilar);
    }
    assert!(bisimilar_pairs > 500);
}

/// Reads one of `symbols` and then reaches `tag`.
fn one_step(alphabet: Alphabet, symbols: &[u32], rules: &[&str], tag: Tag) -> Nfa {
    let rules = rules.iter().map(|&id| id.into()).collect();
    let mut builder = NfaBuilder { alphabet, rules, state_count: 2, ..NfaBuilder::default() };
    let label = builder.labels.intern(&symbols.iter().copied().collect());
    builder.edges.push((StateId(0), label, StateId(1)));
    builder.initial.push(StateId(0));
    builder.tags.push((StateId(1), tag));
    builder.build()
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

fn only_first(word: &[&str], rule: Option<&str>) -> Verdict {
    let rule = rule.map(String::from);
    Verdict::Different(Difference { word: names(word), rule, first_matches: true })
}

#[test]
fn symbols_are_matched_by_name() {
    let named = |all, symbols| one_step(Alphabet::Named(names(all)), symbols, &[], Tag::Final);
    let seven = one_step(Alphabet::Numeric, &[7], &[], Tag::Final);
    assert_eq!(verdict(&named(&["a", "b"], &[0]), &named(&["b", "a"], &[1])), PROVED);
    assert_eq!(verdict(&named(&["a", "b"], &[0]), &named(&["b"], &[0])), only_first(&["a"], None));
    assert_eq!(verdict(&named(&["x", "7"], &[1]), &seven), PROVED);
    assert_eq!(verdict(&named(&["07"], &[0]), &seven), only_first(&["07"], None));
}

#[test]
fn bit_vectors_are_matched_by_variable() {
    let mut rng = Rng::with_seed(3);
    let bits =
        |all: &[&str], set: &[u32]| one_step(Alphabet::Bits(names(all)), set, &[], Tag::Final);
    for _ in 0..200 {
        let set: Vec<u32> = (0..8).filter(|_| rng.u8(..4) > 0).collect();
        // Bits 2, 0 and 3 of the longer vector are a, b and c, and its bit 1 is free.
        let short = |long: u32| (long >> 2 & 1) | (long & 1) << 1 | (long >> 3) << 2;
        let mut long: Vec<u32> = (0..16).filter(|&long| set.contains(&short(long))).collect();
        let first = bits(&["a", "b", "c"], &set);
        assert_eq!(verdict(&first, &bits(&["b", "x", "a", "c"], &long)), PROVED);
        if long.pop().is_some() {
            assert_ne!(verdict(&first, &bits(&["b", "x", "a", "c"], &long)), PROVED);
        }
    }
}

#[test]
fn rules_are_matched_by_id_and_by_what_they_match() {
    let rule = |ids, tag| one_step(Alphabet::Numeric, &[5], ids, tag);
    let x = rule(&["x", "y"], Tag::Match(RuleId(0)));
    assert_eq!(verdict(&x, &rule(&["z", "x"], Tag::Match(RuleId(1)))), PROVED);
    assert_eq!(verdict(&x, &rule(&["y"], Tag::Match(RuleId(0)))), only_first(&["5"], Some("x")));
    let Verdict::Different(longer) = verdict(&x, &rule(&["x"], Tag::MatchAtEnd(RuleId(0)))) else {
        panic!("a match at once goes on matching, and one at the end does not");
    };
    assert_eq!((longer.word.len(), longer.first_matches), (2, true));
}
