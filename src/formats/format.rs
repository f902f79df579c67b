//! The formats, their names and their extensions.

use std::fmt;
use std::path::Path;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Mata's format, with explicit symbols, intervals or bit vectors.
    Mata,
    /// VATA's format for word automata.
    Vtf,
    /// Timbuk, with symbols of arity 0 and 1.
    Timbuk,
    /// RABIT's format, read as an automaton on finite words.
    Ba,
    /// A network of ANML state-transition elements. It is only read.
    Anml,
    /// A single-register automaton as text.
    Sra,
    /// A single-register automaton in compact binary form.
    Srab,
    /// A Graphviz drawing. It is only written.
    Dot,
    /// A list of PCRE patterns, one a line. It is only read.
    Patterns,
    /// Snort or Suricata rules. They are only read.
    Snort,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Mata,
        Self::Vtf,
        Self::Timbuk,
        Self::Ba,
        Self::Anml,
        Self::Sra,
        Self::Srab,
        Self::Dot,
        Self::Patterns,
        Self::Snort,
    ];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Its name and then its aliases. Each also serves as an extension.
    pub(crate) fn names(self) -> &'static [&'static str] {
        match self {
            Self::Mata => &["mata"],
            Self::Vtf => &["vtf"],
            Self::Timbuk => &["timbuk", "tmb", "tim"],
            Self::Ba => &["ba", "rabit"],
            Self::Anml => &["anml"],
            Self::Sra => &["sra"],
            Self::Srab => &["srab"],
            Self::Dot => &["dot", "gv", "graphviz"],
            Self::Patterns => &["pcre", "patterns", "regex", "regexp", "re", "reg", "pat", "txt"],
            Self::Snort => &["rules", "rule", "snort", "suricata"],
        }
    }

    /// The format with this name or alias, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        let is_name = |known: &&str| known.eq_ignore_ascii_case(name);
        Self::ALL.iter().copied().find(|format| format.names().iter().any(is_name))
    }

    /// The format that a file's extension stands for, looking past a final `.gz`.
    pub fn from_path(path: &Path) -> Option<Self> {
        let path = if is_gzip_path(path) { Path::new(path.file_stem()?) } else { path };
        Self::from_name(path.extension()?.to_str()?)
    }

    /// Whether procfold writes it.
    pub(crate) fn is_writable(self) -> bool {
        !matches!(self, Self::Anml | Self::Patterns | Self::Snort)
    }

    /// Whether a file written in it still tells which rule matched.
    pub(crate) fn keeps_rule_ids(self) -> bool {
        !matches!(self, Self::Mata | Self::Vtf | Self::Timbuk | Self::Ba)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

pub(super) fn is_gzip_path(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
