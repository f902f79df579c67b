//! What more cores would give, from the jobs of a run on one thread.
//!
//! The library marks each set of independent jobs with a span, and each job with another. The jobs
//! of a set are handed, in their order, to the core that is free first; all else stays serial. Sets
//! within a job count as serial too, and contention for memory is not counted.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use procfold::{Automaton, LoadOptions, Options};
use tracing::Subscriber;
use tracing::span::Id;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::measure::Result;
use crate::table::{self, seconds};

const CORES: [usize; 4] = [2, 4, 16, usize::MAX];

#[derive(Default)]
struct Jobs {
    /// When each open span was entered. Sets and jobs alternate.
    open: Vec<Instant>,
    /// The seconds of each job of each outermost set.
    sets: Vec<Vec<f64>>,
}

struct Recorder(Arc<Mutex<Jobs>>);

impl<S: Subscriber> Layer<S> for Recorder {
    fn on_enter(&self, _: &Id, _: Context<'_, S>) {
        let Ok(mut jobs) = self.0.lock() else { return };
        if jobs.open.is_empty() {
            jobs.sets.push(Vec::new());
        }
        jobs.open.push(Instant::now());
    }

    fn on_exit(&self, _: &Id, _: Context<'_, S>) {
        let Ok(mut jobs) = self.0.lock() else { return };
        let Jobs { open, sets } = &mut *jobs;
        if let (Some(start), 1, Some(set)) = (open.pop(), open.len(), sets.last_mut()) {
            set.push(start.elapsed().as_secs_f64());
        }
    }
}

pub fn run(files: &[PathBuf]) -> Result<()> {
    let headings =
        ["file", "most jobs", "1 core", "2 cores", "4 cores", "16 cores", "critical path"];
    let mut rows = vec![headings.map(String::from).to_vec()];
    for file in files {
        let (total, sets) = record(file)?;
        let serial = total - sets.iter().flatten().sum::<f64>();
        let with = |cores| serial + sets.iter().map(|set| makespan(set, cores)).sum::<f64>();
        let most = sets.iter().map(Vec::len).max().unwrap_or(0);
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut row = vec![name, most.to_string(), seconds(total)];
        row.extend(CORES.map(with).map(seconds));
        rows.push(row);
    }
    Ok(table::print("Seconds, measured on one core and worked out for more:", &rows)?)
}

/// The seconds of reading and reducing `file`, and those of its jobs.
fn record(file: &PathBuf) -> Result<(f64, Vec<Vec<f64>>)> {
    let jobs = Arc::new(Mutex::new(Jobs::default()));
    let only_jobs = filter_fn(|span| span.name().starts_with("parallel"));
    let recorder = Recorder(Arc::clone(&jobs)).with_filter(only_jobs);
    let _guard = tracing::subscriber::set_default(tracing_subscriber::registry().with(recorder));
    let mut options = Options::default();
    options.threads = 1;
    let start = Instant::now();
    procfold::reduce(&Automaton::load(file, &LoadOptions::default())?, &options)?;
    let sets = std::mem::take(&mut jobs.lock().map_err(|error| error.to_string())?.sets);
    Ok((start.elapsed().as_secs_f64(), sets))
}

fn makespan(jobs: &[f64], cores: usize) -> f64 {
    let mut busy = vec![0.0_f64; cores.min(jobs.len())];
    for job in jobs {
        busy.sort_by(f64::total_cmp);
        busy[0] += job;
    }
    busy.into_iter().fold(0.0, f64::max)
}
