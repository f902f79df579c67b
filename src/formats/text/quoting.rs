//! How names and numbers are spelled in a file.

use std::borrow::Cow;

/// The number that `text` spells in the one canonical way: `7`, but neither `007` nor `+7`.
#[inline]
pub(crate) fn decimal(text: &str) -> Option<u32> {
    if !matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) {
        return None;
    }
    text.parse().ok()
}

/// The position of the quote that closes the one at the start of `text`, on the same line.
pub(crate) fn closing_quote(text: &str) -> Option<usize> {
    let mut escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => break,
            b'"' if !escaped => return Some(at),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    None
}

/// The name that a word stands for. Within quotes, `\"`, `\\` and `\u{a}` are escapes.
#[inline]
pub(crate) fn unquoted(word: &str) -> Cow<'_, str> {
    if word.starts_with('"') && closing_quote(word) == Some(word.len() - 1) {
        unescaped(&word[1..word.len() - 1])
    } else {
        word.into()
    }
}

fn unescaped(mut text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut name = String::new();
    while let Some((plain, rest)) = text.split_once('\\') {
        let escape = match rest.chars().next() {
            Some(c @ ('"' | '\\')) => Some((c, &rest[1..])),
            _ => code_point(rest).and_then(|(code, rest)| Some((char::from_u32(code)?, rest))),
        };
        let (c, rest) = escape.unwrap_or(('\\', rest));
        name.push_str(plain);
        name.push(c);
        text = rest;
    }
    (name + text).into()
}

/// The number that a leading `u{1c}` stands for, and the text after it.
pub(crate) fn code_point(text: &str) -> Option<(u32, &str)> {
    let rest = text.strip_prefix("u{")?;
    let (digits, rest) = rest.split_at(rest.bytes().take(8).position(|byte| byte == b'}')?);
    Some((u32::from_str_radix(digits, 16).ok()?, &rest[1..]))
}

/// `name` as one word of an `.sra` file or of a formula, in quotes where it needs them.
pub(crate) fn quoted(name: &str) -> Cow<'_, str> {
    if name.contains(['\'', '[', ']']) { in_quotes(name) } else { quoted_symbol(name) }
}

/// `name` as an explicit symbol. Mata makes the quotes part of a name, so they are used sparingly.
pub(crate) fn quoted_symbol(name: &str) -> Cow<'_, str> {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "\"\\#%@&|!()".contains(c);
    if name.is_empty() || name.contains(is_special) { in_quotes(name) } else { name.into() }
}

pub(crate) fn in_quotes(name: &str) -> Cow<'_, str> {
    let mut word = String::from('"');
    for c in name.chars() {
        match c {
            '"' | '\\' => word.extend(['\\', c]),
            '\u{2028}' | '\u{2029}' => word.extend(c.escape_unicode()),
            _ if c.is_control() && c != '\t' => word.extend(c.escape_unicode()),
            _ => word.push(c),
        }
    }
    (word + "\"").into()
}

/// `name` for a format that has no quoting. One that would break the syntax is spelled so that other
/// tools see a single odd symbol, and [`unquoted`] sees the name.
pub(crate) fn opaque(name: &str) -> Cow<'_, str> {
    let is_special =
        |c: char| c.is_whitespace() || c.is_control() || "\"\\#%(),:->\u{feff}".contains(c);
    if !name.is_empty() && !name.contains(is_special) && !name.starts_with("/*") {
        return name.into();
    }
    let spell = |c: char| if is_special(c) { c.escape_unicode().to_string() } else { c.into() };
    format!("\"{}\"", name.chars().map(spell).collect::<String>()).into()
}
