use super::classes::{CommonClasses, Split};
use super::*;
use crate::automata::{Automaton, ByteSet};
use crate::circuit::graph::BeatSet;
use crate::circuit::options::CircuitTarget;
use crate::circuit::proof::check_logic;
use crate::circuit::tuning::paths::{LONGEST_STRIDE, MOST_CHOICES, ROUNDS};
use crate::formats::LoadOptions;

fn network_of(patterns: impl IntoIterator<Item = String>) -> Network {
    let text: String = patterns.into_iter().map(|pattern| format!("/{pattern}/\n")).collect();
    let input = Automaton::from_bytes(text.as_bytes(), "set.pcre", &LoadOptions::default());
    Network::from_nfa(&input.unwrap().nfa().unwrap()).unwrap()
}

fn class(bytes: &str) -> BeatSet {
    ByteSet::from_iter(bytes.bytes()).into()
}

#[test]
fn a_rare_class_is_split_into_more_common_ones() {
    let uses = [("ab", 9), ("cd", 8), ("bc", 1), ("efx", 7), ("efy", 6), ("abcdz", 5)];
    let common = CommonClasses::among(uses.map(|(bytes, uses)| (class(bytes), uses)).into());
    let split = |parts: [&str; 2], is_union| {
        let mut parts = parts.map(class);
        parts.sort_unstable_by_key(|&part| if is_union { part } else { !part });
        Split { parts: parts.into_iter().collect(), is_union }
    };
    assert_eq!(common.splits(class("abcd"), 1), [split(["ab", "cd"], true)]);
    assert_eq!(common.splits(class("ef"), 1), [split(["efx", "efy"], false)]);
    // `bc` would complete the union, but it is no more common than the class itself.
    assert_eq!(common.splits(class("abc"), 1), []);
}

/// The most gaps that any term of `count` patterns like `a..b.c...d` still tests one by one.
fn gaps_left(count: u8) -> usize {
    let network = network_of((0..count).map(|at| format!(r"\x{:02x}..b.c...d", 0x80 + at)));
    let mut terms = Terms::factored(&network);
    gaps::join(&mut terms, Costs::of(CircuitTarget::Xilinx));
    let dot = terms.find(Factor::Class((!ByteSet::single(b'\n')).into())).unwrap();
    let of_nodes = terms.nodes.iter().flatten().flat_map(|sum| &terms.sums[sum.index()]);
    let gaps = |term: &terms::Term| term.chunk_by(|a, b| a == b).filter(|it| it[0] == dot).count();
    of_nodes.map(gaps).max().unwrap()
}

#[test]
fn gaps_are_joined_only_where_enough_terms_share_the_stretch() {
    assert_eq!((gaps_left(2), gaps_left(20)), (3, 0));
}

#[test]
fn every_stride_gives_logic_that_is_proved() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words = ["Server: ", "Content-Type: ", "a", "bc", ".", "...", "x.y.z.", "[0-9]+", "q?"];
    let pattern = |_| {
        let words: String = (0..rng.usize(..40)).map(|_| words[rng.usize(..words.len())]).collect();
        words + ";"
    };
    let network = network_of((0..40).map(pattern));
    let terms = Terms::factored(&network);
    let candidates = |stride| {
        let trie = Trie::of_terms(&terms).with_common_substrings(&terms, &Cancel::new()).unwrap();
        trie.with_candidates(&terms, stride).strings.iter().filter(|it| it.is_candidate).count()
    };
    assert!(2 * candidates(LONGEST_STRIDE) < candidates(1));
    for target in [CircuitTarget::Xilinx, CircuitTarget::Generic] {
        for stride in [1, 2, 3, LONGEST_STRIDE] {
            let costs = Costs::of(target);
            let logic = shared_with_stride(&network, costs, |_| stride, &Cancel::new(), &|_| {});
            assert_eq!(check_logic(&network, &logic.unwrap()), Ok(()), "{target:?} {stride}");
        }
    }
}

#[test]
fn a_large_set_has_fewer_rounds_but_ends_with_the_same_one() {
    assert_eq!(cover::rounds(0), ROUNDS);
    assert_eq!(cover::rounds(MOST_CHOICES / 3), [ROUNDS[2], ROUNDS[5], ROUNDS[9]]);
    assert_eq!(cover::rounds(usize::MAX), [ROUNDS[4], ROUNDS[9]]);
}
