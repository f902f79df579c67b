//! Characters outside ASCII that byte mode reads otherwise than their author will have meant.

use std::fmt;

/// A character that takes several bytes in UTF-8, where byte mode takes them apart.
#[derive(Clone, Copy)]
pub(in crate::rules) enum Slip {
    InClass(char),
    BeforeQuantifier(char),
}

/// The first character outside ASCII. A text in Latin-1 has none, and does mean its bytes.
pub(super) fn first_wide_character(text: &[u8]) -> Option<char> {
    text.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).find(|it| !it.is_ascii())
}

/// The bytes of the last character of `text`, if that is UTF-8.
pub(super) fn last_character(text: &[u8]) -> &[u8] {
    let continuation = text.iter().rev().take(3).take_while(|&&byte| byte & 0xc0 == 0x80).count();
    &text[text.len().saturating_sub(continuation + 1)..]
}

impl fmt::Display for Slip {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (character, effect) = match self {
            Self::InClass(character) => (character, "the class takes each of them alone"),
            Self::BeforeQuantifier(character) => {
                (character, "the quantifier repeats only the last")
            }
        };
        let (shown, length) = (character.escape_debug(), character.len_utf8());
        write!(
            out,
            "`{shown}` is {length} bytes, and {effect}; to match characters, start the pattern \
             with (*UTF), or give --utf8 for a whole pattern list"
        )
    }
}
