//! Property tests: what any writer makes of a random automaton reads back the same.

use fastrand::Rng;

use super::{Format, LoadOptions};
use crate::automata::Automaton;
use crate::automata::Body;
use crate::automata::{
    Alphabet, Config, Nfa, NfaBuilder, Operation, RuleId, Sra, SraEdge, StateId, SymbolSet, Tag,
    random,
};

#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "", " ", "a b", "7", "007", "-1", "4294967296", "[0-9]", "[", "#", "#x", "%Final", "@NFA", "\"",
    "\"q\"", "\\", "a\\", "\\true", "true", "\\u{41}", "'", "()", "(", "a,b", "->", "-", "x", "x1",
    "q0", "a:1", "*/*", "/*", "*", "&", "|", "!", "^", "a@b", "\n", "\r\n", "\t", "\0", "\u{1b}[m",
    "žluťoučký", "日本", "\u{a0}", "\u{feff}", "\u{2028}", "Automaton", "States", "Final",
    "Transitions", "<anml",
];

fn awkward_names(rng: &mut Rng, count: usize) -> Vec<String> {
    rng.choose_multiple(AWKWARD.iter().map(|&name| name.to_owned()), count)
}

/// An alphabet with at least the symbols `0..4`.
fn alphabet(rng: &mut Rng) -> Alphabet {
    match rng.u8(..6) {
        0 => Alphabet::Numeric,
        5 => Alphabet::Unicode,
        1 => Alphabet::Bits(awkward_names(rng, 3)),
        2 => Alphabet::Named(["9", "10", "3", "0"].map(String::from).into()),
        _ => Alphabet::Named(awkward_names(rng, 4)),
    }
}

/// The name says nothing, so the format must be told from the content.
fn written_and_read(body: Body, format: Format) -> Automaton {
    let bytes = Automaton::new(body).to_bytes(format).unwrap();
    let name = if format == Format::Ba { "file.ba" } else { "file" };
    Automaton::from_bytes(&bytes, name, &LoadOptions::default())
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&bytes)))
}

/// `nfa` over `alphabet`, with each symbol mapped by `rename` and every tag made plain.
fn plain(nfa: &Nfa, alphabet: &Alphabet, rename: impl Fn(u32) -> u32) -> Nfa {
    let mut builder = NfaBuilder::like(nfa, nfa.state_count());
    (builder.alphabet, builder.initial) = (alphabet.clone(), nfa.initial().to_vec());
    builder.rules.clear();
    builder.tags.extend(super::parts::accepting(nfa).map(|state| (state, Tag::Final)));
    for (source, label, target) in nfa.edges() {
        let label = builder.labels.intern(&nfa.labels()[label].symbols().map(&rename).collect());
        builder.edges.push((source, label, target));
    }
    builder.build()
}

/// The empty language without states and with one, the empty word, and then random automata.
fn nfas(rng: &mut Rng) -> Vec<Nfa> {
    let one_state = NfaBuilder { state_count: 1, initial: vec![StateId(0)], ..Default::default() };
    let empty_word = NfaBuilder { tags: vec![(StateId(0), Tag::Final)], ..one_state.clone() };
    let small = [NfaBuilder::default(), one_state, empty_word].map(NfaBuilder::build);
    small.into_iter().chain((0..600).map(|_| random::nfa(rng, 6, 4))).collect()
}

#[test]
fn every_export_reads_back_to_the_same_language() {
    let mut rng = Rng::with_seed(1);
    for nfa in nfas(&mut rng) {
        let alphabet = alphabet(&mut rng);
        let nfa = plain(&nfa, &alphabet, |symbol| symbol);
        for format in [Format::Mata, Format::Vtf, Format::Timbuk, Format::Ba, Format::Sra] {
            let read = written_and_read(Body::Nfa(nfa.clone()), format);
            let read = read.nfa().unwrap();
            let original =
                |symbol| (0..4).find(|&s| alphabet.name(s) == read.alphabet().name(symbol));
            let renamed = plain(&read, &alphabet, |symbol| original(symbol).unwrap());
            assert!(random::same_language(&nfa, &renamed), "{format} changed {nfa:?}");
            if let (Format::Mata, Alphabet::Bits(_)) = (format, &alphabet) {
                assert_eq!(read.alphabet(), &alphabet);
            }
        }
    }
}

pub(super) fn random_sra(rng: &mut Rng) -> Sra {
    let mut sra = Sra { alphabet: alphabet(rng), state_count: rng.usize(1..14), ..Sra::default() };
    let rule_count = rng.usize(..4);
    sra.rules = awkward_names(rng, rule_count);
    let state_count = sra.state_count;
    let config = |rng: &mut Rng| Config {
        state: StateId::new(rng.usize(..state_count)),
        value: [0, 0, 1, 2, 300, u16::MAX][rng.usize(..6)],
    };
    for _ in 0..rng.u8(..20) {
        let mut set: SymbolSet = (0..rng.u8(1..4)).map(|_| rng.u32(..4)).collect();
        if sra.alphabet == Alphabet::Numeric && rng.bool() {
            set = set.union(&SymbolSet::from_ranges([(rng.u32(..), u32::MAX)]));
        }
        let (from, to, label) = (config(rng), config(rng), sra.labels.intern(&set));
        let switch = Operation::Switch { test: from.value, set: to.value };
        let operation = if rng.bool() { Operation::Keep } else { switch };
        sra.edges.push(SraEdge { source: from.state, operation, target: to.state, label });
    }
    sra.initial = (0..rng.u8(..3)).map(|_| config(rng)).collect();
    let rules = (0..rule_count).map(RuleId::new);
    let tags = rules.flat_map(|rule| [Tag::Match(rule), Tag::MatchAtEnd(rule)]);
    for tag in tags.chain([Tag::Final]) {
        sra.tags.extend((0..rng.u8(..3)).map(|_| (config(rng), tag)));
    }
    sra.normalised()
}

#[test]
fn results_read_back_exactly() {
    let mut rng = Rng::with_seed(2);
    for sra in (0..1000).map(|_| random_sra(&mut rng)).chain([Sra::default()]) {
        for format in [Format::Sra, Format::Srab] {
            assert_eq!(*written_and_read(Body::Sra(sra.clone()), format).sra(), sra, "{format}");
        }
    }
}
