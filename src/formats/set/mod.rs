//! A folder or archive of rule files as one input.
//!
//! `folder` and `archive` list the members, `role` picks the rule files among them, and this module
//! reads those and follows their includes.

pub(super) mod archive;
pub(super) mod folder;
mod members;
mod role;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;

use super::detect::dialect_of;
use super::limits::SET_BYTES;
use super::rule_files;
use super::text::{self, Fault};
use super::{Format, LoadOptions};
use crate::automata::{Automaton, RuleNote, RulesReport, member_path};
use crate::base::Error;
use crate::base::limits::Limit;
use crate::rules::{self, Dialect, RuleFile};
use members::{Content, Members, folder_of, is_hidden, joined};
use role::Role;

impl Automaton {
    /// Reads a rule set whose files are in memory, each with its path within the set. A link that
    /// leads to no file in the set has no bytes.
    pub(crate) fn from_members<'a>(
        files: impl IntoIterator<Item = (&'a str, Option<&'a [u8]>)>,
        name: &str,
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        let mut members = Members::default();
        for (path, bytes) in files {
            let content = bytes.map_or(Content::Outside, |bytes| Content::Bytes(bytes.into()));
            let added = members.add(path.as_bytes(), content);
            added.map_err(|limit| Fault::from(limit).report(name, &[]))?;
        }
        load(&members, name, options)
    }
}

pub(super) fn load(
    members: &Members,
    name: &str,
    options: &LoadOptions,
) -> Result<Automaton, Error> {
    let refusal = |cause: String| Error::from(Fault::new(cause).report(name, &[]));
    if let Some(format) = options.format.filter(|format| !format.is_rule_set()) {
        return Err(refusal(format!("a folder or archive is read as rule files, not as {format}")));
    }
    let (files, report, pending) = Default::default();
    let mut set = Set { members, name, options, files, report, pending, bytes: 0, patterns: 0 };
    members.names().try_for_each(|member| set.consider(member))?;
    while let Some(member) = set.pending.pop() {
        set.include(member)?;
    }

    let Set { files, mut report, .. } = set;
    let is_read = |member: &str| files.contains_key(member);
    report.passed_over = members.names().filter(|it| !is_read(it)).map(String::from).collect();
    report.notices.retain(|note| !note.member.as_deref().is_some_and(is_read));
    if files.is_empty() {
        let (count, extensions) = (report.passed_over.len(), Format::list(Format::is_rule_set));
        return Err(refusal(format!(
            "a folder or archive is read as one rule set, but none of its {count} files is in \
             one of the formats {extensions}"
        )));
    }
    rule_files::compile(&files.into_values().collect::<Vec<_>>(), name, options, report)
}

/// A set while it is being read.
struct Set<'a> {
    members: &'a Members<'a>,
    name: &'a str,
    options: &'a LoadOptions,
    files: BTreeMap<&'a str, RuleFile>,
    report: RulesReport,
    /// The members that an `include` names.
    pending: Vec<&'a str>,
    /// How much has been read so far.
    bytes: usize,
    patterns: usize,
}

impl<'a> Set<'a> {
    fn consider(&mut self, member: &'a str) -> Result<(), Error> {
        /// Enough to tell that a file of another kind is no rule file.
        const SAMPLE_BYTES: usize = 1 << 16;
        let note = |reason: String| RuleNote {
            reason,
            member: Some(member.to_owned()),
            ..RuleNote::default()
        };
        let is_promised = role::promised(member).is_some();
        match self.members.content(member) {
            _ if is_hidden(member) => return Ok(()),
            Content::Other => return Ok(()),
            Content::Outside => {
                let RulesReport { skipped, notices, .. } = &mut self.report;
                let notes = if is_promised { skipped } else { notices };
                notes
                    .push(note("it leads to no file within the set, so it is not followed".into()));
                return Ok(());
            }
            _ => {}
        }
        let given = self.options.format.and_then(dialect_of);
        let whole = is_promised.then(|| self.text(member)).transpose()?;
        let role = match &whole {
            Some(text) => role::of(member, text, given),
            None => role::of(member, &text::sample(&self.raw(member, SAMPLE_BYTES)?), given),
        };
        match role {
            Role::Rules(dialect) => {
                let text = whole.map_or_else(|| self.text(member), Ok)?;
                self.read(member, &text, dialect)?;
            }
            Role::Configuration => {
                let includes = rules::includes(&self.text(member)?);
                let targets = includes.iter().filter_map(|it| self.resolve(member, &it.path));
                self.pending.extend(targets.collect::<Vec<_>>());
            }
            Role::Doubtful(cause) => {
                self.report.notices.push(note(format!("passed over: {cause}")))
            }
            Role::Other => {}
        }
        Ok(())
    }

    /// Reads a member that an `include` names, whatever it is called.
    fn include(&mut self, member: &'a str) -> Result<(), Error> {
        if self.files.contains_key(member) {
            return Ok(());
        }
        let text = self.text(member)?;
        if rules::is_address_list(&text) {
            Ok(())
        } else {
            self.read(member, &text, Dialect::Snort)
        }
    }

    fn read(&mut self, member: &'a str, text: &[u8], dialect: Dialect) -> Result<(), Error> {
        let place = member_path(self.name, member);
        let mut file = rule_files::read(text, &place, dialect, self.options)?;
        self.patterns += file.size;
        self.check(rules::PATTERNS, self.patterns)?;
        file.member = Some(member.to_owned());
        file.includes.retain(|include| {
            let target = self.resolve(member, &include.path);
            self.pending.extend(target);
            target.is_none()
        });
        self.files.insert(member, file);
        Ok(())
    }

    /// The member that `path` names in an `include` of `member`. Snort looks beside that file and
    /// where it was started. A variable such as `$RULE_PATH` is mostly set outside the set.
    fn resolve(&self, member: &str, path: &str) -> Option<&'a str> {
        let path = path.strip_prefix('$').and_then(|it| it.split_once('/')).map_or(path, |it| it.1);
        let names = [folder_of(member), ""].into_iter().filter_map(|folder| joined(folder, path));
        names
            .filter_map(|name| self.members.find(&name))
            .find(|name| matches!(self.members.content(name), Content::Bytes(_) | Content::File(_)))
    }

    fn check(&self, limit: Limit, count: usize) -> Result<(), Error> {
        Ok(limit.check(count).map_err(|limit| Fault::from(limit).report(self.name, &[]))?)
    }

    /// The member as plain text. It counts towards the limit each time, so links cannot multiply
    /// the work.
    fn text(&mut self, member: &str) -> Result<Cow<'a, [u8]>, Error> {
        let report = |fault: Fault| fault.report(&member_path(self.name, member), &[]);
        let text = match self.raw(member, SET_BYTES.most + 1)? {
            Cow::Borrowed(bytes) => text::unpack(bytes, SET_BYTES).map_err(report)?,
            Cow::Owned(bytes) => match text::unpack(&bytes, SET_BYTES).map_err(report)? {
                Cow::Borrowed(_) => bytes.into(),
                Cow::Owned(text) => text.into(),
            },
        };
        self.bytes += text.len();
        self.check(SET_BYTES, self.bytes).map(|()| text)
    }

    /// The first `most` bytes of the member.
    fn raw(&self, member: &str, most: usize) -> Result<Cow<'a, [u8]>, Error> {
        match self.members.content(member) {
            Content::Bytes(bytes) => Ok(bytes[..bytes.len().min(most)].into()),
            Content::File(path) => {
                let mut bytes = Vec::new();
                let read = |file: File| {
                    // A file past the limit is refused by its size, before any of it is held.
                    let size = file.metadata()?.len().min(most as u64);
                    SET_BYTES.check(size as usize).map_err(std::io::Error::other)?;
                    file.take(most as u64).read_to_end(&mut bytes)
                };
                let failed = |cause| Error::Io { path: path.clone(), cause };
                File::open(path).and_then(read).map_err(failed)?;
                Ok(bytes.into())
            }
            Content::Link(_) | Content::Outside | Content::Other => Ok(Cow::default()),
        }
    }
}
