"""Make all-or-nothing changes to a file, for HDF5 to write through.

HDF5 updates its indexes in place, so a process that dies between two writes can leave a file that
nothing opens. Here, bytes past the file's old end go straight to disk, where nothing points at
them yet. Changes to old bytes are held back as patches. To commit, they are appended as a log with
a checksum, then applied, and then the log is cut off. At any instant the file therefore is the
old one (with a tail that HDF5 ignores), or the new one once its log is laid over it.

A power cut may keep any of the writes since the last sync, in any order. So there is a sync before
the log's trailer, which makes it count; before the first patch; and before the log is cut off.
"""

import errno
import io
import os
import struct
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

MAGIC = b"MPADLOG1"
PATCH = struct.Struct("<QQ")  # offset and length, before a patch's bytes
TRAILER = struct.Struct("<QQI8s")  # the file's new size, the log's length and CRC-32, MAGIC
TRAILER_ALIGNMENT = 32  # It must lie within one sector, which a disk writes whole or not at all.


class PatchedFile(io.RawIOBase):
    """This view shows a file after its last commit, even if that commit's log is unapplied."""

    def __init__(self, disk: io.FileIO) -> None:
        self.disk = disk
        self.position = 0
        self.size, self.patches = _read_log(disk)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self.position = offset + (0, self.position, self.size)[whence]
        return self.position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        start, stop = self.position, self.position + len(view)
        _read_at(self.disk, start, view)
        for (offset, length), data in self.patches.items():
            if offset < stop and start < offset + length:
                low, high = max(start, offset), min(stop, offset + length)
                view[low - start : high - start] = data[low - offset : high - offset]
        self.position = stop
        return len(view)


class Transaction(PatchedFile):
    """A transaction leaves a file's old bytes as they are until `commit`."""

    def __init__(self, disk: io.FileIO) -> None:
        super().__init__(disk)
        self.seconds_syncing = 0.0
        if self.patches:
            self._apply()
        self.old_size = self.size
        self.error: OSError | None = None

    def write(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        old = len(view) if self.error else min(len(view), max(0, self.old_size - self.position))
        if old:
            self._hold(self.position, view[:old])
        try:
            _write_at(self.disk, self.position + old, view[old:])
        except OSError as error:
            # HDF5 cannot close a file after a failed write, so let it finish in memory.
            self.error = error.with_traceback(None)
            self._hold(self.position, view)
        self.position += len(view)
        self.size = max(self.size, self.position)
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        self.size = self.position if size is None else size
        return self.size

    def commit(self) -> None:
        try:
            if self.error:
                raise self.error
            self._write_log()
        except OSError:
            with suppress(OSError):
                _truncate(self.disk, self.old_size)
            raise
        self._apply()

    def _hold(self, offset: int, data: memoryview) -> None:
        # Only a block's last version is kept, so the superblock never says "open for writing".
        self.patches.pop((offset, len(data)), None)
        self.patches[offset, len(data)] = bytes(data)

    def _write_log(self) -> None:
        length = sum(PATCH.size + len(data) for data in self.patches.values())
        end = max(self.size, self.disk.seek(0, os.SEEK_END))
        end += -(end + length) % TRAILER_ALIGNMENT
        checksum = 0
        for place, data in self.patches.items():
            for part in (PATCH.pack(*place), data):
                _write_at(self.disk, end, part)
                checksum = zlib.crc32(part, checksum)
                end += len(part)
        self._sync()
        _write_at(self.disk, end, TRAILER.pack(self.size, length, checksum, MAGIC))

    def _apply(self) -> None:
        self._sync()
        for (offset, _), data in self.patches.items():
            _write_at(self.disk, offset, data)
        self._sync()
        _truncate(self.disk, self.size)
        self.patches = {}

    def _sync(self) -> None:
        start = time.monotonic()
        _sync(self.disk)
        self.seconds_syncing += time.monotonic() - start


@contextmanager
def transaction(path: Path, new: bool = False) -> Iterator[Transaction]:
    """Change a file entirely or, if the block raises or the process dies, not at all."""
    with io.FileIO(path, "w+" if new else "r+") as disk:
        file = Transaction(disk)
        yield file
        file.commit()


def is_cut_off(path: Path) -> bool:
    """Say whether the last commit is logged, but not yet applied."""
    with io.FileIO(path) as disk:
        return bool(PatchedFile(disk).patches)


def replay(path: Path) -> None:
    """Finish a commit that was cut off, if there is one."""
    if is_cut_off(path):
        with io.FileIO(path, "r+") as disk:
            Transaction(disk)


def sync_folder(folder: Path) -> None:
    """Make a new file's name last through a power cut. Windows cannot open a folder to do so."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _read_log(disk: io.FileIO) -> tuple[int, dict[tuple[int, int], bytes]]:
    """Read the file's size and patches from its log. A log that is not whole is no log."""
    end = disk.seek(0, os.SEEK_END)
    trailer = memoryview(bytearray(TRAILER.size))
    _read_at(disk, max(0, end - TRAILER.size), trailer)
    size, length, checksum, magic = TRAILER.unpack(trailer)
    if magic != MAGIC or length > end - TRAILER.size:
        return end, {}
    log = memoryview(bytearray(length))
    _read_at(disk, end - TRAILER.size - length, log)
    if zlib.crc32(log) != checksum:
        return end, {}
    patches = {}
    while log:
        offset, length = PATCH.unpack_from(log)
        patches[offset, length] = bytes(log[PATCH.size : PATCH.size + length])
        log = log[PATCH.size + length :]
    return size, patches


def _read_at(disk: io.FileIO, offset: int, view: memoryview) -> None:
    disk.seek(offset)
    while view and (count := disk.readinto(view)):
        view = view[count:]
    view[:] = bytes(len(view))


def _sync(disk: io.FileIO) -> None:
    if sys.platform == "darwin":  # There, fsync leaves the writes in the drive's own cache.
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(disk, fcntl.F_FULLFSYNC)
            return
    try:
        os.fsync(disk)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some network shares have no sync.
            raise


def _truncate(disk: io.FileIO, size: int) -> None:
    disk.truncate(size)


def _write_at(disk: io.FileIO, offset: int, data: bytes | memoryview) -> None:
    view = memoryview(data)
    if view:
        disk.seek(offset)
    while view:
        view = view[disk.write(view) :]
