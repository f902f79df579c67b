//! Seeded rule sets read the same however they are packed.

use std::io::{Cursor, Write};

use fastrand::Rng;
use procfold::{Automaton, Format, LoadOptions};
use tar::{EntryType, Header};
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::packing::{COMPRESSIONS, folder, rule};
use crate::scale;

type Files = Vec<(String, Vec<u8>)>;

/// Rule files in two folders, with old revisions, invalid patterns, includes and other files.
fn seeded_set(rng: &mut Rng) -> Files {
    let pattern = |rng: &mut Rng| {
        let pieces = ["a", "b+", "[cd]", "e?f", r"\d", "gh", "(i|jk)", "l{2}", "("];
        (0..rng.usize(1..4)).map(|_| rng.choice(pieces).unwrap()).collect::<String>()
    };
    let mut files = vec![("LICENSE".into(), "You may copy these rules as you like.\n".into())];
    for number in 0..rng.usize(2..7) {
        let folder = rng.choice(["one", "two"]).unwrap();
        let extension = if number == 0 {
            "rules"
        } else {
            rng.choice(["rules", "pcre", "txt", "inc"]).unwrap()
        };
        let line = |rng: &mut Rng| match extension {
            "pcre" => format!("{}:/{}/\n", rng.u32(100..200), pattern(rng)),
            _ => rule(&pattern(rng), &format!("sid:{}; rev:{};", rng.u32(1..30), rng.u32(1..3))),
        };
        let text: String = (0..rng.usize(1..6)).map(|_| line(rng)).collect();
        files.push((format!("{folder}/{number}.{extension}"), text.into()));
        if extension == "inc" {
            let includes = format!("include {number}.inc\ninclude gone.rules\n");
            files.push((format!("{folder}/{number}.conf"), includes.into()));
        }
    }
    files
}

/// The ways to make an archive, without compression around it.
#[derive(Clone, Copy, Debug)]
enum Archive {
    Tar(fn() -> Header),
    /// With the names in extended headers.
    Pax,
    Zip(CompressionMethod),
}

const ARCHIVES: [Archive; 8] = [
    Archive::Tar(Header::new_old),
    Archive::Tar(Header::new_ustar),
    Archive::Tar(Header::new_gnu),
    Archive::Pax,
    Archive::Zip(CompressionMethod::Stored),
    Archive::Zip(CompressionMethod::Deflated),
    Archive::Zip(CompressionMethod::Bzip2),
    Archive::Zip(CompressionMethod::Zstd),
];

impl Archive {
    /// The members come in any order, under relative or absolute paths.
    fn pack(self, files: &Files, rng: &mut Rng) -> Vec<u8> {
        let top = rng.choice(["", "./", "/", "rules-1.0/", "/etc/snort/"]).unwrap();
        let mut files: Vec<_> =
            files.iter().map(|(name, bytes)| (format!("{top}{name}"), bytes)).collect();
        rng.shuffle(&mut files);
        if let Self::Zip(method) = self {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (name, bytes) in files {
                archive
                    .start_file(name, SimpleFileOptions::default().compression_method(method))
                    .unwrap();
                archive.write_all(bytes).unwrap();
            }
            return archive.finish().unwrap().into_inner();
        }
        let mut archive = tar::Builder::new(Vec::new());
        let mut append = |name: &str, kind, target: &str, bytes: &[u8]| {
            let (mut header, name) = match self {
                Self::Tar(new) => (new(), name),
                _ => {
                    archive.append_pax_extensions([("path", name.as_bytes())]).unwrap();
                    (Header::new_ustar(), "short")
                }
            };
            header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
            header.set_entry_type(kind);
            header.set_link_name_literal(target).unwrap();
            header.set_size(bytes.len() as u64);
            header.set_cksum();
            archive.append(&header, bytes).unwrap();
        };
        for (name, bytes) in files {
            if rng.u8(..4) == 0 {
                append(".store", EntryType::Regular, "", bytes);
                append(&name, EntryType::Link, ".store", &[]);
            } else {
                append(&name, EntryType::Regular, "", bytes);
            }
        }
        archive.into_inner().unwrap()
    }

    fn extension(self) -> &'static str {
        if matches!(self, Self::Zip(_)) { "zip" } else { "tar" }
    }
}

/// One stream or two that were joined, and perhaps padded with zeros.
fn compressed(bytes: &[u8], compress: fn(&[u8]) -> Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    let (front, back) = bytes.split_at(rng.usize(..=bytes.len()));
    let mut packed =
        if rng.bool() { compress(bytes) } else { [compress(front), compress(back)].concat() };
    if rng.bool() {
        packed.resize(packed.len().next_multiple_of(10_240), 0);
    }
    packed
}

fn perhaps_compressed(name: String, bytes: Vec<u8>, rng: &mut Rng) -> (String, Vec<u8>) {
    match COMPRESSIONS.get(rng.usize(..COMPRESSIONS.len() + 2)) {
        Some(&(extension, compress)) => {
            (format!("{name}.{extension}"), compressed(&bytes, compress, rng))
        }
        None => (name, bytes),
    }
}

/// The same set with some files compressed and the folder `two` as an archive.
fn nested(files: &Files, rng: &mut Rng) -> Files {
    let files = files.iter().cloned().map(|(name, bytes)| perhaps_compressed(name, bytes, rng));
    let (inner, mut outer): (Files, Files) = files.partition(|(name, _)| name.starts_with("two/"));
    if !inner.is_empty() {
        let archive = rng.choice(ARCHIVES).unwrap();
        let bytes = archive.pack(&inner, rng);
        outer.push(perhaps_compressed(format!("two.{}", archive.extension()), bytes, rng));
    }
    outer
}

/// The automaton as text and the rule and line of each note, which is all but the members' names.
fn essence(set: &Automaton) -> (String, Vec<(String, usize)>) {
    let text = String::from_utf8(set.to_bytes(Format::Sra).unwrap()).unwrap();
    let names_member = |line: &&str| {
        ["%Skipped", "%Notice", "%PassedOver"].iter().any(|key| line.starts_with(key))
    };
    let report = set.rules_report();
    let notes =
        report.skipped.iter().chain(&report.notices).map(|note| (note.id.clone(), note.line));
    (text.lines().filter(|line| !names_member(line)).collect(), notes.collect())
}

#[test]
fn a_set_reads_as_its_plain_folder_however_it_is_packed() {
    let options = LoadOptions::default();
    let as_folder = |files: &Files| {
        essence(&Automaton::load(folder(files, &[]).path().join("set"), &options).unwrap())
    };
    for seed in 0..10 * scale() {
        let rng = &mut Rng::with_seed(seed);
        let plain = seeded_set(rng);
        let (expected, nested) = (as_folder(&plain), nested(&plain, rng));
        assert_eq!(as_folder(&nested), expected, "seed {seed}");
        for (files, archive) in
            [&plain, &nested].into_iter().flat_map(|it| ARCHIVES.map(|way| (it, way)))
        {
            let bare = archive.pack(files, rng);
            let mut ways = COMPRESSIONS
                .map(|(name, compress)| (name, compressed(&bare, compress, rng)))
                .to_vec();
            let twice = perhaps_compressed(String::new(), ways[rng.usize(..4)].1.clone(), rng).1;
            ways.extend([("bare", bare), ("twice", twice)]);
            for (way, bytes) in ways {
                let set = Automaton::from_bytes(&bytes, "download", &options);
                let found = set.map(|set| essence(&set)).map_err(|error| error.to_string());
                assert_eq!(found.as_ref(), Ok(&expected), "seed {seed}, {archive:?}, {way}");
            }
        }
    }
}
