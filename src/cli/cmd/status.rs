//! `procfold status`.

use crate::cli::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(super) fn run(_args: Args) -> Outcome {
    Err(Failure::error("status is not built yet"))
}
