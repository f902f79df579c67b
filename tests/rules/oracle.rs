//! What PCRE2 says.

use pcre2::bytes::{Regex, RegexBuilder};
use procfold::Scanner;

pub struct Oracle {
    regex: Regex,
    /// The same for subjects that are not UTF-8, where that needs other options.
    on_invalid: Option<Regex>,
    anchored: bool,
}

impl Oracle {
    /// The flags `8` and `W` are Hyperscan's. The crate has no switch for the flag `E`, so the
    /// caller spells that out in the pattern.
    pub fn new(pattern: &str, flags: &str) -> Result<Self, pcre2::Error> {
        let has = |flag| flags.contains(flag);
        let mut builder = RegexBuilder::new();
        builder.caseless(has('i')).dotall(has('s')).multi_line(has('m')).extended(has('x'));
        // Both optimisations are meant to change no answer, and in a few corners do.
        let plain = "(*NO_AUTO_POSSESS)(*NO_START_OPT)(*LIMIT_MATCH=200000)";
        let ungreedy = if has('G') { "(?U)" } else { "" };
        let ucp = if has('W') { "(*UCP)" } else { "" };
        // The crate has no switch for `A` either. In UTF-8 mode, PCRE2 anchors a pattern at the
        // start of each valid part of the subject.
        let pattern = match has('8') && has('A') {
            true => format!("{ungreedy}(?<!(?s:.))(?:{pattern})"),
            false => format!("{ungreedy}{pattern}"),
        };
        let regex = builder.utf(has('8')).build(&format!("{plain}{ucp}{pattern}"))?;
        // It sets PCRE2_MATCH_INVALID_UTF only together with PCRE2_UCP, which `(?a)` undoes.
        let ascii = if has('W') { "" } else { "(?a)" };
        let on_invalid =
            has('8').then(|| builder.ucp(true).build(&format!("{plain}{ascii}{pattern}")));
        Ok(Self { regex, on_invalid: on_invalid.transpose()?, anchored: has('A') && !has('8') })
    }

    /// Where the first match ends.
    pub fn end_of_match(&self, subject: &[u8]) -> Option<usize> {
        self.regex.find(subject).unwrap().map(|found| found.end())
    }

    /// `None` where PCRE2 gives up.
    pub fn matches(&self, subject: &[u8]) -> Option<bool> {
        if let Some(regex) = self.on_invalid.as_ref().filter(|_| str::from_utf8(subject).is_err()) {
            return regex.is_match(subject).ok();
        }
        // The crate's `find` cannot take a match that `\K` has moved, nor needs to unless anchored.
        if self.anchored {
            Some(self.regex.find(subject).ok()?.is_some_and(|found| found.start() == 0))
        } else {
            self.regex.is_match(subject).ok()
        }
    }
}

/// The hits in `subject`, fed in chunks of a random size.
pub fn scan_in_chunks(
    scanner: &mut Scanner,
    subject: &[u8],
    rng: &mut fastrand::Rng,
) -> Vec<String> {
    subject.chunks(rng.usize(1..=subject.len().max(1))).for_each(|chunk| scanner.feed(chunk));
    scanner.finish().into_iter().map(String::from).collect()
}
