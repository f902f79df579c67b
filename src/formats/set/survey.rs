//! Finds out what each member of a set is, and opens the archives among them.
//!
//! No rule is parsed here, so a set past a limit is refused at the speed of unpacking.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::archive;
use super::members::{Blob, Content, Members, Source, Tally, damaged};
use super::paths::{file_name, is_hidden, within};
use super::role::{self, Role};
use crate::automata::member_path;
use crate::base::InputError;
use crate::formats::compression::{BZIP2_BLOCK_BYTES, Compression, Quota, deeper};
use crate::formats::format::is_archive_name;
use crate::formats::limits::SET_BYTES;
use crate::formats::text::{self, Fault, Parsed};
use crate::rules::{self, Dialect};

/// How much of a member is looked at to tell what it is: at first, and if that was all comments.
const SAMPLE_BYTES: [usize; 2] = [1 << 16, 1 << 24];

pub(super) struct Member<'a> {
    pub(super) content: Content<'a>,
    /// How many archives and compressed streams lie around it.
    pub(super) depth: usize,
    pub(super) role: Role,
    /// The whole text of a member that may be needed. It has the last word on the role.
    pub(super) text: Option<Blob<'a>>,
}

pub(super) struct Survey<'a> {
    name: String,
    /// The dialect that the user named, if any.
    pub(super) given: Option<Dialect>,
    /// The members of an inner archive are named as if it were a folder.
    pub(super) members: BTreeMap<String, Member<'a>>,
    /// Each with the name of the archive that it is about.
    pub(super) notices: Vec<(String, &'static str)>,
    pub(super) tally: Tally,
    quota: Quota,
    /// Samples have a quota of their own, so that members without rules cannot use up the set's.
    sample_quota: Quota,
    text_bytes: usize,
}

impl<'a> Survey<'a> {
    /// `quota` holds what it took to reach the set called `name`.
    pub(super) fn new(name: &str, given: Option<Dialect>, mut quota: Quota) -> Self {
        quota.limit = SET_BYTES;
        let (members, notices, tally, text_bytes) = Default::default();
        let sample_quota = Quota::new(SET_BYTES);
        Self {
            name: name.to_owned(),
            given,
            members,
            notices,
            tally,
            quota,
            sample_quota,
            text_bytes,
        }
    }

    /// Adds the members of the archive called `place`, which is empty for the set itself.
    pub(super) fn add_archive(
        &mut self,
        place: &str,
        bytes: &Blob<'a>,
        depth: usize,
    ) -> Result<(), InputError> {
        let depth = deeper(depth).map_err(|limit| self.refusal(place, limit.into()))?;
        let members = archive::list(bytes, &mut self.tally);
        let members = members.map_err(|fault| self.refusal(place, fault))?;
        self.add_members(place, members, depth)
    }

    pub(super) fn add_members(
        &mut self,
        place: &str,
        mut members: Members<'a>,
        depth: usize,
    ) -> Result<(), InputError> {
        self.notices.extend(members.notice.map(|notice| (place.to_owned(), notice)));
        members.files.sort_by(|a, b| a.0.cmp(&b.0));
        for (name, content) in members.files {
            let name = within(place, &name);
            self.tally.count_name(place).map_err(|limit| self.refusal(place, limit.into()))?;
            let mut member = Member { content, depth, role: Role::Other, text: None };
            let inner = self.examine(&name, &mut member);
            if let Some((bytes, depth)) = inner.map_err(|fault| self.refusal(&name, fault))? {
                self.add_archive(&name, &bytes, depth)?;
            } else if self.members.insert(name.clone(), member).is_some() {
                let fault = damaged("a file and a folder have the same name");
                return Err(self.refusal(&name, fault));
            }
        }
        Ok(())
    }

    /// Gives the member a role or its text. For an archive, it returns the bytes and their depth.
    fn examine(
        &mut self,
        name: &str,
        member: &mut Member<'a>,
    ) -> Parsed<Option<(Blob<'a>, usize)>> {
        let is_needed = role::promised(name).is_some() || is_archive_name(name);
        let source = match &member.content {
            Content::File(source) if !is_hidden(name) => source.clone(),
            content => {
                member.role = role::of_unread(name, content, is_needed);
                return Ok(None);
            }
        };
        if !is_needed {
            member.role = self.role_by_sample(name, &*source);
            if !matches!(member.role, Role::Rules(_) | Role::Configuration | Role::Archive) {
                return Ok(None);
            }
        }
        let (bytes, depth) = self.unpacked(&*source, member.depth)?;
        if archive::is_archive(&bytes) {
            return Ok(Some((bytes, depth)));
        }
        let text = self.decoded(bytes)?;
        if is_archive_name(name) && archive::unsupported(&text).is_none() {
            let cause = rules::failed_download(&text);
            return Err(damaged(cause.as_deref().unwrap_or("it is neither tar nor zip")));
        }
        member.text = Some(text);
        Ok(None)
    }

    /// The role of a member whose name does not say that it is needed. A fault is only a notice.
    fn role_by_sample(&mut self, name: &str, source: &dyn Source<'a>) -> Role {
        for most in SAMPLE_BYTES {
            let start = match self.sample(source, most) {
                Ok(start) => start,
                Err(fault) => return Role::Doubtful(fault.into_cause()),
            };
            if archive::is_archive(&start) {
                return role::of_archive(file_name(name));
            }
            let text = text::sample(&start);
            if start.len() < most || text.contains(&0) || rules::is_telling(&text) {
                return role::of(name, &text, self.given);
            }
        }
        Role::Doubtful("it starts with too many comments to tell whether it holds rules".into())
    }

    /// The first `most` bytes of a member, without their compression.
    fn sample(&mut self, source: &dyn Source<'a>, most: usize) -> Parsed<Blob<'a>> {
        let quota = &mut self.sample_quota;
        let start = source.start(most, quota)?;
        if Compression::of(&start).is_none() {
            return Ok(start);
        }
        // It takes more than `most` packed bytes to be sure of `most` unpacked ones.
        let most_packed = most + BZIP2_BLOCK_BYTES;
        let mut packed = source.start(most_packed, quota)?;
        let (mut is_whole, mut depth) = (packed.len() < most_packed, 0);
        while let Some(compression) = Compression::of(&packed) {
            let is_bzip2 = compression == Compression::Bzip2;
            depth = deeper(depth)?;
            quota.spend(0, is_bzip2)?;
            let (mut start, mut fault) = compression.start(&packed, most);
            if Compression::of(&start).is_some() {
                (start, fault) = compression.start(&packed, most_packed);
            }
            let decoded = if is_bzip2 && start.len() >= most { most_packed } else { start.len() };
            quota.spend(decoded, is_bzip2)?;
            // Unless the packed bytes were all there, the stream breaks off where they do.
            if let Some(fault) = fault.filter(|_| is_whole || start.is_empty()) {
                return Err(fault);
            }
            is_whole &= start.len() < most_packed;
            packed = start.into();
        }
        Ok(packed)
    }

    /// The text of a member that an `include` names, or `None` if it is no file.
    pub(super) fn text_of(&mut self, name: &str) -> Result<Option<Blob<'a>>, InputError> {
        let Member { content: Content::File(source), depth, .. } = &self.members[name] else {
            return Ok(None);
        };
        let unpacked = self.unpacked(&*source.clone(), *depth);
        let text = unpacked.and_then(|(bytes, _)| self.decoded(bytes));
        text.map(Some).map_err(|fault| self.refusal(name, fault))
    }

    /// All the bytes of a member without their compression, and their depth.
    fn unpacked(&mut self, source: &dyn Source<'a>, mut depth: usize) -> Parsed<(Blob<'a>, usize)> {
        let mut bytes = source.whole(&mut self.quota)?;
        while let Some(compression) = Compression::of(&bytes) {
            depth = deeper(depth)?;
            bytes = compression.unpack(&bytes, &mut self.quota)?.into();
        }
        Ok((bytes, depth))
    }

    /// Text counts towards the limit under each of its names, so links cannot multiply the work.
    fn decoded(&mut self, bytes: Blob<'a>) -> Parsed<Blob<'a>> {
        self.text_bytes += bytes.len();
        SET_BYTES.check(self.text_bytes)?;
        if archive::unsupported(&bytes).is_none()
            && let Cow::Owned(text) = text::decode(&bytes)?
        {
            return Ok(text.into());
        }
        Ok(bytes)
    }

    /// The error for a fault of the member `name`, which is empty for the set itself.
    pub(super) fn refusal(&self, name: &str, fault: Fault) -> InputError {
        let file = if name.is_empty() { self.name.clone() } else { member_path(&self.name, name) };
        fault.report(&file, &[])
    }
}
