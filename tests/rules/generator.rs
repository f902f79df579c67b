//! Makes random patterns, each with PCRE2 as its oracle.

use fastrand::Rng;

use crate::oracle::Oracle;

/// What patterns are made of. Each text is a list of words.
pub struct Vocabulary {
    pub atoms: &'static str,
    /// `§` is a `$` that the flag `E` applies to.
    pub assertions: &'static str,
}

const ASCII: Vocabulary = Vocabulary {
    atoms: r"a a a b b c A - . . \n \r \s \S \w \W \d [ab] [^a] [^\n] [a-c\n] \R \N \x41 \1 \1 \2 (?1)",
    assertions: r"^ ^ § § \A \z \Z \b \b \B (?i) (?-i) (?s) (?<=a) (?<!\w) (?<=^|\n) (?<![ab]|c)",
};
const OPENERS: &str = r"( ( ( (?: (?: (?i: (?-s: (?= (?! (?> (?| (?U:";
const QUANTIFIERS: &str =
    "* + ? * + ? *? +? ?? *+ ++ ?+ {2} {0,2} {1,3} {2,} {,2} {1,2}? {1,2}+ {0} {3}";

pub fn pick(rng: &mut Rng, words: &'static str) -> &'static str {
    rng.choice(words.split_ascii_whitespace().collect::<Vec<_>>()).unwrap()
}

impl Vocabulary {
    fn sequence(&self, rng: &mut Rng, depth: u32) -> String {
        (0..rng.usize(usize::from(depth == 2)..=4)).map(|_| self.item(rng, depth)).collect()
    }

    fn item(&self, rng: &mut Rng, depth: u32) -> String {
        let inner = |rng: &mut Rng| self.sequence(rng, depth - 1);
        let atom = match rng.u32(..if depth == 0 { 11 } else { 18 }) {
            0..2 => return pick(rng, self.assertions).into(),
            2..11 => pick(rng, self.atoms).into(),
            11..14 => format!("{}{})", pick(rng, OPENERS), inner(rng)),
            14..17 => format!("{}{}|{})", pick(rng, OPENERS), inner(rng), inner(rng)),
            _ => format!("(?({}){}|{})", pick(rng, r"1 ?=a ?!\w\w ?<=b"), inner(rng), inner(rng)),
        };
        if rng.u32(..3) == 0 { atom + pick(rng, QUANTIFIERS) } else { atom }
    }

    pub fn pattern(&self, rng: &mut Rng) -> String {
        let pattern = self.sequence(rng, 2);
        if rng.u32(..3) == 0 { format!("^(?:{pattern})§") } else { pattern }
    }
}

#[allow(dead_code, reason = "only the tests of tables use it")]
pub fn item(rng: &mut Rng, depth: u32) -> String {
    ASCII.item(rng, depth)
}

pub struct Case {
    pub line: String,
    pub oracle: Result<Oracle, pcre2::Error>,
}

/// The pattern with some of these flags.
pub fn case(rng: &mut Rng, pattern: &str, letters: &str) -> Case {
    case_with(pattern, &letters.chars().filter(|_| rng.u32(..4) == 0).collect::<String>())
}

pub fn case_with(pattern: &str, flags: &str) -> Case {
    let dollar = if flags.contains('E') && !flags.contains('m') { r"\z" } else { "$" };
    let line = format!("/{}/{flags}\n", pattern.replace('§', "$"));
    Case { line, oracle: Oracle::new(&pattern.replace('§', dollar), flags) }
}

pub fn well_formed(rng: &mut Rng) -> Case {
    let pattern = ASCII.pattern(rng);
    case(rng, &pattern, "ismxAEG")
}

/// How many times the usual number of cases to try.
pub fn scale() -> u64 {
    std::env::var("PROCFOLD_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
