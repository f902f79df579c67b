//! Version 2 of an input's record, and how version 1 becomes it. These layouts never change.

use std::path::PathBuf;

use serde::Deserialize;

use super::{path_bytes, v1};
use crate::digest::Digest;

#[derive(Deserialize)]
pub(super) struct Version {
    pub(super) content: Digest,
    pub(super) options: Digest,
    pub(super) edition: Digest,
}

#[derive(Deserialize)]
pub(super) struct Record {
    #[serde(with = "path_bytes")]
    pub(super) name: PathBuf,
    pub(super) result: Option<Published>,
    pub(super) failure: Option<Failure>,
    pub(super) stale: Vec<String>,
    pub(super) hook: HookState,
}

#[derive(Deserialize)]
pub(super) enum HookState {
    Done,
    Due,
    Failed(String),
}

#[derive(Deserialize)]
pub(super) struct Published {
    pub(super) version: Version,
    pub(super) draft: bool,
    pub(super) rounds: u32,
    pub(super) fruitless: u32,
    pub(super) digests: Vec<Digest>,
    pub(super) extras: Vec<(String, Digest)>,
    pub(super) reuse_key: Option<Digest>,
    pub(super) summary: String,
    pub(super) unix_seconds: u64,
}

#[derive(Deserialize)]
pub(super) struct Failure {
    pub(super) version: Version,
    pub(super) message: String,
    pub(super) quarantined: bool,
}

/// Version 1 knew no editions, so it counts as the one with an empty text.
impl From<v1::Record> for Record {
    fn from(old: v1::Record) -> Self {
        let version = |v1::Version { content, options }| Version {
            content,
            options,
            edition: Digest::of(b""),
        };
        let result = old.result.map(|old| Published {
            version: version(old.version),
            draft: old.draft,
            rounds: old.rounds,
            fruitless: old.fruitless,
            digests: old.digests,
            extras: Vec::new(),
            reuse_key: None,
            summary: old.summary,
            unix_seconds: old.unix_seconds,
        });
        let failure = old.failure.map(|old| Failure {
            version: version(old.version),
            message: old.message,
            quarantined: old.quarantined,
        });
        Self { name: old.name, result, failure, stale: Vec::new(), hook: HookState::Done }
    }
}
