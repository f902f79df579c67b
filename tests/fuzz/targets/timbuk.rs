//! Fuzzes the Timbuk reader.
#![no_main]

use procfold::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| procfold_fuzz::check_as(Format::Timbuk, bytes));
