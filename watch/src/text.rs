//! File names and messages as text that is safe to print.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

/// A name or message on one line, with control characters and bytes that are not UTF-8 escaped.
pub fn printable(text: impl AsRef<OsStr>) -> String {
    let mut shown = String::new();
    for chunk in text.as_ref().as_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || reorders {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        shown.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_only_what_a_terminal_would_misread() {
        assert_eq!(printable("Šedý's \"a\".mata"), "Šedý's \"a\".mata");
        assert_eq!(printable(OsStr::from_bytes(b"a\n\x1b[2J\xff")), r"a\n\u{1b}[2J\xff");
    }
}
