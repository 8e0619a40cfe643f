"""Runs clang-tidy on sources, in the batches that a unity build compiles them in.

usage: tidy.py BUILD_FOLDER SOURCE...

Most of clang-tidy's time goes to the standard headers, which a batch reads once.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]

# Steps for each function. With the default of 225,000, this would be the longest stage of CI.
ANALYSER_BUDGET = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=20000"]

# An entry of compile_commands.json.
Entry = dict[str, Any]


def sources_of(entry: Entry) -> list[Path]:
    file = Path(entry["directory"], entry["file"]).resolve()
    if "-unity" not in file.name:
        return [file]
    return [Path(name).resolve() for name in re.findall(r"#include<(.*)>", file.read_text())]


def mirror_settings(folder: Path, source: Path) -> Path:
    """Returns a place below `folder` where the same .clang-tidy files apply as to `source`."""
    home = source.parent.relative_to(ROOT)
    (folder / home).mkdir(parents=True, exist_ok=True)
    for above in (home, *home.parents):
        if (settings := ROOT / above / ".clang-tidy").exists():
            shutil.copy(settings, folder / above)
    return folder / home


def write_batch(folder: Path, number: int, sources: list[Path], like: Entry) -> Entry:
    # Only under this name does the static analyser look into the sources that a file includes.
    batch = mirror_settings(folder, sources[0]) / f"UnifiedSource{number}.cc"
    batch.write_text("".join(f'#include "{source}"  // NOLINT\n' for source in sources))
    words = [str(batch) if word == like["file"] else word for word in shlex.split(like["command"])]
    return {"directory": like["directory"], "file": str(batch), "arguments": words}


def plan(build: Path, folder: Path, wanted: set[Path]) -> list[Entry]:
    entries = json.loads((build / "compile_commands.json").read_text())
    batches: list[Entry] = []
    for entry in entries:
        if sources := [each for each in sources_of(entry) if each in wanted]:
            wanted.difference_update(sources)
            batches.append(write_batch(folder, len(batches), sources, entry))
    # This configuration does not compile the others. They get the library's flags.
    library = next(each for each in entries if "libbaton.so" in each["output"])
    for source in sorted(wanted):
        batches.append(write_batch(folder, len(batches), [source], library))
    return batches


def main(build: Path, names: list[str]) -> int:
    folder = build / "tidy"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    batches = plan(build, folder, {Path(name).resolve() for name in names})
    (folder / "compile_commands.json").write_text(json.dumps(batches))

    def check(file: str) -> int:
        command = ["clang-tidy", "--quiet", "-p", str(folder), file]
        command += [f"--extra-arg={word}" for word in ANALYSER_BUDGET]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if done.returncode != 0:
            print(done.stdout, end="", flush=True)
        return done.returncode

    # The longest first, so that no core is left idle at the end.
    files = sorted((each["file"] for each in batches), key=os.path.getsize, reverse=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return int(any(list(pool.map(check, files))))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:]))
