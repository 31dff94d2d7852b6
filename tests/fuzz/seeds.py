"""Writes a fuzzer's first inputs and its dictionary, from the project's tests, docs and sources.

    seeds.py score|import|request FOLDER
"""

import hashlib
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def texts(*patterns):
    for pattern in patterns:
        for path in sorted(ROOT.glob(pattern)):
            yield path.read_text(errors="replace")


def found(expression, *patterns):
    return [match for text in texts(*patterns) for match in re.findall(expression, text, re.S)]


def literals(*patterns):
    return found(r'"((?:[^"\\\s]){2,24})"', *patterns)


def score():
    cases = [case for text in texts("tests/engine/scores/**/*.asco") for case in text.split("\n//=== ")]
    seeds = [re.sub(r"//[>!] .*|^// .*\n", "", "// " + case, flags=re.M) for case in cases]
    seeds += found(r"```antescofo\n(.*?)```", "docs/**/*.md")
    seeds += [f"cue ({call})".replace("\\|", "|") for call in found(r"\| `([^`\n]*)` →", "docs/functions.md")]
    seeds += texts("examples/*.asco")
    words = literals("engine/syntax/*.cpp", "engine/runtime/*.cpp", "engine/value/easing.cpp")
    words += found(r"[@$]\w+|antescofo::\w+", "docs/**/*.md")
    words += ["1e308", "1e-9", "9223372036854775807", "(0.0/0)", "(1.0/0)", "[]", "MAP{}", "<undef>"]
    return seeds, words


def main(target, folder):
    seeds, words = {"score": score}[target]()
    (folder / "seeds").mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        data = seed if isinstance(seed, bytes) else seed.encode()
        (folder / "seeds" / hashlib.sha1(data).hexdigest()).write_bytes(data)
    entries = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in sorted(set(words)))
    (folder / "dictionary").write_text("".join(f'"{entry}"\n' for entry in entries))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
