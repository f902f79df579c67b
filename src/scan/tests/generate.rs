//! Random automata with every construct that the scanner treats specially, and inputs that nearly
//! match them.

use fastrand::Rng;

use crate::automata::{
    Config, LabelId, Nfa, NfaBuilder, Operation, RuleId, Sra, SraEdge, StateId, SymbolSet, Tag,
};

/// There are few, so that random input matches often. Some differ only in the case bit.
const BYTES: [u8; 8] = [b'a', b'A', b'b', b'c', b'\n', b'*', 0, 0xff];

/// A union of rules made of literals, repeats, ladders, loops, alternatives and cycles.
pub(super) fn rule_set(rng: &mut Rng) -> Nfa {
    let mut maker = Maker { nfa: NfaBuilder::default(), rng };
    let (root, start, any) = (maker.state(), maker.state(), maker.label(&[], true));
    maker.nfa.edges.push((root, any, root));
    maker.nfa.initial = vec![root, start];
    for rule in (0..maker.rng.u32(1..8)).map(RuleId) {
        let other = StateId::new(maker.rng.usize(..maker.nfa.state_count));
        let mut state = maker.pick(&[root, root, root, root, start, other]);
        for _ in 0..maker.rng.usize(1..6) {
            state = maker.piece(state);
        }
        let tag = Tag::Match(rule);
        let tag =
            maker.pick(&[tag, tag, tag, Tag::Match(RuleId(0)), Tag::MatchAtEnd(rule), Tag::Final]);
        maker.nfa.tags.push((state, tag));
        maker.nfa.rules.push(rule.0.to_string());
    }
    maker.nfa.build()
}

/// The rule `/a[^\n]{least,most}b/`.
pub(super) fn counted_repeat(rng: &mut Rng, least: usize, most: usize) -> Nfa {
    let mut maker = Maker { nfa: NfaBuilder::default(), rng };
    let (root, exit, any) = (maker.state(), maker.state(), maker.label(&[], true));
    let [a, b] = [b"a", b"b"].map(|byte| maker.label(byte, false));
    let (class, mut state) = (maker.label(b"\n", true), maker.step(root, a));
    for count in 0..=most {
        if count > 0 {
            state = maker.step(state, class);
        }
        maker.nfa.edges.extend((count >= least).then_some((state, b, exit)));
    }
    maker.nfa.edges.push((root, any, root));
    maker.nfa.initial.push(root);
    maker.nfa.tags.push((exit, Tag::Match(RuleId(0))));
    maker.nfa.rules.push("repeat".into());
    maker.nfa.build()
}

struct Maker<'a> {
    nfa: NfaBuilder,
    rng: &'a mut Rng,
}

impl Maker<'_> {
    fn piece(&mut self, from: StateId) -> StateId {
        let (class, most) = (self.class(), self.pick(&[3, 8, 8, 70, 140, 500]));
        let len = self.rng.usize(1..=most);
        match self.rng.u8(..10) {
            0..=3 => self.literal(from),
            4 | 5 => (0..len).fold(from, |state, _| self.step(state, class)),
            6 => {
                let state = self.step(from, class);
                self.nfa.edges.push((state, class, state));
                state
            }
            7 => {
                let (exit, label) = (self.state(), self.class());
                let mut state = from;
                for _ in 0..len.min(140) {
                    self.nfa.edges.push((state, label, exit));
                    state = self.step(state, class);
                }
                self.nfa.edges.push((state, label, exit));
                exit
            }
            8 => {
                let (left, right) = (self.literal(from), self.step(from, class));
                self.nfa.edges.push((right, class, left));
                left
            }
            _ => {
                let last = self.step(from, class);
                let earlier = StateId(last.0.saturating_sub(len as u32));
                let label = self.class();
                self.nfa.edges.push((last, label, earlier));
                last
            }
        }
    }

    fn literal(&mut self, from: StateId) -> StateId {
        (0..self.rng.usize(1..12)).fold(from, |state, _| {
            let byte = self.pick(&BYTES);
            let other = self.pick(&[byte, byte, byte, byte ^ 0x20]);
            let label = self.label(&[byte, other], false);
            self.step(state, label)
        })
    }

    fn class(&mut self) -> LabelId {
        let is_negated = self.rng.u8(..3) > 0;
        let count = if is_negated { self.rng.usize(..2) } else { self.rng.usize(1..7) };
        let bytes: Vec<_> = (0..count).map(|_| self.pick(&BYTES)).collect();
        self.label(&bytes, is_negated)
    }

    fn label(&mut self, bytes: &[u8], is_negated: bool) -> LabelId {
        let set: SymbolSet = bytes.iter().map(|&byte| u32::from(byte)).collect();
        let set =
            if is_negated { SymbolSet::from_ranges([(0, 255)]).difference(&set) } else { set };
        self.nfa.labels.intern(&set)
    }

    fn step(&mut self, from: StateId, label: LabelId) -> StateId {
        let to = self.state();
        self.nfa.edges.push((from, label, to));
        to
    }

    fn state(&mut self) -> StateId {
        self.nfa.add_state().unwrap()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }
}

/// Input made of random runs of the automaton, some cut short or repeated, with noise between them.
pub(super) fn input(rng: &mut Rng, nfa: &Nfa, len: usize) -> Vec<u8> {
    let (mut input, noise) = (Vec::new(), [1, 1, 30, 1500][rng.usize(..4)]);
    let max_run_len = [6, 30, 1000][rng.usize(..3)];
    while input.len() < len {
        let (first, mut state) = (input.len(), rng.choice(nfa.initial()).copied());
        for _ in 0..rng.usize(..max_run_len) {
            let Some(edge) = state.and_then(|state| rng.choice(nfa.successors(state))) else {
                break;
            };
            let set = &nfa.labels()[edge.label];
            let byte = Some(BYTES[rng.usize(..8)]).filter(|&byte| set.contains(byte.into()));
            input.push(byte.unwrap_or_else(|| rng.choice(set.ranges()).unwrap().1 as u8));
            state = Some(edge.state);
        }
        if rng.u8(..8) == 0 {
            input.extend(input[first..].repeat(rng.usize(..100)));
        }
        let kinds = rng.usize(1..=BYTES.len());
        input.extend((0..rng.usize(..=noise)).map(|_| BYTES[rng.usize(..kinds)]));
    }
    input.truncate(len);
    input
}

/// Over the symbols 0, 1 and 300. The values lie on both sides of the borders between the DFA's
/// slots.
pub(super) fn sra(rng: &mut Rng) -> Sra {
    let values = [0, 1, 31, 32, 33, 255, u16::MAX];
    let values = [(); 3].map(|()| values[rng.usize(..values.len())]);
    let config =
        |rng: &mut Rng| Config { state: StateId(rng.u32(..4)), value: values[rng.usize(..3)] };
    let mut sra = Sra { state_count: 4, rules: vec!["a".into(), "b".into()], ..Sra::default() };
    for _ in 0..rng.usize(5..25) {
        let (from, to) = (config(rng), config(rng));
        let switch = Operation::Switch { test: from.value, set: to.value };
        let operation = if rng.bool() { Operation::Keep } else { switch };
        let set = SymbolSet::from_iter([(); 2].map(|()| [0, 1, 300][rng.usize(..3)]));
        let label = sra.labels.intern(&set);
        sra.edges.push(SraEdge { source: from.state, operation, target: to.state, label });
    }
    sra.initial = vec![config(rng), config(rng)];
    let tags = [Tag::Match(RuleId(0)), Tag::MatchAtEnd(RuleId(1)), Tag::Final];
    sra.tags = tags.map(|tag| (config(rng), tag)).into();
    sra.normalised()
}
