//! Missing permissions, a full disk, too few watches, and a file that kills the process.
#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{BINARY, Ran, Sandbox};
use crate::harness::{Daemon, WATCH, automaton, check_result, hard_automaton, put, sandbox};
use crate::harness::{status_of, until};

const NOBODY: u32 = 65534;

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

#[track_caller]
fn expect_unpublished(sandbox: &Sandbox, cause: &str) {
    let status = status_of(sandbox, "a.mata");
    assert_eq!(status["state"], "unpublished");
    assert!(status["error"].as_str().is_some_and(|error| error.contains(cause)), "{status}");
    sandbox.run("status out").exits(0).prints("a.mata: cannot write ").prints(cause);
    sandbox.run("wait out --timeout 0").exits(1).says("a.mata (unpublished)").says(cause);
}

/// A daemon that permissions bind. Root's would not be, so root runs it as nobody.
fn unprivileged_daemon(sandbox: &Sandbox) -> Option<Daemon> {
    const FLAGS: &str = "--effort quick --prune --bundle set";
    if !rustix::process::geteuid().is_root() {
        return Some(Daemon::start(sandbox, FLAGS));
    }
    set_mode(&sandbox.path(""), 0o777);
    // A copy made in this process could still be open in a child of another test, and so not run.
    assert!(succeeds(sandbox.program("cp").args([BINARY, "procfold"])));
    let as_nobody = || {
        let mut command = sandbox.program("./procfold");
        command.uid(NOBODY).gid(NOBODY);
        command
    };
    if !succeeds(as_nobody().arg("--version")) {
        crate::common::say_skipped("cannot run a program as another user");
        return None;
    }
    let flags = WATCH.split(' ').chain(FLAGS.split(' '));
    Some(Daemon::spawn(sandbox, as_nobody().args(flags)))
}

#[test]
fn what_cannot_be_read_fails_until_it_can_and_is_never_pruned() {
    let sandbox = sandbox();
    put(&sandbox, "secret.mata", automaton(1));
    put(&sandbox, "sub/a.mata", automaton(2));
    set_mode(&sandbox.path("in/secret.mata"), 0);
    let Some(daemon) = unprivileged_daemon(&sandbox) else { return };
    daemon.expect_log("secret.mata: Permission denied");
    assert!(sandbox.path("out/secret.mata.error.txt").exists());
    sandbox.run("wait out sub --timeout 3m").exits(0);

    set_mode(&sandbox.path("in/sub"), 0);
    daemon.expect_log("sub/a.mata: Permission denied");
    assert!(sandbox.path("out/sub/a.mata.sra").exists());
    set_mode(&sandbox.path("in/sub"), 0o755);
    set_mode(&sandbox.path("in/secret.mata"), 0o644);
    for name in ["secret.mata", "sub/a.mata"] {
        until("the error goes", || !sandbox.path(format!("out/{name}.error.txt")).exists());
        sandbox.run(&format!("wait out {name} --timeout 3m")).exits(0);
        check_result(&sandbox, name);
    }
}

#[test]
fn a_file_that_cannot_be_read_fails_a_bundle_only_if_it_is_needed() {
    let sandbox = sandbox();
    put(&sandbox, "set/a.pcre", "1:/alpha/\n");
    put(&sandbox, "set/secret.key", "key");
    set_mode(&sandbox.path("in/set/secret.key"), 0);
    fs::File::create(sandbox.path("in/set/huge.pcap")).unwrap().set_len(2 << 30).unwrap();
    let Some(daemon) = unprivileged_daemon(&sandbox) else { return };
    // `wait` may run as root here, and would then see other content than the daemon does.
    let files = ["out/set.report.json", "out/set.srab"];
    until("the result is there", || files.iter().all(|file| sandbox.path(file).exists()));
    let report = sandbox.json("out/set.report.json").to_string();
    for cause in ["Permission denied", "more than the limit"] {
        assert!(report.contains(&format!("passed over: {cause}")), "{report}");
    }

    set_mode(&sandbox.path("in/set/a.pcre"), 0);
    daemon.expect_log("set/a.pcre: Permission denied");
    sandbox.pipe("scan out/set.srab -", b"alpha").prints("\t1\n");
}

#[test]
fn an_output_folder_without_write_permission_is_tried_again() {
    let sandbox = sandbox();
    let Some(daemon) = unprivileged_daemon(&sandbox) else { return };
    daemon.expect_log("watching");
    set_mode(&sandbox.path("out"), 0o555);
    put(&sandbox, "a.mata", automaton(1));
    daemon.expect_log("Permission denied");
    expect_unpublished(&sandbox, "Permission denied");
    set_mode(&sandbox.path("out"), 0o755);
    sandbox.run("wait out --timeout 3m").exits(0);
    check_result(&sandbox, "a.mata");
}

/// A small file system, unmounted when dropped.
struct Disk(PathBuf);

impl Disk {
    fn mount(path: PathBuf) -> Option<Self> {
        fs::create_dir(&path).unwrap();
        let mut mount = Command::new("mount");
        succeeds(mount.args(["-t", "tmpfs", "-o", "size=256k", "tmpfs"]).arg(&path))
            .then(|| Self(path))
    }

    fn remount(&self, mode: &str) {
        let options = format!("remount,{mode}");
        until(&options, || succeeds(Command::new("mount").args(["-o", &options]).arg(&self.0)));
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        succeeds(Command::new("umount").arg("--lazy").arg(&self.0));
    }
}

#[test]
fn a_full_or_read_only_disk_keeps_the_old_result_and_gets_the_new_one_later() {
    let sandbox = sandbox();
    let Some(disk) = Disk::mount(sandbox.path("out")) else {
        return crate::common::say_skipped("mounting a file system needs privileges");
    };
    put(&sandbox, "a.mata", automaton(1));
    let daemon = Daemon::start(&sandbox, "--effort quick");
    sandbox.run("wait out --timeout 3m").exits(0);
    let survive = |number, error, mend: &dyn Fn()| {
        let old = sandbox.read("out/a.mata.sra");
        put(&sandbox, "a.mata", automaton(number));
        daemon.expect_log(error);
        assert_eq!(sandbox.read("out/a.mata.sra"), old);
        expect_unpublished(&sandbox, error);
        mend();
        sandbox.run("wait out --timeout 3m").exits(0);
        check_result(&sandbox, "a.mata");
    };
    fs::write(sandbox.path("out/ballast"), vec![0; 1 << 20]).unwrap_err();
    survive(2, "No space left", &|| fs::remove_file(sandbox.path("out/ballast")).unwrap());
    disk.remount("ro");
    survive(3, "Read-only file system", &|| disk.remount("rw"));

    drop(daemon);
    disk.remount("ro");
    put(&sandbox, "a.mata", automaton(4));
    let daemon = Daemon::start(&sandbox, "--effort quick");
    daemon.expect_log("it will be tried again");
    disk.remount("rw");
    sandbox.run("wait out --timeout 3m").exits(0);
    check_result(&sandbox, "a.mata");
}

#[test]
fn status_names_a_full_disk_after_the_daemon_has_gone() {
    let sandbox = sandbox();
    let Some(disk) = Disk::mount(sandbox.path("out")) else {
        return crate::common::say_skipped("mounting a file system needs privileges");
    };
    let once = || sandbox.run(&format!("{WATCH} --once --effort quick"));
    put(&sandbox, "a.mata", automaton(1));
    once().exits(0);
    // Some room is left at first, but not enough for this result.
    fs::write(sandbox.path("out/ballast"), vec![0; 200 << 10]).unwrap();
    put(&sandbox, "a.mata", hard_automaton());
    once().exits(1).says("1 of 1 inputs failed");
    expect_unpublished(&sandbox, "No space left");
    put(&sandbox, "a.mata", automaton(2));
    assert_eq!(status_of(&sandbox, "a.mata")["state"], "pending");

    disk.remount("nr_inodes=64");
    assert!((0..64).any(|file| fs::write(sandbox.path(format!("out/{file}")), "").is_err()));
    once().exits(1);
    expect_unpublished(&sandbox, "No space left");
}

#[test]
fn polling_takes_over_when_watches_run_out() {
    let sandbox = sandbox();
    // The limit is that of a namespace of our own, so it binds nothing else.
    let limited = |watches: u32, command: &str| {
        let script =
            format!("echo {watches} > /proc/sys/user/max_inotify_watches && exec {command}");
        let mut unshare = sandbox.program("unshare");
        unshare.args(["--user", "--map-root-user", "sh", "-c", &script, BINARY]);
        unshare
    };
    if !succeeds(&mut limited(1, "true")) {
        return crate::common::say_skipped("no user namespaces");
    }
    // With none it cannot start to watch, and with two it runs out at the first subfolder.
    for watches in [0, 2] {
        let mut command = limited(watches, &format!("\"$0\" {WATCH} --effort quick"));
        let daemon = Daemon::spawn(&sandbox, &mut command);
        daemon.expect_log("watching");
        for number in [1, 2] {
            put(&sandbox, "a/b/c.mata", automaton(number));
            daemon.expect_log("polling, since");
            sandbox.run("wait out --timeout 3m").exits(0);
            check_result(&sandbox, "a/b/c.mata");
        }
        fs::remove_dir_all(sandbox.path("in/a")).unwrap();
    }
}

#[test]
fn a_file_that_kills_the_process_is_quarantined_and_the_rest_are_served() {
    let sandbox = sandbox();
    put(&sandbox, "killer.mata", hard_automaton());
    put(&sandbox, "innocent.mata", automaton(1));
    let config = "effort = 'quick'\n[[override]]\nglob = 'killer.mata'\neffort = 'thorough'";
    fs::write(sandbox.path("p.toml"), config).unwrap();
    // Past a second of processor time the system sends SIGKILL, as it does when memory runs out.
    let script = format!("ulimit -t 1 && exec \"$0\" {WATCH} --once --config p.toml");
    let run = || Ran::from(sandbox.program("sh").args(["-c", &script, BINARY]).output().unwrap());
    assert_eq!(run().status, None);
    run().exits(1).says("killer.mata: quarantined").says("1 of 2 inputs failed");
    assert_eq!(status_of(&sandbox, "killer.mata")["state"], "quarantined");
    check_result(&sandbox, "innocent.mata");
}
