//! Turns Ctrl-C and SIGTERM into a request to finish with the best result so far.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::failure::{Failure, Outcome};
use crate::base::Cancel;

/// `timeout` and `cargo run` deliver one signal twice, which must not count as insisting.
const ECHO: Duration = Duration::from_millis(500);

/// A signal ends the process at once, as usual, unless there is work to save. A second one
/// always does.
pub(super) struct Interrupt {
    cancel: Cancel,
    has_work: Arc<AtomicBool>,
}

impl Interrupt {
    pub(super) fn install() -> Outcome<Self> {
        let failed = |cause| Failure::error(format_args!("cannot handle signals: {cause}"));
        let mut signals = Signals::new([SIGINT, SIGTERM]).map_err(failed)?;
        let interrupt = Self { cancel: Cancel::new(), has_work: Arc::default() };
        let (cancel, has_work) = (interrupt.cancel.clone(), Arc::clone(&interrupt.has_work));
        let listen = move || {
            let mut first: Option<Instant> = None;
            for signal in &mut signals {
                if first.map_or(!has_work.load(Ordering::SeqCst), |first| first.elapsed() > ECHO) {
                    let _ = emulate_default_handler(signal);
                }
                first.get_or_insert_with(Instant::now);
                cancel.cancel();
            }
        };
        std::thread::Builder::new().name("signals".into()).spawn(listen).map_err(failed)?;
        Ok(interrupt)
    }

    /// Runs `work`, which a signal cancels instead of ending the process.
    pub(super) fn shielding<T>(&self, work: impl FnOnce(&Cancel) -> T) -> T {
        self.has_work.store(true, Ordering::SeqCst);
        let outcome = work(&self.cancel);
        self.has_work.store(false, Ordering::SeqCst);
        outcome
    }

    pub(super) fn has_come(&self) -> bool {
        self.cancel.is_cancelled()
    }
}
