//! What the start of a line says it is: a rule, a setting or neither.

const ACTIONS: &str = "alert log pass drop reject sdrop block react rewrite activate dynamic \
    rejectsrc rejectdst rejectboth file_id";
/// Configuration that may stand among the rules, and holds no patterns.
const DIRECTIVES: &str = "var ipvar portvar config preprocessor output event_filter threshold \
    suppress rate_filter dynamicpreprocessor dynamicengine dynamicdetection include";

/// Whether `word` is in a list that is separated by spaces, in any case.
pub(super) fn is_one_of(list: &str, word: &[u8]) -> bool {
    list.split(' ').any(|listed| listed.as_bytes().eq_ignore_ascii_case(word))
}

pub(super) fn first_word(line: &[u8]) -> &[u8] {
    line.split(|&byte| byte.is_ascii_whitespace() || byte == b'(').next().unwrap_or_default()
}

pub(in crate::rules::read) fn is_directive(line: &[u8]) -> bool {
    is_one_of(DIRECTIVES, first_word(line)) && !has_direction(line)
}

/// Whether the header has `->` or its like, as it does after an action of the user's own.
fn has_direction(line: &[u8]) -> bool {
    let header = line.split(|byte| b"(\";".contains(byte)).next().unwrap_or_default();
    let mut words = header.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.nth(4).is_some() && header.windows(2).any(|pair| matches!(pair, b"->" | b"<>" | b"=>"))
}

pub(super) fn starts_rule(line: &[u8]) -> bool {
    is_one_of(ACTIONS, first_word(line)) || has_direction(line)
}

pub(in crate::rules::read) fn is_clearly_a_rule(line: &[u8]) -> bool {
    let has = |text: &[u8]| memchr::memmem::find(line, text).is_some();
    is_one_of(ACTIONS, first_word(line)) && (has_direction(line) || has(b"sid:") || has(b"msg:"))
}

pub(in crate::rules::read) fn is_include(line: &[u8]) -> bool {
    is_one_of("include", first_word(line))
}

/// This also finds a rule with an action of the user's own, and one that runs over several lines.
pub(in crate::rules::read) fn is_part_of_a_rule(line: &[u8]) -> bool {
    let is_option =
        ["pcre:\"", "regex:\"", "content:\""].iter().any(|it| line.starts_with(it.as_bytes()));
    is_option
        || is_clearly_a_rule(line)
        || has_direction(line) && memchr::memmem::find(line, b"sid:").is_some()
}
