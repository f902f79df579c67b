//! The `/pattern/flags` notation.

use super::{Pattern, excerpt};
use crate::rules::pcre::Flags;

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
            b'8' | b'u' => return Err("UTF-8 mode is not supported: patterns match bytes".into()),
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
    Ok(Pattern { text: body.to_vec(), flags: flags(letters)? })
}
