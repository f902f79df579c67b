//! Makes random Unicode patterns, and payloads that are valid, cut or invalid UTF-8.

use fastrand::Rng;

use crate::generator::{Case, Vocabulary, case_with, pick};

/// The letters have one to four bytes, and some have three cases of different lengths.
const UNICODE: Vocabulary = Vocabulary {
    atoms: r"a a k S é é É ß σ я € 𐐀 \x{212a} \x{1F600} \xe9 \N{U+3c2} . . . \n \N \R \h \H \v \V \s \S
        \w \w \W \d \D [aé] [^é] [^a\n] [é-я] [^k-σ] [\x{7ff}-\x{10000}] [^\W\d] [\s€] [[:alpha:]]
        [[:^upper:]] [[:punct:]] \p{Ll} \P{Lu} \p{Greek} \p{sc=Cyrl} \p{Emoji} \p{Any} \X
        \1 \1 \2 (?1)",
    assertions: r"^ ^ § § \A \z \Z \b \b \b \B \B (?i) (?-i) (?s) (?r) (?aW) (?<=a) (?<!\w) (?<=é)
        (?<!é) (?<=.) (?<!.) (?<=^|\W) (?<![^a]) (?<!€|\d) (?!.) (?<=\p{Ll}\b)",
};

const CHARACTERS: &str = "aaaakKK\u{212a}sSſéééÉßẞσςΣяЯ€€𐐀𐐨😀1٣_ \u{a0}\u{301}\n\n\r\u{85}\u{2028}";
/// Stray and missing continuation bytes, overlong forms, a surrogate, and codes past the last.
const INVALID: [&[u8]; 14] = [
    b"\x80",
    b"\xa9",
    b"\xa9\xa9",
    b"\xc3",
    b"\xe2\x82",
    b"\xf0\x90\x90",
    b"\xff",
    b"\xc1\xa1",
    b"\xe0\x83\xa9",
    b"\xf0\x82\x82\xac",
    b"\xed\xa0\x80",
    b"\xf4\x90\x80\x80",
    b"\xf5\x80\x80\x80",
    b"\xf8\x88\x80\x80\x80",
];

pub fn unicode_case(rng: &mut Rng) -> Case {
    let pattern = UNICODE.pattern(rng);
    let letters: String = "iismxAEG".chars().filter(|_| rng.u32(..6) == 0).collect();
    case_with(&pattern, &(letters + pick(rng, "8 8W")))
}

/// Half of the payloads are valid. The others have invalid sequences, or are cut at any byte.
pub fn unicode_payloads(rng: &mut Rng, count: usize) -> Vec<Vec<u8>> {
    let characters: Vec<_> = CHARACTERS.split_inclusive(|_| true).map(str::as_bytes).collect();
    let mut payload = |number: usize| {
        let mut bytes = Vec::new();
        for _ in 0..rng.usize(..6) {
            let is_invalid = number.is_multiple_of(4) && rng.bool();
            bytes.extend(*rng.choice(if is_invalid { &INVALID[..] } else { &characters }).unwrap());
        }
        if number % 4 == 1 {
            bytes.truncate(bytes.len().saturating_sub(rng.usize(..3)));
            bytes.drain(..rng.usize(..2).min(bytes.len()));
        }
        bytes
    };
    (0..count).map(&mut payload).collect()
}
