//! Calling the job.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::job::Job;
use crate::store::Outcome;
use crate::task::Task;
use crate::text::printable;

/// Runs a step in this thread. A panic fails that step alone.
pub(super) fn attempt<J: Job>(job: &J, task: &Task) -> Outcome {
    let fault =
        |what: &str| Outcome::failed(format!("{}: internal error: {what}", printable(&task.name)));
    match catch_unwind(AssertUnwindSafe(|| job.run(task))) {
        Ok(Ok(Some(product))) if product.files.len() == J::SUFFIXES.len() => {
            Outcome::Produced(product)
        }
        Ok(Ok(None)) if !task.current.is_empty() => Outcome::Fruitless,
        Ok(Ok(_)) => fault("the job gave no whole result"),
        Ok(Err(message)) => Outcome::failed(message),
        Err(panic) => {
            let formatted = panic.downcast_ref::<String>().map(String::as_str);
            fault(formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic"))
        }
    }
}
