//! The members of a tar archive, in any of its formats from V7 to pax.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use super::members::{Blob, Content, Members, Tally, Unreadable, damaged};
use super::paths::spelled;
use super::tree::{Entry, Tree};
use crate::formats::limits::MEMBER_HEADER_BYTES;
use crate::formats::text::Parsed;

const BLOCK: usize = 512;
/// `tar` writes whole records of this size.
const RECORD: usize = 20 * BLOCK;
const TYPE_FLAG: usize = 156;

pub(super) fn is_tar(start: &[u8]) -> bool {
    let has_magic = |magic: &[u8; 8]| matches!(magic, b"ustar\x0000" | b"ustar  \0");
    let magic = start.get(257..).and_then(<[u8]>::first_chunk);
    magic.is_some_and(has_magic) || start.first_chunk().is_some_and(is_header)
}

/// A header from before POSIX has no magic number, so only its checksum tells it from other data.
/// Some old programs summed the bytes as signed numbers.
fn is_header(block: &[u8; BLOCK]) -> bool {
    let bytes = || block[..148].iter().chain(b"        ").chain(&block[TYPE_FLAG..]);
    let unsigned: i64 = bytes().map(|&byte| i64::from(byte)).sum();
    let signed: i64 = bytes().map(|&byte| i64::from(byte.cast_signed())).sum();
    let stored = tar::Header::from_byte_slice(block).cksum();
    block.contains(&0) && stored.is_ok_and(|sum| [unsigned, signed].contains(&sum.into()))
}

pub(super) fn list<'a>(archive: &Blob<'a>, tally: &mut Tally) -> Parsed<Members<'a>> {
    // GNU's `--label` puts a header without a size first, which the `tar` crate rejects.
    let label = if archive.get(TYPE_FLAG) == Some(&b'V') { BLOCK.min(archive.len()) } else { 0 };
    let read = Cell::new(Some(0));
    let mut reader =
        tar::Archive::new(Metered { input: Cursor::new(&archive[label..]), read: &read });
    let (mut tree, mut sparse_bytes) = (Tree::default(), 0);
    for member in reader.entries_with_seek().map_err(damaged)? {
        MEMBER_HEADER_BYTES.check(read.take().unwrap_or(0).saturating_sub(Metered::SLACK))?;
        let mut member = member.map_err(damaged)?;
        let path = spelled(&member.path_bytes());
        let target = spelled(&member.link_name_bytes().unwrap_or_default());
        tally.count(&path)?;
        let (start, size) = (label + member.raw_file_position() as usize, member.size() as usize);
        match member.header().entry_type().as_byte() {
            b'g' | b'V' | b'X' => {}
            b'1' => tree.add_hard_link(&path, &target),
            b'2' => tree.add(&path, Entry::Link(target)),
            b'3' | b'4' | b'6' => tree.add(&path, Entry::Content(Content::Other)),
            b'5' | b'D' => tree.add(&path, Entry::Folder),
            b'M' => return Err(damaged("it continues another volume")),
            b'S' => tree.add(&path, Entry::Content(sparse(&mut member, size, &mut sparse_bytes)?)),
            // Old archives mark a folder by its name alone.
            _ if path.ends_with('/') => tree.add(&path, Entry::Folder),
            // POSIX asks that a member of an unknown type be unpacked as a file.
            _ => {
                let bytes = archive.part(start, size);
                let bytes = bytes.ok_or_else(|| damaged("it ends within a member"))?;
                tree.add(&path, Entry::Content(Content::file(bytes)));
            }
        }
        read.set(Some(0));
    }
    let stop = label + reader.into_inner().input.position() as usize;
    check_end(archive, stop, read.get() != Some(0))?;
    Ok(tree.into_members(tally)?)
}

/// A file with holes. These read as zeros, so a large one is a database or an image, and is not
/// worth unpacking. `total` counts the bytes of those that are.
fn sparse<'a>(member: &mut impl Read, size: usize, total: &mut usize) -> Parsed<Content<'a>> {
    const MOST_BYTES: usize = 16 << 20;
    if size > MOST_BYTES - *total {
        return Ok(Content::file(Unreadable("it is a large sparse file".into())));
    }
    *total += size;
    let mut bytes = vec![0; size];
    member.read_exact(&mut bytes).map_err(damaged)?;
    Ok(Content::file(Blob::from(bytes)))
}

/// The `tar` crate takes a cut between two members for the end, and ignores what follows a block
/// of zeros. Either would lose rules without a word. `stop` is where it stopped reading.
fn check_end(archive: &[u8], stop: usize, has_mark: bool) -> Parsed<()> {
    let rest = archive.get(stop..).filter(|_| has_mark);
    let rest = rest.ok_or_else(|| damaged("the mark at its end is missing"))?;
    // Old programs left stale bytes in the last record, behind the second block of zeros.
    let (mark, rest) = rest.split_at(BLOCK.min(rest.len()));
    let stale = (stop + BLOCK).next_multiple_of(RECORD) - (stop + BLOCK);
    let (stale, rest) =
        rest.split_at(if archive.len().is_multiple_of(RECORD) { stale.min(rest.len()) } else { 0 });
    let has_data = mark.iter().chain(rest).any(|&byte| byte != 0);
    if has_data || stale.as_chunks().0.iter().any(is_header) {
        return Err(damaged("data follows its end"));
    }
    Ok(())
}

/// Counts the bytes that the `tar` crate reads between two members, and stops it past the limit.
/// Left alone, it would hold a long name in memory whatever its size.
struct Metered<'a> {
    input: Cursor<&'a [u8]>,
    /// `None` while the content of a member is being read.
    read: &'a Cell<Option<usize>>,
}

impl Metered<'_> {
    /// The headers of a member and of its attributes, which the limit does not count.
    const SLACK: usize = 4 * BLOCK;
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let before = self.read.get();
        let counted = before.unwrap_or(0).saturating_sub(Self::SLACK);
        MEMBER_HEADER_BYTES.check(counted).map_err(io::Error::other)?;
        let count = self.input.read(buffer)?;
        self.read.set(before.map(|before| before + count));
        Ok(count)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.input.seek(position)
    }
}
