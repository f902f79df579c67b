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
    let size = nfa.edge_count() as f64;
    let work = scale * tune!("work", 50) as f64 * 1000.0 * size * (2000.0 / size).min(1.0).powf(0.6);
    let mut dice = Dice::new(seed);
    let anneal = |start: Option<&Folding>, work: f64, hot: f64, dice: Dice| {
        let (hot, cold) = (mean * hot / 100.0, tune!("cold", 20) as f64 / 100.0);
        let mut w = Walker::new(Editor::new(&wiring, overlaps.clone(), task.cost, task.width), &partners, dice);
        if let Some(s) = start { w.editor.load(s); }
        let epochs = 24;
        for epoch in 0..epochs {
            let t = if epoch + 1 == epochs { 0.01 } else { hot * libm::pow(cold / hot, epoch as f64 / (epochs - 2) as f64) };
            w.walk((work / epochs as f64) as u64, &Tolerance::at(t), &partners.starts);
        }
        w.editor.layout.seating.to_folding().tidied(task)
    };
    let cost = |f: &Folding| task.cost.of(nfa.size()) - f.saving(nfa, task.cost);
    let show = |t: &str, p: &[Folding]| if tune!("stats", 0) > 0 { eprintln!("{t} {:?}", p.iter().map(cost).collect::<Vec<_>>()) };
    let p = tune!("pop", 8);
    let first = tune!("first", 50) as f64 / 100.0;
    let dices: Vec<_> = (0..p).map(|c| (c, dice.fork())).collect();
    let mut pop = parallel::map(task.threads, dices, |(c, dice)| anneal((c == 0).then_some(start), work * first / p as f64, tune!("hot", 70) as f64, dice));
    show("init", &pop);
    let gens = tune!("gens", 4);
    for g in 0..gens {
        let n = pop.len();
        let next = (n * tune!("keep", 50) / 100).max(2);
        pop.sort_by_cached_key(cost);
        let jobs: Vec<_> = (0..next).map(|i| (i, dice.fork())).collect();
        let kids = parallel::map(task.threads, jobs, |(i, mut dice)| {
            let mut child = pop[i].clone();
            for _ in 0..tune!("mates", 2) {
                let j = (i + 1 + dice.below(n - 1)) % n;
                child = super::fuse::fuse(task, &child, &pop[j], tune!("bias", 0) as u64).tidied(task);
            }
            let b = anneal(Some(&child), work * (1.0 - first) / (gens * next) as f64, tune!("warm", 45) as f64, dice);
            let c = super::fuse::fuse(task, &child, &b, 0).tidied(task);
            let c = super::fuse::fuse(task, &pop[i], &c, 0).tidied(task);
            (child, b, c)
        });
        show("fused", &kids.iter().map(|k| k.0.clone()).collect::<Vec<_>>());
        show("annealed", &kids.iter().map(|k| k.1.clone()).collect::<Vec<_>>());
        pop = kids.into_iter().map(|k| k.2).collect();
        show("gen", &pop);
        let _ = g;
    }
    if tune!("probe",0)>0 { for t in walker::PROBE.lock().unwrap().iter() { for (i,e) in t.iter().enumerate() { if e[0]>0 { eprintln!("{i} n={} gains={} work={}k  per Mwork {:.1}",e[0],e[1],e[2]/1000,e[1] as f64*1e6/e[2] as f64); } } eprintln!(); } }
    pop.push(start.clone());
    recombine(task, &pop)
}
