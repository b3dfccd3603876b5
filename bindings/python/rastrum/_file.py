"""What a mesh was read from, so that it can be read again: in another process, or with other keywords."""

from __future__ import annotations

import os
from collections.abc import Mapping

from . import _native
from ._messages import Error
from ._options import Plain

# A larger file is not held in memory beside its mesh, but read when it is needed.
_MOST_KEPT = 64 << 20


class File:
    """A model and the files that it names, each as its bytes or as its length and time of change."""

    def __init__(
        self, name: str, files: Mapping[str, bytes | tuple[int, int]], options: Mapping[str, Plain]
    ) -> None:
        self.name, self.files = name, files
        # The files are all that may be read, so they need no root.
        self.options = {key: value for key, value in options.items() if key != "asset-root"}

    @classmethod
    def on_disk(cls, path: str, mesh: _native.Mesh, options: Mapping[str, Plain]) -> File:
        paths = {os.path.abspath(read): os.fspath(read) for read in mesh.files()}
        return cls(
            os.path.abspath(path), {key: _keep(read) for key, read in paths.items()}, options
        )

    def build(self) -> _native.Mesh:
        return _native.Mesh.load(self.name, self._contents(), self.options, None)

    def __reduce__(self) -> tuple[object, ...]:
        return File, (self.name, self._contents(), self.options)

    def _contents(self) -> dict[str, bytes]:
        contents = {}
        for path, kept in self.files.items():
            if isinstance(kept, bytes):
                contents[path] = kept
            elif _stamp(path) == kept:
                contents[path] = _read(path)
            else:
                raise Error(f"{path}: it is needed again, and has changed since it was loaded")
        return contents


def _keep(path: str) -> bytes | tuple[int, int]:
    stamp = _stamp(path)
    return _read(path) if stamp[0] <= _MOST_KEPT else stamp


def _stamp(path: str) -> tuple[int, int]:
    try:
        facts = os.stat(path)
    except OSError:
        return 0, 0
    return facts.st_size, facts.st_mtime_ns


def _read(path: str) -> bytes:
    """A file that cannot be read now could not be used by the model either."""
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return b""
