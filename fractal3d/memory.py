"""How much memory a process can still take: on its machine, in its container, by its own limit."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple


class _CgroupFiles(NamedTuple):
    """Where a version of Linux's control groups keeps its figures."""

    limit: str
    usage: str
    stat_prefix: str  # of the lines in memory.stat that count subgroups too


_FILES_BY_FILE_SYSTEM = {
    "cgroup2": _CgroupFiles("memory.max", "memory.current", ""),
    "cgroup": _CgroupFiles("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}


def available(process: Path = Path("/proc/self")) -> int:
    """In bytes. `process` is the process's folder in /proc."""
    import psutil

    room = [int(psutil.virtual_memory().available), *_room_in_cgroups(process)]
    if hasattr(psutil, "RLIMIT_AS"):
        own = psutil.Process()
        soft_limit, _hard_limit = own.rlimit(psutil.RLIMIT_AS)
        if soft_limit != psutil.RLIM_INFINITY:
            room.append(soft_limit - own.memory_info().vms)
    return max(0, min(room))


def _room_in_cgroups(process: Path) -> Iterator[int]:
    """Under each limit on the process's group and the groups above it. Linux alone has them."""
    for files, folder in _cgroup_folders(process):
        with suppress(OSError, ValueError):  # a group without a limit has no file, or "max" in it
            limit = int((folder / files.limit).read_text())
            usage = int((folder / files.usage).read_text())
            yield limit - usage + _page_cache(folder, files.stat_prefix)


def _page_cache(folder: Path, prefix: str) -> int:
    """Cached files count as used, and are given up when memory is needed."""
    with suppress(OSError, ValueError):
        lines = (folder / "memory.stat").read_text().splitlines()
        counts = dict(line.split() for line in lines)
        return sum(int(counts.get(f"{prefix}{age}_file", 0)) for age in ("active", "inactive"))
    return 0


def _cgroup_folders(process: Path) -> Iterator[tuple[_CgroupFiles, Path]]:
    """The folders of the process's group and the groups above it."""
    try:
        memberships = (process / "cgroup").read_text(errors="replace").splitlines()
        mounts = (process / "mountinfo").read_text(errors="replace").splitlines()
    except OSError:
        return
    groups = _groups_by_file_system(memberships)
    for line in mounts:  # ID PARENT DEVICE ROOT MOUNT_POINT ... - FILE_SYSTEM ...
        mount, _, described = line.partition(" - ")
        file_system = described.partition(" ")[0]
        if file_system not in groups:
            continue
        root, mount_point = mount.split()[3:5]
        group = groups[file_system]
        # A container sees its own group at the mount point, whatever the host calls it.
        inside = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
        for ancestor in (inside, *inside.parents):
            yield _FILES_BY_FILE_SYSTEM[file_system], Path(mount_point, ancestor)


def _groups_by_file_system(memberships: list[str]) -> dict[str, PurePosixPath]:
    groups = {}
    for line in memberships:  # ID:CONTROLLERS:PATH, with no controllers in version 2
        _id, _, rest = line.partition(":")
        controllers, _, path = rest.partition(":")
        if not controllers:
            groups["cgroup2"] = PurePosixPath(path)
        elif "memory" in controllers.split(","):
            groups["cgroup"] = PurePosixPath(path)
    return groups
