//! From a file to an automaton.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::limits::FILE_BYTES;
use super::text::{self, Comments, Fault, Parsed};
use super::{Format, LoadOptions, anml, ba, detect, mata, sra, srab, timbuk};
use crate::automata::{Automaton, Body};
use crate::base::{Error, InputError};
use crate::rules::{self, Dialect, Settings};

impl Automaton {
    /// Reads a file.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let failed = |cause| Error::Io { path: path.to_owned(), cause };
        let file = File::open(path).map_err(failed)?;
        let length = file.metadata().map_err(failed)?.len().try_into().unwrap_or(usize::MAX);
        FILE_BYTES.check(length).map_err(|error| Fault::from(error).report(&name, &[]))?;
        Self::from_bytes(&read_limited(file).map_err(failed)?, &name, options)
    }

    /// Reads the content of a file. `name` appears in errors, and its extension hints at the format.
    pub fn from_bytes(bytes: &[u8], name: &str, options: &LoadOptions) -> Result<Self, Error> {
        let content = text::unpack(bytes).map_err(|fault| fault.report(name, &[]))?;
        let report = |fault: Fault| fault.report(name, &content);
        let is_blank = content.trim_ascii().is_empty();
        let format = match options.format {
            Some(format) => format,
            None if is_blank => Format::from_path(Path::new(name)).unwrap_or(Format::Mata),
            None => detect::detect(&content, name).map_err(report)?,
        };
        let body = match format {
            Format::Patterns => return Ok(compile(&content, name, Dialect::Patterns, options)?),
            Format::Snort => return Ok(compile(&content, name, Dialect::Snort, options)?),
            _ if is_blank => return Err(report(Fault::new("the file is empty")).into()),
            Format::Srab => Body::Sra(srab::read(&content).map_err(report)?),
            _ => {
                let text = text::as_text(&content).map_err(report)?;
                read_text(&text, format).map_err(|fault| fault.report(name, text.as_bytes()))?
            }
        };
        Ok(Self::new(body))
    }
}

/// Reads to the end, or just past the limit on file size, which [`Automaton::from_bytes`] refuses.
pub(crate) fn read_limited(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(FILE_BYTES.most as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn read_text(text: &str, format: Format) -> Parsed<Body> {
    Ok(match format {
        Format::Sra => Body::Sra(sra::read(text)?),
        Format::Mata => Body::Nfa(mata::read(text, Comments::WholeLines)?),
        Format::Vtf => Body::Nfa(mata::read(text, Comments::Anywhere)?),
        Format::Timbuk => Body::Nfa(timbuk::read(text)?),
        Format::Ba => Body::Nfa(ba::read(text)?),
        Format::Anml => Body::Nfa(anml::read(text)?),
        _ => return Err(Fault::new(format_args!("{format} files are written but not read"))),
    })
}

fn compile(
    content: &[u8],
    name: &str,
    dialect: Dialect,
    options: &LoadOptions,
) -> Result<Automaton, InputError> {
    let &LoadOptions { strict, approximate, contents, .. } = options;
    let settings = Settings { strict, approximate, contents };
    let (nfa, rules) = rules::compile(content, name, dialect, settings)?;
    Ok(Automaton { body: Body::Nfa(nfa), rules })
}
