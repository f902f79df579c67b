//! What a person at a terminal gets: progress, colour and Ctrl-C.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::common::BINARY;
use crate::generate::{self, Shape};
use crate::{Ran, Sandbox, examples, finish};

/// With `long.mata`, on which a thorough search takes minutes.
fn with_long_job() -> Sandbox {
    let sandbox = examples();
    sandbox.write("long.mata", generate::mata(Shape::Patterns, 3_000));
    sandbox
}

/// Everything that appears on the terminal comes back as standard output.
fn on_terminal(sandbox: &Sandbox, environment: &str, arguments: &str) -> Ran {
    let line = format!("TERM=xterm {environment} \"$PROCFOLD\" {arguments}");
    let mut script = sandbox.program("script");
    finish(script.env("PROCFOLD", BINARY).env("SHELL", "/bin/sh").args([
        "-qec",
        &line,
        "/dev/null",
    ]))
}

/// Signals a reduction once it has begun.
fn interrupted(sandbox: &Sandbox, arguments: &str, signal: Signal) -> Ran {
    let mut child =
        sandbox.command(arguments).env("RUST_LOG", "procfold::cli=debug").spawn().unwrap();
    let (mut log, mut stderr) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    log.read_line(&mut stderr).unwrap();
    assert!(stderr.contains("reducing"), "{stderr}");
    kill_process(Pid::from_child(&child), signal).unwrap();
    log.read_to_string(&mut stderr).unwrap();
    Ran { stderr, ..child.wait_with_output().unwrap().into() }
}

#[test]
fn ctrl_c_writes_the_best_verified_result() {
    let sandbox = with_long_job();
    let arguments = "reduce long.mata -o out.sra --effort thorough --report -";
    let ran = interrupted(&sandbox, arguments, Signal::INT).exits(0).says("stopped early");
    assert_eq!(ran.json()["stopped_early"], true);
    sandbox.run("verify long.mata out.sra").exits(0);
}

#[test]
fn a_signal_leaves_later_inputs_undone_and_says_so() {
    let sandbox = with_long_job();
    let arguments = "reduce long.mata tags.mata --out-dir out --effort thorough";
    interrupted(&sandbox, arguments, Signal::TERM).exits(1).says("1 of 2 inputs not reduced");
    assert!(
        sandbox.path("out/long.mata.sra").exists() && !sandbox.path("out/tags.mata.sra").exists()
    );
}

#[test]
fn ctrl_c_while_reading_ends_at_once() {
    let mut child =
        examples().command("reduce -").current_dir("/").stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the write returns only once the input is being read.
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&vec![b'\n'; 2 << 20]).unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
}

#[test]
fn a_terminal_shows_the_best_size_so_far() {
    let sandbox = examples();
    if sandbox.has("script") {
        sandbox.write("in.mata", generate::mata(Shape::Patterns, 200));
        let arguments = "reduce in.mata -o out.sra --effort thorough --time-limit 2s";
        on_terminal(&sandbox, "", arguments).exits(0).prints("  best ").prints("verified: ");
    }
}

#[test]
fn a_terminal_gets_colour_unless_told_otherwise_and_never_binary() {
    let sandbox = examples();
    if sandbox.has("script") {
        for arguments in ["info gone.mata", "--help"] {
            on_terminal(&sandbox, "", arguments).prints("\x1b[");
            for plain in ["NO_COLOR=1", "TERM=dumb"] {
                assert!(
                    !on_terminal(&sandbox, plain, arguments).stdout.contains('\x1b'),
                    "{plain}"
                );
            }
        }
        on_terminal(&sandbox, "", "reduce tags.mata --to srab").exits(2).prints("binary");
    }
}
