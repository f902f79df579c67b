//! The three ways in which a circuit gets smaller than one flip-flop for each state. A pass only
//! proposes; `proof` checks what it has done, and `plan` keeps it if the circuit got smaller.
//!
//! | pass | what it does | in flags and reports |
//! |---|---|---|
//! | `counters` | replaces an unrolled bounded repeat by one node that counts | `runs` |
//! | `calls` | builds equal parts of the network once, as a procedure | `calls` |
//! | `paths` | computes a path by gates on delay lines, which all paths share | `words` |

pub(super) mod calls;
pub(super) mod counters;
pub(super) mod paths;
