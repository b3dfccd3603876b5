"""Kills a batch at random moments and fills its disk, then compares it with an undisturbed one.

Usage: check_batch.py BINARY
"""

import json
import random
import subprocess
import time
from pathlib import Path

from harness import products, require, run_check, write_pyramids

MODELS = 240
KILLS = 12
FLAGS = ["--size", "96", "--depth", "--mask", "--cameras"]


class Batch:
    """A batch over `models`, whose results should be `expected`."""

    def __init__(self, binary: Path, models: Path, name: str, expected: dict[Path, bytes]) -> None:
        self.out_dir, self.expected = models.with_name(name), expected
        self.command = [str(binary), "batch", str(models), "--out-dir", str(self.out_dir), *FLAGS]

    def finish(self) -> dict[str, int]:
        run = subprocess.run([*self.command, "--json"], capture_output=True, text=True, check=False)
        require(run.returncode == 0, f"the batch gave {run.returncode}: {run.stderr}")
        counts: dict[str, int] = json.loads(run.stdout)
        return counts

    def records(self) -> list[bytes]:
        path = self.out_dir / "records-1-of-1.jsonl"
        return path.read_bytes().splitlines() if path.exists() else []

    def check_no_file_is_partial(self) -> None:
        for path, content in products(self.out_dir).items():
            is_whole = path.suffix == ".tmp" or content == self.expected.get(path)
            require(is_whole, f"{path} is not what an undisturbed run writes")

    def check_resumes(self) -> int:
        """Returns how many models were done already."""
        skipped = self.finish()["skipped"]
        require(products(self.out_dir) == self.expected, "the resumed run left other files")
        names = [json.loads(line)["name"] for line in self.records()]
        require(len(names) == len(set(names)) == MODELS, "not every model has one record")
        return skipped


def kill_repeatedly(batch: Batch) -> int:
    """Returns how many kills met a running batch. Progress times them, so any speed will do."""
    kills = 0
    for goal in sorted(random.sample(range(MODELS * 3 // 4), KILLS)):
        with subprocess.Popen(batch.command, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and len(batch.records()) < goal:
                time.sleep(0.001)
            time.sleep(random.uniform(0, 0.01))
            process.kill()
        kills += process.returncode < 0
        batch.check_no_file_is_partial()
    return kills


def fill_disk(batch: Batch, blocks: int) -> None:
    """No file can grow past this many blocks of 512 bytes."""
    command = ["sh", "-c", f'ulimit -f {blocks}; exec "$@"', "sh", *batch.command]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    require(run.returncode in (1, 2), f"with a full disk the batch gave {run.returncode}")
    require("cannot write" in run.stderr, f"with a full disk the batch said {run.stderr!r}")
    batch.check_no_file_is_partial()


def check(binary: Path, folder: Path) -> str:
    models = folder / "models"
    write_pyramids(models, MODELS)
    undisturbed = Batch(binary, models, "undisturbed", {})
    undisturbed.finish()
    expected = products(undisturbed.out_dir)
    require(len(expected) == 4 * MODELS, f"the undisturbed run wrote {len(expected)} files")

    killed = Batch(binary, models, "killed", expected)
    kills = kill_repeatedly(killed)
    require(kills > 0, "no kill met a running batch")
    require(killed.check_resumes() > 0, "the killed runs' work was lost")

    full = Batch(binary, models, "full", expected)
    # Too little for anything; for a depth array; and for all the records.
    for blocks in (0, 40, 100):
        fill_disk(full, blocks)
    require(full.check_resumes() > 0, "the work before the disk was full was lost")
    return f"a batch survives {kills} kills and a full disk"


if __name__ == "__main__":
    run_check(check)
