//! Two temporary folders and a hot folder between them.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam::channel::{Sender, bounded, never};
use procfold_watch::{HotFolder, Inspector, Settings, Snapshot, State};
use tempfile::TempDir;

use crate::fake::Fake;

pub const STILL: Duration = Duration::from_millis(40);
/// Longer than any test waits.
pub const NEVER: Duration = Duration::from_secs(3600);

pub struct Bench {
    pub settings: Settings,
    pub job: Fake,
    running: Option<(Sender<()>, JoinHandle<Snapshot>)>,
    folder: TempDir,
}

impl Bench {
    pub fn new() -> Self {
        Self::within(TempDir::new().unwrap())
    }

    pub fn in_memory() -> Self {
        Self::within(TempDir::new_in("/dev/shm").or_else(|_| TempDir::new()).unwrap())
    }

    fn within(folder: TempDir) -> Self {
        let mut settings = Settings::new(folder.path().join("in"), folder.path().join("out"));
        settings.threads = NonZeroUsize::new(2).unwrap();
        (settings.still, settings.poll_interval, settings.rescan) = (STILL, STILL, NEVER);
        fs::create_dir(&settings.root).unwrap();
        Self { settings, job: Fake::default(), running: None, folder }
    }

    /// Runs `test` once with events and once with polling.
    pub fn both_ways(test: impl Fn(Self)) {
        for poll in [false, true] {
            let mut bench = Self::new();
            bench.settings.poll = poll;
            test(bench);
        }
    }

    pub fn start(&mut self) {
        let folder = HotFolder::open(&self.settings, self.job.clone()).unwrap();
        let (stop, stopped) = bounded(1);
        self.running = Some((stop, thread::spawn(move || folder.run(&stopped, |_| {}).unwrap())));
    }

    pub fn stop(&mut self) -> Snapshot {
        let (stop, thread) = self.running.take().unwrap();
        stop.send(()).unwrap();
        thread.join().unwrap()
    }

    pub fn once(&self) -> Snapshot {
        let mut settings = self.settings.clone();
        settings.once = true;
        HotFolder::open(&settings, self.job.clone()).unwrap().run(&never(), |_| {}).unwrap()
    }

    /// A path beside the two folders.
    pub fn aside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn input(&self, name: impl AsRef<Path>) -> PathBuf {
        self.settings.root.join(name)
    }

    pub fn output(&self, name: impl AsRef<Path>) -> PathBuf {
        self.settings.out.join(name)
    }

    /// Puts an input in by renaming it.
    pub fn put(&self, name: impl AsRef<Path>, text: &str) {
        let (staged, target) = (self.aside("staged"), self.input(name));
        write(&staged, text);
        fs::create_dir_all(target.parent().unwrap()).unwrap();
        fs::rename(staged, target).unwrap();
    }

    pub fn read(&self, output: &str) -> Option<String> {
        fs::read_to_string(self.output(output)).ok()
    }

    #[track_caller]
    pub fn expect(&self, output: &str, text: &str) {
        until(&format!("{output} holds {text:?}"), || self.read(output).as_deref() == Some(text));
    }

    #[track_caller]
    pub fn expect_gone(&self, output: &str) {
        until(&format!("{output} is gone"), || !self.output(output).exists());
    }

    #[track_caller]
    pub fn expect_state(&self, name: &str, state: State) {
        until(&format!("{name} is {state:?}"), || self.state(name) == Some(state));
    }

    #[track_caller]
    pub fn expect_logged(&self, start: &str) {
        until(&format!("the job logs {start:?}"), || self.count_logged(start) > 0);
    }

    pub fn state(&self, name: &str) -> Option<State> {
        let all = Inspector::<Fake>::open(&self.settings.out).ok()?.all();
        all.iter().find(|input| input.name == Path::new(name)).map(|input| input.state)
    }

    pub fn log(&self) -> Vec<String> {
        self.job.log.lock().unwrap().clone()
    }

    pub fn count_logged(&self, start: &str) -> usize {
        self.log().iter().filter(|line| line.starts_with(start)).count()
    }

    pub fn release(&self) {
        self.job.release.store(true, Ordering::SeqCst);
    }

    /// The files in the output folder, but for the state.
    pub fn outputs(&self) -> Vec<String> {
        let files = walkdir::WalkDir::new(&self.settings.out).sort_by_file_name().into_iter();
        let files = files.flatten().filter(|entry| entry.file_type().is_file());
        let name =
            |path: &Path| path.strip_prefix(&self.settings.out).unwrap().display().to_string();
        files.map(|file| name(file.path())).filter(|name| !name.starts_with(".procfold")).collect()
    }

    /// The files in a folder of the state.
    pub fn state_files(&self, folder: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.output(".procfold").join(folder)).into_iter().flatten();
        entries.map(|entry| entry.unwrap().path()).collect()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.release();
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            assert!(thread.join().is_ok() || thread::panicking());
        }
    }
}

pub fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

#[track_caller]
pub fn until(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Leaves time for something to happen that should not. Load can only make a test miss it.
pub fn linger() {
    thread::sleep(STILL * 8);
}
