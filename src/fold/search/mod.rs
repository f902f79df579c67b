//! Simulated annealing on the folding itself.

macro_rules! tune {
    ($name:literal, $default:expr) => {{
        static V: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| {
            std::env::var($name).map_or($default, |v| v.parse().unwrap())
        });
        *V
    }};
}

mod dice;
mod editor;
mod layout;
mod moves;
mod partners;
mod plan;
mod seating;
mod walker;
mod wiring;

use self::dice::Dice;
use self::editor::Editor;
use self::partners::Partners;
use self::walker::{Tolerance, Walker};
use self::wiring::Wiring;
use super::overlaps::Overlaps;
use super::recombine::recombine;
use super::{Folding, Task};
use crate::parallel;

/// How a search is run.
#[derive(Clone, Copy)]
pub(crate) struct Course<'a> {
    /// The work, as a multiple of what the default effort does.
    pub(crate) effort: f64,
    pub(crate) seed: u64,
    /// The states to start moves from, when the rest is folded well already.
    pub(crate) focus: Option<&'a [bool]>,
    /// Takes the share of the work done and the best saving so far.
    pub(crate) progress: &'a (dyn Fn(f64, u64) + Sync),
}

pub(crate) fn improve(task: Task, start: &Folding, course: Course) -> Folding {
    let (scale, seed) = (if course.focus.is_some() { 0.05 } else { course.effort }, course.seed);
    let nfa = task.nfa;
    if task.width < 2 || nfa.edge_count() < 2 {
        return start.clone();
    }
    let wiring = Wiring::new(nfa);
    let overlaps = Overlaps::new(nfa.labels(), task.cost);
    let partners = Partners::new(nfa, &wiring, |label| overlaps.weight(label));
    let mean = task.cost.of(nfa.size()) as f64 / nfa.edge_count() as f64;
    let (hot, cold) = (mean * tune!("hot", 100) as f64 / 100.0, tune!("cold", 15) as f64 / 100.0);
    let chains = tune!("chains", 1);
    let team = tune!("team", 1);
    let size = nfa.edge_count() as f64;
    let work =
        scale * tune!("work", 30) as f64 * 1000.0 * size * (2000.0 / size).min(1.0).powf(0.6)
            / chains as f64;
    let epochs = tune!("epochs", 200);
    let mut dice = Dice::new(seed);
    let dices: Vec<_> = (0..chains).map(|c| (c, dice.fork())).collect();
    let mut runs = parallel::map(task.threads, dices, |(chain, mut dice)| {
        let mut walkers: Vec<_> = (0..team)
            .map(|_| {
                Walker::new(
                    Editor::new(&wiring, overlaps.clone(), task.cost, task.width),
                    &partners,
                    dice.fork(),
                )
            })
            .collect();
        if (chain + tune!("scratch", 0)) % 2 == 0 {
            walkers[0].editor.load(start);
        }
        let mut best = (0, walkers[0].editor.layout.seating.clone());
        for epoch in 0..epochs {
            if task.cancel.is_cancelled() {
                break;
            }
            let tolerance =
                Tolerance::at(hot * libm::pow(cold / hot, epoch as f64 / (epochs - 1) as f64));
            let (first, rest) = walkers.split_first_mut().unwrap();
            rest.iter_mut().for_each(|w| w.editor.layout.clone_from(&first.editor.layout));
            parallel::map(task.threads, &mut walkers, |w| {
                w.walk(
                    (work * (100 - tune!("lns", 0)) as f64 / 100.0 / (epochs * team) as f64) as u64,
                    &tolerance,
                    &partners.starts,
                )
            });
            let (first, rest) = walkers.split_first_mut().unwrap();
            rest.iter().for_each(|w| first.replay(&w.journal));
            if first.editor.layout.total > best.0 {
                best = (first.editor.layout.total, first.editor.layout.seating.clone());
            }
            (course.progress)(epoch as f64 / epochs as f64, best.0 as u64);
            if tune!("stats", 0) > 0 && epoch % (epochs / 20) == 0 {
                eprint!("{} ", task.cost.of(nfa.size()) as i64 - first.editor.layout.total);
            }
        }
        let mut left = (work * tune!("lns", 0) as f64 / 100.0) as i64;
        let (rh, rc) = (mean * tune!("rhot", 35) as f64 / 100.0, tune!("rcold", 12) as f64 / 100.0);
        let ts: Vec<_> =
            (0..8).map(|i| Tolerance::at(rh * libm::pow(rc / rh, i as f64 / 7.0))).collect();
        while left > 0 {
            let w = &mut walkers[0];
            left -= w.rework(tune!("rate", 1000) as u64, &ts) as i64;
            if w.editor.layout.total > best.0 {
                best = (w.editor.layout.total, w.editor.layout.seating.clone());
                if tune!("stats", 0) > 0 {
                    eprint!("[{}]", task.cost.of(nfa.size()) as i64 - best.0);
                }
            }
        }
        if tune!("stats", 0) > 0 {
            eprintln!();
            for s in &walkers[0].stats {
                if s[0] > 0 {
                    eprintln!("{s:?}");
                }
            }
        }
        let folding = best.1.to_folding();
        assert_eq!(folding.saving(nfa, task.cost) as i64, best.0);
        folding
    });
    runs.push(start.clone());
    recombine(task, &runs)
}
