//! What the two solver stages contribute on real automata. `--nocapture` shows the amounts.

use std::path::Path;

use super::recombine::recombine;
use super::{Folding, depth, greedy, register, testing};
use crate::automata::Automaton;
use crate::formats::LoadOptions;

#[test]
fn the_solvers_improve_on_the_paper_over_the_corpus() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/reduced");
    let Ok(files) = std::fs::read_dir(&folder) else {
        return eprintln!("skipped: no corpus in {}", folder.display());
    };
    let (mut transitions, mut symbols) = ([0; 2], [0; 2]);
    for file in files {
        let input = Automaton::load(file.unwrap().path(), &LoadOptions::default()).unwrap();
        let nfa = input.nfa().unwrap();
        let task = testing::task(&nfa, 15);
        let size = |folding: &Folding| folding.to_sra(&nfa, task.cost).size();

        let runs = depth::runs(task, &greedy::find(task, 10), 10);
        transitions[0] += runs.iter().map(|run| size(run).transitions).min().unwrap();
        transitions[1] += size(&recombine(task, &runs)).transitions;

        let published = greedy::find_as_published(task, 10).tidied(task);
        let (coloured, register) = register::minimise(task, &published);
        assert!(register.optimal);
        assert!(size(&coloured).transitions <= size(&published).transitions);
        symbols[0] += size(&published).register_symbols;
        symbols[1] += size(&coloured).register_symbols;
    }
    println!(
        "transitions: {} at the best single depth, {} with ILP",
        transitions[0], transitions[1]
    );
    println!("symbols: {} with the paper's merge, {} with SAT", symbols[0], symbols[1]);
    assert!(transitions[1] < transitions[0] && symbols[1] < symbols[0]);
}
