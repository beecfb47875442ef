"""How much memory this process may still take."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# For cgroups of version 2 and 1: the files of the limit and the use, and the line of cache that can go.
_FILES = {
    "cgroup2": ("memory.max", "memory.current", "inactive_file"),
    "cgroup": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def available_memory(root: Path = Path("/")) -> float:
    """Bytes, within the limits of a container or batch job; infinite if the system will not say."""
    limits = [math.inf, *_room_in_cgroups(root)]
    if hasattr(os, "sysconf") and "SC_PHYS_PAGES" in os.sysconf_names:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    if (free := _number(root / "proc/meminfo", "MemAvailable:")) is not None:
        limits.append(1024 * free)
    return min(limits)


def _room_in_cgroups(root: Path) -> Iterator[int]:
    """What is left under each limit. That of any group above the process's own binds it too."""
    groups = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in _text(root / "proc/self/mountinfo").splitlines():
        mount, _, system = (part.split() for part in line.partition(" - "))
        if not system or system[0] not in groups:
            continue
        shown, top, own = mount[3], root / mount[4].lstrip("/"), groups[system[0]]
        below = own.relative_to(shown) if own.is_relative_to(shown) else PurePosixPath()
        limit_file, use_file, cache_line = _FILES[system[0]]
        for folder in (top / part for part in (below, *below.parents)):
            if (limit := _number(folder / limit_file)) is not None:
                cache = _number(folder / "memory.stat", cache_line) or 0
                yield max(limit - max((_number(folder / use_file) or 0) - cache, 0), 0)


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _number(path: Path, label: str = "") -> int | None:
    found = re.search(rf"(?m)^{label}\s*(\d+)", _text(path))
    return None if found is None else int(found[1])
