//! What a circuit should answer.
//!
//! On all but long payloads, the scanner runs only its lazy DFA here. So it uses none of the analysis
//! of paths and ladders, and a fault in that cannot hide itself. It runs on the simplified NFA, which
//! is proved equal to the input and often has far fewer live states.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::automata::Automaton;
use crate::circuit::tuning::simulation::LONGEST_FOR_THE_DFA;
use crate::scan::Scanner;

pub(super) struct Oracle<'a> {
    input: &'a Automaton,
    /// The rule of each bit of `hit`, and the same as a set.
    rules: Vec<&'a str>,
    known: FxHashSet<&'a str>,
    dfa: Scanner,
    whole: Option<Scanner>,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(input: &'a Automaton) -> Self {
        let rules = input.rule_ids().iter().map(String::as_str).chain([Scanner::ACCEPT]);
        let (rules, known) = (rules.clone().collect(), rules.collect());
        Self { input, rules, known, dfa: Scanner::dfa_only(input), whole: None }
    }

    pub(super) fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub(super) fn hits(&mut self, payload: &[u8]) -> BTreeSet<&'a str> {
        let scanner = match payload.len() {
            ..=LONGEST_FOR_THE_DFA => &mut self.dfa,
            _ => self.whole.get_or_insert_with(|| Scanner::new(self.input)),
        };
        // The ids are looked up so that they outlive the scan.
        let known = |rule| *self.known.get(rule).expect("the scanner reports the input's rules");
        scanner.scan(payload).into_iter().map(known).collect()
    }

    /// Describes the fault, unless these bits of `hit` stand for just the `wanted` rules.
    pub(super) fn judge(
        &self,
        payload: &[u8],
        wanted: &BTreeSet<&str>,
        bits: impl IntoIterator<Item = usize>,
    ) -> Result<(), String> {
        let rule = |bit: usize| self.rules.get(bit).copied().unwrap_or("(none)");
        let got: BTreeSet<&str> = bits.into_iter().map(rule).collect();
        got.symmetric_difference(wanted).next().map_or(Ok(()), |rule| {
            Err(format!("the circuit is wrong about rule {rule} on \"{}\"", payload.escape_ascii()))
        })
    }
}
