"""Measures Unicode patterns, and prints the tables of that section of docs/benchmarks.md.

    apt install libhyperscan-dev && pip install dpkt
    cargo build --release --bin procfold --example regex_nfa_size
    python3 examples/unicode/bench.py

Each measurement is a new process. Times are seconds of processor time on all threads. Linux only.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import scan_hyperscan
from scan_hyperscan import run
from table.bench import print_table

BOTH_MODES = "(*UTF)(*UCP)"
MEMORY_CAP = 10**9
PAST_THE_LIMITS = [
    r"\w{300}",
    r"\w{65535}",
    r"x\p{L}{1,65535}x",
    r"(?:\w{1000}){1000}",
    r"(?:\b\w+\b\W){1000}",
    r"x.{65535}",
]


@dataclass
class Rule:
    name: str
    body: str
    flags: str

    @staticmethod
    def parse(line: str) -> "Rule":
        name, rest = line.split(":/", 1)
        body, flags = rest.rsplit("/", 1)
        if body.startswith(BOTH_MODES):
            return Rule(name, body.removeprefix(BOTH_MODES), flags + "8W")
        return Rule(name, body, flags)

    def for_regex_crate(self) -> str:
        """That crate is always in both modes. No rule without W has a class that W changes."""
        letters = self.flags.replace("8", "").replace("W", "")
        return f"(?{letters}:{self.body})"


def seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


class Bench:
    """The programs, and a folder for their files."""

    def __init__(self, build: Path, folder: Path) -> None:
        self.build, self.folder = build, folder
        self.other = scan_hyperscan.Bench(build, folder)

    def table(self, rules: list[Rule]) -> tuple[Any, float, int]:
        """Makes a table under the cap, and gives its report, the seconds and the peak bytes."""
        source, report = self.folder / "in.pcre", self.folder / "report.json"
        source.write_text("".join(f"{it.name}:/{it.body}/{it.flags}\n" for it in rules), "utf-8")
        words: list[str | Path] = [self.build / "procfold", "table", source, "--report", report]
        with (self.folder / "log").open("w+") as log:
            process = subprocess.Popen(
                [*words, "-o", self.folder / "out.pft"], stderr=log, preexec_fn=cap_memory
            )
            _, status, usage = os.wait4(process.pid, 0)
            if status != 0:
                log.seek(0)
                sys.exit(log.read())
        seconds = usage.ru_utime + usage.ru_stime
        return json.loads(report.read_bytes()), seconds, usage.ru_maxrss * 1024

    def hyperscan(self, rules: list[Rule]) -> tuple[int, float] | None:
        """The bytes of its database and the seconds to compile it, unless it refuses a rule."""
        # Its input is written as Latin-1, which keeps the bytes of these texts as they are.
        patterns = {
            number: (rule.body.encode().decode("latin-1"), rule.flags)
            for number, rule in enumerate(rules)
        }
        file = self.other.hyperscan_input(patterns)
        before = seconds_of_children()
        if run(self.other.hyperscan, "compile", file, "0", self.other.database) is None:
            return None
        return self.other.database.stat().st_size, seconds_of_children() - before

    def row(self, name: str, rules: list[Rule]) -> list[object]:
        report, seconds, _ = self.table(rules)
        if report["rules"]["skipped"]:
            sys.exit(f"procfold skips {report['rules']['skipped']}")
        unfolded, folded = report["table"]["unfolded_bytes"], report["table"]["bytes"]
        theirs = self.hyperscan(rules)
        nfa = run(self.build / "examples/regex_nfa_size", *(it.for_regex_crate() for it in rules))
        return [
            name,
            report["input"]["edges"],
            unfolded,
            folded,
            f"{folded / unfolded:.3f}",
            theirs[0] if theirs else "refused",
            nfa,
            f"{seconds:.1f} / " + (f"{theirs[1]:.1f}" if theirs else "-"),
        ]

    def sizes(self) -> None:
        lines = Path(__file__).with_name("rules.pcre").read_text("utf-8").splitlines()
        rules = [Rule.parse(line) for line in lines if not line.startswith("#")]
        rows = [self.row(rule.name, [rule]) for rule in rules]
        accepted = [rule for rule, row in zip(rules, rows) if "refused" not in row]
        rows.append(self.row(f"the {len(accepted)} that Hyperscan accepts", accepted))
        header = ["rule", "edges", "unfolded", "table", "share", "Hyperscan", "regex crate's NFA"]
        print_table([*header, "seconds: `table` / Hyperscan"], rows)

    def limits(self) -> None:
        rows = []
        for body in PAST_THE_LIMITS:
            report, seconds, peak = self.table([Rule("1", body, "8W")])
            if not report["rules"]["skipped"]:
                sys.exit(f"{body} is within the limits")
            rows.append([f"`{body}`", f"{seconds:.2f}", round(peak / 1e6)])
        print_table(["skipped with the flags `8W`", "seconds", "peak MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures the tables of Unicode patterns.")
    parser.add_argument("--build", type=Path, default=Path("target/release"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.build, Path(folder))
        bench.sizes()
        bench.limits()


if __name__ == "__main__":
    main()
