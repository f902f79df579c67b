//! Fuzzes the reader of `.mata` and `.vtf`.
#![no_main]

use procfold::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let format = if bytes.len() % 4 == 0 { Format::Vtf } else { Format::Mata };
    procfold_fuzz::check_as(format, bytes);
});
