//! Chooses what to fold. The smallest NFA does not always fold best, nor do the most hubs.

use super::terms::Terms;
use crate::automata::Nfa;
use crate::base::parallel;
use crate::fold::copies::Hubs;
use crate::fold::search::{self, Course, Start};
use crate::fold::{Folding, Task, greedy, transfer};

/// A warm start is given up when more than one state in this many is new.
const NEW_STATES_ONE_IN: usize = 5;

/// One of several NFAs for the same language, with a choice of hubs.
pub(super) struct Candidate<'a> {
    /// Its position among the NFAs.
    pub(super) form: usize,
    pub(super) hubs: Hubs<'a>,
}

/// What a short search made of one choice.
struct Trial {
    cost: u64,
    folding: Folding,
}

/// The candidate that does best in short searches, first among the forms and then among its hubs,
/// and the folding that won, if there was a choice.
pub(super) fn by_trial<'a>(
    terms: &'a Terms,
    forms: &[&'a Nfa],
) -> (Candidate<'a>, Option<Folding>) {
    let forms = if terms.searches() { forms } else { &forms[..1] };
    let mut choices: Vec<_> = forms.iter().map(|nfa| terms.hub_choices(nfa)).collect();
    if forms.len() == 1 && choices[0].len() == 1 {
        return (Candidate { form: 0, hubs: choices[0].remove(0) }, None);
    }
    let mut usual = trials(terms, choices.iter().map(|hubs| &hubs[0]).collect());
    let form = position_of_least(usual.iter().map(|trial| trial.cost));
    let mut all = trials(terms, choices[form].iter().skip(1).collect());
    all.insert(0, usual.swap_remove(form));
    let best = position_of_least(all.iter().map(|trial| trial.cost));
    (Candidate { form, hubs: choices[form].swap_remove(best) }, Some(all.swap_remove(best).folding))
}

fn trials(terms: &Terms, choices: Vec<&Hubs>) -> Vec<Trial> {
    let threads = terms.threads.div_ceil(choices.len().max(1));
    parallel::map(terms.threads, choices, |hubs| {
        let task = Task { threads, ..terms.task(hubs.nfa()) };
        let (effort, seed) = (terms.trial_effort(hubs.whole()), terms.options.seed);
        let course = Course { effort, seed, start: Start::Rough, progress: &|_, _| {} };
        let folding = search::improve(task, &greedy::find(task, terms.options.depth), course);
        Trial { cost: hubs.copy(task.cost, &folding).cost(task.cost), folding }
    })
}

/// The candidate that `folding` of `old` suits best, with that folding carried over and the states
/// that are new. There is none if so many are new that a fresh start is better.
pub(super) fn by_likeness<'a>(
    terms: &'a Terms,
    forms: &[&'a Nfa],
    old: &Nfa,
    folding: &Folding,
) -> Option<(Candidate<'a>, Folding, Vec<bool>)> {
    let carried = parallel::map(terms.threads, forms, |nfa| transfer(old, folding, nfa));
    let usable = carried.into_iter().enumerate().filter(|(_, (carried, new))| {
        carried.fits(terms.width())
            && new.iter().filter(|&&new| new).count() * NEW_STATES_ONE_IN <= new.len()
    });
    let cost = terms.options.cost;
    let (form, (carried, new)) = usable.min_by_key(|(form, (carried, _))| {
        cost.of(forms[*form].size()) - carried.saving(forms[*form], cost)
    })?;
    Some((Candidate { form, hubs: best_hubs(terms, forms[form], &carried) }, carried, new))
}

/// The choice of hubs that `folding` does best with.
pub(super) fn best_hubs<'a>(terms: &'a Terms, nfa: &'a Nfa, folding: &Folding) -> Hubs<'a> {
    let (mut choices, cost) = (terms.hub_choices(nfa), terms.options.cost);
    let costs = parallel::map(terms.threads, &choices, |hubs| hubs.copy(cost, folding).cost(cost));
    choices.swap_remove(position_of_least(costs))
}

fn position_of_least(costs: impl IntoIterator<Item = u64>) -> usize {
    costs.into_iter().zip(0..).min().map_or(0, |(_, at)| at)
}
