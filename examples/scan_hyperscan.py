"""Runs procfold's scanner beside Hyperscan, checks that their hits agree, and prints a table.

    apt install libhyperscan-dev && pip install dpkt
    cargo build --release --example scan_bench
    python3 examples/scan_hyperscan.py CORPUS [--only NAME...]
    python3 examples/scan_hyperscan.py PATTERNS --payloads FILE

PATTERNS is a Snort rule file or a list of patterns. FILE is a capture, or has one payload a line.
Both get the patterns that both accept, report each at most once, and run on one thread. Each
measurement is a new process, which scans its input twice: cold, then warm. Linux only.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import scan_workloads
from scan_workloads import Pattern, Workload

ROUNDS = 3
HYPERSCAN_FLAGS = {"i": 1, "s": 2, "m": 4, "8": 32, "W": 64}
HEADER = """\
| workload | patterns | hits | cold MB/s | warm MB/s | cold ratio | start-up, s | resident MB |
|---|--:|--:|--:|--:|--:|--:|--:|"""


@dataclass
class Row:
    text: str
    # Both are procfold's figure divided by Hyperscan's.
    cold_speed: float
    start_up: float


def run(*command: str | Path) -> Any:
    """Runs a program that prints JSON, or nothing."""
    done = subprocess.run(command, check=False, capture_output=True)
    if done.returncode != 0:
        sys.exit(done.stderr.decode(errors="replace"))
    return json.loads(done.stdout or "null")


def with_lengths(payloads: list[bytes]) -> bytes:
    """The file of payloads that the measuring programs read."""
    return b"".join(len(it).to_bytes(4, "little") + it for it in payloads)


class Bench:
    """The two programs, and a folder for their files."""

    def __init__(self, build: Path, folder: Path) -> None:
        self.folder, self.database = folder, folder / "database"
        self.procfold, self.hyperscan = build / "examples" / "scan_bench", folder / "hyperscan"
        run("cc", "-O2", Path(__file__).with_suffix(".c"), "-lhs", "-o", self.hyperscan)

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text, "latin-1")
        return self.folder / name

    def procfold_input(self, patterns: dict[int, Pattern], edits: int) -> Path:
        if edits:
            words = {rule: body for rule, (body, _) in patterns.items()}
            return self.write("in.sra", scan_workloads.levenshtein_automaton(words, edits))
        lines = (f"{rule}:/{body}/{flags}\n" for rule, (body, flags) in patterns.items())
        return self.write("in.pcre", "".join(lines))

    def hyperscan_input(self, patterns: dict[int, Pattern]) -> Path:
        lines = (
            f"{rule} {sum(HYPERSCAN_FLAGS[flag] for flag in flags)} {body}\n"
            for rule, (body, flags) in patterns.items()
        )
        return self.write("patterns", "".join(lines))

    def compile(self, workload: Workload) -> tuple[dict[int, Pattern], float]:
        """Stores Hyperscan's database. Gives the patterns that both accept, and its seconds."""
        patterns, edits = dict(enumerate(workload.patterns)), workload.edits
        ours = run(self.procfold, self.procfold_input(patterns, edits), self.write("none", ""))
        patterns = {rule: it for rule, it in patterns.items() if str(rule) not in ours["skipped"]}
        return self.compile_accepted(patterns, edits)

    def compile_accepted(
        self, patterns: dict[int, Pattern], edits: int
    ) -> tuple[dict[int, Pattern], float]:
        """Stores the database of those patterns that Hyperscan accepts."""
        for _ in range(2):
            file = self.hyperscan_input(patterns)
            seconds = run(self.hyperscan, "compile", file, str(edits), self.database)
            if seconds is not None:
                return patterns, seconds
            accepted = run(self.hyperscan, "accepted", file, str(edits))
            patterns = {rule: patterns[rule] for rule in accepted}
        sys.exit("Hyperscan accepts each pattern, but not all together")

    def measure(self, workload: Workload) -> Iterator[Row]:
        patterns, compile_seconds = self.compile(workload)
        source, file = self.procfold_input(patterns, workload.edits), self.folder / "payloads"
        for name, payloads in workload.inputs.items():
            file.write_bytes(with_lengths(payloads))
            ours, theirs = [], []
            for _ in range(ROUNDS):
                ours.append(run(self.procfold, source, file))
                figures = run(self.hyperscan, "scan", self.database, file)
                theirs.append(figures | {"start_up": compile_seconds})
            hits, their_hits = ([set(it.split()) for it in s[0]["hits"]] for s in (ours, theirs))
            if hits != their_hits:
                sys.exit(f"{name}: the hits differ from Hyperscan's")

            cold, warm, start_up, resident = (
                [min(figures[key] for figures in side) for side in (ours, theirs)]
                for key in ["cold", "warm", "start_up", "resident"]
            )
            megabytes = sum(map(len, payloads)) / 1e6
            cells = [
                name,
                f"{len(patterns):,}",
                f"{sum(map(len, hits)):,}",
                " / ".join(f"{megabytes / seconds:,.1f}" for seconds in cold),
                " / ".join(f"{megabytes / seconds:,.1f}" for seconds in warm),
                f"{cold[1] / cold[0]:.2f}",
                " / ".join(f"{seconds:.2f}" for seconds in start_up),
                " / ".join(f"{size / 1e6:.1f}" for size in resident),
            ]
            yield Row(f"| {' | '.join(cells)} |", cold[1] / cold[0], start_up[0] / start_up[1])


def main() -> None:
    parser = argparse.ArgumentParser(description="Runs procfold's scanner beside Hyperscan.")
    parser.add_argument("path", type=Path, metavar="CORPUS|PATTERNS")
    parser.add_argument("--payloads", type=Path, metavar="FILE", help="what PATTERNS should scan")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="the workloads to run")
    parser.add_argument("--build", type=Path, default=Path("target/release"))
    args = parser.parse_args()
    if args.path.is_dir() == bool(args.payloads):
        parser.error("give either a corpus, or patterns and --payloads")
    own = {"own": {args.path.stem: partial(scan_workloads.real, args.path, args.payloads)}}
    groups = own if args.payloads else scan_workloads.of_corpus(args.path)
    names = [name for makers in groups.values() for name in makers]
    if unknown := set(args.only or []) - set(names):
        parser.error(f"no workload {min(unknown)}; there are {', '.join(names)}")

    print("Each pair is procfold / Hyperscan.\n\n" + HEADER)
    rows = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.build, Path(folder))
        for group, makers in groups.items():
            for name in filter((args.only or names).__contains__, makers):
                for row in bench.measure(makers[name]()):
                    print(row.text, flush=True)
                    rows[group].append(row)
    print("\nGeometric means, as a share of Hyperscan's figure:")
    for group, measured in rows.items():
        speed = statistics.geometric_mean(row.cold_speed for row in measured)
        start_up = statistics.geometric_mean(row.start_up for row in measured)
        print(f"  {group}: cold speed {speed:.2f}, start-up {start_up:.3f}")


if __name__ == "__main__":
    main()
