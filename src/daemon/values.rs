//! Values of the configuration file that are checked as they are read, so errors have a position.

use std::path::Path;
use std::time::Duration;

use globset::{GlobBuilder, GlobMatcher};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::formats::Format;

/// A span of time: text such as "10s", or a number of seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Time(pub(crate) Duration);

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Written {
            Seconds(f64),
            Text(String),
        }
        let time = match Written::deserialize(from) {
            Ok(Written::Seconds(seconds)) => Duration::try_from_secs_f64(seconds).ok(),
            Ok(Written::Text(text)) => humantime::parse_duration(&text).ok(),
            Err(_) => None,
        };
        time.map(Self).ok_or_else(|| Error::custom(r#"expected a time such as "500ms" or "2m""#))
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&humantime::format_duration(self.0))
    }
}

/// A whole number from `LEAST` to `MOST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Within<const LEAST: usize, const MOST: usize>(pub(crate) usize);

impl<'de, const LEAST: usize, const MOST: usize> Deserialize<'de> for Within<LEAST, MOST> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let number = usize::deserialize(from).ok().filter(|number| (LEAST..=MOST).contains(number));
        number.map(Self).ok_or_else(|| {
            Error::custom(format_args!("expected a whole number from {LEAST} to {MOST}"))
        })
    }
}

/// A format that can be read, by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InputFormat(pub(crate) Format);

impl<'de> Deserialize<'de> for InputFormat {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let name = String::deserialize(from)?;
        let is_read = |format: &Format| *format != Format::Dot;
        Format::from_name(&name).filter(is_read).map(Self).ok_or_else(|| {
            let names: Vec<_> =
                Format::ALL.iter().copied().filter(is_read).map(Format::name).collect();
            Error::custom(format_args!("unknown format `{name}`, expected {}", names.join(", ")))
        })
    }
}

impl Serialize for InputFormat {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(self.0.name())
    }
}

/// A pattern for paths below the watched folder. As in `.gitignore`, one without a slash matches at
/// any depth, and one that matches a folder matches all that is in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Glob {
    text: String,
    matcher: GlobMatcher,
}

impl Glob {
    pub(super) fn matches(&self, name: &Path) -> bool {
        let mut paths = name.ancestors().filter(|path| !path.as_os_str().is_empty());
        paths.any(|path| self.matcher.is_match(path))
    }
}

impl TryFrom<String> for Glob {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let trimmed = text.trim_end_matches('/');
        let pattern = if trimmed.contains('/') {
            trimmed.trim_start_matches("./").trim_start_matches('/').to_owned()
        } else {
            format!("**/{trimmed}")
        };
        match GlobBuilder::new(&pattern).literal_separator(true).build() {
            _ if trimmed.is_empty() => Err("a glob must not be empty".to_owned()),
            Ok(glob) => {
                // A set reports a pattern that is too large to compile, where a matcher panics.
                globset::GlobSet::new([&glob]).map_err(|error| error.kind().to_string())?;
                Ok(Self { matcher: glob.compile_matcher(), text })
            }
            Err(error) => Err(format!("bad glob `{text}`: {}", error.kind())),
        }
    }
}

impl From<Glob> for String {
    fn from(glob: Glob) -> Self {
        glob.text
    }
}

impl PartialEq for Glob {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn globs_match_as_in_gitignore() {
        for (glob, name, expected) in [
            ("*.rules", "a/b/web.rules", true),
            ("*.rules", "web.rules.gz", false),
            ("big/*.mata", "big/a.mata", true),
            ("big/*.mata", "x/big/a.mata", false),
            ("big/*.mata", "big/deep/a.mata", false),
            ("big/**", "big/deep/a.mata", true),
            ("old/", "x/old/a.mata", true),
            ("/a.mata", "x/a.mata", false),
            ("./a.mata", "a.mata", true),
        ] {
            let matches = Glob::try_from(glob.to_owned()).unwrap().matches(Path::new(name));
            assert_eq!(matches, expected, "{glob} on {name}");
        }
    }
}
