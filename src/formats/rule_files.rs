//! Hands rule files to the pattern compiler, with the options for loading them.

use super::LoadOptions;
use crate::automata::{Automaton, Body, RulesReport};
use crate::base::{Error, InputError};
use crate::rules::{self, Dialect, RuleFile, Settings};

/// Finds the patterns in the file called `name`.
pub(super) fn read(
    text: &[u8],
    name: &str,
    dialect: Dialect,
    options: &LoadOptions,
) -> Result<RuleFile, InputError> {
    rules::read(text, dialect, options.contents).map_err(|(line, cause)| InputError {
        file: name.to_owned(),
        line: Some(line),
        column: None,
        cause,
    })
}

/// Compiles the files of the input called `name`. `report` holds what is known of it so far.
pub(super) fn compile(
    files: &[RuleFile],
    name: &str,
    options: &LoadOptions,
    report: RulesReport,
) -> Result<Automaton, Error> {
    let settings = Settings { strict: options.strict, approximate: options.approximate };
    let (nfa, rules) = rules::compile(files, name, settings, report)?;
    Ok(Automaton { body: Body::Nfa(nfa), rules })
}
