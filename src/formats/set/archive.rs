//! The members of a tar or zip archive. Nothing is ever unpacked to disk.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{Cursor, Read};

use flate2::bufread::MultiGzDecoder;

use super::members::{Content, Members, folder_of, joined, spelled};
use crate::formats::limits::{MEMBER_HEADER_BYTES, SET_BYTES, SET_MEMBERS};
use crate::formats::text::{Fault, Parsed, excerpt, inflate, is_gzip};

const TAR_BLOCK: usize = 512;

/// The archive that `bytes` hold, without any gzip around it, or `None` if they hold none.
pub(crate) fn unwrap(bytes: &[u8]) -> Parsed<Option<Cow<'_, [u8]>>> {
    let is_archive = |start: &[u8]| is_tar(start) || is_zip(start);
    if !is_gzip(bytes) {
        return Ok(is_archive(bytes).then_some(bytes.into()));
    }
    let (open, mut start) = (|| MultiGzDecoder::new(bytes), Vec::new());
    // Damage is reported by whoever unpacks the whole.
    let _ = open().take(TAR_BLOCK as u64).read_to_end(&mut start);
    is_archive(&start).then(|| inflate(open, SET_BYTES).map(Cow::from)).transpose()
}

pub(crate) fn list(archive: &[u8]) -> Parsed<Members<'_>> {
    if is_tar(archive) { list_tar(archive) } else { list_zip(archive) }
}

fn is_tar(start: &[u8]) -> bool {
    start.get(257..265).is_some_and(|magic| matches!(magic, b"ustar\x0000" | b"ustar  \0"))
}

fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

fn damaged(detail: impl Display) -> Fault {
    let detail: String = detail.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Fault::new(format_args!("the archive is damaged or cut short: {detail}"))
}

/// Adds a member's size to `total` before the member is unpacked.
fn count(total: &mut usize, size: u64) -> Parsed<usize> {
    let size = size.try_into().unwrap_or(usize::MAX);
    *total = total.saturating_add(size);
    SET_BYTES.check(*total)?;
    Ok(size)
}

/// `Ok(None)` if the member is not as long as the archive says.
fn unpack(member: impl Read, size: usize) -> std::io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size + 1)?;
    member.take(size as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() == size).then_some(bytes))
}

fn link(folder: &str, target: &[u8]) -> Content<'static> {
    joined(folder, &spelled(target)).map_or(Content::Outside, Content::Link)
}

fn list_tar(bytes: &[u8]) -> Parsed<Members<'_>> {
    check_tar(bytes)?;
    let (mut archive, mut members, mut total) = (tar::Archive::new(bytes), Members::default(), 0);
    for entry in archive.entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let (kind, path) = (entry.header().entry_type(), entry.path_bytes().into_owned());
        let size = count(&mut total, entry.size())?;
        let target = entry.link_name_bytes().unwrap_or_default().into_owned();
        let content = if kind.is_dir() || kind.is_pax_global_extensions() {
            continue;
        } else if kind.is_symlink() {
            link(folder_of(&spelled(&path)), &target)
        } else if kind.is_hard_link() {
            link("", &target)
        } else if kind.is_gnu_sparse() {
            let bytes = unpack(&mut entry, size).map_err(damaged)?;
            Content::Bytes(bytes.ok_or_else(|| damaged("a member has the wrong size"))?.into())
        } else if kind.is_file() || kind.is_contiguous() {
            let rest = bytes.get(entry.raw_file_position() as usize..);
            let bytes = rest.and_then(|rest| rest.get(..size));
            Content::Bytes(bytes.ok_or_else(|| damaged("it ends within a member"))?.into())
        } else {
            Content::Other
        };
        members.add(&path, content)?;
    }
    Ok(members)
}

/// Checks what the `tar` crate does not: it holds a long name in memory whatever its size, and
/// takes a cut between two members for the end.
fn check_tar(bytes: &[u8]) -> Parsed<()> {
    let (mut archive, mut end, mut members) = (tar::Archive::new(bytes), 0, 0);
    for entry in archive.entries().map_err(damaged)?.raw(true) {
        let entry = entry.map_err(damaged)?;
        let (kind, size) = (entry.header().entry_type(), count(&mut 0, entry.size())?);
        if kind.is_gnu_longname() || kind.is_gnu_longlink() || kind.is_pax_local_extensions() {
            MEMBER_HEADER_BYTES.check(size)?;
        } else {
            members += 1;
            SET_MEMBERS.check(members)?;
        }
        end = entry.raw_file_position() as usize + size.next_multiple_of(TAR_BLOCK);
    }
    match bytes.get(end..).filter(|rest| rest.len() >= TAR_BLOCK) {
        None => Err(damaged("the mark at its end is missing")),
        Some(rest) if rest.iter().any(|&byte| byte != 0) => Err(damaged("data follows its end")),
        Some(_) => Ok(()),
    }
}

fn list_zip(bytes: &[u8]) -> Parsed<Members<'static>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    SET_MEMBERS.check(archive.len())?;
    if archive.has_duplicate_names() {
        return Err(damaged("two members have the same name"));
    }
    let (mut listed, mut total) = (Vec::new(), 0);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        // Some archivers on Windows write that system's separator.
        let name = spelled(member.name_raw()).replace('\\', "/");
        listed.push((index, name, count(&mut total, member.size())?));
    }
    let mut members = Members::default();
    for (index, name, size) in listed.into_iter().filter(|(_, name, _)| !name.ends_with('/')) {
        let unreadable = |cause: &dyn Display| {
            Fault::new(format_args!("the member {} cannot be read: {cause}", excerpt(&name)))
        };
        let member = archive.by_index(index).map_err(|cause| unreadable(&cause))?;
        let is_link = member.is_symlink();
        let bytes = unpack(member, size).map_err(|cause| unreadable(&cause))?;
        let bytes = bytes.ok_or_else(|| unreadable(&"it has the wrong size"))?;
        let content =
            if is_link { link(folder_of(&name), &bytes) } else { Content::Bytes(bytes.into()) };
        members.add(name.as_bytes(), content)?;
    }
    Ok(members)
}
