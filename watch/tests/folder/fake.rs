//! A job that copies its input, and that words in the input make misbehave.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use procfold_watch::{Job, Plan, Product, Step, Task};

/// Its result is `NAME.copy`, and `NAME.step` with the step that made it. A step waits for `release`
/// if the input says `hold-STEP`, and even when cancelled if it says `deaf`. Round N finds something
/// if the input says `better-N`.
#[derive(Clone, Default)]
pub struct Fake {
    pub options: String,
    pub draft: bool,
    pub patience: u32,
    pub log: Arc<Mutex<Vec<String>>>,
    pub release: Arc<AtomicBool>,
}

impl Fake {
    fn hold(&self, task: &Task, text: &str) {
        while !self.release.load(Ordering::SeqCst) {
            if task.cancel.load(Ordering::SeqCst) && !text.contains("deaf") {
                return self.note(format!("{} cancelled", task.name.display()));
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    fn note(&self, line: String) {
        self.log.lock().unwrap().push(line);
    }
}

impl Job for Fake {
    const SUFFIXES: &[&str] = &[".copy", ".step"];
    const MAX_INPUT_BYTES: u64 = 100_000;

    fn plan(&self, name: &Path) -> Option<Plan> {
        let plan =
            Plan { options: self.options.clone(), draft: self.draft, patience: self.patience };
        (!name.ends_with("excluded")).then_some(plan)
    }

    fn run(&self, task: &Task) -> Result<Option<Product>, String> {
        let text = String::from_utf8_lossy(&task.content);
        self.note(format!("{} {}: {}", task.name.display(), task.step, text.trim_end()));
        if text.contains(&format!("hold-{}", task.step)) {
            self.hold(task, &text);
        }
        assert!(!text.contains("panic"), "told to panic");
        if text.contains("fail") {
            return Err("told to fail".into());
        }
        if matches!(task.step, Step::Refine(round) if !text.contains(&format!("better-{round}"))) {
            return Ok(None);
        }
        let earlier = task.earlier.first().map(|copy| String::from_utf8_lossy(copy));
        let step =
            task.step.to_string() + &earlier.map_or(String::new(), |old| format!(" from {old}"));
        let files = vec![task.content.clone(), step.into_bytes()];
        Ok(Some(Product { files, headline: String::new(), summary: text.into_owned() }))
    }

    fn to_text(&self) -> String {
        format!("{} {}", self.patience, self.options)
    }

    fn from_text(text: &str) -> Result<Self, String> {
        let (patience, options) = text.split_once(' ').unwrap();
        Ok(Self { options: options.into(), patience: patience.parse().unwrap(), ..Self::default() })
    }
}
