//! Tells the rule files of a set from the licences, settings and backups among them.

use super::archive;
use super::members::Content;
use super::paths::{file_name, is_hidden};
use crate::formats::Format;
use crate::formats::detect::{dialect_of, names_its_format};
use crate::formats::format::inner_extension;
use crate::rules::{self, Dialect};

pub(super) enum Role {
    Rules(Dialect),
    /// It holds no rules itself, but may include files that do.
    Configuration,
    Archive,
    /// It was meant to be read, but cannot be.
    Skipped(String),
    /// It is passed over, though someone may have meant it to be read.
    Doubtful(String),
    /// It tells a rule manager which rules to turn off, turn on or change.
    SidList,
    Other,
}

/// The dialect that a member's name alone promises.
pub(super) fn promised(name: &str) -> Option<Dialect> {
    Format::of_input(name).filter(|_| names_its_format(name)).and_then(dialect_of)
}

/// The role of a member that is hidden or is no file. `is_needed` tells whether its name is that of
/// a rule file or an archive.
pub(super) fn of_unread(name: &str, content: &Content, is_needed: bool) -> Role {
    const OUTSIDE: &str = "it leads to no file within the set, so it is not followed";
    match content {
        // macOS keeps the attributes of `a.rules` in `._a.rules`.
        Content::File(_) if is_needed && !file_name(name).starts_with("._") => {
            Role::Doubtful("it is hidden, or in a hidden folder".into())
        }
        _ if is_hidden(name) => Role::Other,
        Content::Outside if is_needed => Role::Skipped(OUTSIDE.into()),
        Content::Outside => Role::Doubtful(OUTSIDE.into()),
        Content::Other if is_needed => Role::Doubtful("it is not a regular file".into()),
        _ => Role::Other,
    }
}

/// The role of an archive whose name is not that of one. A backup or a document is not opened.
pub(super) fn of_archive(name: &str) -> Role {
    // The last number of `rules-3.1` is no extension.
    let is_version = |extension: &str| extension.bytes().all(|byte| byte.is_ascii_digit());
    if inner_extension(name).is_none_or(is_version) && !name.ends_with('~') {
        Role::Archive
    } else {
        Role::Doubtful("it is an archive, but its name does not say so".into())
    }
}

/// `text` may be only the start of the member. `given` is the dialect that the user named, if any.
pub(super) fn of(name: &str, text: &[u8], given: Option<Dialect>) -> Role {
    // A static library is an `ar` archive too, and comes with the rules that Snort loads as code.
    if let Some(cause) = archive::unsupported(text).filter(|_| !name.ends_with(".a")) {
        return Role::Skipped(cause);
    }
    match promised(name) {
        Some(dialect) => of_promised(text, dialect),
        None if text.contains(&0) => Role::Other,
        None => of_other_text(name, text, given),
    }
}

fn of_promised(text: &[u8], promised: Dialect) -> Role {
    match (rules::sniff(text), promised) {
        (Some(dialect), _) => Role::Rules(dialect),
        // Reading it gives the error.
        _ if rules::failed_download(text).is_some() => Role::Rules(promised),
        (_, Dialect::Snort) if rules::is_address_list(text) => Role::Other,
        (_, Dialect::Snort) if rules::is_sid_list(text) => Role::SidList,
        (_, Dialect::Patterns) if rules::is_prose(text) => {
            Role::Doubtful("it reads like prose, not like patterns".into())
        }
        _ => Role::Rules(promised),
    }
}

fn of_other_text(name: &str, text: &[u8], given: Option<Dialect>) -> Role {
    let file = file_name(name).to_ascii_lowercase();
    let extension = inner_extension(&file);
    let is_vague = matches!(extension, None | Some("txt" | "conf"));
    let (is_conf, is_txt) = (extension == Some("conf"), extension == Some("txt"));
    let is_list_given = given == Some(Dialect::Patterns);
    let may_be_list = is_txt || is_vague && is_list_given;
    let (sniffed, has_rule) = (rules::sniff(text), rules::has_snort_rule(text));
    // The name of `disable.conf` or `enablesid.conf` settles that it lists sids. That of
    // `disable_functions.txt` only suggests it, so such a file is read if it can be.
    let stem = file.split('.').next().unwrap_or_default();
    let after_verb = ["disable", "enable", "modify"].iter().find_map(|it| stem.strip_prefix(it));
    let suggests_sids = after_verb.is_some() && is_vague && !has_rule && rules::has_statement(text);
    let names_sids =
        suggests_sids && after_verb.is_some_and(|it| matches!(it, "" | "d") || it.contains("sid"));
    let is_document = ["licen", "readme", "copying", "notice", "change", "author", "version"]
        .iter()
        .any(|start| file.starts_with(start));
    match sniffed {
        // A line such as `re:/heartbleed/` in `disable.conf` has the form of a pattern with an id.
        _ if is_conf && names_sids && !rules::has_include(text) => Role::SidList,
        Some(dialect) if is_vague && rules::opens_with_rule(text) => Role::Rules(dialect),
        // Snort loads the rules that stand among its settings.
        _ if is_conf && has_rule => Role::Rules(Dialect::Snort),
        _ if rules::is_sid_list(text) => Role::SidList,
        _ if is_conf && rules::has_include(text) => Role::Configuration,
        // It may have been a list of patterns yesterday. Reading it gives the error.
        _ if may_be_list && !is_document && rules::reports_error(text) => {
            Role::Rules(Dialect::Patterns)
        }
        _ if names_sids || suggests_sids && (is_conf || !is_list_given) => Role::SidList,
        _ if has_rule || sniffed.is_some() && !rules::is_prose(text) => {
            Role::Doubtful("it seems to hold rules, but its name does not say so".into())
        }
        _ if is_conf => Role::Configuration,
        _ if !may_be_list || rules::is_prose(text) || rules::is_address_list(text) => Role::Other,
        _ if rules::failed_download(text).is_some() => {
            Role::Doubtful("it is a web page or a server's reply".into())
        }
        _ if is_list_given => Role::Rules(Dialect::Patterns),
        _ if is_document || !rules::has_statement(text) => Role::Other,
        _ => Role::Doubtful("if it is a list of bare patterns, give --format pcre".into()),
    }
}
