"""One process's part of a batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from . import _native
from ._options import Plain

if TYPE_CHECKING:
    from pathlib import Path


class BatchResult(NamedTuple):
    """The counts of a batch's models, and the file with a line of JSON for each."""

    drawn: int
    skipped: int
    failed: int
    records: Path


class Share(NamedTuple):
    """All that one process needs to draw one shard."""

    inputs: list[str]
    lists: list[str]
    out_dir: str
    working_dir: str
    shard: str
    force: bool
    threads: int | None
    options: dict[str, Plain]

    def run(
        self, on_warning: Callable[[str], object], poll: Callable[[], object] = lambda: None
    ) -> BatchResult:
        return BatchResult(*_native.run_batch(self, on_warning, poll))
