//! `procfold scan`.

use crate::cli::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(super) fn run(_args: Args) -> Outcome {
    Err(Failure::error("scan is not built yet"))
}
