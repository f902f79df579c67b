//! Loads a reduced rule set and streams files through it.
//!
//! ```text
//! procfold reduce examples/inputs/web.rules -o web.srab
//! cargo run --release --example scan -- web.srab request.txt
//! ```

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use procfold::{Automaton, LoadOptions, Scanner};

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let result = paths.next().ok_or("usage: scan RESULT FILE...")?;
    // One scanner serves every input, and gets faster as it goes.
    let mut scanner = Scanner::new(&Automaton::load(result, &LoadOptions::default())?);
    let mut packet = [0; 1500];
    for path in paths {
        let mut file = File::open(&path)?;
        while let length @ 1.. = file.read(&mut packet)? {
            scanner.feed(&packet[..length]);
        }
        println!("{}: {:?}", path.display(), scanner.finish());
    }
    Ok(())
}
