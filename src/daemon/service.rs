//! Running the hot folder until a signal stops it, and anew when its configuration changes.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, bounded};
use procfold_watch::{HotFolder, Notice, Settings, Snapshot, printable};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use tracing::{error, info};

use super::metrics::Metrics;
use super::{Policy, systemd};

/// A stop that takes this long, as on a dead network mount, yields to a second signal.
const STUCK: Duration = Duration::from_secs(3);

/// Everything that the flags and the configuration file decide.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Service {
    pub(crate) settings: Settings,
    pub(super) policy: Policy,
    pub(super) metrics: Option<PathBuf>,
}

/// Why the daemon ended.
pub(crate) enum Ending {
    /// With `once`, all was done.
    Drained(Snapshot),
    Signalled,
}

/// What the signals have asked for.
struct Requests {
    quit: AtomicBool,
    /// The service that should be running.
    wanted: Mutex<Service>,
}

impl Requests {
    fn wanted(&self) -> std::sync::MutexGuard<'_, Service> {
        self.wanted.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}

/// Runs `service`. On SIGHUP, `reload` gives the service to go on with.
pub(crate) fn serve(
    mut service: Service,
    reload: impl Fn() -> Result<Service, String> + Send + 'static,
) -> Result<Ending, String> {
    let wanted = Mutex::new(service.clone());
    let requests = Arc::new(Requests { quit: AtomicBool::new(false), wanted });
    let stop = listen(Arc::clone(&requests), reload)
        .map_err(|cause| format!("cannot handle signals: {cause}"))?;
    let mut folder = service.open()?;
    loop {
        let snapshot = service.run(folder, &stop)?;
        // A reload that comes between these two lines is acted on twice, but never missed.
        let _ = stop.try_recv();
        let wanted = requests.wanted().clone();
        if requests.quit.load(Ordering::SeqCst) {
            info!("stopped");
            return Ok(Ending::Signalled);
        }
        if service.settings.once {
            return Ok(Ending::Drained(snapshot));
        }
        // Progress is on disk, so reopening loses only the steps that were running.
        (folder, service) = match wanted.open() {
            Ok(folder) => (folder, wanted),
            Err(cause) => {
                error!("keeping the old configuration: {cause}");
                *requests.wanted() = service.clone();
                (service.open()?, service)
            }
        };
    }
}

/// Handles signals in a thread. The channel gets a message when the hot folder should stop.
fn listen(
    requests: Arc<Requests>,
    reload: impl Fn() -> Result<Service, String> + Send + 'static,
) -> io::Result<Receiver<()>> {
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
    let (stop, stopped) = bounded(1);
    thread::Builder::new().name("signals".into()).spawn(move || {
        let mut asked_to_quit = None;
        for signal in &mut signals {
            if signal != SIGHUP {
                if asked_to_quit.get_or_insert_with(Instant::now).elapsed() > STUCK {
                    let _ = emulate_default_handler(signal);
                }
                systemd::stopping();
                requests.quit.store(true, Ordering::SeqCst);
                let _ = stop.try_send(());
            } else if !requests.wanted().settings.once {
                systemd::reloading();
                match reload() {
                    Ok(service) if service == *requests.wanted() => {
                        info!("the configuration has not changed");
                    }
                    Ok(service) => {
                        info!("reloading the configuration");
                        *requests.wanted() = service;
                        let _ = stop.try_send(());
                        continue;
                    }
                    Err(cause) => error!("keeping the old configuration: {}", printable(cause)),
                }
                systemd::ready();
            }
        }
    })?;
    Ok(stopped)
}

impl Service {
    fn open(&self) -> Result<HotFolder<Policy>, String> {
        if let Some(path) = self.metrics.as_deref().filter(|path| self.would_be_input(path)) {
            return Err(format!(
                "{}: the metrics must not be in the watched folder",
                printable(path)
            ));
        }
        let mut settings = self.settings.clone();
        let watchdog = systemd::watchdog_interval();
        settings.heartbeat = settings.heartbeat.min(watchdog.unwrap_or(settings.heartbeat));
        HotFolder::open(&settings, self.policy.clone()).map_err(|error| error.to_string())
    }

    fn run(&self, folder: HotFolder<Policy>, stop: &Receiver<()>) -> Result<Snapshot, String> {
        let Settings { root, out, once, .. } = &self.settings;
        if !once {
            info!("watching {}; results go to {}", printable(root), printable(out));
        }
        systemd::ready();
        let mut metrics = Metrics::new(self.metrics.clone());
        let ended = folder.run(stop, |notice| match notice {
            Notice::Alive => {
                systemd::alive();
                metrics.refresh();
            }
            Notice::Changed(snapshot) => {
                systemd::describe(snapshot);
                metrics.update(snapshot, true);
            }
        });
        ended.inspect(|last| metrics.update(last, false)).map_err(|error| error.to_string())
    }

    fn would_be_input(&self, file: &Path) -> bool {
        let resolve = |path: &Path| fs::canonicalize(path).ok();
        let folder = std::path::absolute(file).ok().and_then(|file| resolve(file.parent()?));
        let (Some(folder), Some(root)) = (folder, resolve(&self.settings.root)) else {
            return false;
        };
        let inner_out = resolve(&self.settings.out).filter(|out| out.starts_with(&root));
        folder.starts_with(root) && !inner_out.is_some_and(|out| folder.starts_with(out))
    }
}
