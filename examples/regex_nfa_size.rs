//! Prints the bytes of memory that the regex crate's NFA takes for these patterns together.
//!
//!     cargo run --example regex_nfa_size -- '\w{100}x'
//!
//! `examples/unicode/bench.py` sets this figure beside procfold's tables.

use regex_automata::nfa::thompson::{NFA, WhichCaptures};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let patterns: Vec<_> = std::env::args().skip(1).collect();
    // A table only tells which patterns match, so the NFA is spared its capture states.
    let config = NFA::config().which_captures(WhichCaptures::None);
    println!("{}", NFA::compiler().configure(config).build_many(&patterns)?.memory_usage());
    Ok(())
}
