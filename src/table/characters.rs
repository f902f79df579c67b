//! Gives the code of each Unicode class one entry and one exit, so that it can be a procedure.
//!
//! A class such as `\w` is hundreds of steps over UTF-8. In `\w*;` its first bytes are options of the
//! same choice as the `;`, and each of its last bytes leads back to that choice:
//!
//! ```text
//! ┌────────────────────────┬──┐          ┌───────────────────────────────────────────┐
//! └> choice ─> C3 ─> 80-96 ┘  │          └> choice ─> choice ─> C3 ─> 80-96 ─> join ─┘
//!       ├────> D0 ─> 80-BF ───┘  becomes      │          └────> D0 ─> 80-BF ────┘
//!       └────> ;                              └─────> ;
//! ```
//!
//! The code from the inner choice to the join is then the same wherever the class occurs. Neither new
//! node changes what the graph matches, so it does no harm if the bytes only look like UTF-8.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::graph::{Graph, Node, NodeId};
use super::tuning::FEWEST_FIRST_BYTES;
use crate::automata::ByteSet;
use crate::base::sorted_set;
use crate::formats::pft::Instruction;

const FIRST_BYTES: [u8; 2] = [0xc2, 0xf4];
const CONTINUATION_BYTES: [u8; 2] = [0x80, 0xbf];

/// No pass that drops or merges choices may follow this one.
pub(super) fn enclose(graph: &mut Graph) {
    let (ids, mut joins) = (graph.ids(), FxHashMap::default());
    for choice in ids.clone() {
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for &option in graph.options(choice) {
            if let Some(end) = end_of_character(graph, option) {
                classes.entry(end).or_default().push(option);
            }
        }
        for (end, class) in classes.into_iter().filter(|it| it.1.len() >= FEWEST_FIRST_BYTES) {
            joins.entry(end).or_insert_with(|| graph.add(Node::Choice(vec![end])));
            let mut others = graph.options(choice).to_vec();
            others.retain(|option| class.binary_search(option).is_err());
            if !others.is_empty() {
                others.push(graph.add(Node::Choice(class)));
                graph.nodes[choice.index()] = Node::Choice(sorted_set(others));
            }
        }
    }
    for node in ids {
        let join =
            step_within(graph, node, CONTINUATION_BYTES).and_then(|(_, next)| joins.get(&next));
        if let (Some(&join), Node::Then(_, next)) = (join, &mut graph.nodes[node.index()]) {
            *next = join;
        }
    }
}

/// If `node` reads the first of a character's bytes, the node after one such character.
fn end_of_character(graph: &Graph, node: NodeId) -> Option<NodeId> {
    let (first, next) = step_within(graph, node, FIRST_BYTES)?;
    (1..first.leading_ones()).try_fold(next, |node, _| {
        let step =
            std::iter::successors(Some(node), |&it| graph.options(it).first().copied()).last()?;
        Some(step_within(graph, step, CONTINUATION_BYTES)?.1)
    })
}

/// If `node` is a step that reads only bytes of this range, the lowest of them and the next node.
fn step_within(graph: &Graph, node: NodeId, range: [u8; 2]) -> Option<(u8, NodeId)> {
    let Node::Then(Instruction::Step(class), next) = graph.nodes[node.index()] else { return None };
    let bytes = graph.classes[class.index()];
    (!bytes.intersects(!ByteSet::ranges(&range))).then_some((bytes.first()?, next))
}
