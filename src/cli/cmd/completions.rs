//! `procfold completions`: the completion script for a shell.

use crate::cli::failure::Outcome;
use crate::cli::output;

const EXAMPLES: &str = "\
Examples:
  procfold completions bash > ~/.local/share/bash-completion/completions/procfold
  procfold completions zsh > ~/.zfunc/_procfold
  procfold completions fish > ~/.config/fish/completions/procfold.fish";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args, mut syntax: clap::Command) -> Outcome {
    let (name, mut script) = (syntax.get_name().to_owned(), Vec::new());
    clap_complete::generate(args.shell, &mut syntax, name, &mut script);
    output::print(script)
}
