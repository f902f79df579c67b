//! The bytes of a `.srab` file, and the only module that knows bincode.
//!
//! A file is the magic number, the version (2 bytes), the CRC-32 of the rest (4 bytes), and the
//! deflated bincode of the layout. Numbers are little-endian.

use std::io::Write;

use bincode::config::{self, Config};
use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::de::DeserializeOwned;

use super::layout::{AlphabetKind, Filter, Notes, Stored};
use crate::base::LimitError;
use crate::formats::compression::Quota;
use crate::formats::limits::FILE_BYTES;
use crate::formats::text::{Fault, Parsed, newer_version};

const MAGIC: &[u8] = b"\x89SRAB\n";
/// Only a filter or an automaton over Unicode characters is written with this version, so earlier
/// releases still read all else.
const VERSION: u16 = 3;
const USUAL_VERSION: u16 = 2;

/// Without a limit, a false length would abort the process.
fn encoding() -> impl Config {
    config::standard().with_limit::<{ FILE_BYTES.most }>()
}

pub(crate) fn has_magic(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(super) fn damaged(detail: impl std::fmt::Display) -> Fault {
    Fault::new(format_args!("the .srab file is damaged: {detail}"))
}

fn version_for(stored: &Stored, filter: Option<Filter>) -> u16 {
    let is_usual = filter.is_none() && !matches!(stored.alphabet, AlphabetKind::Unicode);
    if is_usual { USUAL_VERSION } else { VERSION }
}

pub(super) fn seal(
    stored: &Stored,
    notes: &Notes,
    filter: Option<Filter>,
) -> Result<Vec<u8>, LimitError> {
    let version = version_for(stored, filter);
    let plain = match filter {
        Some(filter) => bincode::serde::encode_to_vec((stored, notes, filter), encoding()),
        None => bincode::serde::encode_to_vec((stored, notes), encoding()),
    };
    let plain = plain.expect("the layout encodes");
    FILE_BYTES.check(plain.len())?;
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::best());
    let body = encoder.write_all(&plain).and_then(|()| encoder.finish());
    let body = body.expect("writing to memory cannot fail");
    Ok([MAGIC, &version.to_le_bytes(), &crc32fast::hash(&body).to_le_bytes(), &body].concat())
}

/// Version 1 has no notes.
pub(super) fn open(bytes: &[u8]) -> Parsed<(Stored, Option<Notes>, Option<Filter>)> {
    let (version, body) = checked_body(bytes)?;
    let plain = Quota::new(FILE_BYTES).read_all(|| DeflateDecoder::new(body), false)?;
    let mut rest = &plain[..];
    let stored = decode(&mut rest)?;
    let notes = (version >= 2).then(|| decode(&mut rest)).transpose()?;
    let filter = (version >= 3 && !rest.is_empty()).then(|| decode(&mut rest)).transpose()?;
    if !rest.is_empty() {
        return Err(damaged("data follows the automaton"));
    }
    // The checksum does not cover the version.
    if version.max(USUAL_VERSION) != version_for(&stored, filter) {
        return Err(damaged("its content does not fit its version"));
    }
    Ok((stored, notes, filter))
}

/// Takes a value from the start of `plain`.
fn decode<T: DeserializeOwned>(plain: &mut &[u8]) -> Parsed<T> {
    let (content, length) = bincode::serde::decode_from_slice(plain, encoding())
        .map_err(|_| damaged("its content does not decode"))?;
    *plain = &plain[length..];
    Ok(content)
}

/// The version, and what follows the checksum.
fn checked_body(bytes: &[u8]) -> Parsed<(u16, &[u8])> {
    let cut_short = || damaged("it is cut short");
    let rest = match bytes.strip_prefix(MAGIC) {
        Some(rest) => rest,
        None if MAGIC.starts_with(bytes) => return Err(cut_short()),
        None => return Err(Fault::new("not a .srab file, or damaged: the magic number is wrong")),
    };
    let (&version, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let version = u16::from_le_bytes(version);
    match version {
        0 => return Err(damaged("its version is 0")),
        1..=VERSION => {}
        newer => return Err(Fault::new(newer_version(newer.into(), VERSION.into()))),
    }
    let (&checksum, body) = rest.split_first_chunk().ok_or_else(cut_short)?;
    if u32::from_le_bytes(checksum) != crc32fast::hash(body) {
        return Err(damaged("its checksum does not match, so it was cut short or altered"));
    }
    Ok((version, body))
}
