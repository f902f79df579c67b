use super::*;
use crate::automata::random;
use crate::cost::Cost;
use crate::fold::testing::{self, task};
use crate::fold::tuning;

fn as_published(task: Task, depth: usize) -> Folding {
    find_as_published(Task { tuning: &tuning::PAPER, ..task }, depth)
}

#[test]
fn figure_one_of_the_paper() {
    let nfa = testing::nfa([
        (0, 'x', 1),
        (0, 'y', 2),
        (1, 'a', 3),
        (2, 'a', 4),
        (3, 'a', 5),
        (3, 'c', 3),
        (4, 'a', 6),
        (4, 'b', 6),
        (5, 'x', 7),
        (6, 'y', 7),
    ]);
    let size = as_published(task(&nfa, 15), 10).to_sra(&nfa, Cost::Transitions).size();
    assert_eq!((size.states, size.transitions, size.register_symbols), (5, 8, 2));
}

#[test]
fn depth_trades_states_for_symbols_on_a_long_repeat() {
    let nfa = testing::word(&format!("x{}y", "a".repeat(100)));
    let size = |depth| {
        let size = as_published(task(&nfa, 256), depth).to_sra(&nfa, Cost::Transitions).size();
        (size.states, size.register_symbols, size.transitions)
    };
    assert_eq!([1, 2, 9, 49].map(size), [(5, 50, 53), (5, 34, 37), (13, 10, 21), (53, 2, 53)]);
}

#[test]
fn predicted_gain_equals_the_recount_and_the_cap_holds() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut nested = 0;
    for round in 0..1500 {
        let nfa = random::nfa(&mut rng, 40, 3);
        let task = task(&nfa, rng.usize(1..7));
        let mut draft =
            Draft::new(task, [Merge::ByClasses, Merge::ByColours][round % 2], |_| false);
        let predicted = run(task, &mut draft, rng.usize(1..6));
        assert_eq!(predicted, draft.saving());

        let folding = draft.folding();
        // Removing vacuous guards can only add to the gain.
        assert!(folding.saving(&nfa, task.cost) as i64 >= predicted);
        assert!(folding.configs().iter().all(|config| usize::from(config.value) < task.width));
        let members = folding.members();
        assert!(members.iter().all(|group| group.windows(2).all(|two| two[0].0 < two[1].0)));
        nested += usize::from(members.iter().any(|group| group.len() > 2));
    }
    assert!(nested > 100, "only {nested} samples had nested procedures");
}
