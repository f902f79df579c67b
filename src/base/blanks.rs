//! Steps over long runs of white space many bytes at a time.

/// The same as `trim_ascii_start`, but about as fast as a search for the end of a comment.
#[inline]
pub(crate) fn skip_blanks(text: &[u8]) -> &[u8] {
    match text {
        [first, second, ..] if first.is_ascii_whitespace() && second.is_ascii_whitespace() => {
            skip_blank_chunks(text).trim_ascii_start()
        }
        _ => text.trim_ascii_start(),
    }
}

/// [`skip_blanks`] for a string.
#[inline]
pub(crate) fn skip_blanks_in(text: &str) -> &str {
    &text[text.len() - skip_blanks(text.as_bytes()).len()..]
}

fn skip_blank_chunks(text: &[u8]) -> &[u8] {
    const CHUNK: usize = 32;
    // Without branches, the compiler tests a whole chunk with vector instructions.
    let is_blank = |byte: u8| (byte == b' ') | (byte.wrapping_sub(b'\t') <= 4) & (byte != 0x0b);
    let all_blank = |chunk: &&[u8; CHUNK]| chunk.iter().fold(true, |all, &it| all & is_blank(it));
    &text[text.as_chunks().0.iter().take_while(all_blank).count() * CHUNK..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_byte_at_any_place_ends_the_blanks_as_it_does_for_the_standard_library() {
        for byte in 0..=u8::MAX {
            for place in 0..100 {
                let mut text = b" \t\r\n\x0c".repeat(20);
                text[place] = byte;
                assert_eq!(skip_blanks(&text), text.trim_ascii_start());
            }
        }
    }
}
