//! Gives each state name an id.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::automata::StateId;
use crate::base::limits::STATES;
use crate::formats::text::{Fault, Locate, Parsed, decimal, unquoted};

const UNSEEN: StateId = StateId(u32::MAX);

/// Ids follow first appearance while a file is read; [`States::final_ids`] puts them in order.
#[derive(Default)]
pub(crate) struct States<'a> {
    /// Most files name states `17` or `q17`, and a table finds those faster than a hash.
    numbered: Vec<StateId>,
    /// Keeps the table in proportion to the file.
    most_slots: usize,
    others: FxHashMap<Cow<'a, str>, StateId>,
    /// The slot of each state, or the largest value for a name without a number.
    slots: Vec<u32>,
}

impl<'a> States<'a> {
    pub(crate) fn new(text: &str) -> Self {
        Self { most_slots: text.len(), ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    /// The state that a word names, which is new if it was not named before.
    #[inline]
    pub(crate) fn id(&mut self, word: &'a str) -> Parsed<StateId> {
        let name = unquoted(word);
        let slot = slot(&name);
        let id = if (slot as usize) < self.most_slots {
            if self.numbered.len() <= slot as usize {
                self.numbered.resize(slot as usize + 1, UNSEEN);
            }
            &mut self.numbered[slot as usize]
        } else {
            self.others.entry(name).or_insert(UNSEEN)
        };
        if *id == UNSEEN {
            check_spacing(word)?;
            STATES.check(self.slots.len() + 1).at(word)?;
            *id = StateId::new(self.slots.len());
            self.slots.push(slot);
        }
        Ok(*id)
    }

    pub(crate) fn contains(&self, word: &str) -> bool {
        let name = unquoted(word);
        self.numbered.get(slot(&name) as usize).is_some_and(|&id| id != UNSEEN)
            || self.others.contains_key(&*name)
    }

    /// For each id, the state's rank: numbered states by number, then the others as they came.
    /// So `q17` becomes state 17 where no lower number is missing.
    pub(crate) fn final_ids(self) -> Vec<StateId> {
        let mut order: Vec<_> = self.slots.into_iter().zip(0u32..).collect();
        order.sort_unstable();
        let mut ids = vec![UNSEEN; order.len()];
        for (rank, (_, id)) in order.into_iter().enumerate() {
            ids[id as usize] = StateId::new(rank);
        }
        ids
    }
}

/// A no-break space from a web page would otherwise quietly join two states, or make a new one.
fn check_spacing(word: &str) -> Parsed<()> {
    let is_odd_space = |c: char| c.is_whitespace() && !c.is_ascii();
    if word.contains(is_odd_space) && !word.starts_with('"') {
        return Err(Fault::expected("plain spaces between states", word));
    }
    Ok(())
}

#[inline]
fn slot(name: &str) -> u32 {
    let (digits, marked) = name.strip_prefix('q').map_or((name, 0), |digits| (digits, 1));
    decimal(digits).and_then(|number| number.checked_mul(2)).map_or(u32::MAX, |slot| slot + marked)
}
