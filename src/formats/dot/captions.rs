//! Short captions for a drawing, and their quoting.

use crate::automata::{Alphabet, Sra, SymbolSet};

const MOST_CHARS: usize = 24;
const MOST_LINES: usize = 8;

/// A caption for each label. Rule sets are over bytes, which show as characters.
pub(super) fn of_labels(sra: &Sra) -> Vec<String> {
    let sets = sra.labels.sets();
    let highest = sets.iter().filter_map(|set| set.ranges().last()).map(|range| range.1).max();
    let over_bytes = highest.is_some_and(|highest| highest <= 255);
    let all = SymbolSet::from_ranges(match &sra.alphabet {
        Alphabet::Bits(variables) => Some((0, ((1u64 << variables.len()) - 1) as u32)),
        Alphabet::Unicode => Some((0, char::MAX.into())),
        Alphabet::Numeric | Alphabet::Named(_) => over_bytes.then_some((0, 255)),
    });
    let caption = |set| match &sra.alphabet {
        Alphabet::Named(names) => {
            let first = SymbolSet::symbols(set).take(MOST_CHARS);
            first.map(|symbol| shortened(&names[symbol as usize])).collect::<Vec<_>>().join(",")
        }
        _ if over_bytes && !sra.rules.is_empty() => class(set, &all, character, ""),
        _ => class(set, &all, |symbol| symbol.to_string(), ","),
    };
    let counted = |set| match caption(set) {
        long if long.chars().count() > MOST_CHARS => {
            format!("{} ({})", shortened(&long), set.len())
        }
        short => short,
    };
    sets.iter().map(counted).collect()
}

fn character(symbol: u32) -> String {
    match symbol as u8 {
        byte @ (b'\\' | b'[' | b']' | b'^' | b'-') => format!("\\{}", char::from(byte)),
        b' ' => "\\x20".to_owned(),
        byte @ (b'"' | b'\'') => char::from(byte).to_string(),
        byte => byte.escape_ascii().to_string(),
    }
}

/// `set`, or what it leaves out of `all` if that is less.
fn class(set: &SymbolSet, all: &SymbolSet, spell: fn(u32) -> String, comma: &str) -> String {
    let list = |set: &SymbolSet| {
        let range = |&(low, high): &(u32, u32)| match high - low {
            0 => spell(low),
            1 => spell(low) + comma + &spell(high),
            _ => spell(low) + "-" + &spell(high),
        };
        set.ranges().iter().take(MOST_CHARS).map(range).collect::<Vec<_>>().join(comma)
    };
    let rest = all.difference(set);
    if set == all {
        "any".to_owned()
    } else if set.len() == 1 {
        list(set)
    } else if !rest.is_empty() && rest.len() < set.len() {
        format!("[^{}]", list(&rest))
    } else {
        format!("[{}]", list(set))
    }
}

pub(super) fn shortened(text: &str) -> String {
    match text.chars().nth(MOST_CHARS) {
        Some(_) => text.chars().take(MOST_CHARS - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// A DOT string that shows the first few `lines` literally.
pub(super) fn label(mut lines: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<_> = lines.by_ref().take(MOST_LINES).map(|line| escaped(&line)).collect();
    match lines.count() {
        0 => {}
        more => shown.push(format!("and {more} more")),
    }
    format!("\"{}\"", shown.join("\\n"))
}

/// Graphviz gives a meaning to backslashes, and to HTML entities even in plain strings.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '&' => "&amp;".to_owned(),
        '\u{fffe}' | '\u{ffff}' => format!("\\{}", c.escape_unicode()),
        _ if c.is_control() => format!("\\{}", c.escape_unicode()),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
