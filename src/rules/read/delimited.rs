//! The `/pattern/flags` notation, with the id before it and the comment after it.

use super::entry::{Pattern, excerpt};
use crate::rules::pcre::{Encoding, Flags};

/// Snort's and Suricata's flags for buffers, positions and match limits, and Hyperscan's for how
/// matches are reported. None changes whether a pattern is found in a given payload.
const IGNORED_FLAGS: &[u8] = b"BCDHIKLMOPQRSUVWYZ";

/// The pattern and the flags, if `text` holds its first byte a second time.
pub(super) fn split(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let (delimiter, rest) = text.split_first()?;
    let end = rest.iter().rposition(|byte| byte == delimiter)?;
    Some((&rest[..end], &rest[end + 1..]))
}

pub(super) fn flags(letters: &[u8]) -> Result<Flags, String> {
    let mut flags = Flags::default();
    for letter in letters {
        match letter {
            b'i' => flags.caseless = true,
            b's' => flags.dot_all = true,
            b'm' => flags.multiline = true,
            b'x' => flags.extended = true,
            b'A' => flags.anchored = true,
            b'E' => flags.dollar_end_only = true,
            b'G' => flags.ungreedy = true,
            b'8' => flags.encoding = Encoding::Utf8,
            b'u' => {
                return Err(
                    "the flag `u` widens `\\w` in some tools and not in others: start the \
                    pattern with (*UTF)(*UCP) or with (*UTF) instead"
                        .into(),
                );
            }
            b'{' => return Err("Hyperscan's extended parameters are not supported".into()),
            _ if IGNORED_FLAGS.contains(letter) => {}
            _ => {
                return Err(format!(
                    "unknown flag {} in {}",
                    excerpt(&[*letter]),
                    excerpt(letters)
                ));
            }
        }
    }
    Ok(flags)
}

pub(super) fn pattern(text: &[u8]) -> Result<Pattern, String> {
    let (body, letters) =
        split(text).ok_or_else(|| format!("no closing delimiter in {}", excerpt(text)))?;
    Ok(Pattern::new(body.to_vec(), flags(letters)?))
}

/// Whether the letters after a slash are taken for flags.
type FlagTest = fn(&[u8]) -> bool;

fn are_flags(letters: &[u8]) -> bool {
    flags(letters).is_ok()
}

/// A path or a network such as `/10.0.0.0/8` looks as if it had the flag `8`. So wherever a text can
/// be read without that flag, it is read so.
fn are_flags_without_8(letters: &[u8]) -> bool {
    are_flags(letters) && !letters.contains(&b'8')
}

pub(super) fn is_well_formed(text: &[u8]) -> bool {
    has_flags(text, are_flags)
}

/// Whether it is well formed, but only if an `8` is taken for a flag.
pub(super) fn needs_flag_8(text: &[u8]) -> bool {
    is_well_formed(text) && !has_flags(text, are_flags_without_8)
}

/// Whether `/8 #` is read as part of its pattern, though it could be a flag and a comment.
pub(super) fn has_8_in_its_pattern(text: &[u8]) -> bool {
    let with_8 = before_comment(text, are_flags);
    with_8.is_some() && uncommented(text).is_ok_and(|pattern| Some(pattern) != with_8)
}

fn has_flags(text: &[u8], test: FlagTest) -> bool {
    ends_in_flags(text, test) || before_comment(text, test).is_some()
}

/// What precedes the comment in `/pattern/flags # comment`.
fn before_comment(text: &[u8], test: FlagTest) -> Option<&[u8]> {
    let mut bytes = text.strip_prefix(b"/")?.iter();
    while let Some(byte) = bytes.next() {
        let rest = bytes.as_slice();
        if *byte == b'\\' {
            bytes.next();
        } else if *byte == b'/' {
            let (letters, after) =
                rest.split_at(rest.iter().take_while(|it| it.is_ascii_alphanumeric()).count());
            let is_comment = !after.starts_with(b"#") && after.trim_ascii_start().starts_with(b"#");
            if is_comment && test(letters) {
                return Some(&text[..text.len() - after.len()]);
            }
        }
    }
    None
}

pub(super) fn uncommented(text: &[u8]) -> Result<&[u8], String> {
    match before_comment(text, if needs_flag_8(text) { are_flags } else { are_flags_without_8 }) {
        Some(_) if ends_in_flags(text, are_flags_without_8) => {
            Err(r"it is unclear whether `#` starts a comment: write `\#`, or move the comment"
                .into())
        }
        pattern => Ok(pattern.unwrap_or(text)),
    }
}

fn ends_in_flags(text: &[u8], test: FlagTest) -> bool {
    text.starts_with(b"/") && split(text).is_some_and(|(_, letters)| test(letters))
}

/// The id, if the line has one, and the rest without blanks around it. A number before `:/` is
/// always an id. A name is one unless the line reads better as a bare pattern, as `http://a/` does.
pub(super) fn split_id(line: &[u8]) -> (Option<&str>, &[u8]) {
    let line = line.trim_ascii();
    let in_id = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    let (id, rest) = line.split_at(line.iter().take_while(in_id).count());
    let rest = rest.trim_ascii_start().strip_prefix(b":").unwrap_or_default().trim_ascii_start();
    let is_id = if id.iter().all(u8::is_ascii_digit) {
        !id.is_empty() && rest.starts_with(b"/")
    } else {
        is_well_formed(rest) && !rest.starts_with(b"//")
    };
    if is_id { (str::from_utf8(id).ok(), rest) } else { (None, line) }
}
