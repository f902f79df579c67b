//! Tells rule files from the other text that comes with them.

use std::net::IpAddr;

use super::delimited::{is_well_formed, split_id};
use super::lines::statements;

/// Whether most of the text is sentences, as in a licence. Each would be a valid bare pattern.
pub(crate) fn is_prose(text: &[u8]) -> bool {
    let (mut sentences, mut all) = (0, 0);
    // A line without letters underlines a heading.
    for line in statements(text).filter(|line| line.iter().any(u8::is_ascii_alphabetic)) {
        all += line.len();
        sentences += if is_sentence(line) { line.len() } else { 0 };
    }
    sentences * 2 > all
}

/// Three plain words or more, few of any other kind, and no sign of a pattern or rule.
fn is_sentence(line: &[u8]) -> bool {
    let is_plain = |word: &&[u8]| {
        let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
        word.iter().any(is_letter)
            && word.iter().all(|b| is_letter(b) || b"\"'(),-.:;!?".contains(b))
    };
    let words = || line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let plain = words().filter(is_plain).count();
    let has = |text: &str| memchr::memmem::find(line, text.as_bytes()).is_some();
    let is_pattern = ["\\", "|", "^", "{", ".*", ".+", "]*", "]+"].into_iter().any(has)
        || is_well_formed(split_id(line).1);
    let is_rule = has(":\"") || has("sid:");
    plain >= 3 && plain * 2 > words().count() && !is_pattern && !is_rule
}

/// Whether every line starts with an IP address or network, as in a reputation list.
pub(crate) fn is_address_list(text: &[u8]) -> bool {
    let is_address = |line: &[u8]| {
        let first = line.split(|byte| b"/,#; \t".contains(byte)).next().unwrap_or_default();
        str::from_utf8(first).is_ok_and(|word| word.parse::<IpAddr>().is_ok())
    };
    let mut lines = statements(text).peekable();
    lines.peek().is_some() && lines.all(is_address)
}

/// Whether it tells a rule manager which rules to turn off, turn on or change. `suricata-update`
/// and PulledPork take lines such as `1:2019401`, and Oinkmaster takes `disablesid 2019401`.
pub(crate) fn is_sid_list(text: &[u8]) -> bool {
    let is_command = |line: &[u8]| {
        let word = line.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        ["disablesid", "enablesid", "modifysid"]
            .iter()
            .any(|it| word.eq_ignore_ascii_case(it.as_bytes()))
    };
    let is_sid = |line: &[u8]| {
        let first = line.split(|byte| b",-# \t".contains(byte)).next().unwrap_or_default();
        let parts = str::from_utf8(first).unwrap_or_default().split_once(':');
        parts.is_some_and(|(gid, sid)| gid.parse::<u32>().is_ok() && sid.parse::<u64>().is_ok())
    };
    let mut lines = statements(text).peekable();
    lines.peek().is_some() && lines.all(is_sid) || statements(text).any(is_command)
}
