"""How much memory a benchmark can take before the kernel kills something."""

from __future__ import annotations

import re
from pathlib import Path


def available_memory(root: Path = Path("/")) -> int:
    """In bytes: the least that the machine and this process's control groups have left."""
    fields = dict(re.findall(r"(\w+):\s+(\d+) kB", (root / "proc/meminfo").read_text()))
    room = [int(fields["MemAvailable"]) * 1024]
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers == "":
            mount, limit, used = "sys/fs/cgroup", "memory.max", "memory.current"
        elif controllers == "memory":
            mount, limit, used = ("sys/fs/cgroup/memory", "memory.limit_in_bytes",
                                  "memory.usage_in_bytes")
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (root / mount / each for each in (own, *own.parents)):
            try:
                room.append(int((folder / limit).read_text()) - int((folder / used).read_text()))
            except (OSError, ValueError):
                # The group is out of sight, or its limit is "max".
                continue
    return min(room)
