//! Compares each method of scanning with a plain run of the NFA, with random cuts between feeds.

mod generate;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};

use fastrand::Rng;
use fearless_simd::Level;

use super::Scanner;
use super::layout::{Layout, Repetition};
use super::params::{BLOCK_BYTES, Params};
use super::scratch::Scratch;
use super::stream::Stream;
use super::symbols::Symbols;
use super::tables::Tables;
use crate::automata::{Alphabet, Automaton, Body, Nfa, StateId, Tag, random};
use crate::formats::LoadOptions;

/// Each hit, after the number of symbols that make it certain. If only the end of the input does,
/// that number is one more than the length of the word.
fn reference(nfa: &Nfa, word: &[u32]) -> Vec<(usize, usize)> {
    let mut first = vec![None; nfa.rules().len() + 1];
    let mut live = nfa.initial().to_vec();
    let mut last_live = vec![0; nfa.state_count()];
    for position in 0..=word.len() + 1 {
        for tag in live.iter().flat_map(|&state| nfa.tags(state)) {
            let hit = match *tag {
                Tag::Match(rule) => rule.index(),
                _ if position <= word.len() => continue,
                Tag::MatchAtEnd(rule) => rule.index(),
                Tag::Final => nfa.rules().len(),
            };
            first[hit].get_or_insert(position);
        }
        if let Some(&symbol) = word.get(position) {
            let is_new = |state: &StateId| {
                std::mem::replace(&mut last_live[state.index()], position + 1) <= position
            };
            let edges = live.iter().flat_map(|&state| nfa.successors(state));
            let taken = edges.filter(|edge| nfa.labels()[edge.label].contains(symbol));
            live = taken.map(|edge| edge.state).filter(is_new).collect();
        }
    }
    let mut hits: Vec<_> =
        first.iter().zip(0..).filter_map(|(&at, hit)| Some((at?, hit))).collect();
    hits.sort_unstable();
    hits
}

/// Checks the hits and their order after each feed.
fn check(scanner: &mut Scanner, input: &[u8], expected: &[(usize, usize)], rng: &mut Rng) {
    let (mut hits, mut fed) = (Vec::new(), 0);
    let most = [3, 70, 700, 3 * BLOCK_BYTES, usize::MAX][rng.usize(..5)];
    let push = |hits: &mut Vec<_>, hit| {
        hits.push(hit);
        ControlFlow::<()>::Continue(())
    };
    while fed < input.len() {
        let len = if rng.u8(..8) == 0 { 64 * rng.usize(..4) } else { rng.usize(..most) };
        let chunk = &input[fed..][..len.min(input.len() - fed)];
        if fed + chunk.len() == input.len() && rng.bool() {
            break;
        }
        assert!(scanner.feed_with(chunk, |hit| push(&mut hits, hit)).is_continue());
        fed += chunk.len();
        let due = expected.iter().take_while(|hit| hit.0 <= fed).map(|hit| hit.1);
        assert_eq!(hits, due.collect::<Vec<_>>(), "after {fed} bytes");
    }
    assert!(scanner.scan_with(&input[fed..], |hit| push(&mut hits, hit)).is_continue());
    assert_eq!(hits, expected.iter().map(|hit| hit.1).collect::<Vec<_>>());
}

/// The first two settings use only the block engine: one with the prefilter and the best vector
/// instructions, one with neither. The third changes engines often. In the last, the memory of both
/// engines overflows.
fn settings() -> [Params; 4] {
    let blocks = Params { min_dfa_credit: usize::MAX, min_literals: 0, ..Params::default() };
    [
        blocks,
        Params { min_literals: usize::MAX, level: Level::baseline(), ..blocks },
        Params { min_dfa_credit: 0, ..blocks },
        Params { max_bit_streams: 1, dfa_memory: 20_000, min_dfa_credit: 2000, ..blocks },
    ]
}

fn scanner_with(automaton: &Automaton, params: &Params) -> Scanner {
    Scanner::with_tables(Tables::new(automaton, params), params)
}

fn check_all_settings(
    nfa: Nfa,
    rng: &mut Rng,
    make_input: impl Fn(&mut Rng, &Nfa) -> Vec<u8>,
) -> usize {
    let automaton = Automaton::new(Body::Nfa(nfa.clone()));
    let mut scanners = Vec::from(settings().map(|params| scanner_with(&automaton, &params)));
    scanners.push(Scanner::dfa_only(&automaton));
    let mut hits = 0;
    for _ in 0..4 {
        let input = make_input(rng, &nfa);
        let expected = reference(&nfa, &input.iter().map(|&byte| byte.into()).collect::<Vec<_>>());
        scanners.iter_mut().for_each(|scanner| check(scanner, &input, &expected, rng));
        hits += expected.len();
    }
    hits
}

#[test]
fn rule_sets_give_the_reference_hits_in_order() {
    let mut hits = 0;
    for seed in 0..250 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        hits += check_all_settings(generate::rule_set(rng), rng, |rng, nfa| {
            let lens = [rng.usize(..200), rng.usize(..9000), BLOCK_BYTES, BLOCK_BYTES + 9];
            let len = lens[rng.usize(..4)];
            generate::input(rng, nfa, len)
        });
    }
    assert!(hits > 600);
}

#[test]
fn counted_repeats_match_exactly_within_their_bounds() {
    let rng = &mut Rng::with_seed(3);
    for least in [0, 5, 17, 63, 64, 65, 130] {
        for most in [0, 1, 7, 62, 63, 64, 65, 150].map(|more| least + more) {
            let automaton = Automaton::new(Body::Nfa(generate::counted_repeat(rng, least, most)));
            let mut scanner = scanner_with(&automaton, &settings()[0]);
            for count in [least.saturating_sub(1), least, most, most + 1] {
                // Many copies are followed as a bit stream, and a single one by walking.
                for (copies, mismatch) in [(1, None), (12, None), (12, Some(count))] {
                    let mut line = format!("a{}b\n", "c".repeat(count)).into_bytes();
                    let mismatch = mismatch.filter(|&last| last > 0);
                    mismatch.into_iter().for_each(|last| line[last] = b'\n');
                    let input = [b"c".repeat(rng.usize(..70)), line.repeat(copies)].concat();
                    let expected =
                        usize::from((least..=most).contains(&count) && mismatch.is_none());
                    for cut in [0, input.len() - 3, input.len() - 2, rng.usize(..input.len())] {
                        scanner.feed(&input[..cut]);
                        let hits = scanner.scan(&input[cut..]).len();
                        assert_eq!(hits, expected, "{{{least},{most}}} on {count}, cut at {cut}");
                    }
                }
            }
        }
    }
}

#[test]
fn the_generated_rule_sets_reach_every_part_of_the_layout() {
    let symbols = Symbols::new(&Alphabet::Numeric);
    let mut counts = [0; 5];
    for seed in 0..100 {
        let nfa = generate::rule_set(&mut Rng::with_seed(seed));
        let (layout, _) = Layout::new(Cow::Owned(nfa), &symbols, 0).unwrap();
        let endpoints = || layout.endpoints.iter();
        let features = [
            endpoints()
                .any(|it| matches!(it.repetition, Some(Repetition::Ladder { len: 65.., .. }))),
            endpoints().any(|it| it.is_cyclic && it.repetition.is_some()),
            endpoints().filter(|it| it.dot_star.is_some()).count() > 1,
            layout.paths.iter().any(|path| path.is_prefiltered),
            layout.tests.iter().any(|test| test.len > 64),
        ];
        counts.iter_mut().zip(features).for_each(|(count, has)| *count += usize::from(has));
    }
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}

#[test]
fn a_layout_prints_its_endpoints_and_paths() {
    let rules = Automaton::from_bytes(b"/ab+x{5}/", "a.pcre", &LoadOptions::default()).unwrap();
    let layout = Tables::new(&rules, &Params::default()).layout.unwrap();
    let expected = r"state 0, [\x00-\xff]*
  2 steps to state 1, [a]{1} at 0, [b]{1} at 1
state 1, [b]*
  5 steps to state 2, [x]{5} at 0
state 2, Match(RuleId(0))
initial: [StateId(0)]";
    assert_eq!(layout.to_string(), expected);
}

#[test]
fn arbitrary_automata_give_the_reference_hits_in_order() {
    let mut hits = 0;
    for seed in 0..1000 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        hits += check_all_settings(random::nfa(rng, 12, 2), rng, |rng, _| {
            let most = [8, 30, 1000][rng.usize(..3)];
            (0..rng.usize(..most)).map(|_| rng.u8(..2)).collect()
        });
    }
    assert!(hits > 500);
}

#[test]
fn an_sra_agrees_with_its_expansion_on_bytes_and_other_symbols() {
    let mut rng = Rng::with_seed(6);
    for round in 0..900 {
        let sra = generate::sra(&mut rng);
        let (nfa, _) = sra.expand().unwrap();
        let dfa_memory = [0, 600, 1 << 20][round % 3];
        let unexpanded = Params { max_expanded: 0, max_growth: 0, dfa_memory, ..Params::default() };
        let params = if rng.bool() { unexpanded } else { settings()[round % 4] };
        let mut scanner = scanner_with(&Automaton::new(Body::Sra(sra)), &params);
        for _ in 0..30 {
            let symbols = [0, 0, 0, 1, 1, 1, 300, 300, 999];
            let word: Vec<u32> = (0..rng.usize(..10)).map(|_| symbols[rng.usize(..9)]).collect();
            for chunk in word.chunks(rng.usize(1..5)) {
                match chunk.iter().map(|&it| u8::try_from(it)).collect::<Result<Vec<_>, _>>() {
                    Ok(bytes) if rng.bool() => scanner.feed(&bytes),
                    _ => chunk.iter().for_each(|symbol| scanner.feed_symbol(&symbol.to_string())),
                }
            }
            let hits = reference(&nfa, &word);
            let names = ["a", "b", "accept"].into_iter().zip(0..);
            let expected = names.filter(|name| hits.iter().any(|hit| hit.1 == name.1));
            let expected: Vec<_> = expected.map(|name| name.0).collect();
            assert_eq!(scanner.finish(), expected, "round {round}, word {word:?}");
        }
    }
}

/// Feeds each input as a stream of its own. At random cuts it turns to another stream, and now and
/// then to another scratch. Returns how many hits there were.
fn check_turns(
    (tables, params): (&Tables, &Params),
    nfa: &Nfa,
    inputs: &[Vec<u8>],
    rng: &mut Rng,
) -> usize {
    let mut scratches = [(); 2].map(|()| Scratch::new(tables, params));
    let mut streams: Vec<_> = inputs.iter().map(|it| (Stream::new(tables), it, 0)).collect();
    let word = |input: &Vec<u8>| input.iter().map(|&byte| byte.into()).collect::<Vec<_>>();
    let mut expected: Vec<_> = inputs.iter().map(|input| reference(nfa, &word(input))).collect();
    let (most, mut hits) = ([2, 40, 2 * BLOCK_BYTES][rng.usize(..3)], 0);
    while !streams.is_empty() {
        let turn = rng.usize(..streams.len());
        let (stream, input, fed) = &mut streams[turn];
        let scratch = &mut scratches[usize::from(rng.u8(..8) == 0)];
        if *fed == input.len() {
            scratch.end(stream);
            *fed += 1;
        } else {
            let cut = input.len().min(*fed + rng.usize(1..=most));
            *fed += scratch.advance(stream, &input[*fed..cut], cut == input.len() && rng.bool());
        }
        let due = expected[turn].iter().take_while(|hit| hit.0 <= *fed).map(|hit| hit.1 as u32);
        assert_eq!(stream.hits.matched(), due.collect::<Vec<_>>(), "after {fed} bytes");
        if *fed > input.len() {
            streams.swap_remove(turn);
            hits += expected.swap_remove(turn).len();
        }
    }
    hits
}

#[test]
fn streams_can_take_turns_on_one_scratch() {
    let mut hits = 0;
    for seed in 0..120 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let nfa = generate::rule_set(rng);
        let inputs = [200, 1000, BLOCK_BYTES + 500].map(|len| generate::input(rng, &nfa, len));
        let automaton = Automaton::new(Body::Nfa(nfa.clone()));
        for params in settings() {
            hits += check_turns((&Tables::new(&automaton, &params), &params), &nfa, &inputs, rng);
        }
    }
    assert!(hits > 1000, "{hits}");
}

#[test]
fn streams_keep_their_register_values_when_the_dfa_forgets_them() {
    let mut hits = 0;
    for seed in 0..1500 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let sra = generate::sra(rng);
        let inputs = [(); 4].map(|()| (0..rng.usize(..12)).map(|_| rng.u8(..2)).collect());
        let dfa_memory = [0, 600, 1 << 20][rng.usize(..3)];
        let (tables, params) = (Tables::dfa_only(&sra), Params { dfa_memory, ..Params::default() });
        hits += check_turns((&tables, &params), &sra.expand().unwrap().0, &inputs, rng);
    }
    assert!(hits > 1000, "{hits}");
}

#[test]
fn a_clone_goes_on_alone_and_a_break_drops_the_input() {
    fn on_any_thread<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(value: T) -> T {
        value
    }
    let (rng, mut breaks) = (&mut Rng::with_seed(1), 0);
    for _ in 0..60 {
        let nfa = generate::rule_set(rng);
        let input = generate::input(rng, &nfa, 600);
        let expected = reference(&nfa, &input.iter().map(|&byte| byte.into()).collect::<Vec<_>>());
        let mut scanner = Scanner::new(&Automaton::new(Body::Nfa(nfa)));
        scanner.feed(&input[..300]);
        let mut clone = on_any_thread(scanner.clone());
        let first = scanner.scan_with(&input[300..], ControlFlow::Break).break_value();
        assert_eq!(first, expected.first().map(|hit| hit.1));
        breaks += usize::from(first.is_some());
        check(&mut scanner, &input, &expected, rng);
        assert_eq!(clone.scan(&input[300..]).len(), expected.len());
    }
    assert!(breaks > 20);
}
