//! Takes each input through its steps, in answer to events.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use crossbeam::channel::Sender;
use tracing::{Span, debug, error, error_span, info, warn};

use super::entry::{Entry, Input, Presence};
use super::event::{Assignment, Letter, input_span};
use super::schedule::{Start, Waiting};
use super::{Event, Outbox, Schedule};
use crate::digest::Digest;
use crate::inputs::{Hints, Sighting};
use crate::job::Job;
use crate::plan::Step;
use crate::settings::Settings;
use crate::status::{Counters, Snapshot, State};
use crate::store::{HookState, Order, Outcome, Record, Refusal, Version, key};
use crate::text::printable;

/// A failed write is retried after one poll interval, then two, and so on up to this many.
const LONGEST_BACKOFF: u32 = 32;

/// The ends of the channels that the coordinator sends on.
pub(crate) struct Links {
    pub(crate) hints: Hints,
    pub(crate) workers: Sender<Assignment>,
    pub(crate) hooks: Option<Sender<Record>>,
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
    /// The inputs to prune, each with the time at which it went.
    gone: BTreeMap<PathBuf, Instant>,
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
        let (entries, gone, counters) = Default::default();
        let (caught_up, stopping) = (false, false);
        Self {
            job,
            settings,
            links,
            schedule,
            entries,
            suspects,
            gone,
            counters,
            caught_up,
            stopping,
        }
    }

    pub(crate) fn handle(&mut self, event: Event) {
        match event {
            Event::Sighted(_) if self.stopping => {}
            Event::Sighted(Sighting::Present { name, content, size }) => {
                self.on_present(&name, content, size);
            }
            Event::Sighted(Sighting::Gone { name, certain }) => {
                self.replace(&name, Presence::Gone);
                if certain && self.settings.prune {
                    self.gone.insert(name, Instant::now());
                } else {
                    self.post(&name, Order::Retire { prune: false }, None);
                }
            }
            Event::Sighted(Sighting::Altered(name)) => self.audit_soon(&name),
            Event::Sighted(Sighting::CaughtUp) => self.caught_up = true,
            Event::Finished(assignment, outcome) => self.on_finished(assignment, outcome),
            Event::HookEnded(name, state) => self.on_hook_ended(name, state),
            Event::Written { name, heavy, answer } => {
                self.links.outbox.answered(heavy);
                self.on_written(&name, answer);
            }
        }
        self.dispatch();
    }

    /// Posts the failed orders and the prunings whose time has come.
    pub(crate) fn retry(&mut self) {
        for name in self.links.outbox.retries_due(Instant::now()) {
            if let Some(Letter { order, span, .. }) = self.links.outbox.take_retry(&name) {
                self.post(&name, order, Some(span));
            }
        }
        if self.gone.values().any(|since| since.elapsed() > self.settings.rescan) {
            self.prune();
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

    /// Whether a run of the hook is under way.
    pub(crate) fn has_hooks(&self) -> bool {
        self.links.outbox.has_paused()
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.schedule.is_idle() && self.links.outbox.is_idle() && !self.has_hooks()
    }

    /// Whether nothing is left to do for the inputs of the first scan.
    pub(crate) fn is_drained(&self) -> bool {
        let is_changing = |entry: &Entry| matches!(entry.presence, Presence::Changing);
        self.caught_up && self.is_idle() && !self.entries.values().any(is_changing)
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let status = |entry: &Entry| {
            let running = entry.step.is_some_and(|id| self.schedule.is_running(id));
            let refusal = (entry.refusals > 0).then_some(entry.refusal_cause.as_str());
            Some(entry.record.status(entry.state()?, running, refusal))
        };
        let inputs = self.entries.values().filter_map(status).collect();
        Snapshot { inputs, counters: self.counters }
    }

    fn on_present(&mut self, name: &Path, content: Digest, size: u64) {
        let plan = self.job.plan(name);
        let version = Version::new(&*self.job, name, content, &plan);
        let known = self.entries.get(name).and_then(Entry::input);
        if known.is_none_or(|known| known.version != version) {
            self.replace(name, Presence::Present(Input { version, size, plan }));
            self.post(name, Order::Audit(version), None);
        } else {
            self.audit_soon(name);
        }
    }

    fn audit_soon(&mut self, name: &Path) {
        if let Some(entry) = self.entries.get_mut(name).filter(|entry| entry.input().is_some()) {
            entry.needs_audit = true;
            self.advance(name);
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
        self.gone.remove(name);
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

    fn on_hook_ended(&mut self, name: PathBuf, state: HookState) {
        self.counters.hooks_succeeded += u64::from(state == HookState::Done);
        self.counters.hooks_failed += u64::from(matches!(state, HookState::Failed(_)));
        let entry = self.entries.entry(name.clone()).or_insert_with(|| Entry::new(&name));
        (entry.orders, entry.has_run_hook) = (entry.orders + 1, true);
        let span = input_span(&name);
        self.links.outbox.resume_with(Letter { name, order: Order::NoteHook(state), span });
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
                entry.refusal_cause = error.to_string();
                if !self.settings.once {
                    let delay = self.settings.poll_interval * backoff.min(LONGEST_BACKOFF);
                    let letter = Letter { name: name.to_owned(), order, span };
                    self.links.outbox.retry_at(Instant::now() + delay, letter);
                }
            }
        }
    }

    /// Starts what comes next for an input, once the writer is done with it.
    fn advance(&mut self, name: &Path) {
        let Some(entry) = self.entries.get_mut(name) else { return };
        if entry.orders > 0 || entry.refusals > 0 || self.stopping {
            return;
        }
        let Some(&Input { version, size, .. }) = entry.input() else {
            if matches!(entry.presence, Presence::Gone) {
                self.entries.remove(name);
            }
            return;
        };
        if let Some(hooks) = self.links.hooks.as_ref().filter(|_| entry.is_hook_due())
            && self.links.outbox.pause(name)
        {
            let _ = hooks.send(entry.record.clone());
        }
        if let (None, Some((step, lane))) = (entry.step, entry.next_step(self.settings.once)) {
            let memory = self.job.memory(name, size, entry.record.summary_for(version.content));
            if memory > self.settings.max_memory && !matches!(step, Step::Refine(_)) {
                let (need, limit) = (memory >> 20, self.settings.max_memory >> 20);
                warn!(parent: &input_span(name), "may need {need} MiB, where {limit} MiB are allowed, so it runs alone");
            }
            entry.step =
                Some(self.schedule.push(lane, Waiting { name: name.to_owned(), size, memory }));
        }
        if std::mem::take(&mut entry.needs_audit) {
            self.post(name, Order::Audit(version), None);
        }
    }

    fn prune(&mut self) {
        for name in std::mem::take(&mut self.gone).into_keys() {
            self.replace(&name, Presence::Gone);
            self.post(&name, Order::Retire { prune: true }, None);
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
        // An input that has gone may have been renamed, and its result be of use to a new one.
        let is_calm = self.links.outbox.is_idle() && !self.schedule.has_first_steps();
        if is_calm && self.caught_up && !self.stopping {
            self.prune();
        }
        self.links.outbox.flush();
        while !self.links.outbox.is_full()
            && let Some(start) = self.schedule.start()
        {
            let (id, name) = (start.id, start.name.clone());
            let Some(assignment) = self.assignment(start) else {
                // An audit has found that there is nothing to do after all.
                self.schedule.finish(id);
                self.entries.entry(name).and_modify(|entry| entry.step = None);
                continue;
            };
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
