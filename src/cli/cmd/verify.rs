//! `procfold verify`: compares what two files match.

use std::path::PathBuf;

use crate::automata::RulesReport;
use crate::cli::args::LoadFlags;
use crate::cli::console::{self, printable};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::{input, output, summary};
use crate::filter::{self, FilterInput};
use crate::formats::LoadOptions;
use crate::pipeline;
use crate::verify::{Difference, Inclusion, Verdict};

const EXAMPLES: &str = "\
Examples:
  procfold verify filter.mata filter.sra
  procfold verify web.rules web.srab --contents    Read the rules as they were reduced
  procfold verify --includes web.rules filter.srab Check that a filter loses no hit

Exit status 1 if the two differ, or with --includes if a hit is lost.
--format applies to INPUT alone.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// An automaton, rule set or result; - is standard input
    input: PathBuf,
    /// Another, in any format
    result: PathBuf,
    /// Check only that RESULT reports every hit of INPUT, or show a word that it loses
    #[arg(long)]
    includes: bool,
    #[command(flatten)]
    load: LoadFlags,
}

pub(super) fn run(args: Args) -> Outcome {
    if input::is_standard(&args.input) && input::is_standard(&args.result) {
        return Err(Failure::usage("only one of the two files can be standard input"));
    }
    let options = args.load.options();
    if args.includes {
        return includes(&args, options);
    }
    let first = input::load(&args.input, &options)?;
    let second = input::load(&args.result, &LoadOptions { format: None, ..options })?;
    match pipeline::verify(&first, &second)? {
        Verdict::Equal(how) => {
            if first.is_over_characters() != second.is_over_characters() {
                console::warn(
                    "the two are equal symbol by symbol, but only one of them reads its input as \
                     UTF-8, so scans of text outside ASCII differ",
                );
            }
            let rules = if first.rule_ids().is_empty() { &second } else { &first }.rules_report();
            output::print(format!("equal: {}\n", summary::assurance_of(how, rules)))
        }
        Verdict::Different(difference) => {
            output::print(describe("different", &difference, &args))?;
            if second.rules_report().filter {
                console::tell(&["a filter may report more than its input; --includes checks that it loses nothing".into()]);
            }
            Err(Failure::Reported)
        }
    }
}

fn includes(args: &Args, options: LoadOptions) -> Outcome {
    let result = input::read(&args.result, &LoadOptions { format: None, ..options.clone() })?;
    // A filter is held to the rules as `procfold filter` reads them, unless it was made of a result
    // that has an id for each pattern of a Snort rule.
    let RulesReport { filter, whole_rules, .. } = *result.rules_report();
    let (name, content) = (input::name(&args.input), input::Content::read(&args.input)?);
    let whole = filter.then(|| FilterInput::read(&options, |it| content.source(it))).transpose()?;
    let rules = match whole.filter(|it| whole_rules || !it.rules_report().whole_rules) {
        Some(rules) => {
            rules.warnings(&name).into_iter().for_each(console::warn);
            rules
        }
        None => {
            let automaton = content.source(&options)?.compile(&options)?;
            input::warn_of_rules(&name, &automaton);
            FilterInput::from_automaton(&automaton)?
        }
    };
    drop(content);
    match filter::includes(&rules, &result)? {
        Inclusion::Holds(how) => {
            let notes = RulesReport { approximated: Vec::new(), ..rules.rules_report().clone() };
            output::print(format!("included: {}\n", summary::assurance_of(how, &notes)))
        }
        Inclusion::Lost(difference) => {
            output::print(describe("lost", &difference, args))?;
            let RulesReport { whole_rules, approximated, .. } = rules.rules_report();
            if *whole_rules
                || approximated.iter().any(|it| Some(&it.id) == difference.rule.as_ref())
            {
                console::tell(&[
                    "the word matches what is compiled of the rule, which may ask for more".into(),
                ]);
            }
            Err(Failure::Reported)
        }
    }
}

fn describe(verdict: &str, difference: &Difference, args: &Args) -> String {
    let (mut with, mut without) = (input::name(&args.input), input::name(&args.result));
    if !difference.first_matches {
        std::mem::swap(&mut with, &mut without);
    }
    let does =
        difference.rule.as_ref().map_or("accepts".into(), |id| format!("matches rule {id} on"));
    let mut lines = vec![
        format!("{verdict}: {with} {does} this word, and {without} does not"),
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
