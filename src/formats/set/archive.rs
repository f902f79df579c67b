//! Recognises archives, and finds them beneath their compression. Nothing is unpacked to disk.

use super::members::{Blob, Members, Tally};
use super::{tar, zip};
use crate::formats::compression::{Compression, Quota, deeper};
use crate::formats::limits::{FILE_BYTES, SET_BYTES};
use crate::formats::text::Parsed;

/// How much of a file's start tells whether it is an archive: two headers of `tar`.
const TELLING_BYTES: usize = 1024;

/// A file without its compression.
pub(in crate::formats) struct Unpacked<'a> {
    pub(in crate::formats) bytes: Blob<'a>,
    /// How many archives and compressed streams lay around it.
    pub(super) depth: usize,
    pub(super) quota: Quota,
}

/// Unpacks a file that was given as an input. The limit of a set applies as soon as an archive
/// shows, so that one past it is not decoded up to the higher limit of a single file.
pub(in crate::formats) fn unpack(bytes: &[u8]) -> Parsed<Unpacked<'_>> {
    FILE_BYTES.check(bytes.len())?;
    let mut file = Unpacked { bytes: bytes.into(), depth: 0, quota: Quota::new(FILE_BYTES) };
    while let Some(compression) = Compression::of(&file.bytes) {
        let (start, _) = compression.start(&file.bytes, TELLING_BYTES);
        if is_archive(&start) || Compression::of(&start).is_some() {
            file.quota.limit = SET_BYTES;
        }
        file.depth = deeper(file.depth)?;
        file.bytes = compression.unpack(&file.bytes, &mut file.quota)?.into();
    }
    Ok(file)
}

pub(in crate::formats) fn is_archive(start: &[u8]) -> bool {
    tar::is_tar(start) || zip::is_zip(start)
}

pub(super) fn list<'a>(archive: &Blob<'a>, tally: &mut Tally) -> Parsed<Members<'a>> {
    if tar::is_tar(archive) { tar::list(archive, tally) } else { zip::list(archive, tally) }
}

/// Why a file cannot be opened, if it is packed in a way that procfold knows but does not read.
pub(in crate::formats) fn unsupported(start: &[u8]) -> Option<String> {
    const MAGIC_NUMBERS: [(&[u8], &str); 12] = [
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        (b"Rar!\x1a\x07", "RAR"),
        (b"\x04\x22\x4d\x18", "LZ4"),
        (b"LZIP\x01", "lzip"),
        (b"\x89LZO\0", "lzop"),
        (b"\x5d\0\0", "lzma"),
        (b"\x1f\x9d", "compress"),
        (b"!<arch>\n", "ar or dpkg"),
        (b"\xed\xab\xee\xdb", "RPM"),
        (b"MSCF\0\0\0\0", "Microsoft's cabinet tool"),
        (b"\xc7\x71", "cpio"),
        (b"07070", "cpio"),
    ];
    let (magic, tool) = MAGIC_NUMBERS.iter().find(|(magic, _)| start.starts_with(magic))?;
    // A magic number that is mere text could also start a pattern.
    let is_text = magic.is_ascii() && !start.iter().take(TELLING_BYTES).any(|&byte| byte == 0);
    (!is_text || *magic == b"!<arch>\n").then(|| {
        format!("it is packed with {tool}; procfold reads tar, zip, gzip, xz, bzip2 and zstd")
    })
}
