//! Tests all the gaps of a term with one input of its gate.
//!
//! A *gap* is a repeat of a wide class, such as `..`, between narrower ones. `a..b.c...d` has three,
//! and each would take an input and a tap. But `b` and `c` are in `.` too, so it does no harm to
//! test them for it as well. One test that eight bytes in a row were in `.` then serves all three:
//!
//! ```text
//! a@9 & b@6 & c@4 & (........)@1 & d@0
//! ```
//!
//! The stretch `........` becomes a term of its own, which all stretches of that length share.

use std::collections::BTreeSet;
use std::ops::Range;

use super::terms::{Factor, FactorId, Term, Terms};
use crate::circuit::costs::Costs;
use crate::circuit::tuning::paths::{FEWEST_GAPS, LONGEST_STRETCH, STRETCH_PRICE};

/// Joins the gaps of the most common wide class, if the inputs that this saves pay for the stretches.
pub(super) fn join(terms: &mut Terms, costs: Costs) {
    let Some(gaps) = Gaps::of_the_most_common_class(terms) else { return };
    let (mut saved_inputs, mut lengths) = (0, BTreeSet::new());
    for term in terms.sums.iter().flatten() {
        for stretch in gaps.stretches(term, terms) {
            saved_inputs += gaps.count(&term[stretch.clone()]) - 1;
            lengths.insert(stretch.len());
        }
    }
    if saved_inputs as f32 * costs.input() <= lengths.len() as f32 * STRETCH_PRICE {
        return;
    }
    for sum in 0..terms.sums.len() {
        for at in 0..terms.sums[sum].len() {
            let term = std::mem::take(&mut terms.sums[sum][at]);
            terms.sums[sum][at] = gaps.joined(&term, terms);
        }
    }
}

struct Gaps {
    class: FactorId,
    /// For each factor, whether it is a subset of `class`.
    is_inside: Vec<bool>,
}

impl Gaps {
    fn of_the_most_common_class(terms: &Terms) -> Option<Self> {
        let classes = terms.class_uses().into_iter();
        let wide = classes.filter(|(class, _)| class.bytes.len() > (!class.bytes).len());
        let (wide, _) = wide.max_by_key(|&(_, uses)| uses)?;
        let is_inside = |it: &Factor| matches!(it, Factor::Class(class) if class.is_subset(wide));
        let is_inside = terms.factors.iter().map(is_inside).collect();
        Some(Self { class: terms.find(Factor::Class(wide))?, is_inside })
    }

    fn count(&self, factors: &[FactorId]) -> usize {
        factors.chunk_by(|a, b| a == b).filter(|equal| equal[0] == self.class).count()
    }

    /// The stretches of a term that hold several gaps, in order. Each starts with a gap, and ends as
    /// late as it can, so that its signal needs little delay. None holds the term's last beat, so a
    /// stretch is always read from a flip-flop and adds no level of logic.
    fn stretches(&self, term: &[FactorId], terms: &Terms) -> Vec<Range<usize>> {
        let has_beats = |factor: &FactorId| terms.factors[factor.index()].beats() > 0;
        let (mut end, mut stretches) = (term.iter().rposition(has_beats).unwrap_or(0), Vec::new());
        while end > 0 {
            let before = term[..end].iter().rev().take(LONGEST_STRETCH);
            let start = end - before.take_while(|factor| self.is_inside[factor.index()]).count();
            if self.count(&term[start..end]) >= FEWEST_GAPS {
                let skipped = term[start..].iter().take_while(|&&it| it != self.class).count();
                stretches.push(start + skipped..end);
            }
            end = start.min(end - 1);
        }
        stretches.reverse();
        stretches
    }

    fn joined(&self, term: &[FactorId], terms: &mut Terms) -> Term {
        let (mut joined, mut done) = (Term::new(), 0);
        for stretch in self.stretches(term, terms) {
            joined.extend_from_slice(&term[done..stretch.start]);
            for equal in term[stretch.clone()].chunk_by(|a, b| a == b) {
                if equal[0] != self.class {
                    joined.extend_from_slice(equal);
                } else if !joined.is_empty() {
                    // Skipped beats delay the factors before them. At the start there are none.
                    joined.push(terms.add_factor(Factor::Skip(equal.len() as u32)));
                }
            }
            joined.push(terms.add_stretch(self.class, stretch.len()));
            done = stretch.end;
        }
        joined.extend_from_slice(&term[done..]);
        joined
    }
}
