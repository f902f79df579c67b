//! Pattern lists: `/pattern/flags`, `id:/pattern/flags` or a bare pattern on each line.

use rustc_hash::FxHashSet;

use super::delimited::{
    self, has_8_in_its_pattern, is_well_formed, needs_flag_8, split_id, uncommented,
};
use super::entry::{Entry, Pattern, Refusal, RuleFile, excerpt};
use super::lines::{is_blank_or_comment, lines};
use crate::rules::pcre::{Encoding, Flags};

const HYPERSCAN_FLAGS: &[u8] = b"imsCHLOPQVW8";
/// The flags that Hyperscan lacks and that choose no buffer.
const PCRE_FLAGS: &[u8] = b"xAEG";
const BYTE_ORDER_MARK: &str = "a byte-order mark within the line: start a new line, or write \
    \\xef\\xbb\\xbf, which is \\x{feff} in UTF-8 mode";

/// With `utf8`, every pattern is in UTF-8 mode.
pub(super) fn read(text: &[u8], utf8: bool) -> Result<RuleFile, Refusal> {
    let mut file = RuleFile::default();
    let lines = lines(text).filter(|(_, line)| !is_blank_or_comment(line));
    let counted = |(number, line)| file.grow(number, 1).map(|()| (number, line));
    let lines = lines.map(counted).collect::<Result<Vec<_>, _>>()?;
    let is_bare = |(id, rest): (Option<&str>, &[u8])| id.is_none() && !is_well_formed(rest);
    let has_bare = lines.iter().any(|(_, line)| is_bare(split_id(line)));
    let notations = || lines.iter().map(|(_, line)| id_and_rest(line, has_bare));
    let given: FxHashSet<_> = notations().filter_map(|(id, _)| id).collect();
    // `/etc` is a pattern in a list of bare ones, and a line cut short in any other.
    let bare_list = !notations().any(|(_, rest)| is_well_formed(rest) && !needs_flag_8(rest))
        && notations().any(|(_, rest)| !rest.starts_with(b"/"));

    for (number, line) in lines {
        let (id, rest) = id_and_rest(line, has_bare);
        if let Some(id) = id.filter(|id| is_quiet(id, rest)) {
            let notice = format!("pattern {id} has Hyperscan's flag Q, so it is never reported");
            file.notices.push((number, notice));
            continue;
        }
        let pattern = if memchr::memmem::find(line, "\u{feff}".as_bytes()).is_some() {
            Err(BYTE_ORDER_MARK.into())
        } else if id.is_some() || rest.starts_with(b"/") && !bare_list {
            if has_8_in_its_pattern(rest) {
                let notice = "`/8 #` is read as part of the pattern; if the `8` is a flag, give the \
                    comment a line of its own";
                file.notices.push((number, notice.into()));
            }
            uncommented(rest).and_then(|text| delimited_pattern(text, id.is_some(), utf8))
        } else {
            if needs_flag_8(rest) || enclosed(line).is_some_and(|(_, inner)| needs_flag_8(inner)) {
                let notice = "among bare patterns this is one too, with its slashes and its `8`; \
                    if the `8` is a flag, give the line a number as its id";
                file.notices.push((number, notice.into()));
            }
            if line.len() > line.trim_ascii_end().len() && !line.trim_ascii_end().ends_with(b"\\") {
                let notice = r"the blank at the end of a bare pattern is part of it; write \x20";
                file.notices.push((number, notice.into()));
            }
            bare_pattern(line, utf8)
        };
        let entry = match id {
            Some(id) => Entry { line: number, id: id.to_owned(), ..Entry::default() },
            None if given.contains(number.to_string().as_str()) => Entry::on_line(number),
            None => Entry { id: number.to_string(), ..Entry::on_line(number) },
        };
        file.entries.push(entry.with(pattern));
    }
    Ok(file)
}

/// Refuses what is likelier to be `/pattern/flags` behind an odd id or in quotes.
fn bare_pattern(line: &[u8], utf8: bool) -> Result<Pattern, String> {
    if let Some((before, _)) = enclosed(line).filter(|(_, inner)| !needs_flag_8(inner)) {
        return Err(format!(
            "{} before `/pattern/flags` is no id; for a bare pattern, write that `/` as `\\/`",
            excerpt(before)
        ));
    }
    let mut flags = Flags::default();
    flags.encoding = if utf8 { Encoding::Utf8 } else { Encoding::Bytes };
    Ok(Pattern::new(line.to_vec(), flags))
}

/// The `/pattern/flags` that a line has behind an id or in quotes, and before that what precedes it.
fn enclosed(line: &[u8]) -> Option<(&[u8], &[u8])> {
    const LONGEST_ID: usize = 200;
    let text = line.trim_ascii();
    let is_operator = |byte: &u8| br"\^$*+?()[]{}|".contains(byte);
    let plain = text.iter().take(LONGEST_ID).take_while(|byte| !is_operator(byte)).count();
    let opening = (0..plain).find(|&at| text[at] == b'/' && introduces_pattern(&text[..at]))?;
    let closing = text.iter().rev().take_while(|byte| b"\"',;".contains(byte)).count();
    let inner = text.get(opening..text.len() - closing)?;
    (is_well_formed(inner) && !inner.starts_with(b"//")).then_some((&text[..opening], inner))
}

/// In a list that has bare patterns, a line such as `file:/tmp/8` is one of them.
fn id_and_rest(line: &[u8], is_among_bare: bool) -> (Option<&str>, &[u8]) {
    let (id, rest) = split_id(line);
    let is_named = id.is_some_and(|id| !id.bytes().all(|byte| byte.is_ascii_digit()));
    let is_path = is_among_bare && is_named && rest.ends_with(b"/8") && needs_flag_8(rest);
    if is_path { (None, line.trim_ascii()) } else { (id, rest) }
}

/// Such as `web/xss:`, `"`, `pcre:"` or `7,`.
fn introduces_pattern(before: &[u8]) -> bool {
    let (word, blanks) = before.split_at(before.trim_ascii_end().len());
    let is_number = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    match word {
        [.., b':'] | [b'"' | b'\''] | [.., b':' | b',' | b' ' | b'\t', b'"' | b'\''] => true,
        [number @ .., b',' | b';' | b'='] => is_number(number),
        number => is_number(number) && !blanks.is_empty(),
    }
}

/// To Suricata `Q` is a buffer, so it means "quiet" only in a line that Hyperscan would take.
fn is_quiet(id: &str, text: &[u8]) -> bool {
    let Some((_, letters)) = uncommented(text).ok().and_then(delimited::split) else {
        return false;
    };
    id.bytes().all(|byte| byte.is_ascii_digit())
        && letters.contains(&b'Q')
        && letters.iter().all(|letter| HYPERSCAN_FLAGS.contains(letter))
}

/// `W` and `C` name buffers in Suricata, but change a pattern's meaning in Hyperscan. Hyperscan's
/// lines all have an id, and Suricata has no flag for UTF-8 mode.
fn delimited_pattern(text: &[u8], has_id: bool, utf8: bool) -> Result<Pattern, String> {
    let mut pattern = delimited::pattern(text)?;
    let letters = &text[pattern.text.len() + 2..];
    if has_id
        && letters.contains(&b'C')
        && pattern.text.iter().all(|b| b"0123456789&|!() ".contains(b))
    {
        return Err("Hyperscan's logical combinations are not supported".into());
    }
    if utf8 {
        pattern.flags.encoding = Encoding::Utf8;
    }
    let names_no_buffer = |letter| HYPERSCAN_FLAGS.contains(letter) || PCRE_FLAGS.contains(letter);
    let is_utf8 = pattern.flags.encoding == Encoding::Utf8 || pattern.text.starts_with(b"(*UTF");
    let is_for_hyperscan = is_utf8 || has_id && letters.iter().all(names_no_buffer);
    pattern.flags.ucp = is_for_hyperscan && letters.contains(&b'W');
    Ok(pattern)
}
