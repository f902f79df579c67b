"""The patterns and inputs that scan_hyperscan.py measures. All that is generated is seeded."""

import itertools
import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

PAYLOAD_BYTES = 4096
PAYLOADS = 4096
GENERATED_BYTES = 4_000_000

# A pattern's body and its flags.
Pattern = tuple[str, str]


@dataclass
class Workload:
    patterns: list[Pattern]
    # Each input by name. It is one payload unless `payload_bytes` says otherwise.
    inputs: dict[str, bytes]
    payload_bytes: int | None = None
    # If not 0, the patterns are plain words that match within this edit distance.
    edits: int = 0


def common_flags(flags: str) -> str:
    return "".join(sorted(set(flags) & set("ism")))


def zoo(corpus: Path, name: str) -> Workload:
    """An ANMLZoo set on its own input."""
    lines = next(corpus.glob(f"*/{name}.regex")).read_text("latin-1").split("\n")
    patterns = []
    for line in filter(None, lines):
        delimited = re.fullmatch(r"/(.*)/(\w*)", line)
        patterns.append((delimited[1], common_flags(delimited[2])) if delimited else (line, ""))
    return Workload(patterns, {name: (corpus / "scan" / f"{name}.input").read_bytes()})


def http(file: Path) -> Workload:
    """The `pcre` options of a Snort rule file that are not negated, on synthetic requests."""
    rules = file.read_text("latin-1")
    enabled = "\n".join(line for line in rules.split("\n") if not line.startswith("#"))
    found = re.findall(r'pcre:"/(.*?)/(\w*)";', enabled)
    patterns = [(body, common_flags(flags)) for body, flags in found]
    return Workload(patterns, {file.stem: b"".join(make_payloads(rules))}, PAYLOAD_BYTES)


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
        "signatures, code": code(GENERATED_BYTES // 3),
        "signatures, random": rng.randbytes(GENERATED_BYTES),
        "signatures, near misses": b"".join(near_misses),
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
    return Workload([(escaped(name), "") for name in hosts], {"literals": b" ".join(tokens)})


def levenshtein() -> Workload:
    """Words of 20 DNA bases within 3 edits, in random DNA."""
    rng = random.Random(3)
    words = [("".join(rng.choices("acgt", k=20)), "") for _ in range(24)]
    return Workload(words, {"levenshtein": bytes(rng.choices(b"acgt", k=1_000_000))}, edits=3)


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


def of_corpus(corpus: Path) -> dict[str, Callable[[], Workload]]:
    """Every workload by name, to be made when it is needed."""
    sets = ["zoo-brill", "zoo-dotstar", "zoo-protomata", "zoo-snort"]
    files = ["emerging-web_server", "snort3-community", "emerging-web_specific_apps"]
    return {
        **{name: partial(zoo, corpus, name) for name in sets},
        **{name: partial(http, corpus / "rules" / f"{name}.rules") for name in files},
        "signatures": signatures,
        "literals": partial(literals, corpus),
        "levenshtein": levenshtein,
    }
