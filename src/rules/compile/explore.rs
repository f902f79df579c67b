//! Builds the NFA. A state is the set of positions that one step leads to without reading a byte.
//!
//! A position is a step that waits for a byte, with a formula that the rest of the input must
//! satisfy. Each byte advances the formula too, so look-ahead needs no second pass. For `a(?!b).`:
//!
//! ```text
//! { (a, true) }  -a->  { (., no b comes next) }  -[^b\n]->  { (accept, true) }
//! ```

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::closure::{Closures, Position, Positions, Previous};
use super::formula::{Formula, holds_at_end};
use super::fragment::{Entry, Fragment};
use super::program::{ACCEPT, Program, Step, StepId, Test};
use crate::automata::{ByteSet, StateId, Tag};
use crate::base::IndexSet;
use crate::base::limits::{Limit, LimitError};

const STATES: Limit = Limit { what: "states for one pattern", most: 100_000 };
const EDGES: Limit = Limit { what: "edges for one pattern", most: 500_000 };

const MATCHED: Position = (ACCEPT, Formula::TRUE);

pub(super) fn explore(program: &Program) -> Result<Fragment, LimitError> {
    let mut explorer = Explorer {
        program,
        closures: Closures::new(program),
        classes: tested_classes(program),
        looks_back: program
            .leads_to(|step| matches!(step, Step::If(Test::After(_), ..)), |step| !step.reads()),
        everywhere: Positions::new(),
        states: IndexSet::default(),
        targets: FxHashMap::default(),
        fragment: Fragment::default(),
    };
    explorer.add_entries()?;
    let mut next = 0;
    while next < explorer.states.len() {
        explorer.add_edges(StateId::new(next))?;
        next += 1;
    }
    Ok(Fragment { state_count: next, ..explorer.fragment })
}

/// The classes of bytes that no assertion tells apart.
fn tested_classes(program: &Program) -> Vec<ByteSet> {
    let (mut sets, mut pending) = (FxHashSet::default(), Vec::new());
    for step in &program.steps {
        match *step {
            Step::If(Test::After(set), ..) => _ = sets.insert(set),
            Step::If(Test::Ahead(body), ..) => pending.push(body),
            _ => {}
        }
    }
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        sets.extend(program.moves(id).map(|(set, _)| set));
        pending.extend(program.links(id).filter(|&next| seen.insert(next)));
    }
    let mut classes = ByteSet::minterms(sets);
    classes.sort_unstable();
    classes
}

struct Explorer<'a> {
    program: &'a Program,
    closures: Closures<'a>,
    classes: Vec<ByteSet>,
    /// For each step, whether the byte before it matters.
    looks_back: Vec<bool>,
    /// The positions that the leading loop starts after every byte, so no other state needs them.
    everywhere: Positions,
    states: IndexSet<Positions>,
    targets: FxHashMap<(StepId, Formula, Previous), Option<StateId>>,
    fragment: Fragment,
}

impl Explorer<'_> {
    fn add_entries(&mut self) -> Result<(), LimitError> {
        let after = self.classes.iter().map(|&after| Entry { at_start: false, after });
        let mut starts = Vec::new();
        for entry in [Entry::START].into_iter().chain(after) {
            let previous = entry.after.first();
            let positions = self.closures.positions(self.program.start, Formula::TRUE, previous)?;
            starts.push((entry, positions));
        }
        let mut common = starts[0].1.clone();
        common.retain(|position| starts.iter().all(|(_, all)| all.binary_search(position).is_ok()));
        let mut found = vec![(Entry::EVERYWHERE, self.state(common.clone())?)];
        self.everywhere = common;
        for (entry, positions) in starts {
            found.push((entry, self.state(positions)?));
        }
        for (entry, state) in found {
            self.fragment.add_entry(entry, state);
        }
        Ok(())
    }

    /// The state for these positions, or `None` if it would be of no use.
    fn state(&mut self, mut positions: Positions) -> Result<Option<StateId>, LimitError> {
        positions.retain(|position| self.everywhere.binary_search(position).is_err());
        if positions.contains(&MATCHED) {
            positions = smallvec![MATCHED];
        }
        if positions.is_empty() {
            return Ok(None);
        }
        STATES.check(self.states.len())?;
        Ok(Some(StateId::new(self.states.insert_full(positions).0)))
    }

    fn target(
        &mut self,
        step: StepId,
        pending: Formula,
        byte: u8,
    ) -> Result<Option<StateId>, LimitError> {
        self.closures.spend(1)?;
        let previous = Some(if self.looks_back[step as usize] { byte } else { 0 });
        if let Some(&known) = self.targets.get(&(step, pending, previous)) {
            return Ok(known);
        }
        let positions = self.closures.positions(step, pending, previous)?;
        let state = self.state(positions)?;
        self.targets.insert((step, pending, previous), state);
        Ok(state)
    }

    fn add_edges(&mut self, source: StateId) -> Result<(), LimitError> {
        for position @ (step, pending) in self.states[source.index()].clone() {
            if position == MATCHED {
                self.fragment.tags.push((source, Tag::Match));
            } else if step != ACCEPT {
                for (set, next) in self.program.moves(step) {
                    self.add_position_edges(source, set, next, pending)?;
                }
            } else {
                if holds_at_end(&self.closures.formulas, pending) {
                    self.fragment.tags.push((source, Tag::MatchAtEnd));
                }
                self.add_position_edges(source, ByteSet::ALL, ACCEPT, pending)?;
            }
        }
        EDGES.check(self.fragment.edges.len())
    }

    fn add_position_edges(
        &mut self,
        source: StateId,
        set: ByteSet,
        next: StepId,
        pending: Formula,
    ) -> Result<(), LimitError> {
        let is_plain = pending == Formula::TRUE && !self.looks_back[next as usize];
        let first_edge = self.fragment.edges.len();
        for class in 0..if is_plain { 1 } else { self.classes.len() } {
            let label = if is_plain { set } else { set & self.classes[class] };
            let Some(byte) = label.first() else { continue };
            let pending = self.closures.advance(pending, byte)?;
            let Some(target) = self.target(next, pending, byte)? else { continue };
            match self.fragment.edges[first_edge..].iter_mut().find(|edge| edge.2 == target) {
                Some(edge) => edge.1 = edge.1 | label,
                None => self.fragment.edges.push((source, label, target)),
            }
        }
        Ok(())
    }
}
