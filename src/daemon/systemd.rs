//! Telling systemd how the service is. Outside systemd, all of this does nothing.

use std::time::Duration;

use procfold_watch::{Snapshot, State};
use sd_notify::NotifyState;
use tracing::debug;

use super::has_failed;

pub(super) fn ready() {
    notify(&[NotifyState::Ready]);
}

pub(super) fn reloading() {
    let now = NotifyState::monotonic_usec_now();
    notify(&[NotifyState::Reloading].into_iter().chain(now).collect::<Vec<_>>());
}

pub(super) fn stopping() {
    notify(&[NotifyState::Stopping]);
}

/// How often the watchdog should hear from the service, if there is one.
pub(super) fn watchdog_interval() -> Option<Duration> {
    sd_notify::watchdog_enabled().map(|timeout| timeout / 3)
}

pub(super) fn alive() {
    if watchdog_interval().is_some() {
        notify(&[NotifyState::Watchdog]);
    }
}

/// Sets the line that `systemctl status` shows.
pub(super) fn describe(Snapshot { inputs, .. }: &Snapshot) {
    let settled = inputs.iter().filter(|input| input.state == State::Settled).count();
    let failed = inputs.iter().filter(|input| has_failed(input)).count();
    let line = format!("inputs: {}, settled: {settled}, failed: {failed}", inputs.len());
    notify(&[NotifyState::Status(&line)]);
}

fn notify(states: &[NotifyState<'_>]) {
    if let Err(cause) = sd_notify::notify(states) {
        debug!("cannot notify systemd: {cause}");
    }
}
