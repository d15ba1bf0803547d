"""How much memory this process may still take."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import psutil

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def free_memory() -> int:
    """Return the bytes that the system can spare, or fewer under a container's or ulimit's cap."""
    process = psutil.Process()
    used = process.memory_info()
    rooms = [psutil.virtual_memory().available, *(cap - used.rss for cap in _group_caps())]
    if hasattr(process, "rlimit"):
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        rooms += [cap - used.vms] * (cap != psutil.RLIM_INFINITY)
    return max(min(rooms), 0)


def _group_caps() -> Iterator[int]:
    """The limits of Linux's control groups, versions 1 and 2. Other systems have none."""
    with contextlib.suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers in ("", "memory"):
                group = Path(name.lstrip("/"))
                file = "memory.limit_in_bytes" if controllers else "memory.max"
                for level in (group, *group.parents):
                    with contextlib.suppress(OSError, ValueError):
                        yield int((_GROUPS / controllers / level / file).read_text())
