"""Runs `rastrum batch` in shards on a Dask cluster, and merges the shards' records.

    pip install "dask[distributed]"
    python dask_batch.py --scheduler ADDRESS --shards 64 --out-dir out -- models --size 256

What follows `--` goes to `rastrum batch`. Every worker needs the binary, and must see the models
and the output folder under the same paths as this script. Without --scheduler, a cluster is
started on this machine.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from distributed import Client, KilledWorker, as_completed

RETRIES = 3


def run_shard(command: list[str], folder: str) -> dict[str, int]:
    """Runs on a worker. A shard that is run again skips what it has done."""
    with tempfile.TemporaryFile() as log:
        run = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=log, check=False)
        # Status 1 means bad models. They are in the records, and another try would not mend them.
        if run.returncode not in (0, 1):
            log.seek(max(0, log.tell() - 1000))
            last_words = log.read().decode(errors="replace").strip()
            raise RuntimeError(f"rastrum ended with status {run.returncode}: {last_words}")
    counts = json.loads(run.stdout)
    return {kind: counts[kind] for kind in ("drawn", "skipped", "failed")}


def run_shards(client: Client, command: list[str], shards: int) -> Counter[str]:
    """Dask runs a lost worker's shards elsewhere, and retries one whose process died."""
    commands = [[*command, "--shard", f"{k}/{shards}"] for k in range(1, shards + 1)]
    futures = client.map(run_shard, commands, folder=os.getcwd(), retries=RETRIES, pure=False)
    totals: Counter[str] = Counter()
    for done, future in enumerate(as_completed(futures), start=1):  # type: ignore[no-untyped-call]
        totals.update(future.result())
        print(f"{done} of {shards} shards are done", file=sys.stderr)
    return totals


def merge_records(out_dir: Path, shards: int) -> Path:
    """A finished shard's file has one whole line for each model, so joining them is enough."""
    merged, unfinished = out_dir / "records.jsonl", out_dir / "records.jsonl.part"
    with unfinished.open("wb") as out:
        for k in range(1, shards + 1):
            with (out_dir / f"records-{k}-of-{shards}.jsonl").open("rb") as part:
                shutil.copyfileobj(part, out)
    return unfinished.replace(merged)


def connect(scheduler: str | None) -> Client:
    local = {"host": "127.0.0.1", "dashboard_address": None}
    return Client(scheduler, **({} if scheduler else local))  # type: ignore[no-untyped-call]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="the cluster's scheduler")
    parser.add_argument("--shards", type=int, default=16, help="a few for each worker thread")
    parser.add_argument("--out-dir", type=Path, required=True)
    parser.add_argument("--binary", default="rastrum", help="as the workers find it")
    parser.add_argument("batch", nargs="+", help="inputs and flags for `rastrum batch`")
    options = parser.parse_args()
    if options.shards < 1:
        parser.error("--shards must be at least 1")

    # Dask runs a shard on each of a worker's threads. A later --threads overrides this one.
    command = [options.binary, "batch", "--threads", "1", "--json", *options.batch]
    command += ["--out-dir", str(options.out_dir)]
    try:
        with connect(options.scheduler) as client:
            totals = run_shards(client, command, options.shards)
        merged = merge_records(options.out_dir, options.shards)
    except (OSError, RuntimeError, KilledWorker) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(", ".join(f"{count} {kind}" for kind, count in totals.items()) + f"; see {merged}")
    return 1 if totals["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
