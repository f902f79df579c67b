//! From the bytes of a file to plain text: gzip, byte-order marks and UTF-16.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;

use super::{Fault, Parsed};
use crate::base::limits::Limit;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b")
}

/// The content without compression or byte-order marks, and in UTF-8 if it was in UTF-16.
pub(crate) fn unpack(bytes: &[u8], limit: Limit) -> Parsed<Cow<'_, [u8]>> {
    limit.check(bytes.len())?;
    let mut content = Cow::Borrowed(bytes);
    if is_gzip(bytes) {
        content = inflate(|| MultiGzDecoder::new(bytes), limit)?.into();
    }
    if let Some(unit) = utf16_byte_order(&content) {
        content = from_utf16(&content, unit)?.into_bytes().into();
    }
    Ok(without_marks(content))
}

/// As much text as can be had from the start of a file, for telling what kind it is.
pub(crate) fn sample(start: &[u8]) -> Vec<u8> {
    const MOST_BYTES: u64 = 1 << 16;
    let mut content = Vec::new();
    if is_gzip(start) {
        // The stream breaks off where the sample does.
        let _ = MultiGzDecoder::new(start).take(MOST_BYTES).read_to_end(&mut content);
    } else {
        content.extend(start);
    }
    if let Some(unit) = utf16_byte_order(&content) {
        let units: Vec<_> = content.as_chunks().0.iter().copied().map(unit).collect();
        content = String::from_utf16_lossy(&units).into_bytes();
    }
    without_marks(content.into()).into_owned()
}

/// Files that were joined have a byte-order mark at the start of a line, not only of the text.
/// A `.srab` file, which has a zero in its header, stays as it is.
fn without_marks(content: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let (mut kept, mut end) = (Vec::new(), 0);
    let is_text = || memchr::memchr(0, &content[..content.len().min(16)]).is_none();
    for at in memchr::memmem::find_iter(&content, UTF8_MARK) {
        if at == end || b"\r\n".contains(&content[at - 1]) && is_text() {
            kept.extend(&content[end..at]);
            end = at + UTF8_MARK.len();
        }
    }
    if end == 0 {
        return content;
    }
    kept.extend(&content[end..]);
    kept.into()
}

/// Everything that a decompressor yields. A large stream is measured before it is kept, so one
/// past the limit is refused in little memory.
pub(crate) fn inflate<R: Read>(open: impl Fn() -> R, limit: Limit) -> Parsed<Vec<u8>> {
    const KEPT_UNMEASURED: u64 = 16 << 20;
    let damaged = |error| Fault::new(format_args!("the compressed data cannot be read: {error}"));
    let mut content = Vec::new();
    let mut stream = open().take(limit.most as u64 + 1);
    stream.by_ref().take(KEPT_UNMEASURED).read_to_end(&mut content).map_err(damaged)?;
    let rest = io::copy(&mut stream, &mut io::sink()).map_err(damaged)? as usize;
    if rest > 0 {
        limit.check(content.len() + rest)?;
        content.try_reserve_exact(rest).map_err(Fault::new)?;
        content.clear();
        open().read_to_end(&mut content).map_err(damaged)?;
    }
    Ok(content)
}

/// Without a mark, UTF-16 shows by its first characters, which are ASCII in every format.
fn utf16_byte_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match *bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Parsed<String> {
    let (pairs, odd) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if odd.is_empty() => Ok(text),
        _ => Err(Fault::new("the file starts as UTF-16 text, but is damaged or cut short")),
    }
}

/// The content as a string. Another encoding is tolerated in comment lines only: in a name there
/// is no telling which letter a byte means.
pub(crate) fn as_text(content: &[u8]) -> Parsed<Cow<'_, str>> {
    if let Some(at) = memchr::memchr(0, content) {
        return Err(Fault::at(&content[at..], "expected text, found a zero byte"));
    }
    if let Ok(text) = str::from_utf8(content) {
        return Ok(text.into());
    }
    let is_comment = |line: &[u8]| matches!(line.trim_ascii(), [b'#', ..] | [b'%', b' ', ..]);
    for line in content.split(|byte| b"\r\n".contains(byte)).filter(|line| !is_comment(line)) {
        if let Err(error) = str::from_utf8(line) {
            let rest = &line[error.valid_up_to()..];
            let cause = format!("expected UTF-8 or UTF-16 text, found the byte {:#04x}", rest[0]);
            return Err(Fault::at(rest, cause + "; save the file as UTF-8"));
        }
    }
    Ok(String::from_utf8_lossy(content))
}
