use std::collections::BTreeMap;
use std::sync::Mutex;

use fastrand::Rng;

use super::adjacency::Adjacency;
use super::editor::{Editor, Step};
use super::*;
use crate::automata::{Value, random};
use crate::cost::Cost;
use crate::fold::overlaps::Overlaps;
use crate::fold::testing::{self, searched};
use crate::fold::tuning::{NORMAL, Tuning};
use crate::fold::wide;

#[test]
fn the_running_total_equals_a_recount_after_any_move() {
    let mut rng = Rng::with_seed(9);
    let mut gains = 0;
    for round in 0..200 {
        let nfa = random::nfa(&mut rng, 10, 3);
        let (adjacency, cost) = (Adjacency::new(&nfa), [Cost::Transitions, Cost::Edges][round % 2]);
        let mut editor = Editor::new(&adjacency, Overlaps::new(nfa.labels(), cost), 3);
        for _ in 0..300 {
            let mut steps = Vec::new();
            for _ in 0..rng.usize(1..4) {
                let [state, host] = [(); 2].map(|()| rng.u32(..nfa.state_count() as u32));
                let [value, other] = [rng.u16(..3), rng.u16(..3)];
                steps.extend(rng.bool().then_some(Step::NewGroup(host, other)));
                steps.push(if rng.u8(..8) == 0 {
                    Step::Leave(state)
                } else {
                    Step::Join { state, host, value }
                });
            }
            let before = editor.folding.to_folding();
            match editor.attempt(&steps, rng.i64(-1..=1)) {
                Some(gain) => gains += usize::from(gain > 0),
                None => assert_eq!(editor.folding.to_folding(), before),
            }
            let recount = editor.folding.to_folding().saving(&nfa, cost);
            assert_eq!(editor.folding.total, recount as i64);
        }
    }
    assert!(gains > 100, "only {gains} moves gained");
}

/// The most that any folding saves which begins with `configs`.
fn best_saving(task: Task, configs: &mut Vec<(usize, Value)>) -> u64 {
    if configs.len() == task.nfa.state_count() {
        return Folding::new(configs.iter().copied().map(Some)).saving(task.nfa, task.cost);
    }
    // Groups and values are interchangeable, so each is used only after all lower ones.
    let groups = configs.iter().map(|config| config.0 + 1).max().unwrap_or(0);
    let values = configs.iter().map(|config| config.1 + 1).max().unwrap_or(0);
    let mut best = 0;
    for group in 0..=groups {
        for value in 0..(values + 1).min(task.width as Value) {
            if !configs.contains(&(group, value)) {
                configs.push((group, value));
                best = best.max(best_saving(task, configs));
                configs.pop();
            }
        }
    }
    best
}

#[test]
fn the_search_finds_the_optimum_of_small_automata() {
    let mut rng = Rng::with_seed(10);
    let mut total = 0;
    for round in 0..120 {
        let nfa = random::nfa(&mut rng, 7, 2 + round % 3);
        let cost = if round % 4 == 0 { Cost::Edges } else { Cost::Transitions };
        let task = Task { cost, ..testing::task(&nfa, rng.usize(2..=3)) };
        let best = best_saving(task, &mut Vec::new());
        assert_eq!(searched(task, 1.0, 0).saving(&nfa, cost), best, "round {round}");
        total += best;
    }
    assert!(total > 100, "the samples must share something, but saved {total}");
}

/// Tuning under which a few hundred edges are searched in several regions.
const REGIONAL: Tuning =
    Tuning { small_edges: 0, region_size: 200.0, region_work: 300.0, ..NORMAL };

#[test]
fn threads_do_not_change_the_result() {
    let mut rng = Rng::with_seed(11);
    // Several rounds on the whole, one round, and regions.
    for (states, effort, tuning) in [(60, 0.3, NORMAL), (3000, 0.01, NORMAL), (3000, 1.0, REGIONAL)]
    {
        let nfa = random::nfa(&mut rng, states, 4);
        let task = Task { tuning: &tuning, ..testing::task(&nfa, 15) };
        let found = [1, 2, 5].map(|threads| searched(Task { threads, ..task }, effort, 3));
        assert!(found[0].saving(&nfa, Cost::Transitions) > 0);
        assert!(found.iter().all(|folding| *folding == found[0]));
    }
}

#[test]
fn regions_save_together_what_the_whole_saves() {
    let mut rng = Rng::with_seed(12);
    for _ in 0..20 {
        let nfa = random::nfa(&mut rng, 800, 4);
        let task = Task { tuning: &REGIONAL, ..testing::task(&nfa, 5) };
        let folding = wide::find(task, 10).tidied(task);
        let regions = regions::Regions::new(task, &folding, &mut rng::Rng::new(1));
        let (nfas, parts): (Vec<_>, Vec<_>) =
            (0..regions.len()).map(|at| regions.cut_out(at)).unzip();
        let savings = nfas.iter().zip(&parts).map(|(nfa, part)| part.saving(nfa, task.cost));
        assert_eq!(savings.sum::<u64>(), folding.saving(&nfa, task.cost));
        assert_eq!(regions.join(&parts), folding);
    }
}

/// Holds records, and counts those that are added.
#[derive(Default)]
struct Memory(Mutex<(BTreeMap<u64, Vec<u8>>, usize)>);

impl Journal for Memory {
    fn recall(&self, key: u64) -> Option<Vec<u8>> {
        self.0.lock().unwrap().0.get(&key).cloned()
    }

    fn record(&self, key: u64, bytes: &[u8]) {
        let mut records = self.0.lock().unwrap();
        records.0.insert(key, bytes.into());
        records.1 += 1;
    }
}

#[test]
fn a_search_resumes_from_its_journal_to_the_same_result() {
    let nfa = testing::word(
        &(0..900_u32).map(|at| char::from(b'a' + (at * at / 7 % 5) as u8)).collect::<String>(),
    );
    for tuning in [NORMAL, REGIONAL] {
        let task = Task { tuning: &tuning, ..testing::task(&nfa, 15) };
        let journal = Memory::default();
        let params = SearchParams { journal: Some(&journal), ..SearchParams::new(0.05, 1) };
        let run = || improve(task, &Folding::unfolded(&nfa), params);
        let unbroken = run();
        assert_eq!(unbroken, searched(task, 0.05, 1));

        // Only the run whose record is damaged is made again.
        let before = {
            let mut records = journal.0.lock().unwrap();
            records.0.first_entry().unwrap().get_mut().fill(0);
            records.1
        };
        assert_eq!(run(), unbroken);
        assert!(before > 1);
        assert_eq!(journal.0.lock().unwrap().1, before + 1);
    }
}
