//! Chooses what to fold. The smallest NFA does not always fold best, nor do the most hubs.

use super::settings::Settings;
use super::subject::Subject;
use crate::automata::Nfa;
use crate::base::parallel;
use crate::fold::search::{self, SearchParams, Start};
use crate::fold::{Folding, Task, greedy, transfer};

/// A warm start is given up when more than one state in this many is new.
const NEW_STATES_ONE_IN: usize = 5;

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
    /// What a trial found.
    Trial(Folding),
    /// That of an earlier result, and which states are new since.
    Carried(Folding, Vec<bool>),
}

/// What does best in short searches, first among the forms and then among its hubs.
pub(super) fn by_trial<'a>(settings: &'a Settings, forms: &[&'a Nfa]) -> Choice<'a> {
    let forms = if settings.searches() { forms } else { &forms[..1] };
    let mut choices: Vec<_> = forms.iter().map(|nfa| Subject::choices(settings, nfa)).collect();
    if forms.len() == 1 && choices[0].len() == 1 {
        return Choice { form: 0, subject: choices[0].remove(0), known: Known::Nothing };
    }
    let mut usual = trials(settings, choices.iter().map(|subjects| &subjects[0]).collect());
    let form = position_of_least(usual.iter().map(|trial| trial.0));
    let mut all = trials(settings, choices[form].iter().skip(1).collect());
    all.insert(0, usual.swap_remove(form));
    let best = position_of_least(all.iter().map(|trial| trial.0));
    let known = Known::Trial(all.swap_remove(best).1);
    Choice { form, subject: choices[form].swap_remove(best), known }
}

/// The cost and the folding that a short search finds for each subject.
fn trials(settings: &Settings, subjects: Vec<&Subject>) -> Vec<(u64, Folding)> {
    let threads = settings.threads.div_ceil(subjects.len().max(1));
    let tuning = settings.tuning;
    parallel::map(settings.threads, subjects, |subject| {
        let task = Task { threads, ..subject.task() };
        let is_small = (subject.nfa().edge_count() as f64) < tuning.annealing.knee;
        let effort = if is_small { tuning.trials.0 } else { tuning.trials.1 };
        let seed = settings.options.seed;
        let params = SearchParams { effort, seed, start: Start::Rough, progress: &|_, _| {} };
        let folding = search::improve(task, &greedy::find(task, settings.options.depth), params);
        (subject.cost(&folding), folding)
    })
}

/// What `folding` of `old` suits best, unless so many states are new that a fresh start is better.
pub(super) fn by_likeness<'a>(
    settings: &'a Settings,
    forms: &[&'a Nfa],
    old: &Nfa,
    folding: &Folding,
) -> Option<Choice<'a>> {
    let carried = parallel::map(settings.threads, forms, |nfa| transfer(old, folding, nfa));
    let usable = carried.into_iter().enumerate().filter(|(_, (carried, new))| {
        carried.fits(settings.width())
            && new.iter().filter(|&&new| new).count() * NEW_STATES_ONE_IN <= new.len()
    });
    let cost = settings.options.cost;
    let (form, (carried, new)) = usable.min_by_key(|(form, (carried, _))| {
        cost.of(forms[*form].size()) - carried.saving(forms[*form], cost)
    })?;
    let subject = by_folding(settings, forms[form], &carried);
    Some(Choice { form, subject, known: Known::Carried(carried, new) })
}

/// `nfa` with the hubs that `folding` does best with.
pub(super) fn by_folding<'a>(
    settings: &'a Settings,
    nfa: &'a Nfa,
    folding: &Folding,
) -> Subject<'a> {
    let mut choices = Subject::choices(settings, nfa);
    let costs = parallel::map(settings.threads, &choices, |subject| subject.cost(folding));
    choices.swap_remove(position_of_least(costs))
}

fn position_of_least(costs: impl IntoIterator<Item = u64>) -> usize {
    costs.into_iter().zip(0..).min().map_or(0, |(_, at)| at)
}
