//! Decides with varisat whether some number of colours is enough.

use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};
use varisat::{CnfFormula, ExtendFormula, Lit, Solver};

use super::Failure;
use super::graph::Graph;
use crate::budget::Budget;

/// Loading this many clauses takes about as long as a conflict.
const CLAUSES_PER_CONFLICT: u64 = 100;
/// A larger formula would take hundreds of megabytes, whatever the budget.
const MOST_CLAUSES: u64 = 2_000_000;

/// Colours `graph` with `count` colours. `clique` gets the first ones, which breaks their symmetry.
pub(super) fn colour(
    graph: &Graph,
    clique: &[u32],
    count: usize,
    budget: &Budget<'_>,
) -> Result<Vec<u32>, Failure> {
    let room = MOST_CLAUSES.min(budget.left().saturating_mul(CLAUSES_PER_CONFLICT));
    let encoding =
        Encoding::new(graph, clique, count, room as usize).ok_or(Failure::OutOfBudget)?;
    budget.spend(encoding.formula.len() / CLAUSES_PER_CONFLICT as usize);

    let mut meter = Meter(budget);
    let mut solver = Solver::new();
    solver.add_proof_processor(&mut meter);
    solver.add_formula(&encoding.formula);
    match solver.solve().map(|_| solver.model()) {
        Ok(Some(model)) => encoding.decode(&model).ok_or(Failure::OutOfBudget),
        Ok(None) => Err(Failure::Impossible),
        Err(_) => Err(Failure::OutOfBudget),
    }
}

/// varisat has no limit of its own, but it stops when a proof processor fails.
struct Meter<'a, 'b>(&'a Budget<'b>);

impl ProofProcessor for Meter<'_, '_> {
    fn process_step(&mut self, step: &CheckedProofStep, _: CheckerData) -> anyhow::Result<()> {
        if let CheckedProofStep::AtClause { redundant: true, .. } = step {
            anyhow::ensure!(!self.0.is_spent(), "out of budget");
            self.0.spend(1);
        }
        Ok(())
    }
}

struct Encoding {
    formula: CnfFormula,
    /// For each vertex and colour, "it has that colour", unless the fixed clique rules it out.
    literals: Vec<Vec<Option<Lit>>>,
}

impl Encoding {
    /// Gives up once there are more than `room` clauses.
    fn new(graph: &Graph, clique: &[u32], count: usize, room: usize) -> Option<Self> {
        if graph.len() * count > room {
            return None;
        }
        let mut formula = CnfFormula::new();
        let literals: Vec<Vec<_>> = allowed_colours(graph, clique, count)
            .iter()
            .map(|row| row.iter().map(|allowed| allowed.then(|| formula.new_lit())).collect())
            .collect();
        let mut encoding = Self { formula, literals };
        for vertex in graph.vertices() {
            encoding.require_proper_colour(graph, vertex);
            if encoding.formula.len() > room {
                return None;
            }
        }
        for full in graph.cliques.iter().filter(|clique| clique.len() == count).take(room / count) {
            encoding.require_every_colour(full);
        }
        Some(encoding)
    }

    fn require_proper_colour(&mut self, graph: &Graph, vertex: u32) {
        let own = &self.literals[vertex as usize];
        self.formula.add_clause(&own.iter().flatten().copied().collect::<Vec<_>>());
        for &other in graph.neighbours(vertex).iter().take_while(|&&other| other < vertex) {
            for pair in own.iter().zip(&self.literals[other as usize]) {
                if let (&Some(first), &Some(second)) = pair {
                    self.formula.add_clause(&[!first, !second]);
                }
            }
        }
    }

    /// Implied for a clique with as many vertices as colours, but the solver would not learn it.
    fn require_every_colour(&mut self, clique: &[u32]) {
        for colour in 0..clique.len() {
            let holders = clique.iter().filter_map(|&v| self.literals[v as usize][colour]);
            self.formula.add_clause(&holders.collect::<Vec<_>>());
        }
    }

    fn decode(&self, model: &[Lit]) -> Option<Vec<u32>> {
        let mut holds = vec![false; self.formula.var_count()];
        model.iter().for_each(|literal| holds[literal.index()] = literal.is_positive());
        let is_true = |literal: &Option<Lit>| literal.is_some_and(|literal| holds[literal.index()]);
        self.literals.iter().map(|row| Some(row.iter().position(is_true)? as u32)).collect()
    }
}

fn allowed_colours(graph: &Graph, clique: &[u32], count: usize) -> Vec<Vec<bool>> {
    let mut allowed = vec![vec![true; count]; graph.len()];
    for (colour, &member) in clique.iter().enumerate() {
        allowed[member as usize] = (0..count).map(|other| other == colour).collect();
        graph.neighbours(member).iter().for_each(|&other| allowed[other as usize][colour] = false);
    }
    allowed
}
