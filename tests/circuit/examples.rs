//! The Makefile and the test benches of `examples/circuit`.

use crate::common::{BINARY, Ran, Sandbox};
use crate::has;

const RULES: &str = "10:/^GET /\n20:/passwd$/\n30:/\\x00\\xff/\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_files_of("examples/circuit");
    std::fs::write(sandbox.path("set.pcre"), RULES).unwrap();
    sandbox
}

fn make(sandbox: &Sandbox, arguments: &[&str]) -> Ran {
    let common = ["-s", "RULES=set.pcre", &format!("PROCFOLD={BINARY}")];
    Ran::from(sandbox.program("make").args(common).args(arguments).output().unwrap()).exits(0)
}

#[test]
fn the_makefile_scans_a_file_and_reports_the_size() {
    if !has(&["make", "iverilog", "vvp", "yosys"]) {
        return;
    }
    let sandbox = sandbox();
    std::fs::write(sandbox.path("request"), b"GET \x00\xff passwd.").unwrap();
    assert_eq!(make(&sandbox, &["scan", "PAYLOAD=request"]).stdout, "hit[0] 10\nhit[2] 30\n");
    make(&sandbox, &["size"]).prints("FDRE").prints("LUT");
}

#[test]
fn the_makefile_maps_every_queue_of_the_lanes_to_block_ram() {
    if !has(&["make", "yosys"]) {
        return;
    }
    let (sandbox, netlist) = (sandbox(), "out/set.pcre/2x16-best/netlist.json");
    make(&sandbox, &[netlist, "LANES=2", "BUS=16"]);
    let cells = &sandbox.json(netlist)["modules"]["matcher_axis"]["cells"];
    let kinds = cells.as_object().unwrap().values().map(|cell| cell["type"].as_str().unwrap());
    // Each lane has two queues, and they share two more.
    assert_eq!(kinds.filter(|kind| kind.contains("16KD")).count(), 6);
}

#[test]
fn the_makefile_finds_the_hits_of_a_capture_that_scan_finds() {
    if !has(&["make", "verilator", "g++", "pcap-config", "python3"]) {
        return;
    }
    let sandbox = sandbox();
    let traffic = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/filter/traffic.py");
    let capture = sandbox.program("python3").args([traffic, "200"]).output().unwrap().stdout;
    std::fs::write(sandbox.path("day.pcap"), capture).unwrap();
    let scanned =
        sandbox.run("scan set.pcre --pcap day.pcap").exits(0).stdout.replace("day.pcap:", "");
    let simulated = make(&sandbox, &["simulate", "CAPTURE=day.pcap", "LANES=3", "BUS=128"]);
    assert!(scanned.lines().count() > 50);
    assert_eq!(simulated.says("200 packets").stdout, scanned);
}
