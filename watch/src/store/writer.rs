//! Carries out the coordinator's orders on the output folder.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tracing::{debug, error, info, warn};

use super::frame::is_damage;
use super::record::Failure;
use super::{Catalogue, HookState, Layout, Owner, Record, Saved, Version};
use super::{Refusals, disk, write_frame};
use crate::digest::Digest;
use crate::error::{At, Error};
use crate::job::Job;
use crate::plan::{Files, Product, Step};
use crate::settings::Hook;
use crate::text::printable;

/// How a step ended.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Outcome {
    Produced(Product),
    Fruitless,
    Failed { message: String, quarantined: bool },
}

impl Outcome {
    pub(crate) fn failed(message: String) -> Self {
        Self::Failed { message, quarantined: false }
    }
}

/// Something to do for one input.
#[derive(Debug)]
pub(crate) enum Order {
    /// Make its files agree with its state. The input is now at this version.
    Audit(Version),
    /// Save and publish the outcome of a step.
    Commit(Version, Step, Outcome),
    /// Save how the hook has ended.
    NoteHook(HookState),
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
    pub(crate) catalogue: Catalogue,
    refusals: Refusals,
    /// The hash of the hook's command, if there is a hook.
    hook_command: Option<Digest>,
    /// The job's [`Job::renewed_summary`].
    renewed_summary: fn(&str, &Files) -> Option<String>,
}

impl Writer {
    pub(crate) fn new<J: Job>(owner: Owner, hook: Option<&Hook>) -> Self {
        let hash =
            |hook: &Hook| Digest::of_parts(hook.command.iter().map(|word| word.as_encoded_bytes()));
        Self {
            catalogue: Catalogue::new(owner.layout.clone()),
            refusals: Refusals::read(&owner.layout),
            owner,
            hook_command: hook.map(hash),
            renewed_summary: J::renewed_summary,
        }
    }

    /// The names of the inputs that have a state. Their results enter the catalogue.
    pub(crate) fn known_inputs(&self) -> Vec<PathBuf> {
        let name = |path: PathBuf| match Record::load(self.layout(), &path) {
            Ok(record) => {
                self.catalogue.note(&record);
                Some(record.name)
            }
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
            self.owner.renew().and_then(|()| self.load(name)).and_then(|mut saved| match &order {
                Order::Audit(version) => self.audit(saved, *version),
                Order::Retire { prune } => self.retire(saved, *prune),
                Order::NoteHook(state) => {
                    saved.record.hook = state.clone();
                    self.save(&saved).map(|()| saved.record)
                }
                Order::Commit(version, step, Outcome::Produced(product)) => {
                    let mut saved = saved.with(*version, *step, product);
                    self.make_hook_due(&mut saved.record);
                    self.save(&saved)?;
                    rest = Some(Order::Audit(*version));
                    self.publish_and_tidy(&mut saved)?;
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
        if done.is_ok() && matches!(order, Order::Commit(..) | Order::Retire { .. }) {
            let _ = fs::remove_dir_all(self.layout().journal(name));
        }
        match (&done, &order) {
            (Err(error), Order::Audit(version) | Order::Commit(version, ..))
                if self.owner.holds_lock() =>
            {
                self.refusals.note(name, *version, error);
            }
            (Err(_), _) => {}
            (Ok(_), _) => self.refusals.clear(name),
        }
        done.map_err(|error| Box::new(Refusal { error, retry: rest.unwrap_or(order) }))
    }

    /// Gives up the output folder after an orderly stop. A cancelled step may not have returned yet,
    /// and its marker would make the next owner take the stop for a crash.
    pub(crate) fn close(self) {
        if self.owner.holds_lock() {
            self.owner.sweep();
        }
    }

    fn audit(&self, mut saved: Saved, version: Version) -> Result<Record, Error> {
        let name = saved.record.name.clone();
        if let Some(failure) = &saved.record.failure {
            let reverted = failure.version != version && saved.record.result_for(version).is_some();
            // Deleting the error file is the way to ask for another try.
            if reverted || self.layout().lacks_error(&name) {
                saved.record.failure = None;
                self.save(&saved)?;
            }
        }
        self.bring_up_to_date(&mut saved)?;
        // Version 1 published what it could of such a result.
        if saved.record.result.is_some() && self.layout().check_length(&name).is_err() {
            self.withdraw(&saved.record)?;
            saved = Saved::new(&name);
            self.save(&saved)?;
        }
        self.complete(&mut saved)?;
        if saved.record.failure.is_none() && saved.record.result.is_some() {
            self.withdraw_error(&name)?;
        }
        Ok(saved.record)
    }

    /// Adapts a result's record to a hook that is new, changed or gone, and renews a summary that an
    /// earlier release wrote.
    fn bring_up_to_date(&self, saved: &mut Saved) -> Result<(), Error> {
        let Some(result) = &mut saved.record.result else { return Ok(()) };
        let renewed = (self.renewed_summary)(&result.summary, &saved.checkpoint.current);
        let is_renewed = renewed.map(|summary| result.summary = summary).is_some();
        let is_same_hook =
            self.hook_command.is_some() && saved.record.hook_command == self.hook_command;
        let has_changed = !is_same_hook && self.make_hook_due(&mut saved.record);
        if is_renewed || has_changed { self.save(saved) } else { Ok(()) }
    }

    fn retire(&self, mut saved: Saved, prune: bool) -> Result<Record, Error> {
        let gone = Record::new(&saved.record.name);
        let (state, results) = (self.layout().state(&gone.name), saved.record.paths(self.layout()));
        if !state.exists() {
            return Ok(gone);
        }
        if prune {
            self.withdraw(&saved.record)?;
            info!("pruned");
        } else if results.last().is_some_and(|last| last.exists()) {
            self.complete(&mut saved)?;
        }
        // State is kept only for as long as there are files that it tells about.
        let mut files = results.into_iter().chain([self.layout().error(&gone.name)]);
        if prune || !files.any(|path| path.exists()) {
            disk::remove(&state)?;
            self.catalogue.note(&gone);
        }
        Ok(gone)
    }

    /// Publishes the saved result again, unless its files are as they should be.
    fn complete(&self, saved: &mut Saved) -> Result<(), Error> {
        if !saved.record.stale.is_empty() || !saved.record.is_on_disk(self.layout()) {
            if self.make_hook_due(&mut saved.record) {
                self.save(saved)?;
            }
            self.publish_and_tidy(saved)?;
            info!("published the saved result, whose files were missing or different");
        }
        Ok(())
    }

    /// Once stale files are gone, their names are free for others to use.
    fn publish_and_tidy(&self, saved: &mut Saved) -> Result<(), Error> {
        self.publish(saved)?;
        if std::mem::take(&mut saved.record.stale).is_empty() { Ok(()) } else { self.save(saved) }
    }

    /// Notes that the hook, if there is one, has yet to run. Says whether that changed the record.
    fn make_hook_due(&self, record: &mut Record) -> bool {
        let state = if self.hook_command.is_some() { HookState::Due } else { HookState::Done };
        let has_changed = record.hook != state || record.hook_command != self.hook_command;
        (record.hook, record.hook_command) = (state, self.hook_command);
        has_changed
    }

    fn keep(&self, mut saved: Saved, version: Version, step: Step) -> Result<Record, Error> {
        let result = saved.record.result.as_mut();
        if let Some(result) = result.filter(|last| last.version.has_results_of(version)) {
            result.draft = false;
            if let Step::Refine(round) = step {
                result.rounds.done = round;
                result.rounds.fruitless = result.rounds.fruitless.saturating_add(1);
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
        })?;
        self.catalogue.note(&saved.record);
        Ok(())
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
