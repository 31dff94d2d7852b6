"""Reads labelled takes, and runs Colla on them. docs/figures.md gives the form of a take."""
import json
import math
import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

LABELS_SUFFIX = ".truth.tsv"
PERFORMANCE_SUFFIXES = (".wav", ".aif", ".aiff", ".flac", ".ogg", ".mp3", ".mid", ".midi")
# Labels round their beats. This grid holds the usual tuplets, and still tells 128th notes apart.
TICKS_PER_BEAT = 240
DEFAULT_TEMPO = 60.0  # BPM, of a score that gives none

Record = dict[str, Any]


class BadInput(Exception):
    """A fault that the user can mend. Its text names the place and the cause."""


class Onset(NamedTuple):
    beat: float
    seconds: float


@dataclass(frozen=True)
class Take:
    score: Path
    performance: Path
    onsets: list[Onset]


def tick_of(beat: float) -> int:
    return round(beat * TICKS_PER_BEAT)


def written_tempo(score: Path) -> float:
    """The score's first tempo, in BPM."""
    found = re.search(r"^\s*BPM\s+([\d.]+)", score.read_text(errors="replace"), re.M | re.I)
    return float(found[1]) if found else DEFAULT_TEMPO


def read_onsets(path: Path) -> list[Onset]:
    try:
        rows = [line.split() for line in path.read_text(encoding="utf-8-sig").splitlines()]
    except UnicodeDecodeError:
        raise BadInput(f"{path}: this is not text in UTF-8") from None
    if rows[:1] != [["beat", "seconds"]]:
        raise BadInput(f'{path}:1: expected the headings "beat" and "seconds"')
    onsets = []
    for number, row in enumerate(rows[1:], start=2):
        if not row:
            continue
        try:
            beat, seconds = map(float, row)
        except ValueError:
            beat = seconds = math.nan
        if not (math.isfinite(beat) and math.isfinite(seconds)):
            raise BadInput(f'{path}:{number}: expected two numbers, and found "{" ".join(row)}"')
        onsets.append(Onset(beat, seconds))
    if not onsets:
        raise BadInput(f"{path}: no onset is labelled")
    return onsets


def read_take(folder: Path, name: str) -> Take:
    score, labels = folder / f"{name}.asco", folder / f"{name}{LABELS_SUFFIX}"
    for path in score, labels:
        if not path.is_file():
            raise BadInput(f"{path}: the take lacks this file")
    performances = [path for suffix in PERFORMANCE_SUFFIXES if (path := folder / (name + suffix)).is_file()]
    if not performances:
        raise BadInput(f"{score}: no performance of this name ends in {', '.join(PERFORMANCE_SUFFIXES)}")
    if len(performances) > 1:
        raise BadInput(f"{score}: keep only one of {', '.join(path.name for path in performances)}")
    return Take(score, performances[0], read_onsets(labels))


def take_names(folder: Path) -> list[str]:
    return sorted({path.name.removesuffix(suffix)
                   for suffix in (".asco", LABELS_SUFFIX) for path in folder.glob(f"*{suffix}")})


def read_groups(folder: Path) -> dict[str, list[Take]]:
    """The takes of a folder, and of each folder under it, by the name of their folder."""
    if not folder.is_dir():
        raise BadInput(f"{folder}: no such folder")
    groups = {}
    for inner in [folder, *sorted(path for path in folder.rglob("*") if path.is_dir())]:
        if names := take_names(inner):
            title = folder.resolve().name if inner == folder else str(inner.relative_to(folder))
            groups[title] = [read_take(inner, name) for name in names]
    if not groups:
        raise BadInput(f"{folder}: it holds no take, which is NAME.asco, NAME{LABELS_SUFFIX} and a performance")
    return groups


def read_takes(folder: Path) -> list[Take]:
    return [take for takes in read_groups(folder).values() for take in takes]


def run_colla(colla: str, *words: str | Path) -> list[Record]:
    """What a command prints with --json."""
    command = [colla, *map(str, words), "--json"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if run.returncode != 0:
        raise BadInput(f"`{' '.join(command)}` ended with status {run.returncode}:\n{run.stderr.rstrip()}")
    try:
        return [json.loads(line) for line in run.stdout.split("\n") if line]
    except json.JSONDecodeError:
        raise BadInput(f"`{' '.join(command)}` did not print JSON; is {colla} Colla?") from None


def run_script(main: Callable[[], None]) -> None:
    """Ends with one line and status 1, rather than a traceback, when the input is at fault."""
    try:
        main()
    except BadInput as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error.filename or 'output'}: {error.strerror}")
