"""How much memory this process may still take."""

import os
import re
from pathlib import Path


def available_memory() -> float:
    """Bytes, within a container's limit where there is one; infinite if the system will not say."""
    limits = [float("inf")]
    if hasattr(os, "sysconf") and "SC_PHYS_PAGES" in os.sysconf_names:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name, pattern, unit in (
        ("/proc/meminfo", r"MemAvailable:\s*(\d+)", 1024),
        ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
    ):
        if os.access(name, os.R_OK) and (found := re.search(pattern, Path(name).read_text())):
            limits.append(int(found[1]) * unit)
    return min(limits)
