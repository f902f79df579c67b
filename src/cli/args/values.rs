//! Parsers for the values of flags.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, RangedU64ValueParser, TypedValueParser};

use crate::cost::Cost;
use crate::formats::Format;
use crate::pipeline::Effort;

pub(crate) fn effort() -> impl TypedValueParser<Value = Effort> {
    let choice = |value, name, help| (value, PossibleValue::new(name).help(help));
    one_of(vec![
        choice(Effort::Paper, "paper", "The paper's greedy finder and symbol merge"),
        choice(Effort::Quick, "quick", "The greedy finder and the smallest register"),
        choice(Effort::Normal, "normal", "Every stage"),
        choice(Effort::Thorough, "thorough", "Every stage, with about 20 times the search"),
    ])
}

pub(super) fn cost() -> impl TypedValueParser<Value = Cost> {
    let choice = |value, name, help| (value, PossibleValue::new(name).help(help));
    one_of(vec![
        choice(Cost::Transitions, "transitions", "Counted symbol by symbol"),
        choice(Cost::Edges, "edges", "Rows of a table with character classes"),
    ])
}

pub(super) fn input_format() -> impl TypedValueParser<Value = Format> {
    format_where(|format| format != Format::Dot)
}

pub(crate) fn output_format() -> impl TypedValueParser<Value = Format> {
    format_where(Format::is_writable)
}

fn format_where(accepts: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let choice = |format: Format| {
        (format, PossibleValue::new(format.name()).aliases(format.names()[1..].iter().copied()))
    };
    one_of(Format::ALL.iter().copied().filter(|&format| accepts(format)).map(choice).collect())
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<(T, PossibleValue)>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(_, name)| name.clone())).try_map(move |text| {
        let found = choices.iter().find(|(_, name)| name.matches(&text, true));
        found.map(|&(value, _)| value).ok_or("not one of the possible values")
    })
}

pub(super) fn within(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least as u64..=most as u64)
}

/// A span of time with its unit, or a bare number of seconds.
pub(crate) fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let parsed = seconds.or_else(|| humantime::parse_duration(text).ok());
    parsed.ok_or("expected a time such as 500ms, 10s, 2m or 1h30m")
}
