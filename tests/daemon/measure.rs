//! Measurements, which print their figures. Run them one at a time on a quiet machine:
//! `cargo test --release --test daemon measure:: -- --ignored --nocapture --test-threads 1`
#![cfg(target_os = "linux")]

use std::fs;
use std::path::PathBuf;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::common::{Sandbox, in_checkout};
use crate::harness::{Daemon, WATCH, automaton, check_result, hash, put, sandbox, until};

fn corpus(folder: &str, prefix: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(in_checkout("../shared/corpus").join(folder)).into_iter().flatten();
    let files =
        files.flatten().filter(|file| file.file_name().to_string_lossy().starts_with(prefix));
    let mut paths: Vec<_> = files.map(|file| file.path()).collect();
    assert!(!paths.is_empty(), "the corpus is not beside the checkout");
    paths.sort();
    paths
}

fn name_of(path: &std::path::Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

fn default_daemon(sandbox: &Sandbox, flags: &str) -> Daemon {
    Daemon::spawn(sandbox, &mut sandbox.command(&format!("watch in --out out {flags}")))
}

/// The processor time of a process, or of the children that it has waited for.
fn cpu_seconds(stat: PathBuf, children: bool) -> f64 {
    let stat = fs::read_to_string(stat).unwrap();
    let fields = stat.rsplit_once(") ").unwrap().1.split(' ').skip(if children { 13 } else { 11 });
    fields.take(2).map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
}

/// The wall and processor seconds of a command.
fn timed(sandbox: &Sandbox, arguments: &str) -> (f64, f64) {
    let cpu = || cpu_seconds("/proc/self/stat".into(), true);
    let (start, before) = (Instant::now(), cpu());
    sandbox.run(arguments).exits(0);
    (start.elapsed().as_secs_f64(), cpu() - before)
}

/// Renames an input in, and gives the seconds until a report for it is there.
fn seconds_to_result(sandbox: &Sandbox, name: &str, content: &[u8]) -> f64 {
    let (report, hash) = (sandbox.path(format!("out/{name}.report.json")), hash(content));
    put(sandbox, name, content);
    let start = Instant::now();
    while !fs::read_to_string(&report).is_ok_and(|report| report.contains(&hash)) {
        assert!(start.elapsed() < Duration::from_secs(180), "no result for {name}");
        sleep(Duration::from_millis(1));
    }
    start.elapsed().as_secs_f64()
}

#[test]
#[ignore = "a measurement"]
fn first_result_during_refinement() {
    let sandbox = sandbox();
    for path in corpus("reduced", "armc-").iter().take(4) {
        put(&sandbox, name_of(path), fs::read(path).unwrap());
    }
    sandbox.run("watch in --out out --once").exits(0);
    let daemon = default_daemon(&sandbox, "--patience 1000000");
    let cpu = || cpu_seconds(daemon.proc("stat"), false);
    let mut worst = f64::MIN;
    for path in [corpus("reduced", "snort-"), corpus("raw", "ids-")].concat() {
        daemon.signal(rustix::process::Signal::STOP);
        let (alone, _) = timed(&sandbox, &format!("reduce {} --effort quick", path.display()));
        daemon.signal(rustix::process::Signal::CONT);
        sleep(Duration::from_secs(1));
        let before = cpu();
        sleep(Duration::from_secs(1));
        let (name, cores) = (name_of(&path), cpu() - before);
        let watched = seconds_to_result(&sandbox, name, &fs::read(&path).unwrap());
        println!(
            "{name}: reduce {alone:.3} s, daemon {watched:.3} s, {cores:.1} cores busy before"
        );
        worst = worst.max(watched - alone);
        fs::remove_file(sandbox.path("in").join(name)).unwrap();
        sleep(Duration::from_secs(2));
    }
    assert!(worst <= 0.3, "{worst:.3} s more than reduce");
}

#[test]
#[ignore = "a measurement"]
fn first_result_after_one_more_rule() {
    const PATTERN: &str = r"/^X-Build\x3a\s*[a-f0-9]{12}/mi";
    let rule = format!("alert tcp any any -> any any (pcre:\"{PATTERN}\"; sid:99000001;)");
    let mut worst = (0.0f64, 0.0f64);
    println!("input: last; first (and quick alone) as a share of it; wall and cpu seconds of both");
    for name in [
        "emerging-sql.rules",
        "emerging-web_server.rules",
        "snort3-community.rules",
        "snort-together.pcre",
    ] {
        let (sandbox, text) = (sandbox(), fs::read(corpus("rules", name).remove(0)).unwrap());
        let size = |report: &str| sandbox.json(report)["result"]["transitions"].as_f64().unwrap();
        let report = format!("out/{name}.report.json");
        put(&sandbox, name, &text);
        sandbox.run("watch in --out out --once").exits(0);
        let last = size(&report);

        let added = if name.ends_with(".pcre") { PATTERN } else { &rule };
        let edited = [&text, &b"\n"[..], added.as_bytes(), b"\n"].concat();
        let daemon = default_daemon(&sandbox, "--patience 0");
        daemon.expect_log("watching");
        sleep(Duration::from_secs(1));
        let cpu = || cpu_seconds(daemon.proc("stat"), false);
        let (before, wall) = (cpu(), seconds_to_result(&sandbox, name, &edited));
        let (first, warm) = (size(&report), (wall, cpu() - before));
        assert_eq!(sandbox.json(&report)["effort"], "quick");
        drop(daemon);
        let quick = timed(&sandbox, &format!("reduce in/{name} --effort quick --out-dir quick"));
        let alone = size(&format!("quick/{name}.report.json"));
        println!(
            "{name}: {last}; {:.3} ({:.3}); {warm:.2?} ({quick:.2?})",
            first / last,
            alone / last
        );
        worst = (worst.0.max(first / last), worst.1.max(warm.0 / quick.0));
    }
    assert!(worst.0 <= 1.05 && worst.1 <= 2.0, "(size of the last, time of quick): {worst:.3?}");
}

#[test]
#[ignore = "a measurement"]
fn warm_start_after_one_rule_changes() {
    let path = corpus("rules", "snort-together.pcre").remove(0);
    let (sandbox, text) = (sandbox(), fs::read_to_string(path).unwrap());
    let mut rules: Vec<&str> = text.lines().collect();
    put(&sandbox, "a.pcre", &text);
    sandbox.run("watch in --out out --once").exits(0);
    let mut worst = (0.0f64, 0.0f64);
    let edits =
        [r"/^PASS\s+[a-z]{4,12}\x00/smi", r"/cmd\.exe\?\/c\+dir/i", r"/^X-Id\x3a[^\n]{40}/m"];
    for (part, rule) in edits.into_iter().enumerate() {
        let line = rules.len() * (part + 1) / 4;
        rules[line] = rule;
        put(&sandbox, "a.pcre", rules.join("\n") + "\n");
        let warm = timed(&sandbox, "watch in --out out --once --still 0");
        let cold = timed(&sandbox, "reduce in/a.pcre -o cold.sra --report cold.json");
        let size = |report| sandbox.json(report)["result"]["transitions"].as_f64().unwrap();
        let sizes = (size("out/a.pcre.report.json"), size("cold.json"));
        println!(
            "line {line}: (wall, cpu) warm {warm:.2?}, cold {cold:.2?}; transitions {sizes:?}"
        );
        worst = (worst.0.max(sizes.0 / sizes.1), worst.1.max(warm.0 / cold.0));
    }
    println!("at worst {:.3} of a cold run's size in {:.2} of its time", worst.0, worst.1);
    assert!(worst.0 <= 1.02);
}

/// Real rule sets, from 9,000 to 240,000 edges.
const SETS: [&str; 6] = [
    "l7.pcre",
    "emerging-web_server.rules",
    "gitleaks.pcre",
    "snort3-community.rules",
    "snort-together.pcre",
    "uap.pcre",
];

#[test]
#[ignore = "a measurement"]
fn result_after_a_cut() {
    let mut worst = 0.0f64;
    for name in SETS {
        let (sandbox, text) = (sandbox(), fs::read(corpus("rules", name).remove(0)).unwrap());
        let size = |report: &str| sandbox.json(report)["result"]["transitions"].as_f64().unwrap();
        put(&sandbox, name, &text);
        sandbox.run("watch in --out whole --once --still 0").exits(0);
        for percent in [1, 5, 10, 50, 90, 99] {
            let mut random = fastrand::Rng::with_seed(1);
            let lines = text.split_inclusive(|&byte| byte == b'\n');
            let kept: Vec<_> = lines.filter(|_| random.u32(..100) >= percent).collect();
            put(&sandbox, name, kept.concat());
            let _ = fs::remove_dir_all(sandbox.path("out"));
            assert!(sandbox.program("cp").args(["-R", "whole", "out"]).status().unwrap().success());
            let (_, warm) = timed(&sandbox, "watch in --out out --once --still 0 --allow-empty");
            let (_, cold) = timed(&sandbox, &format!("reduce in/{name} -o a.srab --report a.json"));
            if size("a.json") == 0.0 {
                println!("{name}, {percent}% cut: no rule is left");
                continue;
            }
            let share = size(&format!("out/{name}.report.json")) / size("a.json");
            println!(
                "{name}, {percent}% cut: {share:.3} of a cold run; cpu {warm:.2} s, {cold:.2} s"
            );
            worst = worst.max(share);
        }
    }
    assert!(worst <= 1.05, "{worst:.3} of a cold run's size");
}

#[test]
#[ignore = "a measurement"]
fn peak_memory_with_a_circuit() {
    for name in SETS {
        let (sandbox, text) = (sandbox(), fs::read(corpus("rules", name).remove(0)).unwrap());
        put(&sandbox, name, &text);
        let daemon = default_daemon(&sandbox, "--emit verilog --effort quick");
        sandbox.run("wait out").exits(0);
        let status = fs::read_to_string(daemon.proc("status")).unwrap();
        let kilobytes = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next();
        let peak = kilobytes.unwrap().parse::<u64>().unwrap() >> 10;
        drop(daemon);
        // The next step knows the number of edges, and its warning gives the estimate.
        let next = default_daemon(&sandbox, "--emit verilog --max-memory 1M");
        next.expect_log(" MiB, where");
        let log = next.log();
        let estimate = log.split("may need ").nth(1).unwrap().split(' ').next().unwrap();
        println!("{name}: peak {peak} MiB, estimate {estimate} MiB");
        assert!(peak <= estimate.parse().unwrap());
    }
}

#[test]
#[ignore = "a measurement"]
fn idle_refinement_improves_and_settles() {
    let (sandbox, paths) = (sandbox(), corpus("raw", "armc-"));
    paths.iter().for_each(|path| put(&sandbox, name_of(path), fs::read(path).unwrap()));
    let total = || -> u64 {
        print!("{}", sandbox.run("status out").stdout);
        let size = |name| check_result(&sandbox, name)["result"]["transitions"].as_u64().unwrap();
        paths.iter().map(|path| size(name_of(path))).sum()
    };
    let normal_time = timed(&sandbox, "watch in --out out --once");
    let normal = total();
    let daemon = default_daemon(&sandbox, "");
    let (wall, _) = timed(&sandbox, "wait out --settled");
    let cpu = || cpu_seconds(daemon.proc("stat"), false);
    let (settled, busy) = (total(), cpu());
    sleep(Duration::from_secs(10));
    println!("normal: {normal} transitions, (wall, cpu) {normal_time:.0?}");
    println!("settled: {settled} transitions, ({wall:.0}, {busy:.0})");
    println!("then {:.2} s of cpu in 10 s", cpu() - busy);
    assert!(settled < normal && cpu() - busy < 0.05);
}

/// glibc gives each thread an arena and a cache of freed blocks. These fill over thousands of jobs,
/// by some megabytes, and would pass for a leak. Without them resident memory is what is in use.
#[test]
#[ignore = "a measurement"]
fn memory_and_descriptors_over_ten_thousand_jobs() {
    let sandbox = sandbox();
    let mut command = sandbox.command(&format!("{WATCH} --effort quick --prune"));
    command.env("GLIBC_TUNABLES", "glibc.malloc.arena_max=1:glibc.malloc.tcache_count=0");
    let daemon = Daemon::spawn(&sandbox, &mut command);
    let mut samples = Vec::new();
    for batch in 0..200 {
        let names: Vec<_> = (0..50).map(|file| format!("{batch}/{file}.mata")).collect();
        (0..)
            .zip(&names)
            .for_each(|(file, name)| put(&sandbox, name, automaton(batch * 50 + file)));
        for name in &names {
            until(name, || sandbox.path(format!("out/{name}.report.json")).exists());
        }
        fs::remove_dir_all(sandbox.path(format!("in/{batch}"))).unwrap();
        // Pruning waits for new inputs, and a backlog of it would count as growth.
        until("all is pruned", || fs::read_dir(sandbox.path("out")).unwrap().count() == 1);
        if batch % 20 == 19 {
            let status = fs::read_to_string(daemon.proc("status")).unwrap();
            let resident = status.split("RssAnon:").nth(1).unwrap().split_whitespace().next();
            let kilobytes: usize = resident.unwrap().parse().unwrap();
            let descriptors = fs::read_dir(daemon.proc("fd")).unwrap().count();
            println!("{} jobs: {kilobytes} kB, {descriptors} descriptors", (batch + 1) * 50);
            samples.push((kilobytes, descriptors));
        }
    }
    let (first, last) = (samples[0], samples[samples.len() - 1]);
    assert!(last.0 <= first.0 + 512 && last.1 <= first.1 + 1, "from {first:?} to {last:?}");
}
