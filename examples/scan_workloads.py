"""The patterns and inputs that scan_hyperscan.py measures. All that is generated is seeded."""

import importlib
import itertools
import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

GENERATED_BYTES = 4_000_000

# A pattern's body and its flags.
Pattern = tuple[str, str]


@dataclass
class Workload:
    patterns: list[Pattern]
    # The payloads of each input, by its name.
    inputs: dict[str, list[bytes]]
    # If not 0, the patterns are plain words that match within this edit distance.
    edits: int = 0


def common_flags(flags: str) -> str:
    return "".join(sorted(set(flags) & set("ism")))


def read_patterns(file: Path) -> list[Pattern]:
    """The lines of a list, or the `pcre` options of a Snort rule file that are not negated."""
    lines = [line for line in file.read_text("latin-1").split("\n") if line and line[0] != "#"]
    if file.suffix == ".rules":
        found = re.findall(r'pcre:"/(.*?)/(\w*)";', "\n".join(lines))
    else:
        delimited = (re.fullmatch(r"(?:\d+:)?/(.*)/(\w*)", line) for line in lines)
        found = [it.groups() if it else (line, "") for line, it in zip(lines, delimited)]
    return [(body, common_flags(flags)) for body, flags in found]


def packets(capture: Path) -> list[bytes]:
    """The TCP and UDP payloads of an Ethernet capture that are not empty."""
    dpkt: Any = importlib.import_module("dpkt")
    with capture.open("rb") as stream:
        frames = [dpkt.ethernet.Ethernet(frame) for _, frame in dpkt.pcap.Reader(stream)]
    segments = (getattr(frame.data, "data", None) for frame in frames)
    payloads = (it.data for it in segments if isinstance(it, dpkt.tcp.TCP | dpkt.udp.UDP))
    return [bytes(payload) for payload in payloads if payload]


def real(patterns: Path, payloads: Path) -> Workload:
    """Patterns on the packets of a capture, or on the lines of any other file."""
    if payloads.suffix == ".pcap":
        inputs = {f"{patterns.stem}, packets": packets(payloads)}
    else:
        inputs = {f"{patterns.stem}, lines": payloads.read_bytes().splitlines()}
    return Workload(read_patterns(patterns), inputs)


def source_code(patterns: Path) -> Workload:
    """Patterns on procfold's own source files, whole and line by line."""
    files = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("../src/**/*.rs"))]
    lines = [line for file in files for line in file.splitlines()]
    inputs = {f"{patterns.stem}, files": files, f"{patterns.stem}, lines": lines}
    return Workload(read_patterns(patterns), inputs)


def zoo(corpus: Path, name: str) -> Workload:
    """An ANMLZoo set on its own input."""
    patterns = read_patterns(next(corpus.glob(f"*/{name}.regex")))
    return Workload(patterns, {name: [(corpus / "scan" / f"{name}.input").read_bytes()]})


def escaped(literal: bytes) -> str:
    return "".join(f"\\x{byte:02x}" for byte in literal)


def signatures() -> Workload:
    """Byte strings with gaps between them, in the style of virus signatures."""
    rng = random.Random(1)
    # Like machine code: short sequences, of which a few are very frequent.
    sequences = [rng.randbytes(rng.randrange(1, 6)) for _ in range(20_000)]
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(sequences) + 1)))

    def code(count: int) -> bytes:
        return b"".join(rng.choices(sequences, cum_weights=weights, k=count))

    def gap() -> str:
        low, high = rng.randrange(2, 20), rng.randrange(20, 100)
        return rng.choice([".", f".{{{high}}}", f".{{0,{high}}}", f".{{{low},{high}}}", ".*"])

    parts = [[code(rng.randrange(4, 9)) for _ in range(rng.randrange(1, 4))] for _ in range(3000)]
    patterns = [(escaped(p[0]) + "".join(gap() + escaped(q) for q in p[1:]), "s") for p in parts]
    near_misses = (b"".join(rng.choice(parts))[:-1] for _ in range(GENERATED_BYTES // 35))
    inputs = {
        "signatures, code": [code(GENERATED_BYTES // 3)],
        "signatures, random": [rng.randbytes(GENERATED_BYTES)],
        "signatures, near misses": [b"".join(near_misses)],
    }
    return Workload(patterns, inputs)


def literals(corpus: Path) -> Workload:
    """Host names made of English words, in text made of the same words."""
    rng = random.Random(2)
    text = (corpus / "scan" / "zoo-brill.input").read_bytes()
    words = sorted(set(re.findall(rb"[a-z]{3,}", text)))

    def host() -> bytes:
        return rng.choice([b"", b"-", b"."]).join(rng.choices(words, k=2)) + rng.choice(endings)

    endings = [b".com", b".net", b""]
    hosts = sorted({host() for _ in range(20_000)})
    tokens = (rng.choice(words if rng.randrange(1000) else hosts) for _ in range(500_000))
    return Workload([(escaped(name), "") for name in hosts], {"literals": [b" ".join(tokens)]})


def levenshtein() -> Workload:
    """Words of 20 DNA bases within 3 edits, in random DNA."""
    rng = random.Random(3)
    words = [("".join(rng.choices("acgt", k=20)), "") for _ in range(24)]
    return Workload(words, {"levenshtein": [bytes(rng.choices(b"acgt", k=1_000_000))]}, edits=3)


def levenshtein_automaton(words: dict[int, str], edits: int) -> str:
    """The usual NFA as `.sra` text. A state is a word, the letters read of it, and the edits."""
    names: dict[tuple[int, int, int], str] = {}

    def name(rule: int, read: int, used: int) -> str:
        return names.setdefault((rule, read, used), f"q{len(names) + 1}") if read else "q0"

    matches, edges = [], ["q0 [0-255] 0/0 q0"]
    for rule, word in words.items():
        for read, used in itertools.product(range(len(word) + 1), range(edits + 1)):
            source = name(rule, read, used)
            if len(word) - read <= edits - used:
                matches.append(f"%Match {rule} {source}")
                continue
            for deleted in range(edits - used + 1):
                target = name(rule, read + deleted + 1, used + deleted)
                edges.append(f"{source} {ord(word[read + deleted])} 0/0 {target}")
            if used < edits:
                edges += [f"{source} [0-255] 0/0 {name(rule, read + n, used + 1)}" for n in (0, 1)]
    return "\n".join(["@SRA", "%Version 1", "%Initial q0", *matches, *edges, ""])


def of_corpus(corpus: Path) -> dict[str, dict[str, Callable[[], Workload]]]:
    """Every workload by its group and name, to be made when it is needed."""
    rules, traffic = corpus / "rules", corpus / "traffic"
    snort = ["snort3-community", "emerging-web_server", "emerging-web_specific_apps"]
    on_packets = [rules / f"{name}.rules" for name in snort] + [rules / "l7.pcre"]
    sets = ["zoo-brill", "zoo-dotstar", "zoo-protomata", "zoo-snort"]
    return {
        "real": {
            **{file.stem: partial(real, file, traffic / "test.pcap") for file in on_packets},
            "gitleaks": partial(source_code, rules / "gitleaks.pcre"),
            "uap": partial(real, rules / "uap.pcre", traffic / "agents-test.txt"),
        },
        "ANMLZoo": {name: partial(zoo, corpus, name) for name in sets},
        "generated": {
            "signatures": signatures,
            "literals": partial(literals, corpus),
            "levenshtein": levenshtein,
        },
    }
