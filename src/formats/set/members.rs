//! The files of a folder or archive, by name.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::ops::{Deref, Range};
use std::path::PathBuf;
use std::rc::Rc;

use crate::base::LimitError;
use crate::formats::compression::Quota;
use crate::formats::limits::{SET_MEMBERS, SET_NAME_BYTES};
use crate::formats::text::{Fault, Parsed};

/// Bytes that the members of an archive share with it, so that none has to be copied.
#[derive(Clone)]
pub(in crate::formats) struct Blob<'a> {
    all: Rc<Cow<'a, [u8]>>,
    range: Range<usize>,
}

impl Blob<'_> {
    /// The `length` bytes from `start`, if there are that many.
    pub(super) fn part(&self, start: usize, length: usize) -> Option<Self> {
        let length = self.get(start..)?.get(..length)?.len();
        let start = self.range.start + start;
        Some(Self { all: self.all.clone(), range: start..start + length })
    }
}

impl<'a> From<Cow<'a, [u8]>> for Blob<'a> {
    fn from(bytes: Cow<'a, [u8]>) -> Self {
        Self { range: 0..bytes.len(), all: Rc::new(bytes) }
    }
}

impl<'a> From<&'a [u8]> for Blob<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Cow::from(bytes).into()
    }
}

impl From<Vec<u8>> for Blob<'_> {
    fn from(bytes: Vec<u8>) -> Self {
        Cow::from(bytes).into()
    }
}

impl Deref for Blob<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.all[self.range.clone()]
    }
}

impl AsRef<[u8]> for Blob<'_> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// What stands behind a name.
#[derive(Clone)]
pub(super) enum Content<'a> {
    File(Rc<dyn Source<'a> + 'a>),
    /// A link that leads to nothing in the set, or a path that leaves it.
    Outside,
    /// A device, a hidden folder or the like.
    Other,
}

impl<'a> Content<'a> {
    pub(super) fn file(source: impl Source<'a> + 'a) -> Self {
        Self::File(Rc::new(source))
    }
}

/// Where the bytes of a file come from. They are fetched only when they are needed, so a fault in
/// a member that holds no rules does not fail the set.
pub(super) trait Source<'a> {
    fn whole(&self, quota: &mut Quota) -> Parsed<Blob<'a>>;

    /// The first `most` bytes. `quota` counts the work of unpacking them, if there is any.
    fn start(&self, most: usize, quota: &mut Quota) -> Parsed<Blob<'a>>;
}

impl<'a> Source<'a> for Blob<'a> {
    fn whole(&self, _: &mut Quota) -> Parsed<Self> {
        Ok(self.clone())
    }

    fn start(&self, most: usize, _: &mut Quota) -> Parsed<Self> {
        Ok(self.part(0, most).unwrap_or_else(|| self.clone()))
    }
}

impl<'a> Source<'a> for PathBuf {
    fn whole(&self, quota: &mut Quota) -> Parsed<Blob<'a>> {
        // A file past the limit is refused by its size, before any of it is held.
        let size = self.metadata().map_err(Fault::new)?.len().try_into().unwrap_or(usize::MAX);
        quota.spend(size, false)?;
        self.start(size, quota)
    }

    fn start(&self, most: usize, _: &mut Quota) -> Parsed<Blob<'a>> {
        let mut bytes = Vec::new();
        let read = |file: File| {
            bytes.try_reserve_exact(file.metadata()?.len().min(most as u64) as usize)?;
            file.take(most as u64).read_to_end(&mut bytes)
        };
        File::open(self).and_then(read).map_err(Fault::new)?;
        Ok(bytes.into())
    }
}

/// A member that is known to be unreadable, for this reason.
pub(super) struct Unreadable(pub(super) String);

impl<'a> Source<'a> for Unreadable {
    fn whole(&self, _: &mut Quota) -> Parsed<Blob<'a>> {
        Err(Fault::new(&self.0))
    }

    fn start(&self, _: usize, quota: &mut Quota) -> Parsed<Blob<'a>> {
        self.whole(quota)
    }
}

/// What one folder or archive holds, with its links followed.
#[derive(Default)]
pub(in crate::formats) struct Members<'a> {
    /// Names are relative to the folder or archive, with `/` between folders.
    pub(super) files: Vec<(String, Content<'a>)>,
    /// Something to say about the archive as a whole.
    pub(super) notice: Option<&'static str>,
}

/// Counts the members of a set on all its levels, and those that links to folders add.
#[derive(Default)]
pub(super) struct Tally {
    members: usize,
    name_bytes: usize,
}

impl Tally {
    pub(super) fn count(&mut self, name: &str) -> Result<(), LimitError> {
        self.members += 1;
        SET_MEMBERS.check(self.members)?;
        self.count_name(name)
    }

    pub(super) fn count_name(&mut self, name: &str) -> Result<(), LimitError> {
        self.name_bytes += name.len();
        SET_NAME_BYTES.check(self.name_bytes)
    }
}

pub(super) fn damaged(detail: impl Display) -> Fault {
    let detail: String = detail.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Fault::new(format_args!("the archive is damaged or cut short: {detail}"))
}
