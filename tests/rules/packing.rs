//! Packs rule files into folders, archives and compressed streams.

use std::fs;
use std::io::{Cursor, Write};
use std::os::unix::fs::symlink;

use procfold::{Automaton, Format, LoadOptions};
use tar::EntryType;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

use crate::HEADER;

pub type Files = Vec<(&'static str, Vec<u8>)>;
pub type Compress = fn(&[u8]) -> Vec<u8>;

/// Each compression with its extension.
pub const COMPRESSIONS: [(&str, Compress); 4] =
    [("gz", gzip), ("xz", xz), ("bz2", bzip2), ("zst", zstd)];

pub fn rule(pattern: &str, options: &str) -> String {
    format!("{HEADER} (pcre:\"/{pattern}/\"; {options})\n")
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 0).unwrap()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The name is stored as it is, even if it leaves the archive.
pub fn header(name: &str, kind: EntryType, size: u64, target: &str) -> tar::Header {
    let mut header = tar::Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_link_name_literal(target).unwrap();
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    header
}

pub fn tar_with_links(files: &Files, links: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let header = header(name, EntryType::Regular, bytes.len() as u64, "");
        archive.append(&header, &bytes[..]).unwrap();
    }
    for (name, target) in links {
        archive.append(&header(name, EntryType::Symlink, 0, target), &[][..]).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn tar(files: &Files) -> Vec<u8> {
    tar_with_links(files, &[])
}

pub fn zip_with_links(files: &Files, links: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    for (name, target) in links {
        archive.add_symlink(*name, *target, SimpleFileOptions::default()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A temporary folder that holds the files in `set`, and a rule file beside that.
pub fn folder(files: &[(impl AsRef<str>, Vec<u8>)], links: &[(&str, &str)]) -> TempDir {
    let parent = tempfile::tempdir().unwrap();
    fs::write(parent.path().join("outside.rules"), rule("outside", "sid:99;")).unwrap();
    let folder = parent.path().join("set");
    for (name, bytes) in files {
        let path = folder.join(name.as_ref());
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    links.iter().for_each(|(name, target)| symlink(target, folder.join(name)).unwrap());
    parent
}

/// The set as a folder, a tarball and a zip, which must all read the same.
#[track_caller]
pub fn read(files: &Files, links: &[(&str, &str)], options: &LoadOptions) -> Automaton {
    let set = Automaton::load(folder(files, links).path().join("set"), options).unwrap();
    for archive in [gzip(&tar_with_links(files, links)), zip_with_links(files, links)] {
        let same = Automaton::from_bytes(&archive, "download", options).unwrap();
        let [expected, found] = [&set, &same].map(|it| it.to_bytes(Format::Sra).unwrap());
        assert_eq!(String::from_utf8(found), String::from_utf8(expected));
    }
    set
}
