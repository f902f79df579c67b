//! Tells the rule files of a set from the licences, settings and backups among them.

use std::path::Path;

use super::members::is_hidden;
use crate::formats::Format;
use crate::formats::detect::{dialect_of, names_its_format};
use crate::formats::format::extension;
use crate::rules::{self, Dialect};

pub(super) enum Role {
    Rules(Dialect),
    /// It holds no rules itself, but may include files that do.
    Configuration,
    /// It is passed over, though someone may have meant it to be read.
    Doubtful(&'static str),
    Other,
}

/// The dialect that a member's name alone promises.
pub(super) fn promised(name: &str) -> Option<Dialect> {
    let format = Format::from_path(Path::new(name)).filter(|_| names_its_format(name));
    format.and_then(dialect_of).filter(|_| !is_hidden(name))
}

/// `given` is the dialect that the user named, if any.
pub(super) fn of(name: &str, text: &[u8], given: Option<Dialect>) -> Role {
    let extension = extension(Path::new(name)).map(str::to_ascii_lowercase);
    let is_vague = matches!(extension.as_deref(), None | Some("txt" | "conf"));
    let sniffed = rules::sniff(text);
    match (promised(name), sniffed) {
        (Some(_), Some(dialect)) => Role::Rules(dialect),
        (Some(Dialect::Snort), None) if rules::is_address_list(text) => Role::Other,
        (Some(Dialect::Patterns), None) if rules::is_prose(text) => {
            Role::Doubtful("it reads like prose, not like patterns")
        }
        (Some(dialect), None) => Role::Rules(dialect),
        _ if text.contains(&0) || rules::is_prose(text) => Role::Other,
        (None, Some(dialect)) if is_vague && rules::opens_with_rule(text) => Role::Rules(dialect),
        (None, Some(_)) => Role::Doubtful("it seems to hold rules, but its name does not say so"),
        _ if extension.as_deref() == Some("conf") => Role::Configuration,
        _ if is_vague && given == Some(Dialect::Patterns) && !rules::is_address_list(text) => {
            Role::Rules(Dialect::Patterns)
        }
        _ => Role::Other,
    }
}
