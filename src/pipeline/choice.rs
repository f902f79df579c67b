//! Chooses what to fold. The smallest NFA does not always fold best, nor do the most hubs.

use super::settings::Settings;
use super::subject::{Earlier, Subject};
use super::tuning::{CARRIED_WASTE, CHANGED_STATES_ONE_IN, LONG_TRIAL_EDGES};
use crate::automata::{Nfa, Size};
use crate::base::parallel;
use crate::fold::search::{self, SearchParams};
use crate::fold::{Folding, Task, Transfer, transfer, wasted_cost, wide};

/// One of several NFAs for the same language, with a choice of hubs.
pub(super) struct Choice<'a> {
    /// Its position among the NFAs.
    pub(super) form: usize,
    pub(super) subject: Subject<'a>,
    pub(super) known: Known,
}

/// The folding that the choice was made by.
pub(super) enum Known {
    Nothing,
    Trial(Trial),
    Carried(Carried),
}

/// The folding of an earlier result, as far as states still correspond.
pub(super) struct Carried {
    pub(super) folding: Folding,
    /// The states that are new since, or have other edges.
    pub(super) new: Vec<bool>,
    pub(super) earlier_cost: u64,
    /// What this edit and the earlier ones have [wasted](super::Report::wasted_cost).
    pub(super) wasted_cost: u64,
}

/// What a trial made of one subject.
pub(super) struct Trial {
    /// The wide finder's folding, and its size.
    pub(super) first: (Folding, Size),
    /// What a short search made of that, on a small automaton.
    pub(super) searched: Option<Folding>,
    cost: u64,
}

/// What does best in trials, first among the forms and then among its hubs.
pub(super) fn by_trial<'a>(settings: &'a Settings, forms: &[&'a Nfa]) -> Choice<'a> {
    let most = if settings.searches() { usize::MAX } else { 1 };
    let mut choices = parallel::map(settings.threads, forms.iter().take(most), |nfa| {
        Subject::choices(settings, nfa, most)
    });
    if choices.len() == 1 && choices[0].len() == 1 {
        return Choice { form: 0, subject: choices[0].remove(0), known: Known::Nothing };
    }
    // Trials compare only if all of them search, or none.
    let searches = choices[0][0].task().is_small();
    let mut usual = trials(settings, choices.iter().map(|all| &all[0]).collect(), searches);
    let form = position_of_least(usual.iter().map(|trial| trial.cost));
    let mut all = trials(settings, choices[form].iter().skip(1).collect(), searches);
    all.insert(0, usual.swap_remove(form));
    let best = position_of_least(all.iter().map(|trial| trial.cost));
    let known = Known::Trial(all.swap_remove(best));
    Choice { form, subject: choices[form].swap_remove(best), known }
}

fn trials(settings: &Settings, subjects: Vec<&Subject>, searches: bool) -> Vec<Trial> {
    let threads = settings.threads.div_ceil(subjects.len().max(1));
    let (tuning, options) = (&settings.tuning, settings.options);
    parallel::map(settings.threads, subjects, |subject| {
        let task = Task { threads, ..subject.task() };
        let first = wide::find(task, options.depth);
        let size = subject.size(&first);
        let is_tiny = subject.nfa().edge_count() < LONG_TRIAL_EDGES;
        let effort = if is_tiny { tuning.trials.0 } else { tuning.trials.1 };
        let params = SearchParams::new(effort, options.seed);
        let searched = searches.then(|| search::improve(task, &first, params));
        let cost = searched.as_ref().map_or(task.cost.of(size), |found| subject.cost(found));
        tracing::debug!(edges = subject.nfa().edge_count(), size.transitions, cost, "tried");
        Trial { first: (first, size), searched, cost }
    })
}

/// What the earlier folding suits best, unless a fresh start is better.
///
/// That is so when many states are new or gone. It is also so when removed states have left many
/// groups partly empty: a repair looks only at new states, and would leave those groups as they are.
pub(super) fn by_likeness<'a>(
    settings: &'a Settings,
    forms: &[&'a Nfa],
    earlier: &Earlier,
) -> Option<Choice<'a>> {
    let transfers =
        parallel::map(settings.threads, forms, |nfa| transfer(&earlier.nfa, &earlier.folding, nfa));
    let are_few = |marks: &[bool]| {
        marks.iter().filter(|&&mark| mark).count() * CHANGED_STATES_ONE_IN <= marks.len()
    };
    let cost = settings.options.cost;
    let usable = transfers.into_iter().enumerate().filter(|(_, it)| {
        it.folding.fits(settings.width()) && are_few(&it.changed) && are_few(&it.gone)
    });
    let costed = usable.map(|(form, it)| {
        (cost.of(forms[form].size()) - it.folding.saving(forms[form], cost), form, it)
    });
    let (carried_cost, form, Transfer { folding, changed: new, gone }) =
        costed.min_by_key(|(carried_cost, ..)| *carried_cost)?;
    let newly_wasted = wasted_cost(&earlier.nfa, &earlier.folding, &gone, cost);
    let wasted_cost = earlier.wasted_cost.saturating_add(newly_wasted);
    let new_states = new.iter().filter(|&&new| new).count();
    tracing::debug!(form, new = new_states, wasted_cost, carried_cost, "carried over");
    if wasted_cost as f64 > CARRIED_WASTE * carried_cost.min(earlier.cost) as f64 {
        return None;
    }
    let subject = by_folding(settings, forms[form], &folding);
    let carried = Carried { folding, new, earlier_cost: earlier.cost, wasted_cost };
    Some(Choice { form, subject, known: Known::Carried(carried) })
}

/// `nfa` with the hubs that `folding` does best with.
pub(super) fn by_folding<'a>(
    settings: &'a Settings,
    nfa: &'a Nfa,
    folding: &Folding,
) -> Subject<'a> {
    let mut choices = Subject::choices(settings, nfa, usize::MAX);
    if choices.len() == 1 {
        return choices.remove(0);
    }
    let costs = parallel::map(settings.threads, &choices, |subject| subject.cost(folding));
    choices.swap_remove(position_of_least(costs))
}

fn position_of_least(costs: impl IntoIterator<Item = u64>) -> usize {
    costs.into_iter().zip(0..).min().map_or(0, |(_, at)| at)
}
