//! The members of a zip archive.

use std::io::{Cursor, Read};

use zip::{CompressionMethod, ZipArchive};

use super::members::{Blob, Content, Members, Source, Tally, damaged};
use super::tree::{Entry, Tree};
use crate::formats::compression::{BZIP2_BLOCK_BYTES, Quota};
use crate::formats::limits::{MEMBER_HEADER_BYTES, SET_BYTES, SET_MEMBERS};
use crate::formats::text::{Fault, Parsed};

/// The last two marks start an archive that was meant to be split, but fitted into one part.
pub(super) fn is_zip(start: &[u8]) -> bool {
    let marks: [&[u8]; 4] = [b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08PK", b"PK00PK\x03\x04"];
    marks.iter().any(|mark| start.starts_with(mark))
}

pub(super) fn list<'a>(bytes: &Blob<'a>, tally: &mut Tally) -> Parsed<Members<'a>> {
    // The `zip` crate holds the whole directory in memory before it tells how long that is. The
    // marks of its entries also occur in archives that are stored within, hence the tenth.
    SET_MEMBERS.check(memchr::memmem::find_iter(bytes, b"PK\x01\x02").count() / 10)?;
    let archive = ZipArchive::new(Cursor::new(bytes.clone())).map_err(damaged)?;
    let (mut tree, mut link_quota) = (Tree::default(), Quota::new(SET_BYTES));
    for index in 0..archive.len() {
        let listed = archive.by_index_data(index).map_err(damaged)?;
        // A name is in UTF-8 or else in code page 437. Some archivers on Windows write that
        // system's separator, and `unzip` drops any `..`.
        let name = listed.name().map_err(damaged)?.replace('\\', "/");
        let name = name.split('/').filter(|&part| part != "..").collect::<Vec<_>>().join("/");
        tally.count(&name)?;
        let member = Zipped {
            archive: archive.clone(),
            index,
            size: listed.size().try_into().unwrap_or(usize::MAX),
            is_bzip2: listed.compression() == CompressionMethod::Bzip2,
        };
        let entry = if name.ends_with('/') {
            Entry::Folder
        } else if listed.is_symlink() {
            let target = member.start(MEMBER_HEADER_BYTES.most, &mut link_quota);
            let link = |target: Blob| Entry::Link(String::from_utf8_lossy(&target).into_owned());
            target.map_or(Entry::Content(Content::Outside), link)
        } else {
            Entry::Content(Content::file(member))
        };
        tree.add(&name, entry);
    }
    let notice = "several members of the archive have the same name, and only the last is read";
    let notice = archive.has_duplicate_names().then_some(notice);
    Ok(Members { notice, ..tree.into_members(tally)? })
}

/// A member that is unpacked only when it is needed.
struct Zipped<'a> {
    archive: ZipArchive<Cursor<Blob<'a>>>,
    index: usize,
    /// As the archive states it.
    size: usize,
    is_bzip2: bool,
}

impl<'a> Zipped<'a> {
    fn unpack(&self, most: usize) -> Parsed<Blob<'a>> {
        let unreadable = |cause: &dyn std::fmt::Display| {
            Fault::new(format_args!("the member cannot be unpacked: {cause}"))
        };
        let mut archive = self.archive.clone();
        let member = archive.by_index(self.index).map_err(|cause| unreadable(&cause))?;
        // Asking for a byte past the end has the checksum tested, and shows a false size.
        let wanted = if most < self.size { most } else { self.size + 1 };
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(wanted).map_err(|cause| unreadable(&cause))?;
        member.take(wanted as u64).read_to_end(&mut bytes).map_err(|cause| unreadable(&cause))?;
        if bytes.len() != most.min(self.size) {
            return Err(unreadable(&"it has the wrong size"));
        }
        Ok(bytes.into())
    }
}

impl<'a> Source<'a> for Zipped<'a> {
    fn whole(&self, quota: &mut Quota) -> Parsed<Blob<'a>> {
        quota.spend(self.size, self.is_bzip2)?;
        self.unpack(self.size)
    }

    fn start(&self, most: usize, quota: &mut Quota) -> Parsed<Blob<'a>> {
        let decoded = if self.is_bzip2 { most.max(BZIP2_BLOCK_BYTES) } else { most };
        quota.spend(decoded.min(self.size), self.is_bzip2)?;
        self.unpack(most)
    }
}
