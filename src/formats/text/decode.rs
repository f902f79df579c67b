//! From the bytes of a file to plain text: gzip, byte-order marks and UTF-16.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;

use super::{Fault, Parsed};
use crate::formats::limits::FILE_BYTES;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The content without compression or byte-order mark, and in UTF-8 if it was in UTF-16.
pub(crate) fn unpack(bytes: &[u8]) -> Parsed<Cow<'_, [u8]>> {
    FILE_BYTES.check(bytes.len())?;
    let mut content = Cow::Borrowed(bytes);
    if bytes.starts_with(b"\x1f\x8b") {
        content = inflate(|| MultiGzDecoder::new(bytes))?.into();
    }
    if let Some(unit) = utf16_byte_order(&content) {
        content = from_utf16(&content, unit)?.into_bytes().into();
    }
    if content.starts_with(UTF8_MARK) {
        let marks = content.chunks(UTF8_MARK.len()).take_while(|chunk| *chunk == UTF8_MARK);
        let length = marks.count() * UTF8_MARK.len();
        content.to_mut().drain(..length);
    }
    Ok(content)
}

/// Everything that a decompressor yields. A large stream is measured before it is kept, so one
/// past the limit is refused in little memory.
pub(crate) fn inflate<R: Read>(open: impl Fn() -> R) -> Parsed<Vec<u8>> {
    const KEPT_UNMEASURED: u64 = 16 << 20;
    let damaged = |error| Fault::new(format_args!("the compressed data cannot be read: {error}"));
    let mut content = Vec::new();
    let mut stream = open().take(FILE_BYTES.most as u64 + 1);
    stream.by_ref().take(KEPT_UNMEASURED).read_to_end(&mut content).map_err(damaged)?;
    let rest = io::copy(&mut stream, &mut io::sink()).map_err(damaged)? as usize;
    if rest > 0 {
        FILE_BYTES.check(content.len() + rest)?;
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
