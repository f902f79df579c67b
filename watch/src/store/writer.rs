//! Carries out the coordinator's orders on the output folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use tracing::{debug, error, info, warn};

use super::frame::is_damage;
use super::record::{Checkpoint, Failure, Published};
use super::{Layout, Owner, Record, Saved, Version, disk, write_frame};
use crate::error::{At, Error};
use crate::{Digest, Product, Step, printable};

/// How a step ended.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Outcome {
    Produced(Product),
    Fruitless,
    Failed { message: String, quarantined: bool },
}

/// Something to do for one input.
#[derive(Debug)]
pub(crate) enum Order {
    /// Make its files agree with its state. The input is now at this version.
    Audit(Version),
    /// Save and publish the outcome of a step.
    Commit(Version, Step, Outcome),
    /// The input is gone.
    Retire { prune: bool },
}

impl Order {
    /// Whether it holds a result in memory.
    pub(crate) fn is_heavy(&self) -> bool {
        matches!(self, Self::Commit(_, _, Outcome::Produced(_)))
    }
}

/// An order that failed, and the one that will complete it.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub(crate) error: Error,
    pub(crate) retry: Order,
}

/// The only one to change state files and results.
pub(crate) struct Writer {
    pub(super) owner: Owner,
}

impl Writer {
    pub(crate) fn new(owner: Owner) -> Self {
        Self { owner }
    }

    /// The names of the inputs that have a state.
    pub(crate) fn known_inputs(&self) -> Vec<PathBuf> {
        let name = |path: PathBuf| match Record::load(self.layout(), &path) {
            Ok(record) => Some(record.name),
            Err(cause) => {
                // An input that is still there meets the same error in its audit.
                let _ = self.set_aside(&path, cause);
                None
            }
        };
        self.layout().state_files().filter_map(name).collect()
    }

    pub(crate) fn execute(&mut self, name: &Path, order: Order) -> Result<Record, Box<Refusal>> {
        let mut rest = None;
        let done =
            self.owner.renew().and_then(|()| self.load(name)).and_then(|saved| match &order {
                Order::Audit(version) => self.audit(saved, *version),
                Order::Retire { prune } => self.retire(saved, *prune),
                Order::Commit(version, step, Outcome::Produced(product)) => {
                    let saved = with_product(saved, *version, *step, product);
                    self.save(&saved)?;
                    rest = Some(Order::Audit(*version));
                    self.publish(&saved)?;
                    info!("published {}", printable(&product.headline));
                    Ok(saved.record)
                }
                Order::Commit(version, step, Outcome::Fruitless) => {
                    self.keep(saved, *version, *step)
                }
                Order::Commit(version, _, Outcome::Failed { message, quarantined }) => {
                    let (version, message, quarantined) = (*version, message.clone(), *quarantined);
                    self.fail(saved, Failure { version, message, quarantined })
                }
            });
        done.map_err(|error| Box::new(Refusal { error, retry: rest.unwrap_or(order) }))
    }

    fn audit(&self, mut saved: Saved, version: Version) -> Result<Record, Error> {
        let name = saved.record.name.clone();
        if let Some(failure) = &saved.record.failure {
            let reverted = failure.version != version && saved.record.result_for(version).is_some();
            // Deleting the error file is the way to ask for another try.
            if reverted || !self.layout().error(&name).exists() {
                saved.record.failure = None;
                self.save(&saved)?;
            }
        }
        self.complete(&saved)?;
        if saved.record.failure.is_none() && saved.record.result.is_some() {
            self.withdraw_error(&name)?;
        }
        Ok(saved.record)
    }

    fn retire(&self, saved: Saved, prune: bool) -> Result<Record, Error> {
        let name = &saved.record.name;
        let state = self.layout().state(name);
        if !state.exists() {
            return Ok(saved.record);
        }
        if prune {
            self.withdraw(&saved.record)?;
            info!("pruned");
        } else if self.layout().results(name).iter().all(|path| path.exists()) {
            self.complete(&saved)?;
        }
        // State is kept only for as long as there are files that it tells about.
        let mut files = self.layout().results(name).into_iter().chain([self.layout().error(name)]);
        if prune || !files.any(|path| path.exists()) {
            disk::remove(&state)?;
        }
        Ok(Record::new(name))
    }

    /// Publishes the saved result again, unless its files are as they should be.
    fn complete(&self, saved: &Saved) -> Result<(), Error> {
        let Record { name, result: Some(result), .. } = &saved.record else { return Ok(()) };
        if !self.layout().holds(name, &result.digests) {
            self.publish(saved)?;
            info!("published the saved result, whose files were missing or different");
        }
        Ok(())
    }

    fn keep(&self, mut saved: Saved, version: Version, step: Step) -> Result<Record, Error> {
        if let Some(result) = saved.record.result.as_mut().filter(|last| last.version == version) {
            result.draft = false;
            if let Step::Refine(round) = step {
                (result.rounds, result.fruitless) = (round, result.fruitless.saturating_add(1));
            }
            saved.checkpoint.earlier.clear();
            self.save(&saved)?;
        }
        debug!("found nothing better");
        Ok(saved.record)
    }

    fn fail(&self, mut saved: Saved, failure: Failure) -> Result<Record, Error> {
        let message = failure.message.clone();
        saved.record.failure = Some(failure);
        self.save(&saved)?;
        self.publish_error(&saved.record.name, &message)?;
        error!("{}", printable(message));
        Ok(saved.record)
    }

    fn load(&self, name: &Path) -> Result<Saved, Error> {
        Saved::load(self.layout(), name).or_else(|cause| {
            self.set_aside(&self.layout().state(name), cause)?;
            Ok(Saved::new(name))
        })
    }

    fn save(&self, saved: &Saved) -> Result<(), Error> {
        disk::replace(self.layout(), &self.layout().state(&saved.record.name), |file| {
            write_frame(file, &saved.record)?;
            write_frame(file, &saved.checkpoint)
        })
    }

    /// Moves a state file out of the way if `cause` is damage, and passes on any other cause.
    fn set_aside(&self, path: &Path, cause: std::io::Error) -> Result<(), Error> {
        if !is_damage(&cause) {
            return Err(cause).at(path);
        }
        let folder = self.layout().damaged();
        disk::create_folder(self.layout(), &folder)?;
        let aside = folder.join(path.file_name().unwrap_or_default());
        fs::rename(path, &aside).at(path)?;
        warn!("damaged state ({cause}) was moved to {}", printable(aside));
        Ok(())
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.owner.layout
    }
}

fn with_product(saved: Saved, version: Version, step: Step, product: &Product) -> Saved {
    let result = Published {
        version,
        draft: step == Step::Draft,
        rounds: if let Step::Refine(round) = step { round } else { 0 },
        fruitless: 0,
        digests: product.files.iter().map(|file| Digest::of(file)).collect(),
        summary: product.summary.clone(),
        unix_seconds: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs(),
    };
    let name = saved.record.name.clone();
    let earlier = if result.draft { saved.basis(version).earlier } else { Vec::new() };
    Saved {
        record: Record { name, result: Some(result), failure: None },
        checkpoint: Checkpoint { current: product.files.clone(), earlier },
    }
}
