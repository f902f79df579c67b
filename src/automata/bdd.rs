//! Reduced ordered binary decision diagrams. Equal Boolean functions get equal nodes.
//!
//! Lower variables are tested first. With `a < b`, the function `a & !b` is
//!
//! ```text
//! a --yes--> b --yes--> FALSE
//! |no        |no
//! FALSE      TRUE
//! ```
//!
//! The readers of `.mata` formulas and the rule compiler need what the BDD crates lack: variables
//! of their own type that are added as they are met, and a bound on work that ends in an error.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::base::limits::{Limit, LimitError};

/// A function in a [`Bdd`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BddNode(u32);

impl BddNode {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    /// The two constants come first, and then the nodes of [`Bdd::decisions`].
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable, and the functions that remain where it is true and where it is false.
pub(crate) type Decision<V> = (V, BddNode, BddNode);

pub(crate) struct Bdd<V> {
    /// Each with its height.
    decisions: Vec<(Decision<V>, usize)>,
    nodes: FxHashMap<Decision<V>, BddNode>,
    choices: FxHashMap<[BddNode; 3], BddNode>,
    height_limit: Limit,
    work_limit: Limit,
}

impl<V: Copy + Ord + Hash> Bdd<V> {
    /// The limit on height also bounds recursion. That on work counts the steps of `choose`.
    pub(crate) fn new(height_limit: Limit, work_limit: Limit) -> Self {
        let (decisions, nodes, choices) = Default::default();
        Self { decisions, nodes, choices, height_limit, work_limit }
    }

    /// The work done so far.
    pub(crate) fn steps(&self) -> usize {
        self.decisions.len() + self.choices.len()
    }

    /// Every decision, each after those that it leads to.
    pub(crate) fn decisions(&self) -> impl Iterator<Item = Decision<V>> {
        self.decisions.iter().map(|&(decision, _)| decision)
    }

    fn entry(&self, node: BddNode) -> Option<(Decision<V>, usize)> {
        Some(self.decisions[node.index().checked_sub(2)?])
    }

    /// The first decision, or `None` for a constant.
    pub(crate) fn decision(&self, node: BddNode) -> Option<Decision<V>> {
        self.entry(node).map(|(decision, _)| decision)
    }

    pub(crate) fn variable(&mut self, variable: V) -> Result<BddNode, LimitError> {
        self.node((variable, BddNode::TRUE, BddNode::FALSE))
    }

    /// The node for a decision whose variable precedes all in its branches.
    pub(crate) fn node(
        &mut self,
        decision @ (_, yes, no): Decision<V>,
    ) -> Result<BddNode, LimitError> {
        if yes == no {
            return Ok(yes);
        }
        let height = |node| self.entry(node).map_or(0, |(_, height)| height);
        let height = 1 + height(yes).max(height(no));
        self.height_limit.check(height)?;
        Ok(*self.nodes.entry(decision).or_insert_with(|| {
            self.decisions.push((decision, height));
            BddNode(self.decisions.len() as u32 + 1)
        }))
    }

    pub(crate) fn and(&mut self, a: BddNode, b: BddNode) -> Result<BddNode, LimitError> {
        self.choose(a, b, BddNode::FALSE)
    }

    pub(crate) fn or(&mut self, a: BddNode, b: BddNode) -> Result<BddNode, LimitError> {
        self.choose(a, BddNode::TRUE, b)
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    pub(crate) fn choose(
        &mut self,
        test: BddNode,
        yes: BddNode,
        no: BddNode,
    ) -> Result<BddNode, LimitError> {
        let Some((variable, ..)) = self.decision(test).filter(|_| yes != no) else {
            return Ok(if test == BddNode::TRUE { yes } else { no });
        };
        if (yes, no) == (BddNode::TRUE, BddNode::FALSE) {
            return Ok(test);
        }
        let parts = [test, yes, no];
        if let Some(&known) = self.choices.get(&parts) {
            return Ok(known);
        }
        self.work_limit.check(self.choices.len())?;
        let variables = parts.iter().filter_map(|&part| Some(self.decision(part)?.0));
        let first = variables.fold(variable, V::min);
        let [if_true, if_false] = [true, false].map(|value| {
            let [test, yes, no] = parts.map(|part| self.given(part, first, value));
            self.choose(test, yes, no)
        });
        let node = self.node((first, if_true?, if_false?))?;
        self.choices.insert(parts, node);
        Ok(node)
    }

    /// What remains once `variable` has a value. No variable in `node` may precede it.
    pub(crate) fn given(&self, node: BddNode, variable: V, value: bool) -> BddNode {
        match self.decision(node) {
            Some((first, yes, _)) if first == variable && value => yes,
            Some((first, _, no)) if first == variable => no,
            _ => node,
        }
    }

    /// The value of the function where each variable has the value that `value_of` gives.
    pub(crate) fn evaluate(&self, mut node: BddNode, value_of: impl Fn(V) -> bool) -> bool {
        while let Some((variable, yes, no)) = self.decision(node) {
            node = if value_of(variable) { yes } else { no };
        }
        node == BddNode::TRUE
    }
}
