//! Fuzzes decompression, decoding and the choice of a format.
#![no_main]

use procfold::LoadOptions;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| procfold_fuzz::check(bytes, &LoadOptions::default()));
