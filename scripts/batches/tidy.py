"""Runs clang-tidy on the named .cpp files, in batches, with the flags of build/.

Most of clang-tidy's time goes on the standard headers, which a batch reads once.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from plan import ROOT, plan

# clang cannot read GCC's precompiled headers, and optimisation is nothing to it.
IGNORED = re.compile(r" -include \S*cmake_pch\.hxx| -Winvalid-pch| -fpch-preprocess| -O\d| -o \S+| -c .*$")


def flags_by_file():
    commands = json.loads((ROOT / "build/compile_commands.json").read_text())
    return {Path(entry["file"]).resolve(): tuple(shlex.split(IGNORED.sub("", entry["command"]))[1:])
            for entry in commands}


def run_tidy(source, flags):
    result = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", source, "--", *flags],
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace", check=False)
    return result.returncode == 0, re.sub(r"(?m)^\d+ warnings?.* generated\.\n", "", result.stdout)


def check(files, flags):
    """Whether the files are clean. Prints what is wrong with them."""
    if len(files) == 1:
        clean, report = run_tidy(files[0], flags)
    else:
        with tempfile.NamedTemporaryFile("w", prefix="batch-", suffix=".cpp") as batch:
            batch.writelines(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in files)
            batch.flush()
            # A local variable may have the name of another file's constant. GCC checks this file by file.
            clean, report = run_tidy(batch.name, [*flags, "-Wno-shadow"])
        if "[clang-diagnostic-error]" in report:
            # Either a file is wrong, or two clash in a way that the plan did not foresee.
            middle = len(files) // 2
            return all([check(files[:middle], flags), check(files[middle:], flags)])
    print(report, end="", flush=True)
    return clean


def main(names):
    known = flags_by_file()
    groups = defaultdict(list)
    for path in (Path(name).resolve() for name in names):
        if path not in known:
            sys.exit(f"{path} is in no target of build/, so it cannot be checked")
        groups[known[path]].append(path)
    jobs = [(files, flags) for flags, paths in groups.items() for files in plan(paths)]
    jobs.sort(key=lambda job: -sum(file.stat().st_size for file in job[0]))
    with ThreadPoolExecutor(int(os.environ.get("JOBS", len(os.sched_getaffinity(0))))) as pool:
        return 0 if all(list(pool.map(lambda job: check(*job), jobs))) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
