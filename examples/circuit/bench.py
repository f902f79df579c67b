#!/usr/bin/env python3
"""Measures circuits, and prints Markdown tables.

    bench.py size RULES...      LUTs and flip-flops after Yosys, beside the estimates
    bench.py cells RULES...     iCE40 logic cells for the generic target
    bench.py clock RULES...     the clock rate on an iCE40 HX8K, with registered ports
    bench.py forms RULES...     the estimates with each form, and the solvers, left out
    bench.py scaling RULES...   time and memory, beside the time for each tenth of the lines
    bench.py whole RULES...     LUTs and flip-flops with lanes after Yosys, beside the estimates
    bench.py speed RULES...     Gbit/s of CAPTURE for each 1,000 LUTs, with lanes routed on an ECP5

Synthesis takes about a minute for each circuit, and routing lanes several minutes for each seed.
PROCFOLD names the binary. LANES, BUS, DEVICE, PLACER and NEXTPNR are as in the Makefile, and
STYLES and SEEDS are lists with spaces. BUILD names a folder in which `speed` keeps what it has made.
"""

import itertools
import json
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

PROCFOLD = os.environ.get("PROCFOLD", "target/release/procfold")
XILINX = "synth_xilinx -flatten -nowidelut -nocarry -nobram -nodsp -noiopad -noclkbuf"
SEEDS = os.environ.get("SEEDS", "1 2 3").split()
STYLES = os.environ.get("STYLES", "one-hot best").split()
LANES, BUS = os.environ.get("LANES", "10"), os.environ.get("BUS", "64")
REGISTERED = """
module top (input clk, input [10:0] in, output reg [TOP:0] hit, output reg done);
  reg [10:0] beat;
  wire [TOP:0] matched;
  wire ended;
  matcher m (clk, beat[10], beat[9], beat[8], beat[7:0], matched, ended);
  always @(posedge clk) {beat, hit, done} <= {in, matched, ended};
endmodule
"""

Row = list[str]


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stderr[-2000:]}")
    return done.stdout + done.stderr


def generate(rules: Path, work: Path, *flags: str) -> dict[str, Any]:
    """Writes `matcher.v` and gives its report."""
    run(PROCFOLD, "circuit", rules, "-o", work / "matcher.v", "--report", work / "report", *flags)
    report: dict[str, Any] = json.loads((work / "report").read_text())
    return report


def count_cells(listing: str, flip_flop: str) -> tuple[int, int]:
    """LUTs and flip-flops in the output of Yosys's `stat`."""
    cells = re.findall(r"^ +([A-Z]\w+) +(\d+)$", listing, re.MULTILINE)
    flip_flops = sum(int(number) for name, number in cells if name.startswith(flip_flop))
    return sum(int(number) for _, number in cells) - flip_flops, flip_flops


def synthesise(work: Path, script: str, flip_flop: str) -> tuple[int, int]:
    run("yosys", "-q", "-p", f"read_verilog {work}/matcher.v; {script}; tee -o {work}/stat stat")
    return count_cells((work / "stat").read_text(), flip_flop)


def nextpnr(work: Path, *flags: str) -> str:
    return run("nextpnr-ice40", "--hx8k", "--package", "ct256", "--json", work / "net", *flags)


def clock_rate(log: str) -> float:
    """The MHz after routing, in a log of nextpnr."""
    return float(re.findall(r"': ([\d.]+) MHz", log)[-1])


def estimate(report: dict[str, Any], key: str = "estimate") -> tuple[int, int]:
    return report[key]["luts"], report[key]["flip_flops"]


def pair(figures: tuple[int, int]) -> str:
    return f"{figures[0]:,} / {figures[1]:,}"


def size(sets: list[Path], work: Path) -> Iterator[Row]:
    yield ["set", "one-hot", "estimated", "procfold", "estimated", "share"]
    shares = []
    for rules in sets:
        row, found = [rules.stem], []
        for style in ("one-hot", "best"):
            report = generate(rules, work, "--style", style)
            found.append(synthesise(work, f"{XILINX} -top matcher", "FD"))
            row += [pair(found[-1]), pair(estimate(report))]
        shares.append([best / one_hot for one_hot, best in zip(*found)])
        yield [*row, " / ".join(f"{share:.2f}" for share in shares[-1])]
    means = (math.prod(column) ** (1 / len(sets)) for column in zip(*shares))
    yield ["geometric mean", "", "", "", "", " / ".join(f"{mean:.2f}" for mean in means)]


def cells(sets: list[Path], work: Path) -> Iterator[Row]:
    yield ["set", "one-hot cells", "procfold cells", "its LUTs / flip-flops", "estimated"]
    for rules in sets:
        row = [rules.stem]
        for style in ("one-hot", "best"):
            report = generate(rules, work, "--style", style, "--target", "generic")
            found = synthesise(work, f"synth_ice40 -top matcher -json {work}/net", "SB_DFF")
            packed = re.findall(r"ICESTORM_LC: +(\d+)", nextpnr(work, "--pack-only"))
            row.append(f"{int(packed[0]):,}")
        yield [*row, pair(found), pair(estimate(report))]


def clock(sets: list[Path], work: Path) -> Iterator[Row]:
    yield ["set", "one-hot MHz", "xilinx MHz", "generic MHz"]
    for rules in sets:
        row = [rules.stem]
        for flag in ("--style=one-hot", "--target=xilinx", "--target=generic"):
            top = max(len(generate(rules, work, flag)["hits"]), 1) - 1
            (work / "top.v").write_text(REGISTERED.replace("TOP", str(top)))
            script = f"read_verilog {work}/top.v; synth_ice40 -top top -json {work}/net"
            synthesise(work, script, "SB_DFF")
            logs = (nextpnr(work, "--seed", seed) for seed in SEEDS)
            row.append(f"{statistics.median(map(clock_rate, logs)):.0f}")
        yield row


def forms(sets: list[Path], work: Path) -> Iterator[Row]:
    parts = ["runs", "words", "calls", "solvers"]
    yield ["set", "target", "one-hot", "everything", *(f"without {part}" for part in parts)]
    for target in ("xilinx", "generic"):
        for rules in sets:
            whole = generate(rules, work, "--target", target)
            rest = [generate(rules, work, "--target", target, "--without", part) for part in parts]
            figures = [estimate(whole, "one_hot"), *map(estimate, [whole, *rest])]
            yield [rules.stem, target, *map(pair, figures)]


def timed(rules: Path) -> tuple[dict[str, Any], float, float]:
    """The report, the seconds and the peak MB."""
    start = time.perf_counter()
    command = [PROCFOLD, "circuit", str(rules), "-o", os.devnull, "--report", "-"]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert child.stdout
    report = json.load(child.stdout)
    usage = os.wait4(child.pid, 0)[2]
    return report, time.perf_counter() - start, usage.ru_maxrss / 1024


def scaling(sets: list[Path], work: Path) -> Iterator[Row]:
    yield ["set", "rules", "one-hot", "procfold", "MB", "seconds", "for a tenth: mean", "range"]
    for rules in sets:
        lines, part, tenths = rules.read_bytes().splitlines(keepends=True), work / rules.name, []
        for first in range(10):
            part.write_bytes(b"".join(lines[first::10]))
            tenths.append(timed(part)[1])
        report, seconds, megabytes = timed(rules)
        sizes = [pair(estimate(report, "one_hot")), pair(estimate(report)), f"{megabytes:.0f}"]
        times = [
            f"{seconds:.1f}",
            f"{sum(tenths) / 10:.2f}",
            f"{min(tenths):.2f} to {max(tenths):.2f}",
        ]
        yield [rules.stem, f"{len(report['hits']):,}", *sizes, *times]


def whole(sets: list[Path], work: Path) -> Iterator[Row]:
    yield ["set", "lanes, bus", "target", "Yosys", "estimated", "error"]
    # The buffers go to block RAM, which the script for a matcher alone forbids.
    targets = {
        "xilinx": (XILINX.replace(" -nobram", ""), "FD", "RAMB"),
        "generic": ("synth_ice40 -nocarry", "SB_DFF", "SB_RAM"),
    }
    for rules in sets:
        for target, (script, flip_flop, ram) in targets.items():
            report = generate(rules, work, "--target", target, "--lanes", LANES, "--bus", BUS)
            luts, flip_flops = synthesise(work, f"{script} -top matcher_axis", flip_flop)
            found = luts - count_cells((work / "stat").read_text(), ram)[1], flip_flops
            expected = estimate(report["lanes"])
            errors = " / ".join(f"{ours / real - 1:+.1%}" for ours, real in zip(expected, found))
            yield [rules.stem, f"{LANES}, {BUS}", target, pair(found), pair(expected), errors]


def speed(sets: list[Path], work: Path) -> Iterator[Row]:
    sizes = ["LUTs / flip-flops", "block RAMs"]
    rates = ["MHz", "input busy", "bits a clock", "Gbit/s", "for 1,000 LUTs"]
    yield ["set", "style", "lanes, bus", *sizes, *rates]
    capture = Path(os.environ.get("CAPTURE") or sys.exit("set CAPTURE to a pcap file")).resolve()
    build = Path(os.environ.get("BUILD", work)).resolve()
    binary = shutil.which(PROCFOLD) or sys.exit(f"cannot find {PROCFOLD}")
    for rules, style in itertools.product(sets, STYLES):
        make = ["make", "-s", "-C", str(Path(__file__).parent), f"BUILD={build / rules.name}"]
        make += [f"RULES={rules.resolve()}", f"STYLE={style}", f"PROCFOLD={Path(binary).resolve()}"]
        simulated = run(*make, "simulate", f"CAPTURE={capture}")
        busy, bits = re.findall(r"busy on ([\d.]+%).* ([\d.]+) bits a clock", simulated)[0]
        logs = [run(*make, "route", f"SEED={seed}") for seed in SEEDS]
        megahertz = statistics.median(map(clock_rate, logs))
        luts, flip_flops, rams = (
            int(re.findall(rf"{cell}: +(\d+)", logs[0])[0])
            for cell in ("TRELLIS_COMB", "TRELLIS_FF", "DP16KD")
        )
        gigabits = float(bits) * megahertz / 1000
        row = [rules.stem, style, f"{LANES}, {BUS}", pair((luts, flip_flops)), str(rams)]
        row += [f"{megahertz:.0f}", busy, f"{float(bits):.1f}", f"{gigabits:.1f}"]
        yield [*row, f"{1000 * gigabits / luts:.2f}"]


def main() -> None:
    tables: list[Callable[[list[Path], Path], Iterator[Row]]] = [size, cells, clock, forms, scaling]
    tables += [whole, speed]
    chosen = [table for table in tables if [table.__name__] == sys.argv[1:2]]
    if not chosen or len(sys.argv) < 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as work:
        for number, row in enumerate(chosen[0](list(map(Path, sys.argv[2:])), Path(work))):
            print("| " + " | ".join(row) + " |", flush=True)
            if number == 0:
                print("|---|" + "--:|" * (len(row) - 1))


if __name__ == "__main__":
    main()
