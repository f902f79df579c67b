use fastrand::Rng;

use super::adjacency::Adjacency;
use super::editor::{Editor, Step};
use super::*;
use crate::automata::{Value, random};
use crate::cost::Cost;
use crate::fold::overlaps::Overlaps;
use crate::fold::testing::{self, searched};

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
            let before = editor.scored.folding.to_folding();
            match editor.attempt(&steps, rng.i64(-1..=1)) {
                Some(gain) => gains += usize::from(gain > 0),
                None => assert_eq!(editor.scored.folding.to_folding(), before),
            }
            let recount = editor.scored.folding.to_folding().saving(&nfa, cost);
            assert_eq!(editor.scored.total, recount as i64);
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

#[test]
fn threads_do_not_change_the_result() {
    let mut rng = Rng::with_seed(11);
    // Sizes for several rounds, and for one.
    for (states, effort) in [(60, 0.3), (3000, 0.01)] {
        let nfa = random::nfa(&mut rng, states, 4);
        let found = [1, 2, 5]
            .map(|threads| searched(Task { threads, ..testing::task(&nfa, 15) }, effort, 3));
        assert!(found[0].saving(&nfa, Cost::Transitions) > 0);
        assert!(found.iter().all(|folding| *folding == found[0]));
    }
}
