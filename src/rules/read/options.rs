//! The options of one Snort or Suricata rule: the part in parentheses.

use super::{Pattern, Rule, delimited, excerpt, is_blank_or_comment, line_id};
use crate::rules::pcre::Flags;

#[derive(Default)]
pub(super) struct Options {
    with_contents: bool,
    opened: bool,
    closed: bool,
    in_comment: bool,
    /// The start of an option that goes on in the next line.
    unfinished: Vec<u8>,
    /// How many quotes the present option has had.
    quotes: usize,
    sid: Option<String>,
    patterns: Vec<Result<Pattern, String>>,
    /// The position in `patterns` of the content that a `nocase` option belongs to.
    last_content: Option<usize>,
    fault: Option<String>,
}

impl Options {
    pub(super) fn new(with_contents: bool) -> Self {
        Self { with_contents, ..Self::default() }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.closed
    }

    /// Takes the rule's next line.
    pub(super) fn read(&mut self, mut text: &[u8]) {
        if !self.opened {
            let Some(open) = text.iter().position(|&byte| byte == b'(') else { return };
            (text, self.opened) = (&text[open + 1..], true);
        }
        loop {
            text = self.skip_comments(text);
            match text {
                [] => return,
                _ if self.closed => {
                    self.fault = Some(format!("{} follows the rule's `)`", excerpt(text)));
                    return;
                }
                _ => text = self.read_option(text),
            }
        }
    }

    fn skip_comments<'a>(&mut self, mut text: &'a [u8]) -> &'a [u8] {
        loop {
            text = text.trim_ascii();
            if self.in_comment {
                let Some(end) = memchr::memmem::find(text, b"*/") else { return &[] };
                (text, self.in_comment) = (&text[end + 2..], false);
            } else if let Some(rest) = text.strip_prefix(b"/*") {
                (text, self.in_comment) = (rest, true);
            } else {
                return if text.starts_with(b"#") { &[] } else { text };
            }
        }
    }

    /// Reads up to the end of an option or of the line, and gives what is left.
    fn read_option<'a>(&mut self, text: &'a [u8]) -> &'a [u8] {
        let (piece, rest) = match (text, option_end(text, &mut self.quotes)) {
            ([b')', rest @ ..], _) => {
                self.closed = true;
                (&[][..], rest.strip_prefix(b";").unwrap_or(rest))
            }
            (_, Some(end)) => (&text[..end], &text[end + 1..]),
            // The last option may go without its `;`.
            (_, None) if let Some(end) = closing_parenthesis(text) => text.split_at(end),
            (_, None) => {
                self.unfinished.extend(text.iter().chain(b"\n"));
                return &[];
            }
        };
        let mut option = std::mem::take(&mut self.unfinished);
        option.extend(piece);
        self.quotes = 0;
        self.take(&option);
        rest
    }

    fn take(&mut self, option: &[u8]) {
        let mut parts = option.splitn(2, |&byte| byte == b':').map(<[u8]>::trim_ascii);
        let (name, value) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        match &name.to_ascii_lowercase()[..] {
            b"sid" if !value.is_empty() && value.iter().all(u8::is_ascii_digit) => {
                self.sid = Some(String::from_utf8_lossy(value).into_owned());
            }
            b"pcre" => self.patterns.push(pcre(value)),
            b"content" | b"uricontent" if self.with_contents => {
                self.last_content = Some(self.patterns.len());
                self.patterns.push(content(value));
            }
            b"nocase" => {
                if let Some(Ok(pattern)) = self.last_content.map(|at| &mut self.patterns[at]) {
                    pattern.flags.caseless = true;
                }
            }
            _ if self.hides_pattern(option) => {
                self.fault = Some(format!("a `;` or `\"` is missing in {}", excerpt(option)));
            }
            _ => {}
        }
    }

    /// Whether an option that is passed over has swallowed one that is wanted.
    fn hides_pattern(&self, option: &[u8]) -> bool {
        let has = |text: &[u8]| memchr::memmem::find(option, text).is_some();
        has(b"pcre:\"") || has(b"pcre:!\"") || self.with_contents && has(b"content:\"")
    }

    /// One entry for each pattern, or a single one for a rule that is malformed.
    pub(super) fn rules(self, line: usize) -> Vec<Rule> {
        let sid = self.sid.unwrap_or_else(|| line_id(line));
        let unclosed = || "its options are not enclosed in `(` and `)`".to_owned();
        if let Some(fault) = self.fault.or_else(|| (!self.closed).then(unclosed)) {
            return vec![Rule { id: sid, line, pattern: Err(format!("malformed rule: {fault}")) }];
        }
        let several = self.patterns.len() > 1;
        let id = |number| if several { format!("{sid}.{number}") } else { sid.clone() };
        (1..).zip(self.patterns).map(|(n, pattern)| Rule { id: id(n), line, pattern }).collect()
    }
}

/// The position of the `;` that ends an option. Real rules leave both `;` and `"` unescaped inside
/// quotes, so a `;` counts when it follows a closing quote, or when all quotes are paired.
fn option_end(text: &[u8], quotes: &mut usize) -> Option<usize> {
    let is_pcre = text.starts_with(b"pcre");
    let mut after_quote = false;
    let mut bytes = text.iter().enumerate();
    while let Some((at, &byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => *quotes += 1,
            b';' if *quotes == 0 || *quotes > 1 && after_quote => return Some(at),
            b';' if quotes.is_multiple_of(2) && !is_pcre => return Some(at),
            _ => {}
        }
        after_quote = byte == b'"' || after_quote && byte.is_ascii_whitespace();
    }
    None
}

/// The position of the last `)`, if only a comment follows it.
fn closing_parenthesis(text: &[u8]) -> Option<usize> {
    memchr::memrchr(b')', text).filter(|&at| is_blank_or_comment(&text[at + 1..]))
}

/// The text between the outer quotes and what follows them. A leading `!` is passed over.
fn unquote(value: &[u8]) -> Result<(&[u8], &[u8]), String> {
    let quoted = value.strip_prefix(b"!").unwrap_or(value).trim_ascii_start();
    let parts = delimited::split(quoted).filter(|_| quoted.starts_with(b"\""));
    let parts = parts.filter(|(inside, _)| !inside.contains(&b'\n'));
    parts.ok_or_else(|| format!("expected a value in quotes on one line, found {}", excerpt(value)))
}

fn pcre(value: &[u8]) -> Result<Pattern, String> {
    let (text, rest) = unquote(value)?;
    match text.trim_ascii() {
        _ if !rest.is_empty() => Err(format!("a `;` is missing before {}", excerpt(rest))),
        text @ [b'/', ..] | [b'm', text @ ..] => delimited::pattern(text),
        _ => Err(format!("expected `/pattern/flags`, found {}", excerpt(text))),
    }
}

/// A literal such as `"GET|20 2f|"`, with Snort 3's modifiers after it, as a pattern.
fn content(value: &[u8]) -> Result<Pattern, String> {
    let (literal, modifiers) = unquote(value)?;
    let malformed = || format!("malformed content {}", excerpt(value));
    let bytes =
        literal_bytes(literal).filter(|_| matches!(modifiers.trim_ascii(), [] | [b',', ..]));
    let text = bytes.ok_or_else(malformed)?.into_iter().flat_map(|byte| {
        let escape = (!byte.is_ascii_alphanumeric()).then_some(b'\\');
        escape.into_iter().chain([byte])
    });
    let mut flags = Flags::default();
    flags.caseless = modifiers.split(|&byte| byte == b',').any(|it| it.trim_ascii() == b"nocase");
    Ok(Pattern { text: text.collect(), flags })
}

fn literal_bytes(literal: &[u8]) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let (mut bytes, mut in_hex) = (Vec::new(), false);
    let mut rest = literal.iter().copied();
    while let Some(byte) = rest.next() {
        match byte {
            b'|' => in_hex = !in_hex,
            b' ' | b'\t' if in_hex => {}
            _ if in_hex => {
                let low = rest.find(|byte| !byte.is_ascii_whitespace())?;
                bytes.push(digit(byte)? << 4 | digit(low)?);
            }
            b'\\' => bytes.push(rest.next()?),
            b'"' => return None,
            _ => bytes.push(byte),
        }
    }
    (!in_hex && !bytes.is_empty()).then_some(bytes)
}
