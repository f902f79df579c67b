//! Times the scanner on one thread, and prints the figures and the hits as JSON.
//!
//! ```text
//! cargo run --release --example scan_bench -- RESULT INPUT [PAYLOAD_BYTES]
//! ```
//!
//! INPUT is cut into payloads, of 4,096 bytes by default. `scan_hyperscan.py` runs this beside
//! Hyperscan.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use procfold::{Automaton, LoadOptions, Scanner};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (result, input, payload_bytes) = match &arguments[..] {
        [result, input] => (result, input, 4096),
        [result, input, bytes] if bytes != "0" => (result, input, bytes.parse()?),
        _ => return Err("usage: scan_bench RESULT INPUT [PAYLOAD_BYTES]".into()),
    };
    let input = std::fs::read(input)?;
    let resident_before = resident_bytes();

    let start = Instant::now();
    let mut scanner = Scanner::new(&Automaton::load(result, &LoadOptions::default())?);
    let start_up = start.elapsed();
    let [cold, warm] = [(); 2].map(|()| {
        let start = Instant::now();
        input.chunks(payload_bytes).for_each(|payload| _ = black_box(scanner.scan(payload)));
        start.elapsed()
    });
    let resident = resident_bytes().zip(resident_before).map(|(now, before)| now - before);

    let hits = input.chunks(payload_bytes).map(|payload| scanner.scan(payload).join(" "));
    let figures = serde_json::json!({
        "start_up": start_up.as_secs_f64(),
        "cold": cold.as_secs_f64(),
        "warm": warm.as_secs_f64(),
        "resident": resident,
        "hits": hits.collect::<Vec<_>>(),
    });
    println!("{figures}");
    Ok(())
}

/// Only Linux tells.
fn resident_bytes() -> Option<i64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<i64>().ok()?)
}
