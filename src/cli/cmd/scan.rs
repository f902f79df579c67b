//! `procfold scan`: lists the rules that match each file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use crate::cli::args::LoadFlags;
use crate::cli::console::{self, printable};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::input;
use crate::scan::Scanner;

const EXAMPLES: &str = "\
Examples:
  procfold scan web.srab requests/*
  printf 'GET /../../etc/passwd' | procfold scan web.rules -
  echo 'open read close' | procfold scan protocol.sra -    A word over named symbols
  echo '300 7 300' | procfold scan wide.sra - --symbols    A word over numbers

Prints FILE<tab>RULE for each rule that matches a file. An automaton without rules gives the rule
`accept` if it accepts the whole file. Exit status 0 with hits or without, 1 if a file is unreadable.";

const CHUNK_BYTES: usize = 1 << 16;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A result, an automaton or a rule set
    result: PathBuf,
    /// The inputs, each scanned as one payload; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read symbols separated by white space, not bytes. Implied where symbols have names
    #[arg(long)]
    symbols: bool,
    #[command(flatten)]
    load: LoadFlags,
}

pub(super) fn run(args: Args) -> Outcome {
    if args.files.iter().chain([&args.result]).filter(|path| input::is_standard(path)).count() > 1 {
        return Err(Failure::usage("only one of the files can be standard input"));
    }
    let mut scanner = Scanner::new(&input::load(&args.result, &args.load.options())?);
    let as_symbols = args.symbols || scanner.has_named_symbols();
    let (mut stdout, mut outcome) = (io::stdout().lock(), Ok(()));
    for path in &args.files {
        if let Err(cause) = feed_file(&mut scanner, path, as_symbols) {
            console::error(format_args!("{}: {cause}", input::name(path)));
            scanner.reset();
            outcome = Err(Failure::Reported);
            continue;
        }
        let file = printable(path);
        let hit = |rule: &str| format!("{file}\t{}\n", printable(rule));
        let hits: String = scanner.finish().into_iter().map(hit).collect();
        stdout.write_all(hits.as_bytes()).map_err(Failure::stdout)?;
    }
    outcome
}

fn feed_file(scanner: &mut Scanner, path: &Path, as_symbols: bool) -> io::Result<()> {
    let source: Box<dyn Read> =
        if input::is_standard(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut reader = BufReader::with_capacity(CHUNK_BYTES, source);
    if !as_symbols {
        return io::copy(&mut reader, scanner).map(drop);
    }
    let mut warned = false;
    for (number, line) in (1..).zip(reader.lines()) {
        let line = line?;
        for name in symbols(scanner, line.trim_start_matches('\u{feff}')) {
            if !scanner.knows_symbol(name) && !std::mem::replace(&mut warned, true) {
                let file = input::name(path);
                console::warn(format_args!("{file}:{number}: `{name:.40}` is not a symbol"));
            }
            scanner.feed_symbol(name);
        }
    }
    Ok(())
}

/// A name with blanks in it takes a line of its own. Names of one character need no separator.
fn symbols<'a>(scanner: &Scanner, line: &'a str) -> Vec<&'a str> {
    if scanner.knows_symbol(line) {
        return vec![line];
    }
    let mut names = Vec::new();
    for word in line.split_whitespace() {
        let letters = word.split_inclusive(|_| true);
        let is_spelt = scanner.has_named_symbols()
            && !scanner.knows_symbol(word)
            && letters.clone().all(|letter| scanner.knows_symbol(letter));
        if is_spelt { names.extend(letters) } else { names.push(word) }
    }
    names
}
