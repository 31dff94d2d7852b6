"""Writes a fuzzer's first inputs and its dictionary, from the project's tests, docs and sources.

    seeds.py score|import|request BUILD_FOLDER

They go to BUILD_FOLDER/runs/TARGET. For `import`, import_tests must be built there.
"""

import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LONGEST = 8192  # bytes of a seed


def texts(*patterns):
    for pattern in patterns:
        for path in sorted(ROOT.glob(pattern)):
            yield path.read_text(errors="replace")


def found(expression, *patterns):
    return [match for text in texts(*patterns) for match in re.findall(expression, text, re.S)]


def literals(*patterns):
    return found(r'"((?:[^"\\\s]){2,24})"', *patterns)


def score(_build):
    cases = [case for text in texts("tests/engine/scores/**/*.asco") for case in text.split("\n//=== ")]
    seeds = [re.sub(r"//[>!] .*|^// .*\n", "", "// " + case, flags=re.M) for case in cases]
    seeds += found(r"```antescofo\n(.*?)```", "docs/**/*.md")
    calls = found(r"\| `([^`\n]*)` →", "docs/composing/functions.md")
    seeds += [f"cue ({call})".replace("\\|", "|") for call in calls]
    seeds += texts("examples/*.asco")
    words = literals("engine/syntax/*.cpp", "engine/interpreter/runtime/*.cpp", "engine/value/easing.cpp")
    words += found(r"[@$]\w+|antescofo::\w+", "docs/**/*.md")
    words += ["1e308", "1e-9", "9223372036854775807", "(0.0/0)", "(1.0/0)", "[]", "MAP{}", "<undef>"]
    return seeds, words


def imported(build):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([build / "tests/import/import_tests"], env=os.environ | {"COLLA_KEEP_SAMPLES": folder},
                       stdout=subprocess.DEVNULL, check=True)
        seeds = [path.read_bytes() for path in Path(folder).iterdir() if path.stat().st_size <= LONGEST]
    # One element a line, for the changes that move lines.
    seeds = [re.sub(rb"(?=<(note|direction|barline|attributes|backup|forward)\b)", b"\n", seed)
             if seed.startswith(b"<") else seed for seed in seeds]
    names = literals("import/**/*.cpp")
    return seeds, names + [f"<{name}/>" for name in names]


def request(_build):
    """Frames are lines. Each request of the tests follows a load, and each test's requests one another."""
    load = '{"loadScore":{"text":"NOTE C4 1 A\\n cue $x\\nNOTE D4 1 B\\n 1 cue 2"}}'
    seeds = []
    for test in found(r"\nTEST.*?\n}\n", "tests/e2e/*.cpp", "tests/server/*.cpp"):
        frames = [" ".join(frame.split()) for frame in re.findall(r'R"\((\{".*?\})\)"', test, re.S)]
        frames = [frame for frame in frames if ')"' not in frame]
        seeds += [f"{load}\n{frame}" for frame in frames] + ["\n".join([load, *frames])]
    seeds += [f"{load}\n{frame}" for frame in found(r'(\{"id":[^\n]*\})', "docs/**/*.md")]
    # And every request with all its fields, from the protocol itself.
    protocol = re.sub(r"//.*", "", "".join(texts("protocol/colla/v1/*.proto")))
    for kind, name in fields_of(protocol, "Request"):
        seeds.append(f"{load}\n{json.dumps({name: sample(protocol, kind, 3)})}")
    words = [f'"{name}":' for name in re.findall(r"(\w+) = \d+;", protocol)]
    return seeds, words + literals("engine/interpreter/runtime/*commands.cpp")


def fields_of(protocol, message):
    body = re.search(rf"^( *)message {message} {{(?:}}|(.*?)^\1}})", protocol, re.S | re.M)
    own = re.sub(r"(?ms)^( +)(message|enum) \w+ {(}|.*?^\1})", "", body[2] or "") if body else ""
    return re.findall(r"((?:repeated )?[\w.]+) (\w+) = \d+;", own)


def sample(protocol, kind, depth):
    if kind.startswith("repeated "):
        return [sample(protocol, kind.split()[1], depth)]
    if f"message {kind.split('.')[-1]} " not in protocol:
        return {"string": "A", "bytes": "QQ==", "bool": True}.get(kind, 1)
    fields = fields_of(protocol, kind.split(".")[-1]) if depth > 0 else []
    return {name: sample(protocol, inner, depth - 1) for inner, name in fields}


def main(target, build):
    seeds, words = {"score": score, "import": imported, "request": request}[target](build)
    folder = build / "runs" / target
    (folder / "seeds").mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        data = seed if isinstance(seed, bytes) else seed.encode()
        (folder / "seeds" / hashlib.sha1(data).hexdigest()).write_bytes(data)
    entries = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in sorted(set(words)))
    (folder / "dictionary").write_text("".join(f'"{entry}"\n' for entry in entries))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
