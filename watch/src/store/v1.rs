//! Version 1 of a state file. These layouts never change.

use std::path::PathBuf;

use serde::Deserialize;

use super::path_bytes;
use crate::digest::Digest;
use crate::plan::Files;

#[derive(Deserialize)]
pub(super) struct Version {
    pub(super) content: Digest,
    pub(super) options: Digest,
}

#[derive(Deserialize)]
pub(super) struct Record {
    #[serde(with = "path_bytes")]
    pub(super) name: PathBuf,
    pub(super) result: Option<Published>,
    pub(super) failure: Option<Failure>,
}

#[derive(Deserialize)]
pub(super) struct Published {
    pub(super) version: Version,
    pub(super) draft: bool,
    pub(super) rounds: u32,
    pub(super) fruitless: u32,
    pub(super) digests: Vec<Digest>,
    pub(super) summary: String,
    pub(super) unix_seconds: u64,
}

#[derive(Deserialize)]
pub(super) struct Failure {
    pub(super) version: Version,
    pub(super) message: String,
    pub(super) quarantined: bool,
}

#[derive(Deserialize)]
pub(super) struct Checkpoint {
    pub(super) current: Files,
    pub(super) earlier: Files,
}
