"""Sets procfold's wall time beside Hyperscan's compile time, and prints a Markdown table.

    pip install hyperscan
    cargo build --release
    python3 examples/benchmark/compile_time.py target/release/procfold FILE.regex...

Each file is a list of patterns, one a line, bare or as /pattern/flags. procfold's time is that of
the whole process on the whole file. Hyperscan's is that of compiling the patterns that it accepts,
in block mode with one match for each.
"""

import argparse
import importlib
import json
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

hyperscan: Any = importlib.import_module("hyperscan")

FLAGS = {
    ord("i"): hyperscan.HS_FLAG_CASELESS,
    ord("s"): hyperscan.HS_FLAG_DOTALL,
    ord("m"): hyperscan.HS_FLAG_MULTILINE,
}

Pattern = tuple[bytes, int]


def parse(line: bytes) -> Pattern:
    delimited = re.fullmatch(rb"(?:\d+:)?/(.*)/(\w*)", line)
    body, letters = delimited.groups() if delimited else (line, b"")
    once = hyperscan.HS_FLAG_SINGLEMATCH | hyperscan.HS_FLAG_ALLOWEMPTY
    return body, once | sum(flag for letter, flag in FLAGS.items() if letter in letters)


def compile_seconds(patterns: list[Pattern]) -> float:
    bodies, flags = [body for body, _ in patterns], [flags for _, flags in patterns]
    start = time.perf_counter()
    hyperscan.Database().compile(expressions=bodies, ids=list(range(len(bodies))), flags=flags)
    return time.perf_counter() - start


def is_accepted(pattern: Pattern) -> bool:
    try:
        compile_seconds([pattern])
    except hyperscan.error:
        return False
    return True


def reduce(procfold: str, file: Path, effort: str) -> tuple[float, Any]:
    """The seconds of a run, and its report."""
    with tempfile.TemporaryDirectory() as folder:
        command = [procfold, "reduce", str(file), "--effort", effort, "--report", "-"]
        start = time.perf_counter()
        run = subprocess.run([*command, "-o", f"{folder}/a.srab"], capture_output=True, check=True)
        return time.perf_counter() - start, json.loads(run.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("procfold")
    parser.add_argument("files", nargs="+", type=Path)
    args = parser.parse_args()

    print("| set | patterns: procfold | Hyperscan | `quick` s | default s | Hyperscan s | ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios = []
    for file in args.files:
        patterns = [parse(line) for line in file.read_bytes().splitlines() if line]
        accepted = [pattern for pattern in patterns if is_accepted(pattern)]
        theirs = compile_seconds(accepted)
        quick, _ = reduce(args.procfold, file, "quick")
        ours, report = reduce(args.procfold, file, "normal")
        ratios.append(ours / theirs)
        counts = f"{report['rules']['compiled']:,} | {len(accepted):,}"
        times = f"{quick:.2f} | {ours:.2f} | {theirs:.2f} | {ratios[-1]:.2f}"
        print(f"| {file.stem} | {counts} | {times} |", flush=True)
    print(f"| geometric mean | | | | | | {statistics.geometric_mean(ratios):.2f} |")


if __name__ == "__main__":
    main()
