//! The progress bar of a reduction, a filter or a circuit, shown only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{console, logging};
use crate::base::values::Choice;
use crate::cost::Cost;
use crate::pipeline::Progress;

const STEPS: u64 = 1000;
const TEMPLATE: &str = "{prefix:<8} [{bar:24}] {elapsed:>3}  {wide_msg}";

/// It leaves no trace once dropped.
pub(super) struct Bar {
    bar: ProgressBar,
    name: String,
    unit: &'static str,
}

impl Bar {
    pub(super) fn new(name: &str, cost: Cost, wanted: bool) -> Self {
        Self::counting(name, cost.keyword(), wanted)
    }

    /// A bar whose sizes are in `unit`.
    pub(super) fn counting(name: &str, unit: &'static str, wanted: bool) -> Self {
        let name = console::printable(name);
        let bar = match ProgressStyle::with_template(TEMPLATE) {
            Ok(style) if wanted && logging::is_interactive() => {
                let bar = ProgressBar::new(STEPS).with_style(style.progress_chars("=> "));
                bar.enable_steady_tick(Duration::from_millis(100));
                bar.with_message(name.clone()).with_finish(ProgressFinish::AndClear)
            }
            _ => ProgressBar::hidden(),
        };
        Self { bar, name, unit }
    }

    pub(super) fn show(&self, progress: Progress) {
        if self.bar.is_hidden() {
            return;
        }
        let best = console::count(progress.best);
        self.bar.set_prefix(progress.stage);
        self.bar.set_position((progress.done * STEPS as f64) as u64);
        if progress.best > 0 {
            self.bar.set_message(format!("best {best} {}  {}", self.unit, self.name));
        }
    }
}
