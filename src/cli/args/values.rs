//! Parsers for the values of flags.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::base::values::{Choice, Keyword};
use crate::formats::Format;
use crate::pipeline::Effort;

pub(crate) fn effort() -> impl TypedValueParser<Value = Effort> {
    one_of(Effort::choices().into_iter().map(|(effort, word)| (effort, possible(word))).collect())
}

pub(crate) fn output_format() -> impl TypedValueParser<Value = Format> {
    let choice = |format: Format| {
        (format, PossibleValue::new(format.name()).aliases(format.names()[1..].iter().copied()))
    };
    one_of(Format::ALL.iter().copied().filter(|format| format.is_writable()).map(choice).collect())
}

pub(super) fn possible(Keyword { name, aliases, help }: Keyword) -> PossibleValue {
    let value = PossibleValue::new(name).aliases(aliases.iter().copied());
    if help.is_empty() { value } else { value.help(help) }
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<(T, PossibleValue)>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(_, name)| name.clone())).try_map(move |text| {
        let found = choices.iter().find(|(_, name)| name.matches(&text, true));
        found.map(|&(value, _)| value).ok_or("not one of the possible values")
    })
}
