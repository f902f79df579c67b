//! Which files are inputs, and which options each one gets.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Tuning;
use super::tuning::Recipe;
use super::values::Glob;

/// As JSON it is part of the daemon's state, from which `status` and `wait` learn what is expected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Policy {
    /// If there are any, an input must match one.
    pub(super) include: Vec<Glob>,
    pub(super) exclude: Vec<Glob>,
    /// A later layer wins.
    pub(super) layers: Vec<Tuning>,
}

impl Policy {
    pub(super) fn admits(&self, name: &Path) -> bool {
        let any = |globs: &[Glob]| globs.iter().any(|glob| glob.matches(name));
        (self.include.is_empty() || any(&self.include)) && !any(&self.exclude)
    }

    pub(super) fn recipe(&self, name: &Path) -> Recipe {
        let applies = |layer: &&Tuning| layer.glob.as_ref().is_none_or(|glob| glob.matches(name));
        self.layers.iter().filter(applies).fold(Recipe::default(), Recipe::with)
    }
}
