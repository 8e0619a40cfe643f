"""The compilers and binary tools for the back end under test, which Meson names in ARCH."""

import os
import shutil
from pathlib import Path

from harness import Argument, check

ARCH = os.environ["ARCH"]
TRIPLE = f"{ARCH}-linux-gnu"
COMPILER = os.environ["COMPILER"].split()
CLANG = ["clang++", f"--target={TRIPLE}"]


def binutil(name: str, *arguments: Argument) -> str:
    program = shutil.which(f"{TRIPLE}-{name}") or name
    return check(program, *arguments, env={"LC_ALL": "C"})


def compile_object(compiler: list[str], source: Path, output: Path, *flags: Argument) -> Path:
    check(*compiler, "-Wall", "-Wextra", "-Werror", *flags, "-c", source, "-o", output)
    return output
