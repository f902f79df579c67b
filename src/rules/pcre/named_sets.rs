//! The byte sets behind `\d`, `[:alpha:]`, `\p{Lu}` and their like.

use crate::automata::ByteSet;

pub(super) fn word() -> ByteSet {
    ByteSet::ranges(b"09AZ__az")
}

pub(super) fn vertical_space() -> ByteSet {
    ByteSet::ranges(b"\n\r\x85\x85")
}

/// The set of `\d`, `\D` and the other escapes of one letter.
pub(super) fn escape(letter: u8) -> Option<ByteSet> {
    let set = match letter.to_ascii_lowercase() {
        b'd' => ByteSet::ranges(b"09"),
        b's' => ByteSet::ranges(b"\t\r  "),
        b'w' => word(),
        b'h' => ByteSet::ranges(b"\t\t  \xa0\xa0"),
        b'v' => vertical_space(),
        _ => return None,
    };
    Some(if letter.is_ascii_uppercase() { !set } else { set })
}

pub(super) fn posix(name: &[u8], caseless: bool) -> Option<ByteSet> {
    Some(ByteSet::ranges(match name {
        b"alnum" => b"09AZaz",
        b"alpha" => b"AZaz",
        b"lower" | b"upper" if caseless => b"AZaz",
        b"lower" => b"az",
        b"upper" => b"AZ",
        b"ascii" => b"\0\x7f",
        b"blank" => b"\t\t  ",
        b"cntrl" => b"\0\x1f\x7f\x7f",
        b"digit" => b"09",
        b"graph" => b"!~",
        b"print" => b" ~",
        b"punct" => b"!/:@[`{~",
        b"space" => b"\t\r  ",
        b"word" => return Some(word()),
        b"xdigit" => b"09AFaf",
        _ => return None,
    }))
}

/// Unicode's general categories, as ranges of the code points below 256.
const CATEGORIES: [(&str, &[u8]); 30] = [
    ("cc", b"\0\x1f\x7f\x9f"),
    ("cf", b"\xad\xad"),
    ("cn", b""),
    ("co", b""),
    ("cs", b""),
    ("ll", b"az\xb5\xb5\xdf\xf6\xf8\xff"),
    ("lm", b""),
    ("lo", b"\xaa\xaa\xba\xba"),
    ("lt", b""),
    ("lu", b"AZ\xc0\xd6\xd8\xde"),
    ("mc", b""),
    ("me", b""),
    ("mn", b""),
    ("nd", b"09"),
    ("nl", b""),
    ("no", b"\xb2\xb3\xb9\xb9\xbc\xbe"),
    ("pc", b"__"),
    ("pd", b"--"),
    ("pe", b"))]]}}"),
    ("pf", b"\xbb\xbb"),
    ("pi", b"\xab\xab"),
    ("po", b"!#%'**,,./:;?@\\\\\xa1\xa1\xa7\xa7\xb6\xb7\xbf\xbf"),
    ("ps", b"(([[{{"),
    ("sc", b"$$\xa2\xa5"),
    ("sk", b"^^``\xa8\xa8\xaf\xaf\xb4\xb4\xb8\xb8"),
    ("sm", b"++<>||~~\xac\xac\xb1\xb1\xd7\xd7\xf7\xf7"),
    ("so", b"\xa6\xa6\xa9\xa9\xae\xae\xb0\xb0"),
    ("zl", b""),
    ("zp", b""),
    ("zs", b"  \xa0\xa0"),
];

/// The set of `\p{name}`, where a byte stands for the code point of its value.
pub(super) fn property(name: &[u8], caseless: bool) -> Option<ByteSet> {
    let significant = name.iter().filter(|byte| !b" \t\n\x0b\x0c\r-_".contains(byte));
    let name: String = significant.map(|&byte| char::from(byte.to_ascii_lowercase())).collect();
    match name.as_str() {
        "any" => Some(ByteSet::ALL),
        "ascii" => posix(b"ascii", false),
        "lu" | "ll" | "lt" if caseless => property(b"lc", false),
        "l&" | "lc" => Some(category("lu")? | category("ll")?),
        "xan" => Some(category("l")? | category("n")?),
        "xsp" | "xps" => Some(escape(b'h')? | vertical_space()),
        "xwd" => Some(category("l")? | category("n")? | category("pc")?),
        "" => None,
        prefix => category(prefix),
    }
}

fn category(prefix: &str) -> Option<ByteSet> {
    let named = CATEGORIES.iter().filter(|(name, _)| name.starts_with(prefix));
    named.map(|(_, ranges)| ByteSet::ranges(ranges)).reduce(|all, set| all | set)
}
