//! `procfold verify`: compares what two files match.

use std::path::PathBuf;

use crate::cli::args::LoadFlags;
use crate::cli::console::printable;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::{input, output, summary};
use crate::formats::LoadOptions;
use crate::pipeline;
use crate::verify::{Difference, Verdict};

const EXAMPLES: &str = "\
Examples:
  procfold verify filter.mata filter.sra
  procfold verify web.rules web.srab --contents    Read the rules as they were reduced

Exit status 1 if the two differ. --format applies to INPUT alone.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// An automaton, rule set or result; - is standard input
    input: PathBuf,
    /// Another, in any format
    result: PathBuf,
    #[command(flatten)]
    load: LoadFlags,
}

pub(super) fn run(args: Args) -> Outcome {
    if input::is_standard(&args.input) && input::is_standard(&args.result) {
        return Err(Failure::usage("only one of the two files can be standard input"));
    }
    let options = args.load.options();
    let first = input::load(&args.input, &options)?;
    let second = input::load(&args.result, &LoadOptions { format: None, ..options })?;
    match pipeline::verify(&first, &second)? {
        Verdict::Equal(how) => {
            let rules = if first.rule_ids().is_empty() { &second } else { &first }.rules_report();
            output::print(format!("equal: {}\n", summary::assurance_of(how, rules)))
        }
        Verdict::Different(difference) => {
            output::print(describe(&difference, &args))?;
            Err(Failure::Reported)
        }
    }
}

fn describe(difference: &Difference, args: &Args) -> String {
    let (mut with, mut without) = (input::name(&args.input), input::name(&args.result));
    if !difference.first_matches {
        std::mem::swap(&mut with, &mut without);
    }
    let does =
        difference.rule.as_ref().map_or("accepts".into(), |id| format!("matches rule {id} on"));
    let mut lines = vec![
        format!("different: {with} {does} this word, and {without} does not"),
        format!("word: {}", spell(&difference.word)),
    ];
    let bytes: Option<Vec<u8>> = difference.word.iter().map(|name| name.parse().ok()).collect();
    if let Some(bytes) = bytes.filter(|_| difference.rule.is_some()) {
        lines.push(format!("as bytes: \"{}\"", bytes.escape_ascii()));
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn spell(word: &[String]) -> String {
    let quoted = |name: &String| {
        let is_awkward = name.is_empty() || name.contains(|c: char| c.is_whitespace() || c == '"');
        if is_awkward { format!("{name:?}") } else { name.clone() }
    };
    match word {
        [] => "(the empty word)".into(),
        _ => word.iter().map(quoted).collect::<Vec<_>>().join(" "),
    }
}
