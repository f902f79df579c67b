//! Declaring an option once.
//!
//! An entry in [`options!`] is a field of a struct, its default, and a [`Key`]. The flag, its help,
//! the key in the daemon's configuration and overrides, and the option's part in the hash that
//! identifies a result all follow from it.
//!
//! ```text
//! /// How far the greedy finder looks ahead.
//! pub depth: usize = 10 => Key::new("depth", "How far the greedy finder looks ahead").within(1, 99),
//! ```

use std::collections::BTreeMap;
use std::ffi::OsString;

use super::values::{Syntax, Value};

/// Declares a struct of options, with its `Default` and its [`OptionSet`].
macro_rules! options {
    ($(#[$meta:meta])* $visibility:vis struct $name:ident {
        $($(#[$doc:meta])* $shown:vis $field:ident: $kind:ty = $default:expr => $key:expr,)*
    }) => {
        $(#[$meta])*
        $visibility struct $name {
            $($(#[$doc])* $shown $field: $kind,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::base::options::OptionSet for $name {
            fn fields(&mut self) -> Vec<$crate::base::options::Field<'_>> {
                vec![$($crate::base::options::Field { key: $key, value: &mut self.$field },)*]
            }
        }
    };
}
pub(crate) use options;

/// The options that were given in one place, as text, by the names of their keys.
pub(crate) type Given = BTreeMap<String, Vec<OsString>>;

/// A struct whose fields can be reached by name.
pub(crate) trait OptionSet: Default {
    fn fields(&mut self) -> Vec<Field<'_>>;

    fn field(&mut self, name: &str) -> Option<Field<'_>> {
        self.fields().into_iter().find(|field| field.key.name == name)
    }

    /// Sets the options of this set that were given.
    fn apply(&mut self, given: &Given) -> Result<(), String> {
        self.fields().iter_mut().try_for_each(|field| match given.get(field.key.name) {
            Some(texts) => field.assign(texts),
            None => Ok(()),
        })
    }
}

/// How users name and give an option.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    /// The flag without its dashes. A switch whose name starts with `no-` turns its field off.
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    /// What stands for the value in the help, if not the usual one for its syntax.
    pub(crate) placeholder: Option<&'static str>,
    /// The default in words, where its value would not tell.
    default: Option<&'static str>,
    range: Option<(usize, usize)>,
    check: Option<Check>,
    /// Whether a later source of options, such as an override, adds to a list instead of replacing it.
    accumulates: bool,
    hashed: Hashed,
}

/// Says why a text is no valid value, if it is not.
type Check = fn(&str) -> Result<(), String>;

/// When an option is part of the hash that identifies a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hashed {
    /// Unless it has its default, so that adding an option changes no hash.
    IfChanged,
    /// Stored hashes have always held it, so it keeps its name and its place among the others.
    Always,
    /// It has no say in which automaton comes out.
    Never,
}

impl Key {
    pub(crate) const fn new(name: &'static str, help: &'static str) -> Self {
        let hashed = Hashed::IfChanged;
        Self {
            name,
            help,
            placeholder: None,
            default: None,
            range: None,
            check: None,
            accumulates: false,
            hashed,
        }
    }

    pub(crate) const fn placeholder(self, word: &'static str) -> Self {
        Self { placeholder: Some(word), ..self }
    }

    pub(crate) const fn default_is(self, words: &'static str) -> Self {
        Self { default: Some(words), ..self }
    }

    pub(crate) const fn within(self, least: usize, most: usize) -> Self {
        Self { range: Some((least, most)), ..self }
    }

    pub(crate) const fn checked_by(self, check: Check) -> Self {
        Self { check: Some(check), ..self }
    }

    pub(crate) const fn accumulating(self) -> Self {
        Self { accumulates: true, ..self }
    }

    pub(crate) const fn hashed(self, hashed: Hashed) -> Self {
        Self { hashed, ..self }
    }
}

/// One option of a struct.
pub(crate) struct Field<'a> {
    pub(crate) key: Key,
    pub(crate) value: &'a mut dyn Value,
}

impl Field<'_> {
    /// Sets the option from what one place gives: one text, or any number for a list.
    pub(crate) fn assign(&mut self, texts: &[OsString]) -> Result<(), String> {
        if !self.key.accumulates {
            self.value.clear();
        }
        for text in texts {
            if let Some((least, most)) = self.key.range {
                let number = text.to_str().and_then(|text| text.parse().ok());
                if !number.is_some_and(|number| (least..=most).contains(&number)) {
                    return Err(format!("expected a whole number from {least} to {most}"));
                }
            }
            self.key.check.map_or(Ok(()), |check| check(&text.to_string_lossy()))?;
            match (self.key.name.starts_with("no-"), text.to_str()) {
                (true, Some("true")) => self.value.set("false".as_ref())?,
                (true, Some("false")) => self.value.set("true".as_ref())?,
                _ => self.value.set(text)?,
            }
        }
        Ok(())
    }

    /// The default as the help and the manual state it. The field must still hold its default.
    pub(crate) fn stated_default(&self) -> Option<String> {
        let is_stated = self.value.syntax() != Syntax::Switch && self.value.is_set();
        self.key.default.map(str::to_owned).or_else(|| is_stated.then(|| self.value.show()))
    }
}

/// The options that decide a result, as the text that is hashed.
pub(crate) fn fingerprint<S: OptionSet>(set: &mut S) -> String {
    let (mut always, mut changed) = (Vec::new(), Vec::new());
    for (Field { key, value }, default) in set.fields().into_iter().zip(S::default().fields()) {
        let (name, shown) = (key.name, value.show());
        match key.hashed {
            Hashed::Always => always.push(format!("{}={shown}", name.trim_start_matches("no-"))),
            Hashed::IfChanged if shown == default.value.show() => {}
            Hashed::IfChanged if value.syntax() == Syntax::Switch => changed.push(name.to_owned()),
            Hashed::IfChanged => changed.push(format!("{name}={shown}")),
            Hashed::Never => {}
        }
    }
    [always, changed].concat().join(" ")
}
