"""Folders of models, on this machine or on a Dask cluster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native, _options
from ._messages import Error, warn
from ._options import PathLike, Plain

if TYPE_CHECKING:
    from pathlib import Path

# How often a share that raised an error is run again. Dask counts lost workers by itself.
_RETRIES = 3
_SHARDS_PER_THREAD = 4
# The most warnings that come back from one share. The records have all of them.
_MOST_SENT = 100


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

    def run(self, on_warning: Callable[[str], object]) -> BatchResult:
        return BatchResult(*_native.run_batch(self, on_warning))


def batch(
    inputs: PathLike | Iterable[PathLike],
    out_dir: PathLike,
    *,
    lists: PathLike | Iterable[PathLike] = (),
    force: bool = False,
    shard: str | tuple[int, int] | None = None,
    threads: int | None = None,
    client: Any = None,
    shards: int | None = None,
    **keywords: Any,
) -> BatchResult:
    """Draws many models into a folder, as `rastrum batch` does, and only those that are not done yet.

    A model that fails is counted, recorded and warned of, and the rest go on. Ctrl-C stops the run.

    inputs:   Folders to search, models and scene files.
    out_dir:  `a/b.obj` below an input folder becomes `a/b.obj.png` below this one.
    lists:    Files with a model's path on each line.
    force:    Draw again what is done already.
    shard:    Draw only part K of N, as (K, N) or "K/N".
    threads:  How many to use. The default is one for each core, or one for each of Dask's tasks.
    client:   A `distributed.Client`. Its workers need this package, and must see all the paths.
    shards:   With a client, the number of tasks. The default is four for each of the cluster's threads.
    keywords: The other flags of `rastrum batch --help`, such as size=256, turntable=24 or depth=True.
    """
    # A layer is a switch here, though the command has no way to turn one off.
    keywords = {k: None if v is False and _is_layer(k) else v for k, v in keywords.items()}
    share = Share(
        inputs=_paths("an input", inputs),
        lists=_paths("a list", lists),
        out_dir=_options.path("`out_dir`", out_dir),
        working_dir="",
        shard="/".join(map(str, shard)) if isinstance(shard, tuple | list) else str(shard or "1/1"),
        force=bool(force),
        threads=_options.threads(threads),
        options=_options.of_keywords(keywords),
    )
    if client is None:
        if shards is not None:
            raise Error("`shards` needs a `client`; `shard` draws one part on this machine")
        return share.run(lambda message: warn([message]))
    if shard is not None or "-" in share.lists:
        raise Error("a cluster takes neither `shard` nor a list from standard input")
    shards = _options.count("shards", shards, 100_000)
    return _on_cluster(client, share._replace(working_dir=os.getcwd()), shards)


def _is_layer(keyword: str) -> bool:
    key = _options.BATCH_KEYS.get(keyword.replace("_", "-"))
    return key is not None and key.form.startswith("Optional")


def _paths(what: str, paths: object) -> list[str]:
    several = (
        paths if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    )
    return [_options.path(what, path) for path in several]


def _on_cluster(client: Any, whole: Share, shards: int | None) -> BatchResult:
    """Dask runs a lost worker's shares elsewhere, and each then skips what it has done."""
    import distributed

    dask: Any = distributed
    count = shards or _SHARDS_PER_THREAD * max(1, sum(client.nthreads().values()))
    whole = whole._replace(threads=whole.threads or 1)
    shares = [whole._replace(shard=f"{number}/{count}") for number in range(1, count + 1)]
    # Dask would take a bare tuple apart.
    futures = [client.submit(_Task(share), retries=_RETRIES, pure=False) for share in shares]
    results, said = [], set[str]()
    try:
        for future in dask.as_completed(futures, loop=client.loop):
            result, messages = future.result()
            results.append(result)
            warn(message for message in messages if message not in said)
            said.update(messages)
    except dask.KilledWorker as error:
        raise Error(f"a share of the batch killed every worker that took it: {error}") from error
    finally:
        client.cancel(futures)
    drawn, skipped, failed, records = zip(*results, strict=True)
    return BatchResult(sum(drawn), sum(skipped), sum(failed), _merge(sorted(records)))


class _Task:
    """A share as a worker runs it."""

    def __init__(self, share: Share) -> None:
        self.share = share

    def __call__(self) -> tuple[BatchResult, list[str]]:
        messages: list[str] = []

        def keep(message: str) -> None:
            if len(messages) < _MOST_SENT:
                messages.append(message)

        return self.share.run(keep), messages


def _merge(records: list[Path]) -> Path:
    """A finished shard's file has one whole line for each model, so joining them is enough."""
    import shutil

    merged = records[0].with_name("records.jsonl")
    unfinished = merged.with_suffix(f".{os.getpid()}.part")
    try:
        with unfinished.open("wb") as out:
            for path in records:
                with path.open("rb") as part:
                    shutil.copyfileobj(part, out)
        return unfinished.replace(merged)
    except OSError as error:
        unfinished.unlink(missing_ok=True)
        raise Error(f"cannot merge the shards' records on this machine: {error}") from error
