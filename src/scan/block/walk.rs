//! Follows paths from one position at a time, by looking at the bytes. That is cheaper than a bit
//! stream if a state is live at few positions, or has so many paths that most are never entered.

use super::Progress;
use crate::automata::StateId;
use crate::scan::layout::{CompiledPath, Layout};
use crate::scan::work;

/// Goes on from a state that is live at the start of the block. This may leave walks for [`run`].
#[inline]
pub(super) fn resume(layout: &Layout, progress: &mut Progress, state: StateId) {
    match layout.locate(state) {
        Some((path, steps)) => try_path(layout, progress, path, -(steps as isize)),
        None => arrive(layout, progress, state, 0),
    }
}

/// Does all the worklist's walks. Each goes on until it fails, or reaches a queued endpoint or the
/// end of the block. Call this inside `dispatch!`, where the compiler may use the processor's newer
/// instructions for counting and shifting bits.
#[inline(always)]
pub(super) fn run(layout: &Layout, progress: &mut Progress) {
    while let Some((state, position)) = progress.worklist.walks.pop() {
        progress.block.work += work::WALK_FROM_STATE;
        layout.for_each_path_on(
            layout.endpoint(state),
            progress.block.bytes[position as usize],
            #[inline(always)]
            |path| try_path(layout, progress, path, position as isize),
        );
    }
}

/// Follows one path from `start`, which is negative if the path was entered in an earlier block.
#[inline(always)]
fn try_path(layout: &Layout, progress: &mut Progress, path: &CompiledPath, start: isize) {
    let Progress { block, outcome, useful, .. } = progress;
    block.work += work::WALK_PATH;
    if !block.passes(layout, layout.tests_of(path), start) || !useful.contains(path.target) {
        return;
    }
    let (len, end) = (block.len, (start + path.len as isize) as usize);
    if end >= len {
        return outcome.keep_on_path(layout, path, (len as isize - start) as usize, len);
    }
    outcome.record_entry(layout, path.target, end);
    arrive(layout, progress, path.target, end);
}

#[inline(always)]
fn arrive(layout: &Layout, progress: &mut Progress, state: StateId, position: usize) {
    let endpoint = layout.endpoint(state);
    if endpoint.is_queued {
        progress.worklist.add(state, position);
    } else if !endpoint.paths.is_empty() {
        progress.worklist.walks.push((state, position as u32));
    }
}
