//! An input's state file.
//!
//! It is two frames: the [`Record`], then the [`Checkpoint`]. The order and types of their fields
//! are the stored format.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::frame::read_migrating;
use super::record::Published;
use super::{Layout, Record, Version, v1};
use crate::digest::Digest;
use crate::error::is_absence;
use crate::plan::{Extras, Files, Product, Rounds, Step};

/// The results that further steps start from.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    /// A copy of the published files.
    pub(crate) current: Files,
    /// While those are a draft, the full result that they replaced.
    pub(crate) earlier: Files,
    /// A copy of the published extra files.
    pub(crate) extras: Extras,
}

/// The whole of a state file.
#[derive(Debug, Default)]
pub(crate) struct Saved {
    pub(super) record: Record,
    pub(super) checkpoint: Checkpoint,
}

impl Saved {
    /// The state of `name`, which is empty if it has no state file.
    pub(crate) fn load(layout: &Layout, name: &Path) -> io::Result<Self> {
        let path = layout.state(name);
        let mut file = match File::open(&path) {
            Err(cause) if is_absence(&cause) => return Ok(Self::new(name)),
            opened => opened?,
        };
        let record = Record::read(layout, &path, &mut file)?;
        Ok(Self { record, checkpoint: read_migrating::<_, v1::Checkpoint, Checkpoint>(&mut file)? })
    }

    pub(super) fn new(name: &Path) -> Self {
        Self { record: Record::new(name), ..Self::default() }
    }

    /// The summary of the last result, whatever that was made from.
    pub(crate) fn last_summary(&self) -> Option<String> {
        Some(self.record.result.as_ref()?.summary.clone())
    }

    /// What a step on `version` may start from.
    pub(crate) fn basis(self, version: Version) -> Checkpoint {
        match self.record.result {
            Some(result) if result.version.has_results_of(version) => self.checkpoint,
            Some(result) if result.version.options == version.options => {
                let Checkpoint { current, earlier, .. } = self.checkpoint;
                Checkpoint {
                    earlier: if result.draft { earlier } else { current },
                    ..Checkpoint::default()
                }
            }
            _ => Checkpoint::default(),
        }
    }

    /// The state once `step` has given `product`.
    pub(super) fn with(self, version: Version, step: Step, product: &Product) -> Self {
        let done = if let Step::Refine(round) = step { round } else { 0 };
        let old_key = self.record.result_for(version).and_then(|old| old.reuse_key);
        let extras = product.extras.iter();
        let result = Published {
            version,
            draft: step == Step::Draft && product.reused.is_none(),
            rounds: product.reused.unwrap_or(Rounds { done, fruitless: 0 }),
            digests: product.files.iter().map(|file| Digest::of(file)).collect(),
            extras: extras.map(|(suffix, file)| (suffix.clone(), Digest::of(file))).collect(),
            reuse_key: product.reuse_key.or(old_key),
            summary: product.summary.clone(),
            unix_seconds: SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .unwrap_or_default()
                .as_secs(),
        };
        let mut stale: Vec<String> = self.record.extra_suffixes().cloned().collect();
        stale.retain(|old| result.extras.iter().all(|(suffix, _)| suffix != old));
        let record = Record { stale, ..Record::new(&self.record.name) };
        let checkpoint = Checkpoint {
            current: product.files.clone(),
            earlier: if result.draft { self.basis(version).earlier } else { Files::new() },
            extras: product.extras.clone(),
        };
        Self { record: Record { result: Some(result), ..record }, checkpoint }
    }
}

impl From<v1::Checkpoint> for Checkpoint {
    fn from(v1::Checkpoint { current, earlier }: v1::Checkpoint) -> Self {
        Self { current, earlier, extras: Extras::new() }
    }
}
