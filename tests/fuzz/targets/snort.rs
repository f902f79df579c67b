//! Fuzzes the reader of Snort and Suricata rules.
#![no_main]

use procfold::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| procfold_fuzz::check_rules(Format::Snort, bytes));
