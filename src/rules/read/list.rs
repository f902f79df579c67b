//! Pattern lists: `/pattern/flags`, `id:/pattern/flags` or a bare pattern on each line.

use rustc_hash::FxHashSet;

use super::{Pattern, Rule, delimited, is_blank_or_comment, line_id, lines};
use crate::rules::pcre::Flags;

pub(super) fn rules(text: &[u8]) -> Vec<Rule> {
    let lines = lines(text).filter(|(_, line)| !is_blank_or_comment(line));
    let notations = || lines.clone().map(|(_, line)| split_id(line));
    let given: FxHashSet<_> = notations().filter_map(|(id, _)| id).collect();
    // `/etc` is a pattern in a list of bare ones, and a line cut short in any other.
    let bare_list = !lines.clone().any(|(_, line)| is_delimited(line))
        && notations().any(|(_, rest)| !rest.starts_with(b"/"));

    let rule = |(number, line): (usize, &[u8])| {
        let (id, rest) = split_id(line);
        let pattern = if id.is_some() {
            uncommented(rest).and_then(hyperscan_pattern)
        } else if rest.starts_with(b"/") && !bare_list {
            uncommented(rest).and_then(delimited::pattern)
        } else {
            Ok(Pattern { text: line.to_vec(), flags: Flags::default() })
        };
        let id = match id {
            Some(id) => id.to_owned(),
            None if given.contains(number.to_string().as_str()) => line_id(number),
            None => number.to_string(),
        };
        Rule { id, line: number, pattern }
    };
    lines.clone().map(rule).collect()
}

pub(super) fn is_delimited(line: &[u8]) -> bool {
    is_well_formed(split_id(line).1)
}

fn is_well_formed(text: &[u8]) -> bool {
    ends_in_flags(text) || before_comment(text).is_some()
}

/// What precedes the comment in `/pattern/flags # comment`.
fn before_comment(text: &[u8]) -> Option<&[u8]> {
    let mut bytes = text.strip_prefix(b"/")?.iter();
    while let Some(byte) = bytes.next() {
        let rest = bytes.as_slice();
        if *byte == b'\\' {
            bytes.next();
        } else if *byte == b'/' {
            let (letters, after) =
                rest.split_at(rest.iter().take_while(|it| it.is_ascii_alphanumeric()).count());
            let is_comment = !after.starts_with(b"#") && after.trim_ascii_start().starts_with(b"#");
            if is_comment && delimited::flags(letters).is_ok() {
                return Some(&text[..text.len() - after.len()]);
            }
        }
    }
    None
}

fn uncommented(text: &[u8]) -> Result<&[u8], String> {
    match before_comment(text) {
        Some(_) if ends_in_flags(text) => {
            Err(r"it is unclear whether `#` starts a comment: write `\#`, or move the comment"
                .into())
        }
        pattern => Ok(pattern.unwrap_or(text)),
    }
}

fn ends_in_flags(text: &[u8]) -> bool {
    text.starts_with(b"/")
        && delimited::split(text).is_some_and(|(_, letters)| delimited::flags(letters).is_ok())
}

/// The id, if the line has one, and the rest without blanks around it. A number before `:/` is
/// always an id. A name is one unless the line reads better as a bare pattern, as `http://a/` does.
fn split_id(line: &[u8]) -> (Option<&str>, &[u8]) {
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

/// Two letters that name buffers in Suricata change a pattern's meaning in Hyperscan.
fn hyperscan_pattern(text: &[u8]) -> Result<Pattern, String> {
    let pattern = delimited::pattern(text)?;
    let letters = &text[pattern.text.len() + 2..];
    if letters.contains(&b'W') {
        Err("Hyperscan's flag W, for Unicode properties, is not supported".into())
    } else if letters.contains(&b'C')
        && pattern.text.iter().all(|b| b"0123456789&|!() ".contains(b))
    {
        Err("Hyperscan's logical combinations are not supported".into())
    } else {
        Ok(pattern)
    }
}
