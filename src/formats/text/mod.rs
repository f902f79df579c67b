//! The text layer that every reader and writer shares.

mod decode;
mod fault;
mod lines;
mod output;
mod quoting;

pub(super) use decode::{as_text, decode, sample};
pub(super) use fault::{Fault, Locate, Parsed, excerpt, newer_version};
pub(super) use lines::{Comments, Lines, statements};
pub(super) use output::Output;
pub(super) use quoting::{
    closing_quote, code_point, decimal, in_quotes, opaque, quoted, quoted_symbol, unquoted,
};
