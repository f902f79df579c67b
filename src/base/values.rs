//! The types that an option can have, and how each is read from text.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::Duration;

/// How a value is written, on the command line and in a configuration file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// A flag alone; `true` or `false`.
    Switch,
    Number,
    /// A number, or text with a unit.
    Quantity,
    Text,
    /// Relative to the file that holds it.
    Path,
    /// A flag that may be repeated; an array of strings.
    List,
}

/// The type of an option.
pub(crate) trait Value {
    fn form(&self) -> Form;

    /// Replaces the value, or adds to a list.
    fn set(&mut self, text: &OsStr) -> Result<(), String>;

    /// The value as text. No two values have the same.
    fn show(&self) -> String;

    /// Empties a list.
    fn clear(&mut self) {}

    /// False for an option that is absent, or a list that is empty.
    fn is_set(&self) -> bool {
        true
    }

    /// All that may be written, if that is a few words.
    fn words(&self) -> Vec<Word> {
        Vec::new()
    }
}

/// One choice of a [`Choice`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub(crate) name: &'static str,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) help: &'static str,
}

impl Word {
    pub(crate) const fn new(name: &'static str, help: &'static str) -> Self {
        Self { name, aliases: &[], help }
    }
}

/// A type whose values are chosen by name, in any case.
pub(crate) trait Choice: Copy + PartialEq {
    fn choices() -> Vec<(Self, Word)>;

    fn word(self) -> &'static str {
        let found = Self::choices().into_iter().find(|(value, _)| *value == self);
        found.map_or("", |(_, word)| word.name)
    }

    fn choose(text: &OsStr) -> Result<Self, String> {
        let choices = Self::choices();
        let is_text = |name: &&str| text.eq_ignore_ascii_case(name);
        let found = choices
            .iter()
            .find(|(_, word)| is_text(&word.name) || word.aliases.iter().any(is_text));
        found.map(|&(value, _)| value).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(_, word)| word.name).collect();
            format!("unknown value `{}`, expected {}", text.display(), names.join(", "))
        })
    }
}

fn words_of<T: Choice>() -> Vec<Word> {
    T::choices().into_iter().map(|(_, word)| word).collect()
}

impl<T: Choice> Value for T {
    fn form(&self) -> Form {
        Form::Text
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        T::choose(text).map(|value| *self = value)
    }

    fn show(&self) -> String {
        self.word().to_owned()
    }

    fn words(&self) -> Vec<Word> {
        words_of::<T>()
    }
}

/// Without a choice, procfold makes it.
impl<T: Choice> Value for Option<T> {
    fn form(&self) -> Form {
        Form::Text
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        T::choose(text).map(|value| *self = Some(value))
    }

    fn show(&self) -> String {
        self.map_or("auto", T::word).to_owned()
    }

    fn is_set(&self) -> bool {
        self.is_some()
    }

    fn words(&self) -> Vec<Word> {
        words_of::<T>()
    }
}

/// Several choices, which commas may part.
impl<T: Choice + Ord> Value for BTreeSet<T> {
    fn form(&self) -> Form {
        Form::List
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        for word in text.to_string_lossy().split(',') {
            self.insert(T::choose(word.trim().as_ref())?);
        }
        Ok(())
    }

    fn show(&self) -> String {
        self.iter().map(|choice| choice.word()).collect::<Vec<_>>().join(",")
    }

    fn clear(&mut self) {
        Self::clear(self);
    }

    fn is_set(&self) -> bool {
        !self.is_empty()
    }

    fn words(&self) -> Vec<Word> {
        words_of::<T>()
    }
}

/// Implements [`Value`] for types that `str::parse` reads.
macro_rules! parsed {
    ($($kind:ty: $form:ident, $expected:literal;)*) => {$(
        impl Value for $kind {
            fn form(&self) -> Form {
                Form::$form
            }

            fn set(&mut self, text: &OsStr) -> Result<(), String> {
                *self = text.to_str().and_then(|text| text.parse().ok()).ok_or($expected)?;
                Ok(())
            }

            fn show(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

parsed! {
    bool: Switch, "expected true or false";
    u32: Number, "expected a whole number below 2^32";
    u64: Number, "expected a whole number below 2^64";
    usize: Number, "expected a whole number";
}

/// A span of time with its unit, or a bare number of seconds.
pub(crate) fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let parsed = seconds.or_else(|| humantime::parse_duration(text).ok());
    parsed.ok_or("expected a time such as 500ms, 10s, 2m or 1h30m")
}

impl Value for Duration {
    fn form(&self) -> Form {
        Form::Quantity
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        *self = duration(&text.to_string_lossy())?;
        Ok(())
    }

    fn show(&self) -> String {
        humantime::format_duration(*self).to_string()
    }
}

impl Value for Option<Duration> {
    fn form(&self) -> Form {
        Form::Quantity
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        self.get_or_insert_default().set(text)
    }

    /// In nanoseconds, as stored hashes have it.
    fn show(&self) -> String {
        self.map_or("none".to_owned(), |limit| limit.as_nanos().to_string())
    }

    fn is_set(&self) -> bool {
        self.is_some()
    }
}

impl Value for Option<PathBuf> {
    fn form(&self) -> Form {
        Form::Path
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        if text.is_empty() {
            return Err("a path must not be empty".to_owned());
        }
        *self = Some(text.into());
        Ok(())
    }

    fn show(&self) -> String {
        format!("{self:?}")
    }

    fn is_set(&self) -> bool {
        self.is_some()
    }
}
