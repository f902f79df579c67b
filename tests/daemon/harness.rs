//! A daemon in the background, inputs for it, and checks of what it publishes.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use procfold::{Automaton, LoadOptions, Verdict, verify};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::common::Sandbox;

/// Short waits, for tests that are not about them.
pub const WATCH: &str = "watch in --out out --still 20ms --poll-interval 20ms";

/// A sandbox with the example inputs, and an empty folder `in`.
pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_files_of("examples/inputs");
    fs::create_dir(sandbox.path("in")).unwrap();
    sandbox
}

/// The daemon at effort `quick`, with `hook` as its `--on-publish` command.
pub fn with_hook(sandbox: &Sandbox, flags: &str, hook: &str) -> Command {
    let mut command = sandbox.command(&format!("{WATCH} --effort quick {flags}"));
    command.args(["--on-publish", hook]);
    command
}

/// Puts an input in by renaming it.
pub fn put(sandbox: &Sandbox, name: &str, content: impl AsRef<[u8]>) {
    let (staged, target) = (sandbox.path("staged"), sandbox.path("in").join(name));
    fs::write(&staged, content).unwrap();
    fs::create_dir_all(target.parent().unwrap()).unwrap();
    fs::rename(staged, target).unwrap();
}

/// A small automaton that folds. No two numbers give the same language.
pub fn automaton(number: u64) -> String {
    let mut text = "@NFA-explicit\n%Alphabet-auto\n%Initial s\n%Final f\n".to_owned();
    for branch in 0..3 {
        writeln!(text, "s in{branch} q{branch}_0\nq{branch}_3 out{number}_{branch} f").unwrap();
        for (step, symbol) in ["a", "b", "c"].iter().enumerate() {
            writeln!(text, "q{branch}_{step} {symbol} q{branch}_{}", step + 1).unwrap();
        }
    }
    text
}

/// Two patterns that fold. No two numbers give the same language or the same ids.
pub fn patterns(number: u64) -> String {
    let id = 700_000 + 2 * number;
    format!("{id}:/k{number}=[a-f]{{6}};/\n{}:/n{number}:[a-f]{{6}}&/\n", id + 1)
}

/// The names in a folder, but for the daemon's state.
pub fn files_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let files = fs::read_dir(sandbox.path(folder)).into_iter().flatten();
    let mut names: Vec<_> =
        files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    names.retain(|name| name != ".procfold");
    names.sort();
    names
}

/// An automaton on which a thorough run takes many seconds.
pub fn hard_automaton() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = "@NFA-explicit\n%Alphabet-auto\n%Initial q0\n%Final q1\n".to_owned();
    for state in 0..3000 {
        writeln!(text, "q{state} a{} q{}", random.u32(..3), (state + 1) % 3000).unwrap();
        writeln!(text, "q{state} b{} q{}", random.u32(..3), random.u32(..3000)).unwrap();
    }
    text
}

pub fn hash(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_string()
}

/// Whether `result`, which must be readable, matches what `input` matches.
pub fn is_result_of(input: &[u8], result: &[u8]) -> bool {
    let load = |bytes| Automaton::from_bytes(bytes, "file", &LoadOptions::default()).unwrap();
    !matches!(verify(&load(input), &load(result)).unwrap(), Verdict::Different(_))
}

/// Checks the files against each other and against the input as it is now. Gives the report.
#[track_caller]
pub fn check_result(sandbox: &Sandbox, name: &str) -> Value {
    let input = sandbox.read(&format!("in/{name}"));
    let report = check_result_against(sandbox, name, &input);
    assert_eq!(report["hashes"]["input"], hash(&input), "{name}");
    report
}

/// Checks the files against each other, and that the result matches what `input` matches.
#[track_caller]
pub fn check_result_against(sandbox: &Sandbox, name: &str, input: &[u8]) -> Value {
    let report = sandbox.json(&format!("out/{name}.report.json"));
    for format in ["sra", "srab"] {
        let result = sandbox.read(&format!("out/{name}.{format}"));
        assert_eq!(report["hashes"][format], hash(&result), "{name}.{format}");
        assert!(is_result_of(input, &result), "{name}.{format}");
    }
    for (form, suffix) in [("verilog", "v"), ("anml", "anml"), ("mata", "mata")] {
        let file = fs::read(sandbox.path(format!("out/{name}.{suffix}"))).ok();
        let found = file.map(|file| hash(&file));
        assert_eq!(report["hashes"][form].as_str(), found.as_deref(), "{name}.{suffix}");
    }
    report
}

/// The entry of `status --json` for an input, or null.
pub fn status_of(sandbox: &Sandbox, name: &str) -> Value {
    let status: Value =
        serde_json::from_str(&sandbox.run("status out --json").stdout).unwrap_or_default();
    let mut inputs = status["inputs"].as_array().into_iter().flatten();
    inputs.find(|input| input["name"] == name).cloned().unwrap_or_default()
}

/// It is killed when dropped.
pub struct Daemon {
    pub child: Child,
    log: PathBuf,
}

impl Daemon {
    /// Starts `procfold watch` on `in` and `out`, with these further flags.
    pub fn start(sandbox: &Sandbox, flags: &str) -> Self {
        Self::spawn(sandbox, &mut sandbox.command(&format!("{WATCH} {flags}")))
    }

    pub fn spawn(sandbox: &Sandbox, command: &mut Command) -> Self {
        let log = sandbox.path("log");
        Self { child: command.stderr(File::create(&log).unwrap()).spawn().unwrap(), log }
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    #[track_caller]
    pub fn expect_log(&self, text: &str) {
        until(&format!("the log says {text:?}"), || self.log().contains(text));
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Ends it with a signal, and gives its exit status.
    pub fn end(&mut self, signal: Signal) -> Option<i32> {
        self.signal(signal);
        self.child.wait().unwrap().code()
    }

    /// A file or folder of the process in `/proc`.
    pub fn proc(&self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.child.id()).into()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            let log = fs::read_to_string(&self.log).unwrap_or_default();
            let lines: Vec<_> = log.lines().collect();
            eprintln!("The log ends:\n{}", lines[lines.len().saturating_sub(20)..].join("\n"));
        }
    }
}

#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(180), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
