"""Runs procfold's scanner beside Hyperscan, checks that their hits agree, and prints a table.

    pip install hyperscan
    cargo build --release --bin procfold --example scan_bench
    python3 examples/scan_hyperscan.py CORPUS [--only NAME...]
    python3 examples/scan_hyperscan.py FILE.rules...

Both get the patterns that both accept, report each at most once, and run on one thread. Each
measurement is a new process, which scans its input twice: cold, then warm. Linux only.
"""

import argparse
import importlib
import json
import multiprocessing
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import scan_workloads
from scan_workloads import Pattern, Workload

hyperscan: Any = importlib.import_module("hyperscan")

ROUNDS = 3
FLAGS = {
    "i": hyperscan.HS_FLAG_CASELESS,
    "s": hyperscan.HS_FLAG_DOTALL,
    "m": hyperscan.HS_FLAG_MULTILINE,
}
HEADER = """\
| workload | patterns | hits | cold MB/s | warm MB/s | cold ratio | start-up, s | resident MB |
|---|--:|--:|--:|--:|--:|--:|--:|"""

# Seconds, bytes and hits, by the keys that scan_bench prints.
Figures = dict[str, Any]


def compile_database(patterns: dict[int, Pattern], edits: int) -> Any:
    once = hyperscan.HS_FLAG_SINGLEMATCH | hyperscan.HS_FLAG_ALLOWEMPTY
    within = hyperscan.ExpressionExt(hyperscan.HS_EXT_FLAG_EDIT_DISTANCE, 0, 0, 0, edits, 0)
    database = hyperscan.Database()
    database.compile(
        expressions=[body.encode("latin-1") for body, _ in patterns.values()],
        ids=list(patterns),
        flags=[once | sum(FLAGS[flag] for flag in flags) for _, flags in patterns.values()],
        **({"ext": [within] * len(patterns)} if edits else {}),
    )
    return database


def compiles(patterns: dict[int, Pattern], edits: int) -> tuple[bytes, float] | None:
    """The stored database and the seconds that compiling took, unless a pattern is refused."""
    start = time.perf_counter()
    try:
        database = compile_database(patterns, edits)
    except hyperscan.error:
        return None
    seconds = time.perf_counter() - start
    return hyperscan.dumpb(database), seconds


def resident_bytes() -> int:
    return 1024 * int(re.findall(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def run_hyperscan(stored: bytes, file: Path, payload_bytes: int, wants_hits: bool) -> Figures:
    data = file.read_bytes()
    payloads = [data[at : at + payload_bytes] for at in range(0, len(data), payload_bytes)]
    before = resident_bytes()
    database = hyperscan.loadb(stored, hyperscan.HS_MODE_BLOCK)
    database.scratch = hyperscan.Scratch(database)
    figures: Figures = {}
    for name in ["cold", "warm"]:
        start = time.perf_counter()
        # Without a handler, so that no time goes to calling back into Python.
        for payload in payloads:
            database.scan(payload)
        figures[name] = time.perf_counter() - start
    figures["resident"] = resident_bytes() - before

    def hits(payload: bytes) -> set[str]:
        found: set[str] = set()
        database.scan(payload, match_event_handler=lambda rule, *_: found.add(str(rule)))
        return found

    return figures | {"hits": list(map(hits, payloads)) if wants_hits else None}


def run(*command: str | Path) -> Any:
    """Runs a program that prints JSON, or nothing."""
    done = subprocess.run(command, check=False, capture_output=True)
    if done.returncode != 0:
        sys.exit(done.stderr.decode(errors="replace"))
    return json.loads(done.stdout or "null")


def write_input(patterns: dict[int, Pattern], edits: int, scratch: Path) -> Path:
    if edits:
        words = {rule: body for rule, (body, _) in patterns.items()}
        file, text = scratch / "in.sra", scan_workloads.levenshtein_automaton(words, edits)
    else:
        lines = (f"{rule}:/{body}/{flags}\n" for rule, (body, flags) in patterns.items())
        file, text = scratch / "in.pcre", "".join(lines)
    file.write_text(text, "latin-1")
    return file


def prepare(workload: Workload, build: Path, result: Path) -> tuple[int, bytes, float]:
    """Writes procfold's result. Gives the number of patterns, and what `compiles` gives."""
    patterns, edits = dict(enumerate(workload.patterns)), workload.edits
    report = result.with_suffix(".json")
    while True:
        compiled = compiles(patterns, edits)
        if compiled is None:
            accepted = {n: it for n, it in patterns.items() if compiles({n: it}, edits)}
            if accepted == patterns:
                sys.exit("Hyperscan accepts each pattern, but not all together")
            patterns = accepted
            continue
        file = write_input(patterns, edits, result.parent)
        run(build / "procfold", "reduce", file, "--effort=quick", "-o", result, "--report", report)
        rules = json.loads(report.read_text()).get("rules") or {}
        inexact = {note["id"] for note in rules.get("skipped", []) + rules.get("approximated", [])}
        exact = {rule: pattern for rule, pattern in patterns.items() if str(rule) not in inexact}
        if exact == patterns:
            return len(patterns), *compiled
        patterns = exact


def measure(workload: Workload, build: Path, scratch: Path) -> Iterator[tuple[str, float, str]]:
    """For each input its name, the ratio of the cold speeds, and its row of the table."""
    result, file = scratch / "result.srab", scratch / "input"
    count, stored, compile_seconds = prepare(workload, build, result)
    for name, data in workload.inputs.items():
        file.write_bytes(data)
        size = workload.payload_bytes or len(data)
        ours, theirs = [], []
        for turn in range(ROUNDS):
            ours.append(run(build / "examples" / "scan_bench", result, file, str(size)))
            with multiprocessing.get_context("spawn").Pool(1) as process:
                theirs.append(process.apply(run_hyperscan, (stored, file, size, turn == 0)))
            theirs[-1]["start_up"] = compile_seconds
        hits = [set(payload.split()) for payload in ours[0]["hits"]]
        if hits != theirs[0]["hits"]:
            sys.exit(f"{name}: the hits differ from Hyperscan's")

        cold, warm, start_up, resident = (
            [min(figures[key] for figures in side) for side in (ours, theirs)]
            for key in ["cold", "warm", "start_up", "resident"]
        )
        cells = [
            name,
            f"{count:,}",
            f"{sum(map(len, hits)):,}",
            " / ".join(f"{len(data) / 1e6 / seconds:,.1f}" for seconds in cold),
            " / ".join(f"{len(data) / 1e6 / seconds:,.1f}" for seconds in warm),
            f"{cold[1] / cold[0]:.2f}",
            " / ".join(f"{seconds:.2f}" for seconds in start_up),
            " / ".join(f"{size / 1e6:.1f}" for size in resident),
        ]
        yield name, cold[1] / cold[0], f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Runs procfold's scanner beside Hyperscan.")
    parser.add_argument("paths", nargs="+", type=Path, metavar="CORPUS|FILE.rules")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="the workloads to run")
    parser.add_argument("--build", type=Path, default=Path("target/release"))
    args = parser.parse_args()
    makers: dict[str, Callable[[], Workload]] = {}
    for path in args.paths:
        own = {path.stem: partial(scan_workloads.http, path)}
        makers.update(scan_workloads.of_corpus(path) if path.is_dir() else own)
    if unknown := set(args.only or []) - set(makers):
        parser.error(f"no workload {min(unknown)}; there are {', '.join(makers)}")

    print("Each pair is procfold / Hyperscan.\n\n" + HEADER)
    zoo_ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in args.only or makers:
            for name, ratio, row in measure(makers[chosen](), args.build, Path(scratch)):
                print(row, flush=True)
                zoo_ratios += [ratio] if name.startswith("zoo-") else []
    if zoo_ratios:
        print(f"\nGeometric mean of the zoo sets: {statistics.geometric_mean(zoo_ratios):.2f}")


if __name__ == "__main__":
    main()
