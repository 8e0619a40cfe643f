"""Plain-text tables."""

from __future__ import annotations

from collections.abc import Sequence


def format_table(lines: Sequence[Sequence[str]]) -> str:
    """Aligns the first column left and the others right."""
    widths = [max(map(len, column)) for column in zip(*lines)]

    def format_line(line: Sequence[str]) -> str:
        rest = (text.rjust(width) for text, width in zip(line[1:], widths[1:]))
        return "  ".join([line[0].ljust(widths[0]), *rest]).rstrip()

    return "\n".join(map(format_line, lines))
