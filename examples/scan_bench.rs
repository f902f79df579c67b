//! Times the scanner on a folded and an unfolded rule set, and regex-automata's PikeVM beside it.
//!
//! ```text
//! cargo run --release --example scan_bench -- PATTERNS PAYLOADS
//! ```
//!
//! PATTERNS has one `id:/pattern/flags` a line. PAYLOADS is cut into payloads of 4,096 bytes, and
//! every engine finds all the rules that match each. The figures are printed as JSON.
//! `scan_hyperscan.py` makes both files from Snort rules.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use procfold::{Automaton, Format, LoadOptions, Options, Scanner};
use regex_automata::nfa::thompson::{self, WhichCaptures, pikevm::PikeVM};
use regex_automata::util::syntax;
use regex_automata::{Input, MatchKind, PatternSet};

const PAYLOAD_BYTES: usize = 4096;
const ROUNDS: usize = 3;
/// The PikeVM is slow enough for a sample to do.
const PIKEVM_BYTES: usize = 32 * PAYLOAD_BYTES;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let [_, patterns, payloads] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: scan_bench PATTERNS PAYLOADS".into());
    };
    let payloads = std::fs::read(payloads)?;
    let rules = Automaton::load(patterns, &LoadOptions::default())?;
    let [folded, unfolded] = [Options::default().max_symbols, 0].map(|max_symbols| {
        let mut options = Options::default();
        options.max_symbols = max_symbols;
        procfold::reduce(&rules, &options).map(|reduction| reduction.automaton)
    });
    let automata = [folded?, unfolded?];

    // The two take turns, each time with a new scanner, so that filling its cache is counted.
    let mut best = [(0.0, 0); 2];
    for turn in 0..2 * ROUNDS {
        let mut scanner = Scanner::new(&automata[turn % 2]);
        let (speed, hits) = time(&payloads, |payload| scanner.scan(payload).len());
        best[turn % 2] = (speed.max(best[turn % 2].0), hits);
    }
    if best[0].1 != best[1].1 {
        return Err("the folded and the unfolded automaton disagree".into());
    }
    let sample = &payloads[..payloads.len().min(PIKEVM_BYTES)];
    let (pikevm_speed, pikevm_patterns) = time_pikevm(&std::fs::read(patterns)?, sample)?;
    let figures = serde_json::json!({
        "hits": best[0].1,
        "folded_mb_s": best[0].0,
        "unfolded_mb_s": best[1].0,
        "folded_bytes": automata[0].to_bytes(Format::Srab)?.len(),
        "unfolded_bytes": automata[1].to_bytes(Format::Srab)?.len(),
        "pikevm_mb_s": pikevm_speed,
        "pikevm_patterns": pikevm_patterns,
    });
    println!("{figures:#}");
    Ok(())
}

/// Megabytes a second, and the number of hits.
fn time(payloads: &[u8], scan: impl FnMut(&[u8]) -> usize) -> (f64, usize) {
    let start = Instant::now();
    let hits = black_box(payloads.chunks(PAYLOAD_BYTES).map(scan).sum());
    (payloads.len() as f64 / 1e6 / start.elapsed().as_secs_f64(), hits)
}

/// The PikeVM's speed on the patterns that it can parse, and how many those are.
fn time_pikevm(list: &[u8], payloads: &[u8]) -> Outcome<(f64, usize)> {
    let bytes_mode = syntax::Config::new().unicode(false).utf8(false).octal(true);
    let translate = |line: &str| {
        let (pattern, flags) = line.split_once('/')?.1.rsplit_once('/')?;
        let flags: String = flags.matches(['i', 's', 'm', 'x']).collect();
        syntax::parse_with(&format!("(?{flags}:{pattern})"), &bytes_mode).ok()
    };
    let patterns: Vec<_> = String::from_utf8_lossy(list).lines().filter_map(translate).collect();
    let nfa = thompson::Compiler::new()
        .configure(thompson::Config::new().utf8(false).which_captures(WhichCaptures::None))
        .build_many_from_hir(&patterns)?;
    let all_matches = PikeVM::config().match_kind(MatchKind::All);
    let vm = PikeVM::builder().configure(all_matches).build_from_nfa(nfa)?;
    let (mut cache, mut hits) = (vm.create_cache(), PatternSet::new(patterns.len()));
    let (speed, _) = time(payloads, |payload| {
        hits.clear();
        vm.which_overlapping_matches(&mut cache, &Input::new(payload), &mut hits);
        hits.len()
    });
    Ok((speed, patterns.len()))
}
