//! The values of the options that hold a pattern: `pcre`, `regex` and `content`.

use super::header::is_one_of;
use crate::rules::pcre::{Encoding, Flags};
use crate::rules::read::delimited;
use crate::rules::read::entry::{Pattern, excerpt};

/// Snort 3's modifiers that say where to look, or how, but not for what.
const PLACING_MODIFIERS: &str =
    "offset depth distance within relative fast_pattern fast_pattern_offset fast_pattern_length";

/// The text between the outer quotes and what follows them. A leading `!` is passed over.
fn unquote(value: &[u8]) -> Result<(&[u8], &[u8]), String> {
    let quoted = value.strip_prefix(b"!").unwrap_or(value).trim_ascii_start();
    let parts = delimited::split(quoted).filter(|_| quoted.starts_with(b"\""));
    let parts = parts.filter(|(inside, _)| !inside.contains(&b'\n'));
    parts.ok_or_else(|| format!("expected a value in quotes on one line, found {}", excerpt(value)))
}

pub(super) fn pcre(value: &[u8]) -> Result<Pattern, String> {
    let (text, rest) = unquote(value)?;
    match text.trim_ascii() {
        _ if !rest.is_empty() => Err(format!("a `;` is missing before {}", excerpt(rest))),
        text @ [b'/', ..] => delimited_pattern(without_variables(text)),
        [b'm', text @ ..] => delimited_pattern(text),
        _ => Err(format!("expected `/pattern/flags`, found {}", excerpt(text))),
    }
}

fn delimited_pattern(text: &[u8]) -> Result<Pattern, String> {
    let pattern = delimited::pattern(text)?;
    match pattern.flags.encoding {
        Encoding::Bytes => Ok(pattern),
        Encoding::Utf8 => {
            Err("rules have no flag `8`: for UTF-8 mode, start the pattern with (*UTF)".into())
        }
    }
}

/// The flag letters of a `pcre` value.
pub(super) fn pcre_letters(value: &[u8]) -> &[u8] {
    let text = match unquote(value).map(|(text, _)| text.trim_ascii()) {
        Ok(text @ [b'/', ..]) => without_variables(text),
        Ok([b'm', text @ ..]) => text,
        _ => &[],
    };
    delimited::split(text).map_or(&[], |(_, letters)| letters)
}

/// What follows the quotes of a value in Snort 3, such as `nocase` and `depth 4`.
pub(super) fn inline_modifiers(value: &[u8]) -> impl Iterator<Item = &[u8]> {
    let rest = unquote(value).map_or(&[][..], |(_, rest)| rest);
    rest.split(|&byte| byte == b',').map(<[u8]>::trim_ascii).filter(|it| !it.is_empty())
}

/// Suricata stores groups in variables that follow the flags, as in `/id=(\d+)/R, flow:app/id`.
fn without_variables(text: &[u8]) -> &[u8] {
    let starts_variables = |&comma: &usize| {
        let after = text[comma + 1..].trim_ascii_start();
        let mut before = text[1..comma].trim_ascii_end().iter().rev();
        [&b"flow:"[..], b"pkt:", b"alert:"].iter().any(|scope| after.starts_with(scope))
            && before.find(|byte| !byte.is_ascii_alphabetic()) == Some(&b'/')
            && before.take_while(|&&byte| byte == b'\\').count().is_multiple_of(2)
    };
    let comma = memchr::memchr_iter(b',', text).find(starts_variables);
    comma.map_or(text, |comma| text[..comma].trim_ascii_end())
}

/// Snort 3's `"/pattern/flags", nocase`.
pub(super) fn regex(value: &[u8]) -> Result<Pattern, String> {
    let (text, rest) = unquote(value)?;
    if !text.starts_with(b"/") {
        return Err(format!("expected `/pattern/flags`, found {}", excerpt(text)));
    }
    let mut pattern = delimited_pattern(text)?;
    for modifier in modifiers(rest)? {
        match modifier.as_str() {
            "nocase" => pattern.flags.caseless = true,
            "dotall" => pattern.flags.dot_all = true,
            "multiline" => pattern.flags.multiline = true,
            other => return Err(unknown_modifier(other)),
        }
    }
    Ok(pattern)
}

/// A literal such as `"GET|20 2f|"`, with Snort 3's modifiers after it, as a pattern.
pub(super) fn content(value: &[u8]) -> Result<Pattern, String> {
    let (literal, rest) = unquote(value)?;
    let malformed = |cause| format!("malformed content {}: {cause}", excerpt(value));
    let bytes = literal_bytes(literal).map_err(malformed)?;
    let (mut flags, mut width, mut is_little_endian) = (Flags::default(), 1, false);
    for modifier in modifiers(rest)? {
        match modifier.as_str() {
            "nocase" => flags.caseless = true,
            "width 8" => width = 1,
            "width 16" => width = 2,
            "width 32" => width = 4,
            "endian big" => is_little_endian = false,
            "endian little" => is_little_endian = true,
            other => return Err(unknown_modifier(other)),
        }
    }
    let position = if is_little_endian { 0 } else { width - 1 };
    let widened = |byte| (0..width).map(move |at| if at == position { byte } else { 0 });
    let text = bytes.into_iter().flat_map(widened).flat_map(|byte: u8| {
        let escape = (!byte.is_ascii_alphanumeric()).then_some(b'\\');
        escape.into_iter().chain([byte])
    });
    Ok(Pattern::new(text.collect(), flags))
}

/// The modifiers that may change what is matched, in lower case and with single spaces.
fn modifiers(text: &[u8]) -> Result<Vec<String>, String> {
    let list = match text.trim_ascii() {
        [] => return Ok(Vec::new()),
        [b',', list @ ..] => String::from_utf8_lossy(list).to_ascii_lowercase(),
        other => return Err(format!("a `;` or `,` is missing before {}", excerpt(other))),
    };
    let words = list.split(',').map(|modifier| modifier.split_whitespace().collect::<Vec<_>>());
    let is_placing = |words: &[&str]| match words {
        [name] | [name, _] => {
            is_one_of(PLACING_MODIFIERS, name.as_bytes()) && !words.contains(&"nocase")
        }
        _ => words.is_empty(),
    };
    Ok(words.filter(|words| !is_placing(words)).map(|words| words.join(" ")).collect())
}

fn unknown_modifier(modifier: &str) -> String {
    format!("unknown modifier {}", excerpt(modifier.as_bytes()))
}

fn literal_bytes(mut text: &[u8]) -> Result<Vec<u8>, &'static str> {
    let mut bytes = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        match byte {
            b'|' => {
                let length = memchr::memchr(b'|', text).ok_or("a `|` is not closed")?;
                add_hex(&text[..length], &mut bytes)?;
                text = &text[length + 1..];
            }
            b'\\' => bytes.push(escape(&mut text).ok_or("an escape is incomplete")?),
            b'"' => return Err("a `\"` needs a backslash"),
            _ => bytes.push(byte),
        }
    }
    if bytes.is_empty() { Err("it is empty") } else { Ok(bytes) }
}

/// Suricata also takes commas between the bytes.
fn add_hex(text: &[u8], bytes: &mut Vec<u8>) -> Result<(), &'static str> {
    for digits in text.split(|&byte| byte.is_ascii_whitespace() || byte == b',') {
        let (pairs, lone) = digits.as_chunks();
        for &[high, low] in pairs {
            let (high, low) = digit(high).zip(digit(low)).ok_or("expected hex digits")?;
            bytes.push(high << 4 | low);
        }
        if !lone.is_empty() {
            return Err("a lone hex digit, which Snort 3 takes for a byte and Suricata for half");
        }
    }
    Ok(())
}

/// Takes what follows a backslash. Letters are escapes to Snort 3, and errors to the others.
fn escape(text: &mut &[u8]) -> Option<u8> {
    Some(match *text.split_off_first()? {
        b'a' => 0x07,
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0b,
        b'f' => 0x0c,
        b'r' => b'\r',
        b'x' => {
            let first = digit(*text.split_off_first()?)?;
            let second = text.first().copied().and_then(digit).inspect(|_| *text = &text[1..]);
            second.map_or(first, |second| first << 4 | second)
        }
        other => other,
    })
}

fn digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}
