//! The daemon as a service: configuration, logs, metrics and systemd.

use std::fs;
use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::Value;

use crate::harness::{Daemon, WATCH, automaton, check_result, put, sandbox, status_of, until};

#[test]
fn sighup_reloads_the_configuration_and_a_bad_one_changes_nothing() {
    let sandbox = sandbox();
    fs::create_dir(sandbox.path("etc")).unwrap();
    let configure = |text: &str| {
        let common = "out = '../out'\neffort = 'quick'\nstill = '20ms'\nmax-symbols = 0\n";
        fs::write(sandbox.path("etc/p.toml"), format!("{common}{text}")).unwrap();
    };
    put(&sandbox, "a.mata", automaton(1));
    put(&sandbox, "sub/b.mata", automaton(2));
    configure("dir = '../in'");
    let mut command = sandbox.command("watch --config etc/p.toml --max-symbols 5");
    let mut daemon = Daemon::spawn(&sandbox, &mut command);
    sandbox.run("wait out --timeout 3m").exits(0);
    assert_eq!(check_result(&sandbox, "a.mata")["result"]["register_symbols"], 2);

    configure("dir = '../in'\nefort = 'paper'");
    daemon.signal(Signal::HUP);
    daemon.expect_log("keeping the old configuration: etc/p.toml:6:1: unknown field `efort`");
    configure("dir = 'missing'");
    daemon.signal(Signal::HUP);
    daemon.expect_log("keeping the old configuration: etc/missing");
    configure("dir = '../in'\n[[override]]\nglob = 'sub/'\neffort = 'paper'");
    daemon.signal(Signal::HUP);
    until("b is redone", || status_of(&sandbox, "sub/b.mata")["report"]["effort"] == "paper");
    assert_eq!(daemon.end(Signal::TERM), Some(0));
    assert_eq!(daemon.log().matches("input=a.mata step=full}: published").count(), 1);
}

#[test]
fn logs_are_json_lines_with_the_job_as_their_span() {
    let sandbox = sandbox();
    fs::write(sandbox.path("p.toml"), "log-format = 'json'").unwrap();
    for (number, flags) in [(1, "--log-format json"), (2, "--config p.toml")] {
        put(&sandbox, "a \"b\".mata", automaton(number));
        let ran = sandbox.run(&format!("{WATCH} --once --effort quick {flags}")).exits(0);
        let lines = ran.stderr.lines().map(|line| serde_json::from_str(line).expect(line));
        let lines: Vec<Value> = lines.collect();
        let span = serde_json::json!({"name": "job", "input": "a \"b\".mata", "step": "full"});
        assert!(lines.iter().any(|line| line["span"] == span), "{lines:#?}");
    }
    put(&sandbox, "c.mata", automaton(3));
    let mut quiet = sandbox.command(&format!("{WATCH} --once --effort quick --log-format json"));
    assert_eq!(quiet.env("RUST_LOG", "warn").output().unwrap().stderr, b"");
}

#[test]
fn the_metrics_follow_the_work() {
    let sandbox = sandbox();
    put(&sandbox, "good.mata", automaton(1));
    put(&sandbox, "bad.mata", "@NFA-explicit\nq0\n");
    let mut daemon = Daemon::start(&sandbox, "--effort quick --metrics p.prom");
    let metrics = || fs::read_to_string(sandbox.path("p.prom")).unwrap_or_default();
    for sample in [
        "procfold_up 1",
        "procfold_inputs{state=\"settled\"} 1",
        "procfold_inputs{state=\"failed\"} 1",
        "procfold_jobs_total{outcome=\"produced\"} 1",
        "procfold_input_transitions 15",
        "procfold_result_transitions 9",
        "# TYPE procfold_jobs_total counter",
    ] {
        until(sample, || metrics().lines().any(|line| line == sample));
    }
    daemon.end(Signal::TERM);
    assert!(metrics().contains("\nprocfold_up 0\n"));
}

#[test]
fn systemd_hears_of_readiness_life_reloads_and_the_end() {
    let sandbox = sandbox();
    let socket = UnixDatagram::bind(sandbox.path("notify")).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(180))).unwrap();
    let mut command = sandbox.command(WATCH);
    command.env("NOTIFY_SOCKET", sandbox.path("notify")).env("WATCHDOG_USEC", "300000");
    let mut daemon = Daemon::spawn(&sandbox, command.env_remove("WATCHDOG_PID"));
    let expect = |wanted: &str| {
        until(wanted, || {
            let mut message = [0; 512];
            let length = socket.recv(&mut message).unwrap();
            message[..length].starts_with(wanted.as_bytes())
        });
    };
    expect("READY=1");
    expect("STATUS=inputs: 0");
    expect("WATCHDOG=1");
    daemon.signal(Signal::HUP);
    expect("RELOADING=1");
    expect("READY=1");
    daemon.signal(Signal::TERM);
    expect("STOPPING=1");
    drop(socket);
    assert!(daemon.child.wait().unwrap().success());
}

#[test]
#[cfg(target_os = "linux")]
fn it_holds_no_network_socket() {
    let sandbox = sandbox();
    let daemon = Daemon::start(&sandbox, "--metrics p.prom");
    daemon.expect_log("watching");
    let descriptors = fs::read_dir(daemon.proc("fd")).unwrap();
    let targets = descriptors.filter_map(|entry| fs::read_link(entry.ok()?.path()).ok());
    let inode = |target: std::path::PathBuf| {
        Some(target.to_str()?.strip_prefix("socket:[")?.strip_suffix(']')?.to_owned())
    };
    let sockets: Vec<String> = targets.filter_map(inode).collect();
    let tables = ["tcp", "tcp6", "udp", "udp6"];
    for table in tables.map(|table| fs::read_to_string(daemon.proc("net").join(table))) {
        let table = table.unwrap_or_default();
        let mut inodes = table.lines().filter_map(|line| line.split_whitespace().nth(9));
        assert!(!inodes.any(|inode| sockets.iter().any(|socket| socket == inode)), "{table}");
    }
}
