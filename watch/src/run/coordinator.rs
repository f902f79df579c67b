//! Takes each input through its steps, in answer to events.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use crossbeam::channel::Sender;
use tracing::{Span, debug, error, error_span, info};

use super::entry::{Entry, Input, Presence};
use super::event::{Assignment, Letter};
use super::schedule::Start;
use super::{Event, Outbox, Schedule};
use crate::inputs::{Hints, Sighting};
use crate::store::{Order, Outcome, Record, Refusal, Version, key};
use crate::{Counters, Digest, Job, Settings, Snapshot, State, printable};

/// A failed write is retried after one poll interval, then two, and so on up to this many.
const LONGEST_BACKOFF: u32 = 32;

/// The ends of the channels that the coordinator sends on.
pub(crate) struct Links {
    pub(crate) hints: Hints,
    pub(crate) workers: Sender<Assignment>,
    pub(crate) outbox: Outbox,
}

pub(crate) struct Coordinator<J> {
    job: Arc<J>,
    settings: Settings,
    links: Links,
    schedule: Schedule,
    entries: BTreeMap<PathBuf, Entry>,
    /// The keys of the inputs that were being worked on when the last process died.
    suspects: HashSet<String>,
    counters: Counters,
    caught_up: bool,
    stopping: bool,
}

impl<J: Job> Coordinator<J> {
    pub(crate) fn new(
        job: Arc<J>,
        settings: Settings,
        links: Links,
        schedule: Schedule,
        suspects: HashSet<String>,
    ) -> Self {
        let (entries, counters) = Default::default();
        let (caught_up, stopping) = (false, false);
        Self { job, settings, links, schedule, entries, suspects, counters, caught_up, stopping }
    }

    pub(crate) fn handle(&mut self, event: Event) {
        match event {
            Event::Sighted(_) if self.stopping => {}
            Event::Sighted(Sighting::Present { name, content, size }) => {
                self.on_present(&name, content, size);
            }
            Event::Sighted(Sighting::Gone { name, certain }) => {
                self.replace(&name, Presence::Gone);
                self.post(&name, Order::Retire { prune: certain && self.settings.prune }, None);
            }
            Event::Sighted(Sighting::CaughtUp) => self.caught_up = true,
            Event::Finished(assignment, outcome) => self.on_finished(assignment, outcome),
            Event::Written { name, heavy, answer } => {
                self.links.outbox.answered(heavy);
                self.on_written(&name, answer);
            }
        }
        self.dispatch();
    }

    /// Posts the failed orders whose time has come.
    pub(crate) fn retry(&mut self) {
        for name in self.links.outbox.retries_due(Instant::now()) {
            if let Some(Letter { order, span, .. }) = self.links.outbox.take_retry(&name) {
                self.post(&name, order, Some(span));
            }
        }
        self.dispatch();
    }

    /// Cancels every step, and starts no more.
    pub(crate) fn stop(&mut self) {
        self.stopping = true;
        self.schedule.withdraw_all();
    }

    /// Whether a finished result has yet to reach the disk.
    pub(crate) fn is_saving(&self) -> bool {
        self.links.outbox.is_saving()
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.schedule.is_idle() && self.links.outbox.is_idle()
    }

    /// Whether nothing is left to do for the inputs of the first scan.
    pub(crate) fn is_drained(&self) -> bool {
        let is_changing = |entry: &Entry| matches!(entry.presence, Presence::Changing);
        self.caught_up && self.is_idle() && !self.entries.values().any(is_changing)
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let status = |entry: &Entry| {
            let running = entry.step.is_some_and(|id| self.schedule.is_running(id));
            Some(entry.record.status(entry.state()?, running))
        };
        let inputs = self.entries.values().filter_map(status).collect();
        Snapshot { inputs, counters: self.counters }
    }

    fn on_present(&mut self, name: &Path, content: Digest, size: u64) {
        let Some(plan) = self.job.plan(name) else { return };
        let version = Version::new(content, &plan);
        let same = |entry: &&Entry| entry.input().is_some_and(|input| input.version == version);
        if !self.entries.get(name).filter(same).is_some_and(Entry::is_busy) {
            self.replace(name, Presence::Present(Input { version, size, plan }));
            self.post(name, Order::Audit(version), None);
        }
    }

    /// Abandons whatever was under way for the input as it was.
    fn replace(&mut self, name: &Path, presence: Presence) {
        let entry = self.entries.entry(name.to_owned()).or_insert_with(|| Entry::new(name));
        entry.presence = presence;
        entry.refusals = 0;
        if let Some(id) = entry.step.take() {
            self.schedule.withdraw(id);
        }
        self.links.outbox.take_retry(name);
    }

    fn on_finished(&mut self, assignment: Assignment, outcome: Option<Outcome>) {
        let Assignment { id, name, version, step, cancel, span, .. } = assignment;
        self.schedule.finish(id);
        let cancelled = cancel.load(Ordering::Relaxed);
        *match outcome.as_ref().filter(|_| !cancelled) {
            Some(Outcome::Produced(_)) => &mut self.counters.produced,
            Some(Outcome::Fruitless) => &mut self.counters.fruitless,
            Some(Outcome::Failed { .. }) => &mut self.counters.failed,
            None => &mut self.counters.cancelled,
        } += 1;
        let entry = self.entries.get_mut(&name).filter(|entry| entry.step == Some(id));
        let Some(entry) = entry else { return debug!(parent: &span, "superseded") };
        entry.step = None;
        if cancelled {
            debug!(parent: &span, "cancelled");
            self.advance(&name);
        } else if let Some(outcome) = outcome {
            self.suspects.remove(&key(&name));
            self.post(&name, Order::Commit(version, step, outcome), Some(span));
        } else {
            entry.presence = Presence::Changing;
            self.links.hints.recheck(&name);
        }
    }

    fn on_written(&mut self, name: &Path, answer: Result<Record, Box<Refusal>>) {
        let Some(entry) = self.entries.get_mut(name) else { return };
        entry.orders -= 1;
        self.counters.write_errors += u64::from(answer.is_err());
        if entry.orders > 0 {
            return;
        }
        match answer {
            Ok(record) => {
                let was_refined = entry.state() == Some(State::Full);
                (entry.record, entry.refusals) = (record, 0);
                if was_refined && entry.state() == Some(State::Settled) {
                    info!(parent: &input_span(name), "settled");
                }
                self.advance(name);
            }
            Err(refusal) => {
                let Refusal { error, retry: order } = *refusal;
                let (span, backoff) = (input_span(name), 2u32.saturating_pow(entry.refusals));
                if entry.refusals == 0 {
                    let then = if self.settings.once { "" } else { "; it will be tried again" };
                    error!(parent: &span, "cannot write {error}{then}");
                }
                entry.refusals = entry.refusals.saturating_add(1);
                if !self.settings.once {
                    let delay = self.settings.poll_interval * backoff.min(LONGEST_BACKOFF);
                    let letter = Letter { name: name.to_owned(), order, span };
                    self.links.outbox.retry_at(Instant::now() + delay, letter);
                }
            }
        }
    }

    /// Queues the next step of an input that has nothing under way.
    fn advance(&mut self, name: &Path) {
        let Some(entry) = self.entries.get_mut(name).filter(|_| !self.stopping) else { return };
        if matches!(entry.presence, Presence::Gone) {
            self.entries.remove(name);
        } else if let (Some(input), Some((_, lane))) =
            (entry.input(), entry.next_step(self.settings.once))
        {
            entry.step = Some(self.schedule.push(lane, name.to_owned(), input.size));
        }
    }

    fn post(&mut self, name: &Path, order: Order, span: Option<Span>) {
        if let Some(entry) = self.entries.get_mut(name) {
            entry.orders += 1;
            let span = span.unwrap_or_else(|| input_span(name));
            self.links.outbox.post(Letter { name: name.to_owned(), order, span });
        }
    }

    fn dispatch(&mut self) {
        self.links.outbox.flush();
        while !self.links.outbox.is_full()
            && let Some(start) = self.schedule.start()
        {
            let assignment = self.assignment(start).expect("a scheduled input has a next step");
            // The channel has room for every worker, and the schedule starts no more than that.
            let _ = self.links.workers.try_send(assignment);
        }
    }

    fn assignment(&self, Start { id, name, threads, cancel }: Start) -> Option<Assignment> {
        let entry = self.entries.get(&name)?;
        let (step, _) = entry.next_step(self.settings.once)?;
        let span = error_span!("job", input = %printable(&name), %step);
        let (version, suspect) = (entry.input()?.version, self.suspects.contains(&key(&name)));
        Some(Assignment { id, name, version, step, threads, suspect, cancel, span })
    }
}

/// Spans have the highest level, so that a warning names its input however little is logged.
fn input_span(name: &Path) -> Span {
    error_span!("job", input = %printable(name))
}
