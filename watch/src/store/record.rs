//! What is remembered of an input, and what follows from it.
//!
//! A state file is two frames: the [`Record`], then the [`Checkpoint`]. The order and types of
//! their fields are the stored format.

use std::fs::File;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::frame::damaged;
use super::{Layout, path_bytes, read_frame};
use crate::error::is_absence;
use crate::{Digest, Files, InputStatus, Plan, State, Step};

/// Everything that decides a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Version {
    pub(crate) content: Digest,
    pub(crate) options: Digest,
}

impl Version {
    pub(crate) fn new(content: Digest, plan: &Plan) -> Self {
        Self { content, options: Digest::of(plan.options.as_bytes()) }
    }
}

/// An input's last result and last failure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(with = "path_bytes")]
    pub(crate) name: PathBuf,
    pub(crate) result: Option<Published>,
    pub(crate) failure: Option<Failure>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Published {
    pub(crate) version: Version,
    pub(super) draft: bool,
    pub(super) rounds: u32,
    /// How many of the last rounds found nothing.
    pub(super) fruitless: u32,
    pub(crate) digests: Vec<Digest>,
    pub(super) summary: String,
    pub(super) unix_seconds: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub(super) version: Version,
    pub(super) message: String,
    pub(super) quarantined: bool,
}

/// The results that further steps start from.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    /// A copy of the published files.
    pub(crate) current: Files,
    /// While those are a draft, the full result that they replaced.
    pub(crate) earlier: Files,
}

/// The whole of a state file.
#[derive(Debug, Default)]
pub(crate) struct Saved {
    pub(super) record: Record,
    pub(super) checkpoint: Checkpoint,
}

impl Record {
    pub(crate) fn new(name: &Path) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Reads the first frame of a state file.
    pub(crate) fn load(layout: &Layout, path: &Path) -> io::Result<Self> {
        Self::read(layout, path, &mut File::open(path)?)
    }

    fn read(layout: &Layout, path: &Path, file: &mut File) -> io::Result<Self> {
        let record: Self = read_frame(file)?;
        let is_below = record.name.components().all(|part| matches!(part, Component::Normal(_)));
        if is_below && layout.state(&record.name) == path {
            return Ok(record);
        }
        Err(damaged("the state of another input"))
    }

    pub(crate) fn state(&self, version: Version, plan: &Plan) -> State {
        let failure = self.failure.as_ref().filter(|failure| failure.version == version);
        match (failure, self.result_for(version)) {
            (Some(failure), _) if failure.quarantined => State::Quarantined,
            (Some(_), _) => State::Failed,
            (None, None) => State::Pending,
            (None, Some(result)) if result.draft => State::Draft,
            (None, Some(result)) if result.fruitless < plan.patience => State::Full,
            (None, Some(_)) => State::Settled,
        }
    }

    pub(crate) fn next_step(&self, version: Version, plan: &Plan) -> Option<Step> {
        match self.state(version, plan) {
            State::Pending if plan.draft => Some(Step::Draft),
            State::Pending | State::Draft => Some(Step::Full),
            State::Full => Some(Step::Refine(self.result_for(version)?.rounds.saturating_add(1))),
            _ => None,
        }
    }

    pub(crate) fn result_for(&self, version: Version) -> Option<&Published> {
        self.result.as_ref().filter(|result| result.version == version)
    }

    pub(crate) fn status(&self, state: State, running: bool) -> InputStatus {
        let result = self.result.as_ref();
        let failed = matches!(state, State::Failed | State::Quarantined);
        InputStatus {
            name: self.name.clone(),
            state,
            running,
            summary: result.map(|result| result.summary.clone()),
            published: result.and_then(|result| {
                UNIX_EPOCH.checked_add(Duration::from_secs(result.unix_seconds))
            }),
            rounds: result.map_or(0, |result| result.rounds),
            error: self.failure.as_ref().filter(|_| failed).map(|failure| failure.message.clone()),
        }
    }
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
        Ok(Self { record, checkpoint: read_frame(&mut file)? })
    }

    pub(super) fn new(name: &Path) -> Self {
        Self { record: Record::new(name), ..Self::default() }
    }

    /// What a step on `version` may start from.
    pub(crate) fn basis(self, version: Version) -> Checkpoint {
        let Checkpoint { current, earlier } = self.checkpoint;
        match self.record.result {
            Some(result) if result.version == version => Checkpoint { current, earlier },
            Some(result) if result.version.options == version.options => Checkpoint {
                current: Files::new(),
                earlier: if result.draft { earlier } else { current },
            },
            _ => Checkpoint::default(),
        }
    }
}
