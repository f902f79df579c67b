//! `procfold watch`.

use crate::cli::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(super) fn run(_args: Args) -> Outcome {
    Err(Failure::error("watch is not built yet"))
}
