"""Folders of models, on this machine or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from . import _native, _options
from ._messages import Error, warn
from ._options import PathLike
from ._share import BatchResult, Share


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
    if not hasattr(client, "submit"):
        raise Error(f"`client` must be a distributed.Client, and not {type(client).__name__}")
    _native.check_batch(share.options)
    from . import _dask

    return _dask.run(client, share, _options.count("shards", shards, 100_000))


def _is_layer(keyword: str) -> bool:
    key = _options.BATCH_KEYS.get(keyword.replace("_", "-"))
    return key is not None and key.form.startswith("Optional")


def _paths(what: str, paths: object) -> list[str]:
    several = (
        paths if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    )
    return [_options.path(what, path) for path in several]
