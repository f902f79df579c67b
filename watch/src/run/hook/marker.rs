//! The file that tells a later hot folder of a run that was under way when this one died.
//!
//! It names the hook's process. A lock would not do: whatever the hook starts would inherit it, and
//! a service would then hold it long after the run.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::process::{Pid, test_kill_process};

const BOOT_ID: &str = "/proc/sys/kernel/random/boot_id";

/// Marks a run for as long as it lives.
pub(super) struct RunMarker {
    path: PathBuf,
    file: Option<File>,
}

impl RunMarker {
    /// A full disk is no reason not to run the hook, so the marker is written only if it can be.
    pub(super) fn new(path: PathBuf) -> Self {
        let _ = fs::remove_file(&path);
        Self { file: File::create_new(&path).ok(), path }
    }

    pub(super) fn name_process(&mut self, pid: Pid) {
        let start = stat(pid).map(|stat| stat.start).unwrap_or_default();
        if let Some(file) = &mut self.file {
            let _ = file.write_all(format!("{} {start}\n", pid.as_raw_nonzero()).as_bytes());
        }
    }
}

impl Drop for RunMarker {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// A run whose marker an earlier hot folder left behind.
pub(super) struct EarlierRun {
    /// How long ago it began.
    pub(super) age: Duration,
    /// Its process and that one's start time, unless the hot folder died before it wrote them down.
    process: Option<(Pid, String)>,
}

impl EarlierRun {
    pub(super) fn find(path: &Path) -> Option<Self> {
        let marker = path.symlink_metadata().ok().filter(fs::Metadata::is_file)?;
        let age = marker.modified().ok()?.elapsed().unwrap_or_default();
        let process = fs::read_to_string(path).ok().and_then(|text| {
            let (pid, start) = text.strip_suffix('\n')?.split_once(' ')?;
            let pid = pid.parse().ok().filter(|&pid| pid > 1).and_then(Pid::from_raw)?;
            Some((pid, start.to_owned()))
        });
        Some(Self { age, process })
    }

    /// Whether it is known to be over.
    pub(super) fn has_ended(&self) -> bool {
        match &self.process {
            None => false,
            Some((pid, start)) if start.is_empty() => test_kill_process(*pid).is_err(),
            Some(_) => self.live_process().is_none(),
        }
    }

    /// Its process, if that still runs. The start time rules out another with the same id.
    pub(super) fn live_process(&self) -> Option<Pid> {
        let (pid, start) = self.process.as_ref()?;
        stat(*pid).filter(|stat| !stat.is_zombie && stat.start == *start).map(|_| *pid)
    }
}

/// What Linux tells of a process in `/proc/PID/stat`.
struct Stat {
    is_zombie: bool,
    /// The id of this boot, and the clock ticks since then. Process ids and ticks both begin anew
    /// with each boot, and a marker survives a loss of power.
    start: String,
}

fn stat(pid: Pid) -> Option<Stat> {
    let bytes = fs::read(format!("/proc/{}/stat", pid.as_raw_nonzero())).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    // The second field is the program's name in brackets, and may hold any character.
    let mut fields = text.rsplit_once(") ")?.1.split(' ');
    let (state, ticks) = (fields.next()?, fields.nth(18)?);
    let boot = fs::read_to_string(BOOT_ID).unwrap_or_default();
    Some(Stat { is_zombie: state == "Z", start: format!("{} {ticks}", boot.trim()) })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_process_that_only_has_the_same_id_is_not_taken_for_the_run() {
        let folder = tempfile::tempdir().unwrap();
        let (path, own) = (folder.path().join("marker"), rustix::process::getpid());
        let found = || EarlierRun::find(&path).map(|run| (run.has_ended(), run.live_process()));
        let mut marker = RunMarker::new(path.clone());
        assert_eq!(found(), Some((false, None)));
        marker.name_process(own);
        assert_eq!(found(), Some((false, Some(own))));
        let (text, boot) =
            (fs::read_to_string(&path).unwrap(), fs::read_to_string(BOOT_ID).unwrap());
        let at_another_time = text.replace('\n', "0\n");
        for other in [at_another_time, text.replace(boot.trim(), "another-boot")] {
            fs::write(&path, other).unwrap();
            assert_eq!(found(), Some((true, None)));
        }
        drop(marker);
        assert_eq!(found(), None);
    }
}
