//! `procfold man`: the manual pages, made from the same text as `--help`.

use std::fs;
use std::path::PathBuf;

use clap_mangen::Man;

use crate::cli::failure::{Failure, Outcome};
use crate::cli::output;

const EXAMPLES: &str = "\
Examples:
  procfold man reduce | man -l -
  procfold man --out-dir ~/.local/share/man/man1";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The command whose page to print [default: the overview]
    command: Option<String>,
    /// Write all the pages into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    out_dir: Option<PathBuf>,
}

pub(super) fn run(args: Args, syntax: clap::Command) -> Outcome {
    let mut syntax = syntax.disable_help_subcommand(true);
    syntax.build();
    if let Some(folder) = args.out_dir {
        let failed = |cause| Failure::error(format_args!("{}: {cause}", folder.display()));
        fs::create_dir_all(&folder).map_err(failed)?;
        return std::iter::once(&syntax).chain(syntax.get_subcommands()).try_for_each(|command| {
            let (file, page) = page(command)?;
            output::write(&folder.join(file), &page)
        });
    }
    let command = match args.command {
        None => &syntax,
        Some(name) => syntax
            .find_subcommand(&name)
            .ok_or_else(|| Failure::usage(format_args!("there is no command {name:?}")))?,
    };
    output::print(page(command)?.1)
}

/// The page's file name and its content.
fn page(command: &clap::Command) -> Outcome<(String, Vec<u8>)> {
    let source = concat!("procfold ", env!("CARGO_PKG_VERSION"));
    let man = Man::new(command.clone().after_help(None)).source(source);
    let mut page = Vec::new();
    man.render(&mut page).map_err(Failure::error)?;
    if let Some(examples) = command.get_after_help() {
        page.extend(examples_section(&examples.to_string()).bytes());
    }
    Ok((man.get_filename(), page))
}

/// Left to the generator, the examples would be refilled as prose under the heading "extra".
fn examples_section(text: &str) -> String {
    let lines = text.lines().skip_while(|line| line.starts_with("Example"));
    let escaped = |line: &str| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-"));
    format!(".SH EXAMPLES\n.nf\n{}.fi\n", lines.map(escaped).collect::<String>())
}
