//! The daemon: reductions as jobs of a hot folder.
//!
//! `config` reads the settings into a `Service`, whose `Policy` gives each input its options. `job`
//! makes that policy the hot folder's job, and `service` runs it among signals, systemd and metrics.

mod config;
mod glob;
mod job;
mod metrics;
mod options;
mod policy;
mod published;
mod service;
mod status;
mod systemd;

pub(crate) use config::Config;
pub(crate) use options::{FolderOptions, InputOptions, LogStyle};
pub(crate) use policy::Policy;
pub(crate) use service::{Ending, Service, serve};
pub(crate) use status::{Row, Status, Summary, has_failed};
