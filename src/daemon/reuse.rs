//! When an earlier result may stand for a new input.

use std::fs::File;
use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use procfold_watch::Digest;

use crate::automata::{Automaton, Sra, SraEdge};

/// The version and a hash of the running program. So every new build is a new revision, whether or
/// not anyone thought that it reads or reduces differently.
pub(super) fn revision() -> &'static str {
    static REVISION: LazyLock<String> = LazyLock::new(|| {
        // The first name leads to the running program even after an upgrade has replaced its file.
        let program =
            File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?));
        let hash =
            program.and_then(|file| Ok(blake3::Hasher::new().update_reader(file)?.finalize()));
        let build = hash.map(|hash| format!("+{}", &hash.to_hex()[..16]));
        env!("CARGO_PKG_VERSION").to_owned() + &build.unwrap_or_default()
    });
    &REVISION
}

/// A hash of all that decides a result. Comments, names and the places of rules are not part of it.
pub(super) fn key(input: &Automaton, revision: &str, options: Digest) -> Digest {
    let Sra { alphabet, rules, labels, state_count, edges, initial, tags } = &*input.sra();
    let mut bytes = Bytes(Vec::new());
    (format!("{revision} {options} {alphabet:?}"), rules, labels.sets()).hash(&mut bytes);
    (state_count, initial, tags).hash(&mut bytes);
    for SraEdge { source, operation, target, label } in edges {
        (source, operation, target, label).hash(&mut bytes);
    }
    Digest::of(&bytes.0)
}

/// Keeps what a hasher is fed. That may differ between builds, as the revision does.
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}
