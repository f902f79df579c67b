//! The `symbol-set` attribute: `*`, a character, or a class such as `[^\x00-\x1f\s]`.

use crate::automata::SymbolSet;

pub(super) fn any_byte() -> SymbolSet {
    SymbolSet::from_ranges([(0, 255)])
}

/// A set of bytes, in the forms that every tool reads alike.
pub(super) fn spell(set: &SymbolSet) -> String {
    let byte = |symbol: u32| match char::from_u32(symbol) {
        Some(c) if c.is_ascii_alphanumeric() => c.to_string(),
        _ => format!("\\x{symbol:02x}"),
    };
    let range = |&(low, high): &(u32, u32)| {
        if low == high { byte(low) } else { format!("{}-{}", byte(low), byte(high)) }
    };
    if *set == any_byte() {
        return "*".into();
    }
    format!("[{}]", set.ranges().iter().map(range).collect::<String>())
}

/// The bytes of a set, or `None` if it is malformed.
pub(super) fn parse(text: &str) -> Option<SymbolSet> {
    match *text.as_bytes() {
        [b'*'] => return Some(any_byte()),
        [b'.'] => return Some(any_byte().difference(&SymbolSet::single(b'\n'.into()))),
        [byte] => return Some(SymbolSet::single(byte.into())),
        // A set given bit by bit.
        [b'{', .., b'}'] => return None,
        _ => {}
    }
    let (outer_negation, text) = strip_negation(text.as_bytes());
    let (inner_negation, inside) = match text.strip_prefix(b"[") {
        Some(rest) => strip_negation(rest.strip_suffix(b"]")?),
        None => (false, text),
    };
    let is_negated = outer_negation || inner_negation;
    if inside.is_empty() && text.is_empty() || outer_negation && inner_negation {
        return None;
    }
    let set = members(inside, is_negated)?;
    Some(if is_negated { any_byte().difference(&set) } else { set })
}

fn strip_negation(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'^', rest @ ..] if !rest.is_empty() => (true, rest),
        _ => (false, text),
    }
}

fn members(mut text: &[u8], is_negated: bool) -> Option<SymbolSet> {
    let mut ranges = Vec::new();
    while !text.is_empty() {
        if let [b'\\', letter, rest @ ..] = text
            && let Some(class) = named_class(*letter)
        {
            ranges.extend(class.ranges());
            text = rest;
        } else if let Some(rest) = text.strip_prefix(b"][") {
            // `[a][b]` is a union, but tools disagree on what `^` covers in one.
            (!is_negated && !rest.starts_with(b"^")).then_some(())?;
            text = rest;
        } else {
            let low = byte(&mut text)?;
            let high = match text {
                [b'-', rest @ ..] if !rest.is_empty() => {
                    text = rest;
                    byte(&mut text).filter(|&high| low <= high)?
                }
                _ => low,
            };
            ranges.push((low.into(), high.into()));
        }
    }
    Some(SymbolSet::from_ranges(ranges))
}

fn named_class(letter: u8) -> Option<SymbolSet> {
    let contains: fn(&u8) -> bool = match letter.to_ascii_lowercase() {
        b'd' => u8::is_ascii_digit,
        b'w' => |byte| byte.is_ascii_alphanumeric() || *byte == b'_',
        b's' => |byte| matches!(byte, b'\t'..=b'\r' | b' '),
        _ => return None,
    };
    let wanted = letter.is_ascii_lowercase();
    Some((0..=255).filter(|byte| contains(byte) == wanted).map(u32::from).collect())
}

/// Takes one plain or escaped byte from the front of `text`.
fn byte(text: &mut &[u8]) -> Option<u8> {
    let mut next = || text.split_off_first().copied().filter(u8::is_ascii);
    let first = next()?;
    if first != b'\\' {
        return Some(first);
    }
    Some(match next()? {
        b'x' => {
            let mut digit = || char::from(next()?).to_digit(16);
            (digit()? * 16 + digit()?) as u8
        }
        b'a' => 7,
        b'b' => 8,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 11,
        b'f' => 12,
        b'r' => b'\r',
        other if other.is_ascii_alphanumeric() => return None,
        other => other,
    })
}
