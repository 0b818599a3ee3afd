"""The cores and the memory that this process may use, in a container as on a bare machine."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from qmclib._support.errors import Refusal

_ROOT = Path("/")
_UNCHECKED_BYTES = 2**25  # For less, asking the system would take a noticeable share of the time.
# The files of a control group's limit and usage, and the prefix in memory.stat: version 2, then 1.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def thread_count() -> int:
    """`NUMBA_NUM_THREADS` if it is set; otherwise our cores, but no more than the CPU quota."""
    with suppress(KeyError, ValueError):
        if (asked := int(os.environ["NUMBA_NUM_THREADS"])) > 0:
            return asked
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([cores or 1, *_cpu_quotas()]))


def available_bytes() -> float:
    """The memory that can still be taken without swapping, and without passing any limit."""
    import psutil

    rooms = [psutil.virtual_memory().available, *_room_in_groups()]
    if psutil.LINUX:  # `ulimit -v`, as batch systems set it
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            rooms.append(limit - process.memory_info().vms)
    return max(min(rooms), 0)


def require(needed: float, work: str, *remedies: str) -> None:
    """Refuse work that needs more bytes than are available. The system would kill it."""
    if needed > _UNCHECKED_BYTES and needed > (available := available_bytes()):
        raise Refusal(
            f"{work} could take {_size(needed, math.ceil)} of memory, and only "
            f"{_size(available, math.floor)} is available:",
            *remedies,
        )


def _size(size: float, rounded: Callable[[float], int]) -> str:
    return f"{rounded(size / 1e6)} MB" if size < 1e9 else f"{rounded(size / 1e8) / 10:,.1f} GB"


def _cpu_quotas() -> Iterator[float]:
    for group in _control_groups("cpu"):
        version_1 = _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        with suppress(ValueError, ZeroDivisionError):  # No quota reads "max", or -1.
            quota, period = map(int, _words(group / "cpu.max") or version_1)
            if quota > 0:
                yield quota / period


def _room_in_groups() -> Iterator[int]:
    for group in _control_groups("memory"):
        words = _words(group / "memory.stat")
        stat = dict(zip(words[::2], words[1::2], strict=False))
        for limit_file, usage_file, prefix in _MEMORY_FILES:
            with suppress(ValueError):  # No limit reads "max".
                (limit,), usage = _words(group / limit_file), _words(group / usage_file)
                # The usage counts cached files, which the kernel gives back on demand.
                cached = [stat.get(f"{prefix}{age}_file", "0") for age in ("active", "inactive")]
                yield int(limit) - max(sum(map(int, usage)) - sum(map(int, cached)), 0)


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of our control group and of its ancestors, whose limits bind us too."""
    paths = {}
    for line in _text(_ROOT / "proc/self/cgroup").splitlines():
        names, _, path = line.partition(":")[2].partition(":")
        if not names or controller in names.split(","):
            paths["cgroup" if names else "cgroup2"] = PurePosixPath(path)
    for line in _text(_ROOT / "proc/self/mountinfo").splitlines():
        mount, _, source = (part.split() for part in line.partition(" - "))
        if len(mount) < 5 or not source or source[0] not in paths:
            continue
        if source[0] == "cgroup" and controller not in source[-1].split(","):
            continue
        # A container sees its own group as the top, whatever the host calls it.
        own, top = paths[source[0]], mount[3]
        below = own.relative_to(top).parts if own.is_relative_to(top) else ()
        for depth in range(len(below) + 1):
            yield _ROOT.joinpath(mount[4].lstrip("/"), *below[:depth])


def _words(file: Path) -> list[str]:
    return _text(file).split()


def _text(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""
