//! Builds subjects that probably match a pattern, or nearly do. It reads the pattern loosely and on
//! its own, so that it shares no mistake with the compiler, and asks PCRE2 what each atom takes.

use std::collections::HashMap;

use fastrand::Rng;
use pcre2::bytes::Regex;

use crate::oracle::Oracle;

/// A group's opening, a quantifier, a class, an escape or a character.
const TOKEN: &str = r"(?sx) \(\?P=\w+\) | \(\?[a-z-]+\) | \( (?: \?P?<\w+> | \?<?[=!] | \?[a-z-]*: | \?> )?
    | (?: [*+?] | \{\d+,?\d*\} ) [?+]?
    | \[ \^? \]? (?: \[:\w+:\] | \\. | [^\]] )* \]
    | \\x\{\w+\} | \\x[[:xdigit:]]{1,2} | \\0[0-7]{0,2} | \\[1-3][0-7]{2} | \\. | .";

enum Piece {
    Bytes(Vec<u8>),
    Group { opening: String, number: usize, branches: Vec<Vec<Piece>> },
    Repeat(Box<Piece>, usize, usize),
    Reference(String),
}

pub struct Builder {
    token: Regex,
    atoms: HashMap<(String, String), Vec<u8>>,
}

pub struct Shape(Piece);

impl Builder {
    pub fn new() -> Self {
        Self { token: Regex::new(TOKEN).unwrap(), atoms: HashMap::new() }
    }

    pub fn shape(&mut self, pattern: &str, flags: &str) -> Shape {
        let found = self.token.find_iter(pattern.as_bytes()).map(Result::unwrap);
        let tokens: Vec<_> = found.map(|token| &pattern[token.start()..token.end()]).collect();
        Shape(self.group("(?:", &mut tokens.into_iter(), &mut 0, flags))
    }

    fn group<'a>(
        &mut self,
        opening: &str,
        tokens: &mut impl Iterator<Item = &'a str>,
        count: &mut usize,
        flags: &str,
    ) -> Piece {
        let captures = opening == "(" || opening.len() > 3 && opening.ends_with('>');
        *count += usize::from(captures);
        let (number, mut branches) = (if captures { *count } else { 0 }, vec![vec![]]);
        while let Some(token) = tokens.next() {
            let branch = branches.last_mut().unwrap();
            match token.as_bytes() {
                b")" => break,
                b"|" => branches.push(vec![]),
                [b'\\', b'1'..=b'9'] => branch.push(Piece::Reference(token[1..].into())),
                [b'(', b'?', b'P', b'=', ..] => {
                    branch.push(Piece::Reference(token[4..token.len() - 1].into()));
                }
                [b'(', .., b')'] => {}
                [b'(', ..] => branch.push(self.group(token, tokens, count, flags)),
                [b'*' | b'+' | b'?', ..] | [b'{', _, ..] => {
                    let (min, max) = counts(token);
                    let last = branch.pop().map(|last| Piece::Repeat(Box::new(last), min, max));
                    branch.extend(last);
                }
                b"^" | b"$" => branch.push(repeat_of(b"\n", 0, usize::from(flags.contains('m')))),
                br"\b" => branch.push(repeat_of(b" ", 0, 1)),
                _ => branch.push(Piece::Bytes(self.bytes_of(token, flags))),
            }
        }
        Piece::Group { opening: opening.into(), number, branches }
    }

    fn bytes_of(&mut self, atom: &str, flags: &str) -> Vec<u8> {
        let ask = || {
            let oracle = Oracle::new(&format!(r"\A{atom}\z"), flags).ok();
            let takes =
                |byte: &u8| oracle.as_ref().and_then(|it| it.matches(&[*byte])) == Some(true);
            (0..=255).filter(takes).collect()
        };
        self.atoms.entry((atom.into(), flags.into())).or_insert_with(ask).clone()
    }
}

fn repeat_of(bytes: &[u8], min: usize, max: usize) -> Piece {
    Piece::Repeat(Box::new(Piece::Bytes(bytes.into())), min, max)
}

fn counts(quantifier: &str) -> (usize, usize) {
    let Some((inside, _)) = quantifier[1..].split_once('}') else {
        return (
            usize::from(quantifier.starts_with('+')),
            if quantifier.starts_with('?') { 1 } else { 3 },
        );
    };
    let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
    let min = min.parse().unwrap();
    (min, max.parse().unwrap_or(min + 2))
}

impl Shape {
    /// With `flawed`, one byte is changed, added or left out, which also puts counts off by one.
    pub fn subject(&self, rng: &mut Rng, flawed: bool) -> Vec<u8> {
        let noise = |rng: &mut Rng| *rng.choice(b"a0 \n\r\"/\xff").unwrap();
        let mut text: Vec<u8> = (rng.u32(..4) == 0).then(|| noise(rng)).into_iter().collect();
        write(&self.0, &mut text, &mut HashMap::new(), rng);
        text.extend((rng.u32(..4) == 0).then(|| noise(rng)));
        if flawed && !text.is_empty() {
            let at = rng.usize(..text.len());
            match rng.u32(..4) {
                0 => text[at] = noise(rng),
                1 => text[at] ^= 0x20,
                2 => text.insert(at, text[at]),
                _ => _ = text.remove(at),
            }
        }
        text
    }
}

fn write(piece: &Piece, text: &mut Vec<u8>, groups: &mut HashMap<String, Vec<u8>>, rng: &mut Rng) {
    match piece {
        Piece::Bytes(bytes) => text.extend(rng.choice(bytes)),
        Piece::Reference(name) => text.extend(groups.get(name).into_iter().flatten()),
        Piece::Repeat(body, min, max) => {
            for _ in 0..[*min, *max, rng.usize(*min..=*max)][rng.usize(..3)] {
                write(body, text, groups, rng);
            }
        }
        Piece::Group { opening, .. } if opening.ends_with(['=', '!']) && rng.u32(..3) > 0 => {}
        Piece::Group { opening, number, branches } => {
            let start = text.len();
            rng.choice(branches).unwrap().iter().for_each(|piece| write(piece, text, groups, rng));
            let name = opening.trim_end_matches('>').rsplit('<').next().unwrap();
            groups
                .extend([name.into(), number.to_string()].map(|key| (key, text[start..].to_vec())));
        }
    }
}
