"""A batch on a Dask cluster. Dask runs a lost worker's shares elsewhere, and each skips what is done."""

import os
import shutil
import time
import uuid
from pathlib import Path
from typing import Any

import distributed

from ._messages import Error, warn
from ._share import BatchResult, Share

# Dask's own functions have no types.
_dask: Any = distributed

# How often a share that raised an error is run again. Dask counts lost workers by itself.
_RETRIES = 3
_SHARDS_PER_THREAD = 4
# The most warnings that come back from one share. The records have all of them.
_MOST_SENT = 100
_SECONDS_BETWEEN_POLLS = 0.5


def run(client: Any, whole: Share, shards: int | None) -> BatchResult:
    count = shards or _SHARDS_PER_THREAD * max(1, sum(client.nthreads().values()))
    whole = whole._replace(working_dir=os.getcwd(), threads=whole.threads or 1)
    stop = f"rastrum-stop-{uuid.uuid4()}"
    tasks = [_Task(whole._replace(shard=f"{k}/{count}"), stop) for k in range(1, count + 1)]
    futures = [client.submit(task, retries=_RETRIES, pure=False) for task in tasks]
    results, said = [], set[str]()
    try:
        for future in _dask.as_completed(futures, loop=client.loop):
            result, messages = future.result()
            results.append(result)
            warn(message for message in messages if message not in said)
            said.update(messages)
    except _dask.KilledWorker as error:
        raise Error(f"a share of the batch killed every worker that took it: {error}") from error
    finally:
        if len(results) < count:
            # Cancelling does not reach the tasks that are running.
            client.cancel(futures)
            _dask.Event(stop, client).set()
    drawn, skipped, failed, records = zip(*results, strict=True)
    return BatchResult(sum(drawn), sum(skipped), sum(failed), _merge(sorted(records)))


class _Task:
    """A share as a worker runs it, until the event of this name is set."""

    def __init__(self, share: Share, stop: str) -> None:
        self.share, self.stop = share, stop

    def __call__(self) -> tuple[BatchResult, list[str]]:
        messages: list[str] = []
        polled_at = time.monotonic()

        def keep(message: str) -> None:
            if len(messages) < _MOST_SENT:
                messages.append(message)

        def poll() -> None:
            nonlocal polled_at
            if time.monotonic() - polled_at > _SECONDS_BETWEEN_POLLS:
                polled_at = time.monotonic()
                if _dask.Event(self.stop, _dask.get_client()).is_set():
                    raise Error("the batch was stopped")

        return self.share.run(keep, poll), messages


def _merge(records: list[Path]) -> Path:
    """A finished shard's file has one whole line for each model, so joining them is enough."""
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
