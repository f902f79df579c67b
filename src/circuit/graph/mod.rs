//! What the passes rewrite and the proofs read: a [`Network`] of nodes, the evidence for each
//! rewrite of it, and the [`Logic`] that computes its nodes. All can be printed, and
//! `RUST_LOG=procfold::circuit=trace` shows them after each pass.

mod beat;
mod evidence;
mod logic;
mod network;
mod nfa;

pub(super) use beat::BeatSet;
pub(super) use evidence::{Call, Procedure, RepeatKind, Trigger, UnrolledRepeat};
pub(super) use logic::{Gate, GateId, Logic, Signal, Tap};
pub(super) use network::{ALWAYS, Bound, Exit, Input, Network, Node, NodeId, Repeat};
pub(super) use nfa::classes_of_labels;
