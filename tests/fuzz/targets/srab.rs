//! Fuzzes the `.srab` decoder behind its checksum: the input is the uncompressed payload.
#![no_main]

use procfold::Format;

libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    let Ok(length) = u16::try_from(payload.len()) else { return };
    let stored_block =
        [&[1][..], &length.to_le_bytes(), &(!length).to_le_bytes(), payload].concat();
    let checksum = crc32fast::hash(&stored_block).to_le_bytes();
    procfold_fuzz::check_as(
        Format::Srab,
        &[b"\x89SRAB\n\x01\0", &checksum[..], &stored_block].concat(),
    );
});
