//! Fuzzes pattern lists and the PCRE compiler.
#![no_main]

use procfold::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| procfold_fuzz::check_rules(Format::Patterns, bytes));
