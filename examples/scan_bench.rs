//! Times the scanner on one thread, and prints the figures and the hits as JSON.
//!
//! ```text
//! cargo run --release --example scan_bench -- PATTERNS PAYLOADS
//! ```
//!
//! PATTERNS is anything that procfold reads. PAYLOADS has each payload after its length, in four
//! little-endian bytes. `scan_hyperscan.py` runs this beside Hyperscan.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use procfold::{Automaton, LoadOptions, Scanner};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [patterns, payloads] = &arguments[..] else {
        return Err("usage: scan_bench PATTERNS PAYLOADS".into());
    };
    let file = std::fs::read(payloads)?;
    let payloads = split(&file).ok_or("the last payload is cut short")?;
    let resident_before = resident_bytes();

    let start = Instant::now();
    let automaton = Automaton::load(patterns, &LoadOptions::default())?;
    let mut scanner = Scanner::new(&automaton);
    let start_up = start.elapsed();
    let skipped = automaton.rules_report().skipped.iter().map(|note| note.id.clone());
    let skipped: Vec<String> = skipped.collect();
    drop(automaton);
    let [cold, warm] = [(); 2].map(|()| {
        let start = Instant::now();
        payloads.iter().for_each(|payload| _ = black_box(scanner.scan(payload)));
        start.elapsed()
    });
    let resident = resident_bytes().zip(resident_before).map(|(now, before)| now - before);

    let hits = payloads.iter().map(|payload| scanner.scan(payload).join(" "));
    let figures = serde_json::json!({
        "start_up": start_up.as_secs_f64(),
        "cold": cold.as_secs_f64(),
        "warm": warm.as_secs_f64(),
        "resident": resident,
        "skipped": skipped,
        "hits": hits.collect::<Vec<_>>(),
    });
    println!("{figures}");
    Ok(())
}

fn split(mut file: &[u8]) -> Option<Vec<&[u8]>> {
    let mut payloads = Vec::new();
    while !file.is_empty() {
        let (length, rest) = file.split_first_chunk()?;
        let (payload, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        payloads.push(payload);
        file = rest;
    }
    Some(payloads)
}

/// Only Linux tells.
fn resident_bytes() -> Option<i64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<i64>().ok()?)
}
