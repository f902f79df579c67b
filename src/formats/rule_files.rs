//! Hands rule files to their reader, with the options for loading them.

use super::LoadOptions;
use super::text::Fault;
use crate::base::InputError;
use crate::rules::{self, Dialect, Include, ReadSettings, RuleFile};

/// Finds the patterns in the file called `name`.
pub(super) fn read(
    text: &[u8],
    name: &str,
    dialect: Dialect,
    options: &LoadOptions,
) -> Result<RuleFile, InputError> {
    if let Some(cause) = rules::failed_download(text) {
        let hint = match dialect {
            Dialect::Patterns => "; if these are patterns, put a `#` comment line before them",
            Dialect::Snort => "",
        };
        return Err(Fault::new(cause + hint).report(name, &[]));
    }
    let settings = ReadSettings { contents: options.contents, utf8: options.utf8 };
    rules::read(text, dialect, settings).map_err(|refusal| at_line(name, refusal))
}

/// The `include` lines of the configuration file called `name`.
pub(super) fn includes(text: &[u8], name: &str) -> Result<Vec<Include>, InputError> {
    rules::includes(text).map_err(|refusal| at_line(name, refusal))
}

fn at_line(name: &str, (line, cause): (usize, String)) -> InputError {
    InputError { file: name.to_owned(), line: Some(line), column: None, cause }
}
