"""Sets procfold's simplification beside libmata's, in size and in time.

Usage: python examples/simplify_mata.py PROCFOLD FILE.mata...

PROCFOLD is a release build, and libmata 1.19 must be installed. `mata` is libmata's trim and
reduce; `quick` is the simplify stage without look-ahead. Both are the best of three runs and leave
out reading. `normal` is the whole `convert --simplify` process, with its proof, in CPU seconds.
"""

import importlib
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

RUNS = 3

# Transitions and seconds.
Measure = tuple[int, float]


def mata(path: Path) -> Measure:
    # libmata has no type stubs.
    parser, alphabets, nfa = (
        importlib.import_module(f"libmata.{name}") for name in ("parser", "alphabets", "nfa.nfa")
    )
    automaton = parser.from_mata(str(path), alphabets.OnTheFlyAlphabet())
    start = time.perf_counter()
    automaton.trim()
    reduced = nfa.reduce(automaton)
    seconds = time.perf_counter() - start
    return int(reduced.get_num_of_transitions()), seconds


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def quick(procfold: str, path: Path, folder: Path) -> Measure:
    report = folder / "report.json"
    run(procfold, "reduce", path, "--effort", "quick", "--report", report)
    stages = {stage["name"]: stage for stage in json.loads(report.read_text())["stages"]}
    return stages["simplify"]["transitions"], stages["simplify"]["seconds"]


def normal(procfold: str, path: Path, folder: Path) -> Measure:
    output = folder / "simplified.mata"
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(procfold, "convert", path, output, "--simplify")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return json.loads(run(procfold, "info", output, "--json"))["transitions"], seconds


def show(name: str, measures: list[Measure]) -> None:
    print(f"{name:24}", *(f"{size:8} {seconds:8.4f}s" for size, seconds in measures))


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    procfold = sys.argv[1]
    families: defaultdict[str, list[list[Measure]]] = defaultdict(list)
    print(" " * 24, *(f"{name:>18}" for name in ("mata", "quick", "normal")))
    with tempfile.TemporaryDirectory() as folder:
        for path in map(Path, sys.argv[2:]):
            row = [
                min(mata(path) for _ in range(RUNS)),
                min(quick(procfold, path, Path(folder)) for _ in range(RUNS)),
                normal(procfold, path, Path(folder)),
            ]
            show(path.stem, row)
            families[path.stem.split("-")[0]].append(row)
    families["all"] = [row for rows in families.values() for row in rows]
    for family, rows in families.items():
        columns = [[row[at] for row in rows] for at in range(3)]
        show(f"total {family}", [(sum(m[0] for m in c), sum(m[1] for m in c)) for c in columns])


if __name__ == "__main__":
    main()
