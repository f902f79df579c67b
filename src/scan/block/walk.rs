//! Follows paths from one position at a time, by looking at the bytes. That is cheaper than a bit
//! stream if a state is live at few positions, or has so many paths that most are never entered.

use super::input::Block;
use super::outcome::Outcome;
use super::worklist::Worklist;
use crate::automata::StateId;
use crate::scan::layout::{CompiledPath, Layout};
use crate::scan::meter::Work;

/// Goes on from a state that is live at the start of the block. This may leave walks for [`run`].
#[inline]
pub(super) fn resume(
    layout: &Layout,
    block: &mut Block,
    worklist: &mut Worklist,
    outcome: &mut Outcome,
    state: StateId,
) {
    match layout.locate(state) {
        Some((path, steps)) => try_path(layout, block, worklist, outcome, path, -(steps as isize)),
        None => arrive(layout, worklist, state, 0),
    }
}

/// Does all the worklist's walks. Each goes on until it fails, or reaches a queued endpoint or the
/// end of the block. Call this inside `dispatch!`, which enables faster instructions for bits too.
#[inline(always)]
pub(super) fn run(
    layout: &Layout,
    block: &mut Block,
    worklist: &mut Worklist,
    outcome: &mut Outcome,
) {
    while let Some((state, position)) = worklist.pop_walk() {
        block.meter.add(Work::WalkFromState);
        layout.for_each_path_on(
            layout.endpoint(state),
            block.byte(position),
            #[inline(always)]
            |path| try_path(layout, block, worklist, outcome, path, position as isize),
        );
    }
}

/// Follows one path from `start`, which is negative if the path was entered in an earlier block.
#[inline(always)]
fn try_path(
    layout: &Layout,
    block: &mut Block,
    worklist: &mut Worklist,
    outcome: &mut Outcome,
    path: &CompiledPath,
    start: isize,
) {
    block.meter.add(Work::WalkPath);
    if !block.passes(layout, layout.tests_of(path), start) || !outcome.is_useful(path.target) {
        return;
    }
    let (len, end) = (block.len(), (start + path.len as isize) as usize);
    if end >= len {
        return outcome.keep_on_path(layout, path, (len as isize - start) as usize, len);
    }
    outcome.record_entry(layout, path.target, end);
    arrive(layout, worklist, path.target, end);
}

#[inline(always)]
fn arrive(layout: &Layout, worklist: &mut Worklist, state: StateId, position: usize) {
    let endpoint = layout.endpoint(state);
    if endpoint.is_queued {
        worklist.add(state, position);
    } else if !endpoint.paths.is_empty() {
        worklist.add_walk(state, position);
    }
}
