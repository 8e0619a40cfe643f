"""The machine and the build, without which a figure means nothing."""

from __future__ import annotations

import json
import os
import platform
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Conditions:
    processor: str
    cores: int
    kernel: str
    load: float
    # Meson's option.
    optimization: str

    def __str__(self) -> str:
        return (f"{self.processor}, cores: {self.cores}, load: {self.load:.1f}, "
                f"Linux {self.kernel}, optimization: {self.optimization}")


def current_conditions(build: Path) -> Conditions:
    return Conditions(_processor(), len(os.sched_getaffinity(0)), platform.release(),
                      os.getloadavg()[0], _optimization(build))


def _processor() -> str:
    model = re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return model[1] if model else platform.machine()


def _optimization(build: Path) -> str:
    try:
        options = json.loads((build / "meson-info" / "intro-buildoptions.json").read_text())
    except (OSError, ValueError):
        return "unknown"
    values = {option["name"]: option["value"] for option in options}
    return str(values.get("optimization", "unknown"))
