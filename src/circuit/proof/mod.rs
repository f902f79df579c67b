//! Proves each pass right, from the network before it, its result and its evidence.
//!
//! Nothing here builds or changes a network, and nothing here may import a pass. The passes may ask
//! the conditions of a call, so that they propose only what will be accepted.

mod calls;
mod counters;
mod logic;
mod obligations;
mod overlap;
#[cfg(test)]
mod tests;

pub(super) use calls::check_calls;
pub(super) use counters::check_counters;
pub(super) use logic::check_logic;
pub(super) use obligations::{may_interrupt, suits_delimiter, suits_loop};

use super::graph::{Network, Node, NodeId};

/// What the proofs of both rewrites begin with: `before` has no guards or latches yet, the outputs
/// stay the same, and no node is `rewritten` twice or is an output.
fn check_frame(
    before: &Network,
    after: &Network,
    mut rewritten: impl Iterator<Item = NodeId>,
) -> Result<(), String> {
    if before.outputs != after.outputs || before.nodes.iter().flat_map(Node::controls).count() > 0 {
        return Err("a pass changed the outputs, or ran on a network that has guards".into());
    }
    let mut is_taken = before.output_marks();
    match rewritten.find(|id| std::mem::replace(&mut is_taken[id.index()], true)) {
        Some(id) => Err(format!("{} is an output, or is rewritten twice", before.describe(id))),
        None => Ok(()),
    }
}

fn expect_node(after: &Network, id: NodeId, expected: &Node) -> Result<(), String> {
    match after.nodes.get(id.index()) {
        Some(node) if node == expected => Ok(()),
        Some(_) => Err(format!("{} should be {expected:?}", after.describe(id))),
        None => Err(format!("there is no node that is {expected:?}")),
    }
}
