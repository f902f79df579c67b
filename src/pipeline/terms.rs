//! What the options mean for the stages.

use std::num::NonZero;

use super::{Effort, Options};
use crate::automata::{Nfa, Size};
use crate::base::{Cancel, Error};
use crate::fold::Task;
use crate::fold::copies::Hubs;
use crate::simplify::Level;

/// How many edges must meet in a hub. The first is used when there is no trial to decide.
const FAN_INS: [usize; 3] = [16, 8, usize::MAX];

/// Valid options, with the clock started and the threads counted.
pub(super) struct Terms<'a> {
    pub(super) options: &'a Options,
    pub(super) cancel: Cancel,
    pub(super) threads: usize,
}

impl<'a> Terms<'a> {
    pub(super) fn new(options: &'a Options, cancel: &Cancel) -> Result<Self, Error> {
        options.validate()?;
        let threads =
            NonZero::new(options.threads).or_else(|| std::thread::available_parallelism().ok());
        Ok(Self {
            options,
            cancel: cancel.within(options.time_limit),
            threads: threads.map_or(1, NonZero::get),
        })
    }

    pub(super) fn width(&self) -> usize {
        self.options.max_symbols + 1
    }

    pub(super) fn task<'n>(&'n self, nfa: &'n Nfa) -> Task<'n> {
        Task {
            nfa,
            cost: self.options.cost,
            width: self.width(),
            threads: self.threads,
            cancel: &self.cancel,
        }
    }

    pub(super) fn as_published(&self) -> bool {
        self.options.effort == Effort::Paper
    }

    pub(super) fn searches(&self) -> bool {
        matches!(self.options.effort, Effort::Normal | Effort::Thorough)
    }

    pub(super) fn copies(&self) -> bool {
        self.options.copies && !self.as_published() && self.width() > 1
    }

    pub(super) fn level(&self) -> Level {
        match self.options.effort {
            Effort::Quick => Level::Quick,
            Effort::Paper | Effort::Normal => Level::Normal,
            Effort::Thorough => Level::Thorough,
        }
    }

    /// The work of each search in turn, where the default's is 1. A thorough run begins like a
    /// normal one, so that it has a good result by the time that a limit may stop it.
    pub(super) fn search_efforts(&self) -> &'static [f64] {
        if self.options.effort == Effort::Thorough { &[1.0, 19.0] } else { &[1.0] }
    }

    /// The work of one trial on `nfa`, in the same unit. Small automata can afford more, and need
    /// it, since one heavy edge decides between their forms.
    pub(super) fn trial_effort(&self, nfa: &Nfa) -> f64 {
        if self.options.effort == Effort::Thorough || nfa.edge_count() < 400 { 0.3 } else { 0.06 }
    }

    /// The distinct choices of hubs that are worth a trial, at least one, the usual one first.
    pub(super) fn hub_choices<'n>(&'n self, nfa: &'n Nfa) -> Vec<Hubs<'n>> {
        if !self.copies() {
            return vec![Hubs::none(nfa)];
        }
        let mut choices: Vec<Hubs> = Vec::new();
        for fan_in in FAN_INS.into_iter().take(if self.searches() { FAN_INS.len() } else { 1 }) {
            let hubs = Hubs::choose(self.task(nfa), fan_in);
            if choices.iter().all(|known| known.states() != hubs.states()) {
                choices.push(hubs);
            }
        }
        choices
    }

    /// Lower is better.
    pub(super) fn rank(&self, size: Size) -> (u64, u64) {
        (self.options.cost.of(size), size.states + size.register_symbols)
    }
}
