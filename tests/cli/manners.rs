//! Wrong usage, awkward paths and awkward pipes.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::{PATTERNS, examples, finish};

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

#[test]
fn wrong_usage_exits_with_2_and_says_why() {
    let sandbox = examples();
    for (arguments, complaint) in [
        ("", "Usage"),
        ("reduce", "<INPUT>"),
        ("reduce tags.mata ipv4.mata", "--out-dir"),
        ("reduce tags.mata ipv4.mata -o x.sra", "--out-dir"),
        ("reduce tags.mata ipv4.mata --out-dir out --report r.json", "--report takes one input"),
        ("reduce tags.mata -o x.sra --out-dir out", "cannot be used with"),
        ("reduce tags.mata -o x.xyz", ".srab"),
        ("reduce tags.mata -o x.pcre", ".srab"),
        ("reduce tags.mata --report -", "both go to standard output"),
        ("reduce tags.mata -o x.sra --report ./x.sra", "both go to"),
        ("reduce tags.mata --effort most", "thorough"),
        ("reduce tags.mata --depth 0", "from 1 to 1000"),
        ("reduce tags.mata --max-symbols 256", "from 0 to 255"),
        ("reduce tags.mata --threads 1000000", "--threads"),
        ("reduce tags.mata --time-limit soon", "such as"),
        ("reduce tags.mata --time-limit=-1", "such as"),
        ("reduce tags.mata --time-limit inf", "such as"),
        ("reduce tags.mata --format dot", "timbuk"),
        ("convert tags.mata x.mata --effort quick", "--simplify"),
        ("verify - -", "standard input"),
        ("man nothing", "no command"),
    ] {
        assert_eq!(sandbox.run(arguments).exits(2).says(complaint).stdout, "");
    }
    assert!(!sandbox.path("x.sra").exists() && !sandbox.path("out").exists());
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let sandbox = examples();
    let original = sandbox.read("tags.mata");
    std::os::unix::fs::symlink("tags.mata", sandbox.path("soft.sra")).unwrap();
    fs::hard_link(sandbox.path("tags.mata"), sandbox.path("hard.sra")).unwrap();
    sandbox.write("ipv4.mata.sra", &original);
    for arguments in [
        "reduce tags.mata -o tags.mata",
        "reduce tags.mata -o soft.sra",
        "reduce tags.mata -o hard.sra",
        "reduce soft.sra --report ./tags.mata",
        "reduce ipv4.mata ipv4.mata.sra --out-dir .",
        "reduce ipv4.mata ipv4.mata.sra --out-dir new/..",
        "convert tags.mata ./tags.mata --simplify",
    ] {
        sandbox.run(arguments).exits(2).says("would overwrite the input");
    }
    assert!(sandbox.read("tags.mata") == original && sandbox.read("ipv4.mata.sra") == original);
}

#[test]
fn two_inputs_with_one_output_name_are_refused_before_any_work() {
    let sandbox = examples();
    sandbox.write("other/tags.mata", sandbox.read("ipv4.mata"));
    let ran = sandbox.run("reduce ipv4.mata tags.mata other/tags.mata --out-dir out");
    ran.exits(2).says("tags.mata and other/tags.mata would both give tags.mata.sra");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn missing_files_and_folders_are_named() {
    let sandbox = examples();
    sandbox.write("folder/file", "");
    for (arguments, complaint) in [
        ("reduce tags.mata -o gone/x.sra", "gone/x.sra: no such folder"),
        ("reduce tags.mata -o gone/", "gone/: no such folder"),
        ("reduce tags.mata -o x.sra --report gone/r.json", "gone/r.json: no such folder"),
        ("reduce tags.mata -o folder", "it is a folder"),
        ("reduce tags.mata --out-dir ipv4.mata", "cannot make ipv4.mata"),
        ("reduce folder", "folder: a folder or archive is read as one rule set"),
        ("convert tags.mata gone/x.ba", "no such folder"),
        ("verify tags.mata gone.sra", "gone.sra"),
        ("info gone.mata", "gone.mata"),
        ("reduce -", "standard input"),
    ] {
        sandbox.run(arguments).exits(1).says(complaint);
    }
    assert!(!sandbox.path("x.sra").exists());
}

#[test]
fn a_failing_input_leaves_the_old_result() {
    let sandbox = examples();
    sandbox.write("out.sra", "old");
    sandbox
        .pipe("reduce - -o out.sra", b"@NFA\n%Initial a\na x\n")
        .exits(1)
        .says("standard input:3");
    assert_eq!(sandbox.read("out.sra"), b"old");
}

#[test]
fn a_closed_pipe_is_silent_and_keeps_the_status() {
    let sandbox = examples();
    for (arguments, status) in [
        ("reduce tags.mata -q --report r.json", 0),
        ("convert tags.mata -", 0),
        ("info tags.mata", 0),
        ("verify tags.mata ipv4.mata", 1),
        ("completions bash", 0),
        ("man", 0),
        ("--help", 0),
    ] {
        let ran = finish(sandbox.command(arguments).stdout(closed_pipe())).exits(status);
        assert_eq!(ran.stderr, "", "{arguments}");
    }
    assert_eq!(sandbox.json("r.json")["schema"], 1);
    let mut unheard = sandbox.command("reduce tags.mata");
    finish(unheard.env("RUST_LOG", "debug").stderr(closed_pipe())).exits(0).prints("@SRA");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let sandbox = examples();
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    finish(sandbox.command("reduce tags.mata").stdout(full)).exits(1).says("standard output");
}

#[test]
fn odd_names_work_and_cannot_act_on_the_terminal() {
    let sandbox = examples();
    let name = OsStr::from_bytes(b"caf\xe9 \x1b[2J.mata");
    sandbox.write(name, sandbox.read("tags.mata"));
    let mut command = sandbox.command("reduce --out-dir out");
    let ran = finish(command.arg(name).arg("gone\x1b[2J\r")).exits(1).says("18 -> 10");
    assert!(!ran.stderr.contains(['\x1b', '\r']), "{ran:?}");
    assert!(sandbox.path(OsStr::from_bytes(b"out/caf\xe9 \x1b[2J.mata.srab")).exists());
}

#[test]
fn with_json_logs_every_message_is_json() {
    let sandbox = examples();
    sandbox.write("set.pcre", PATTERNS);
    let ran = sandbox.run("reduce set.pcre gone.mata --out-dir out --log-format json").exits(1);
    let level = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["level"].clone();
    let levels: Vec<_> = ran.stderr.lines().map(level).collect();
    assert!(["WARN", "INFO", "ERROR"].iter().all(|&level| levels.contains(&level.into())));
}
