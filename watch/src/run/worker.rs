//! Running one step.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use tracing::debug;

use super::event::Assignment;
use super::probation;
use crate::inputs::read;
use crate::store::{Layout, Marker, Outcome, Saved};
use crate::{Job, Settings, Step, Task, printable};

/// What the threads of the pool share.
pub(crate) struct Worker<J> {
    pub(crate) job: Arc<J>,
    pub(crate) layout: Layout,
    pub(crate) settings: Settings,
}

impl<J: Job> Worker<J> {
    /// `None` if the input or its state is no longer what the coordinator took it for.
    pub(crate) fn work(&self, assignment: &Assignment) -> Option<Outcome> {
        let Assignment { id, name, version, step, .. } = assignment;
        let _span = assignment.span.enter();
        let _marker = Marker::new(&self.layout, name, *id);
        let (digest, content) = read(&self.settings.root.join(name), J::MAX_INPUT_BYTES);
        if digest != version.content {
            return None;
        }
        let content = match content {
            Ok(content) => content,
            Err(cause) => return Some(failed(format!("{}: {cause}", printable(name)))),
        };
        let basis = Saved::load(&self.layout, name).ok()?.basis(*version);
        if matches!(step, Step::Refine(_)) && basis.current.is_empty() {
            return None;
        }
        let task = Task {
            name: name.clone(),
            content,
            step: *step,
            current: basis.current,
            earlier: basis.earlier,
            options: version.options,
            threads: assignment.threads,
            cancel: Arc::clone(&assignment.cancel),
        };
        debug!(threads = task.threads, "started");
        let start = Instant::now();
        let apart = assignment.suspect.then(|| probation::run(&self.settings, &*self.job, &task));
        let outcome = apart.flatten().unwrap_or_else(|| attempt(&*self.job, &task));
        debug!(seconds = start.elapsed().as_secs_f64(), "finished");
        Some(outcome)
    }
}

/// Runs a step in this thread. A panic fails that step alone.
pub(super) fn attempt<J: Job>(job: &J, task: &Task) -> Outcome {
    let fault = |what: &str| failed(format!("{}: internal error: {what}", printable(&task.name)));
    match catch_unwind(AssertUnwindSafe(|| job.run(task))) {
        Ok(Ok(Some(product))) if product.files.len() == J::SUFFIXES.len() => {
            Outcome::Produced(product)
        }
        Ok(Ok(None)) if !task.current.is_empty() => Outcome::Fruitless,
        Ok(Ok(_)) => fault("the job gave no whole result"),
        Ok(Err(message)) => failed(message),
        Err(panic) => {
            let formatted = panic.downcast_ref::<String>().map(String::as_str);
            fault(formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic"))
        }
    }
}

fn failed(message: String) -> Outcome {
    Outcome::Failed { message, quarantined: false }
}
