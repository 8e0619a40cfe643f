"""Lets a test name a line of a program by a comment, `// @mark`, at its end."""

import re
from collections.abc import Callable
from pathlib import Path


def line_marked(source: Path, mark: str) -> str:
    """As `FILE:LINE`."""
    lines = source.read_text().splitlines()
    (number,) = [n for n, line in enumerate(lines, 1) if re.search(rf"// @{mark}\b", line)]
    return f"{source.name}:{number}"


def marks_beside(test: str) -> Callable[..., str]:
    """Gives `marked(mark, source="cases.cc")`, for the sources in the folder of the file `test`."""
    return lambda mark, source="cases.cc": line_marked(Path(test).with_name(source), mark)
