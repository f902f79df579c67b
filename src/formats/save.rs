//! From an automaton to a file.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::format::is_gzip_path;
use super::text::Output;
use super::{Format, anml, ba, dot, mata, sra, srab, timbuk};
use crate::automata::Automaton;
use crate::base::Error;

impl Automaton {
    /// The content of a file in `format`.
    ///
    /// A reduced automaton is expanded for a format that has no register. In a format that has no
    /// rule ids, a state is final where any rule matches.
    pub fn to_bytes(&self, format: Format) -> Result<Vec<u8>, Error> {
        let mut out = Output::default();
        match format {
            Format::Srab => return Ok(srab::write(&self.sra(), &self.rules)?),
            Format::Sra => sra::write(&self.sra(), &self.rules, &mut out)?,
            Format::Mata => mata::write(&*self.nfa()?, &mut out)?,
            Format::Vtf => mata::write_vtf(&*self.nfa()?, &mut out)?,
            Format::Timbuk => timbuk::write(&*self.nfa()?, &mut out)?,
            Format::Ba => ba::write(&*self.nfa()?, &mut out)?,
            Format::Dot => dot::write(&self.sra(), &self.rules, &mut out)?,
            Format::Anml => anml::write(&*self.nfa()?, &self.rules, &mut out)?,
            Format::Patterns | Format::Snort => {
                return Err(unwritable(format_args!("{format} files are read but not written")));
            }
            Format::Pft => {
                return Err(unwritable(format_args!("a table is made by `procfold table`")));
            }
        }
        Ok(out.into_bytes())
    }

    /// What a file in `format` would not tell, as warnings.
    pub(crate) fn losses(&self, format: Format) -> Vec<String> {
        let mut losses = Vec::new();
        if !format.keeps_rule_ids() && !self.rule_ids().is_empty() {
            losses.push(format!(
                "the {format} format cannot hold rule ids, so the output does not tell which rule \
                 matched; .sra, .srab and .anml do"
            ));
        }
        // A drawing is never read back, and its caption says that it shows a filter.
        if self.rules.filter && !format.keeps_filter() && format != Format::Dot {
            losses.push(format!(
                "the {format} format cannot say that this is a filter when it is read back; .sra \
                 and .srab can"
            ));
        }
        if self.is_over_characters() && matches!(format, Format::Vtf | Format::Timbuk | Format::Ba)
        {
            losses.push(format!(
                "the {format} format cannot say that the symbols are Unicode characters, so a scan \
                 with the output reads bytes; .mata, .sra and .srab can"
            ));
        }
        if format == Format::Anml
            && let Ok(nfa) = self.nfa()
            && let ids @ [_, ..] = &anml::empty_matches(&nfa)[..]
        {
            let ids = ids.join(", ");
            losses.push(format!("ANML cannot report on an empty input, which matches {ids}"));
        }
        losses
    }

    /// How many elements it has when written as ANML.
    pub(crate) fn anml_elements(&self) -> Result<usize, Error> {
        anml::element_count(&*self.nfa()?)
    }

    /// Writes a file, whole or not at all, in the format that its extension names.
    ///
    /// A name without an extension gets `.sra` text, and a final `.gz` adds compression.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let format = Format::from_path(path).or(path.extension().is_none().then_some(Format::Sra));
        let unknown = || unwritable(format_args!("{}: unknown extension", path.display()));
        write_file(path, &self.to_bytes(format.ok_or_else(unknown)?)?)
    }
}

fn unwritable(cause: std::fmt::Arguments<'_>) -> Error {
    Error::Unsupported(format!("{cause}; procfold writes {}", Format::list(Format::is_writable)))
}

/// Writes `bytes` whole or not at all, compressed if the name ends in `.gz`. A symbolic link is
/// followed, and a device or pipe is written in place.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = |bytes: &[u8]| {
        if is_stream(path) {
            File::options().append(true).open(path)?.write_all(bytes)
        } else {
            replace(&behind_links(path), bytes)
        }
    };
    let written =
        if is_gzip_path(path) { gzip(bytes).and_then(|bytes| write(&bytes)) } else { write(bytes) };
    written.map_err(|cause| Error::Io { path: path.to_owned(), cause })
}

/// An open descriptor counts even where it leads to a regular file, as after `>> log`.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn behind_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let target = |link: &PathBuf| Some(link.with_file_name(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), target);
    chain.take(MOST_LINKS).last().expect("the chain starts with the path")
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    // Opened by hand so that the umask applies, and errors do not name the temporary file.
    let create = |path: &Path| File::create_new(path);
    let mut file =
        tempfile::Builder::new().prefix(".procfold-").suffix(".tmp").make_in(folder, create)?;
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(Permissions::from_mode(old.permissions().mode() & 0o777))?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}
