"""Compares procfold with Hyperscan on Snort or Suricata rule files, and prints a Markdown table.

    pip install hyperscan
    cargo build --release --bin procfold --example scan_bench
    python3 examples/scan_hyperscan.py FILE.rules...

Hyperscan gets the `pcre` options that it accepts. procfold reduces the whole file for the sizes and
times, and scans with the same patterns as Hyperscan.
"""

import argparse
import importlib
import json
import random
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

hyperscan: Any = importlib.import_module("hyperscan")

PAYLOAD_BYTES = 4096
PAYLOADS = 4096
ROUNDS = 3
FLAGS = {
    "i": hyperscan.HS_FLAG_CASELESS,
    "s": hyperscan.HS_FLAG_DOTALL,
    "m": hyperscan.HS_FLAG_MULTILINE,
}

Pattern = tuple[str, str]


def patterns_of(rules: str) -> list[Pattern]:
    """Each `pcre` option that is not negated, with the flags that Hyperscan has."""
    enabled = "\n".join(line for line in rules.split("\n") if not line.startswith("#"))
    found = re.findall(r'pcre:"/(.*?)/(\w*)";', enabled)
    return [(body, "".join(sorted(set(flags) & set(FLAGS)))) for body, flags in found]


def compile_database(patterns: list[Pattern]) -> Any:
    once = hyperscan.HS_FLAG_SINGLEMATCH | hyperscan.HS_FLAG_ALLOWEMPTY
    database = hyperscan.Database()
    database.compile(
        expressions=[body.encode("latin-1") for body, _ in patterns],
        ids=list(range(len(patterns))),
        flags=[once | sum(FLAGS[flag] for flag in flags) for _, flags in patterns],
    )
    return database


def is_accepted(pattern: Pattern) -> bool:
    try:
        compile_database([pattern])
    except hyperscan.error:
        return False
    return True


def make_payloads(rules: str) -> list[bytes]:
    """HTTP requests made of the words in the rules, so that patterns often start to match."""
    rng = random.Random(0)
    words = sorted(set(re.findall(r"[A-Za-z]{2,12}", rules)))

    def fields(count: int) -> str:
        values = (rng.choice([rng.choice(words), rng.randrange(10**6)]) for _ in range(count))
        return "&".join(f"{rng.choice(words)}={value}" for value in values)

    def request() -> str:
        path = "/".join(rng.choices(words, k=3)) + rng.choice([".php", ".html", ".js", ".png"])
        body = " ".join(rng.choices(words, k=rng.randrange(60)))
        return (
            f"{rng.choice(['GET', 'POST'])} /{path}?{fields(rng.randrange(6))} HTTP/1.1\r\n"
            f"Host: {rng.choice(words)}.example\r\nUser-Agent: Mozilla/5.0 (X11; Linux x86_64)\r\n"
            f"Cookie: {fields(3)}\r\nContent-Length: {len(body)}\r\n\r\n{body}"
        )

    def payload() -> bytes:
        text = ""
        while len(text) < PAYLOAD_BYTES:
            text += request()
        return text[:PAYLOAD_BYTES].encode()

    return [payload() for _ in range(PAYLOADS)]


def seconds(work: Callable[[], object]) -> float:
    """The shortest wall time of a few runs."""
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def run(*command: str | Path) -> bytes:
    return subprocess.run(command, check=True, capture_output=True).stdout


def count_hits(database: Any, payloads: list[bytes]) -> int:
    hits: list[object] = []
    for payload in payloads:
        database.scan(payload, match_event_handler=lambda *hit: hits.append(hit))
    return len(hits)


def measure(file: Path, build: Path, scratch: Path) -> dict[str, str]:
    rules = file.read_text("latin-1")
    patterns = patterns_of(rules)
    accepted = list(filter(is_accepted, patterns))
    database, payloads = compile_database(accepted), make_payloads(rules)

    result, report, listed, traffic = (scratch / n for n in ["r.srab", "r.json", "p.pcre", "http"])
    reduce = partial(run, build / "procfold", "reduce", file, "-o", result, "--report", report)
    quick = seconds(partial(reduce, "--effort", "quick"))
    reduce()
    fates = json.loads(report.read_text())["rules"]

    lines = (f"{number}:/{body}/{flags}\n" for number, (body, flags) in enumerate(accepted))
    listed.write_text("".join(lines), "latin-1")
    traffic.write_bytes(b"".join(payloads))
    scan = json.loads(run(build / "examples" / "scan_bench", listed, traffic))
    # Without a handler, so that no time goes to calling back into Python.
    scan_time = seconds(lambda: [database.scan(payload) for payload in payloads])
    return {
        "patterns compiled: procfold": f"{fates['compiled']:,}",
        "patterns compiled: Hyperscan": f"{len(accepted):,}",
        "seconds: `--effort quick`": f"{quick:.2f}",
        "seconds: Hyperscan's compile": f"{seconds(partial(compile_database, accepted)):.2f}",
        "bytes: `.srab`": f"{result.stat().st_size:,}",
        "bytes: Hyperscan's database": f"{database.size():,}",
        "MB/s: folded": f"{scan['folded_mb_s']:.1f}",
        "MB/s: unfolded": f"{scan['unfolded_mb_s']:.1f}",
        "MB/s: PikeVM": f"{scan['pikevm_mb_s']:.3f}",
        "MB/s: Hyperscan": f"{PAYLOADS * PAYLOAD_BYTES / 1e6 / scan_time:.1f}",
        "patterns scanned: PikeVM": f"{scan['pikevm_patterns']:,}",
        "hits: procfold": f"{scan['hits']:,}",
        "hits: Hyperscan": f"{count_hits(database, payloads):,}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Compares procfold with Hyperscan.")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.rules")
    parser.add_argument("--build", type=Path, default=Path("target/release"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        columns = [measure(file, args.build, Path(scratch)) for file in args.files]
    print("| |", " | ".join(file.stem for file in args.files), "|")
    print("|---|" + "--:|" * len(columns))
    for row in columns[0]:
        print(f"| {row} |", " | ".join(column[row] for column in columns), "|")


if __name__ == "__main__":
    main()
