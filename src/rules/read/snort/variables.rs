//! The variables of Snort 2, as far as the path of an `include` needs them.

use rustc_hash::FxHashMap;

/// Keeps variables that are defined by each other from growing without bound.
const MOST_BYTES: usize = 4096;

#[derive(Default)]
pub(super) struct Variables(FxHashMap<String, String>);

impl Variables {
    pub(super) fn define(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), self.expand(value));
    }

    /// `text` without its quotes, and with each variable replaced by its value. One that is not
    /// defined and has no default stays as it is.
    pub(super) fn expand(&self, text: &str) -> String {
        let (mut expanded, mut rest) = (String::new(), text.trim().trim_matches('"'));
        while let Some((before, reference)) = rest.split_once('$')
            && let Some((name, default, after)) = split_reference(reference)
        {
            expanded += before;
            let value = self.0.get(name).map(String::as_str).or(default);
            match value.filter(|value| expanded.len() + value.len() <= MOST_BYTES) {
                Some(value) => expanded += value,
                None => expanded += &rest[before.len()..rest.len() - after.len()],
            }
            rest = after;
        }
        expanded + rest
    }
}

/// The name, the default and the text after a reference, given what follows its `$`. Snort knows
/// `$NAME`, `$(NAME)`, `$(NAME:-default)` and `$(NAME:?message)`.
fn split_reference(text: &str) -> Option<(&str, Option<&str>, &str)> {
    let closer = match text.chars().next()? {
        '(' => ')',
        '{' => '}',
        _ => {
            let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let (name, after) = text.split_at(end.unwrap_or(text.len()));
            return Some((name, None, after));
        }
    };
    let (inside, after) = text[1..].split_once(closer)?;
    let (name, modifier) = inside.split_once(':').unwrap_or((inside, ""));
    Some((name, modifier.strip_prefix('-'), after))
}
