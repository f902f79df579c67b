//! What is remembered of an input, and what follows from it.

use std::fs::File;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::frame::{damaged, read_migrating};
use super::{Layout, path_bytes, v1, v2};
use crate::digest::Digest;
use crate::job::Job;
use crate::plan::{Plan, Rounds, Step};
use crate::status::{InputStatus, State};
use crate::text::printable;

/// Everything that decides the outcome for an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Version {
    pub(crate) content: Digest,
    pub(crate) options: Digest,
    pub(crate) edition: Digest,
    /// The hash of [`Job::checks`], which has a say in failures but not in results.
    pub(crate) checks: Digest,
}

impl Version {
    pub(crate) fn new(job: &impl Job, name: &Path, content: Digest, plan: &Plan) -> Self {
        let [options, edition, checks] = [&plan.options, &plan.edition, &job.checks(name)]
            .map(|text| Digest::of(text.as_bytes()));
        Self { content, options, edition, checks }
    }

    /// Whether a result for `other` is also one for this version.
    pub(super) fn has_results_of(self, other: Self) -> bool {
        Self { checks: other.checks, ..self } == other
    }
}

/// An input's last result and last failure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(with = "path_bytes")]
    pub(crate) name: PathBuf,
    pub(crate) result: Option<Published>,
    pub(crate) failure: Option<Failure>,
    /// The suffixes of extra files that an earlier result had, until they are removed.
    pub(super) stale: Vec<String>,
    pub(crate) hook: HookState,
    /// The hash of the command that `hook` tells about, if there is one.
    pub(super) hook_command: Option<Digest>,
}

/// How the hook stands with the last publication.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum HookState {
    /// It has succeeded, or there is none.
    #[default]
    Done,
    Due,
    Failed(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Published {
    pub(crate) version: Version,
    pub(crate) draft: bool,
    pub(super) rounds: Rounds,
    pub(super) digests: Vec<Digest>,
    /// The suffix and the hash of each extra file.
    pub(super) extras: Vec<(String, Digest)>,
    pub(super) reuse_key: Option<Digest>,
    pub(crate) summary: String,
    pub(super) unix_seconds: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub(super) version: Version,
    pub(super) message: String,
    pub(super) quarantined: bool,
}

impl Published {
    /// The suffix and the hash of each file, in the order in which they appear.
    pub(crate) fn files<'a>(&'a self, layout: &Layout) -> impl Iterator<Item = (&'a str, Digest)> {
        let extras = self.extras.iter().map(|(suffix, digest)| (suffix.as_str(), *digest));
        extras.chain(layout.suffixes.iter().copied().zip(self.digests.iter().copied()))
    }
}

impl Record {
    pub(crate) fn new(name: &Path) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Reads the first frame of a state file.
    pub(crate) fn load(layout: &Layout, path: &Path) -> io::Result<Self> {
        Self::read(layout, path, &mut File::open(path)?)
    }

    pub(super) fn read(layout: &Layout, path: &Path, file: &mut File) -> io::Result<Self> {
        let record = read_migrating::<Self, v1::Record, v2::Record>(file)?;
        let is_below = record.name.components().all(|part| matches!(part, Component::Normal(_)));
        let is_beside = record.extra_suffixes().all(|suffix| !suffix.contains('/'));
        if is_below && is_beside && layout.state(&record.name) == path {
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
            (None, Some(result)) if result.rounds.fruitless < plan.patience => State::Full,
            (None, Some(_)) => State::Settled,
        }
    }

    pub(crate) fn next_step(&self, version: Version, plan: &Plan) -> Option<Step> {
        match self.state(version, plan) {
            State::Pending if plan.draft && !self.is_other_edition_of(version) => Some(Step::Draft),
            State::Pending | State::Draft => Some(Step::Full),
            State::Full => {
                Some(Step::Refine(self.result_for(version)?.rounds.done.saturating_add(1)))
            }
            _ => None,
        }
    }

    pub(crate) fn result_for(&self, version: Version) -> Option<&Published> {
        self.result.as_ref().filter(|result| result.version.has_results_of(version))
    }

    /// Whether it has a full result for the same content and options, which no draft should replace.
    pub(crate) fn is_other_edition_of(&self, version: Version) -> bool {
        self.result.as_ref().is_some_and(|result| {
            !result.draft
                && Version { edition: version.edition, ..result.version }.has_results_of(version)
        })
    }

    pub(crate) fn summary_for(&self, content: Digest) -> Option<&str> {
        let result = self.result.as_ref().filter(|result| result.version.content == content)?;
        Some(&result.summary)
    }

    /// The key of its result, unless that is a draft.
    pub(super) fn reuse_key(&self) -> Option<Digest> {
        self.result.as_ref().filter(|result| !result.draft)?.reuse_key
    }

    /// Those of the extra files that may be in the output folder.
    pub(super) fn extra_suffixes(&self) -> impl Iterator<Item = &String> {
        let extras = self.result.iter().flat_map(|result| &result.extras);
        extras.map(|(suffix, _)| suffix).chain(&self.stale)
    }

    /// The paths of its result's files, in the order in which they appear.
    pub(super) fn paths(&self, layout: &Layout) -> Vec<PathBuf> {
        let files = self.result.iter().flat_map(|result| result.files(layout));
        files.map(|(suffix, _)| layout.beside(&self.name, suffix)).collect()
    }

    /// Whether the files of its result are as they were published.
    pub(crate) fn is_on_disk(&self, layout: &Layout) -> bool {
        self.result.iter().flat_map(|result| result.files(layout)).all(|(suffix, digest)| {
            let path = layout.beside(&self.name, suffix);
            path.is_file() && File::open(path).and_then(Digest::of_reader).ok() == Some(digest)
        })
    }

    /// `refusal` is why the last write for the input failed, if it did.
    pub(crate) fn status(&self, state: State, running: bool, refusal: Option<&str>) -> InputStatus {
        let result = self.result.as_ref();
        let failed = matches!(state, State::Failed | State::Quarantined);
        let failure = self.failure.as_ref().filter(|_| failed);
        let refusal = refusal.map(|why| format!("{}: cannot write {why}", printable(&self.name)));
        InputStatus {
            name: self.name.clone(),
            state,
            running,
            summary: result.map(|result| result.summary.clone()),
            published: result.and_then(|result| {
                UNIX_EPOCH.checked_add(Duration::from_secs(result.unix_seconds))
            }),
            rounds: result.map_or(0, |result| result.rounds.done),
            error: refusal.or(failure.map(|failure| failure.message.clone())),
            hook_error: if let HookState::Failed(cause) = &self.hook {
                Some(cause.clone())
            } else {
                None
            },
        }
    }
}

/// Version 2 knew no checks, and did not record which command had run as the hook.
impl From<v2::Record> for Record {
    fn from(old: v2::Record) -> Self {
        let version = |v2::Version { content, options, edition }| Version {
            content,
            options,
            edition,
            checks: Digest::of(b""),
        };
        let result = old.result.map(|old| Published {
            version: version(old.version),
            draft: old.draft,
            rounds: Rounds { done: old.rounds, fruitless: old.fruitless },
            digests: old.digests,
            extras: old.extras,
            reuse_key: old.reuse_key,
            summary: old.summary,
            unix_seconds: old.unix_seconds,
        });
        let failure = old.failure.map(|old| Failure {
            version: version(old.version),
            message: old.message,
            quarantined: old.quarantined,
        });
        let hook = match old.hook {
            v2::HookState::Done => HookState::Done,
            v2::HookState::Due => HookState::Due,
            v2::HookState::Failed(cause) => HookState::Failed(cause),
        };
        Self { name: old.name, result, failure, stale: old.stale, hook, hook_command: None }
    }
}
