//! Runs an automaton over streaming input without expanding it.

/// Finds which rules match a stream of bytes.
#[derive(Debug)]
pub struct Scanner;
