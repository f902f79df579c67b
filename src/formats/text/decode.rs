//! From the bytes of a file to plain text: byte-order marks and UTF-16.

use std::borrow::Cow;

use super::{Fault, Parsed};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The content without byte-order marks, and in UTF-8 if it was in UTF-16.
pub(crate) fn decode(bytes: &[u8]) -> Parsed<Cow<'_, [u8]>> {
    Ok(without_marks(match utf16_byte_order(bytes) {
        Some(unit) => from_utf16(bytes, unit)?.into_bytes().into(),
        None => bytes.into(),
    }))
}

/// The same for the start of a file, which may end within a character.
pub(crate) fn sample(start: &[u8]) -> Cow<'_, [u8]> {
    without_marks(match utf16_byte_order(start) {
        Some(unit) => {
            let units: Vec<_> = start.as_chunks().0.iter().copied().map(unit).collect();
            String::from_utf16_lossy(&units).into_bytes().into()
        }
        None => start.into(),
    })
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
