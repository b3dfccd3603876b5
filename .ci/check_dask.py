"""Runs examples/dask_batch.py on two workers, kills one midway, and compares with one process.

Usage: check_dask.py BINARY
"""

import json
import logging
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil  # type: ignore[import-untyped, unused-ignore]
from distributed import LocalCluster
from harness import products, require, run_check, write_pyramids

DRIVER = Path(__file__).resolve().parents[1] / "examples" / "dask_batch.py"
MODELS = 400
SHARDS = 6
FLAGS = ["--size", "192"]


def kill_midway(worker: psutil.Process, driver: subprocess.Popen[bytes], out_dir: Path) -> None:
    """Takes the worker away with the shard that it is running, as a lost machine would be."""
    while driver.poll() is None:
        if any(out_dir.glob("*/*.png")):
            worker.suspend()
            with suppress(psutil.NoSuchProcess):
                if shards := [child for child in worker.children() if "batch" in child.cmdline()]:
                    for process in [*shards, worker]:
                        process.kill()
                    return
            worker.resume()
        time.sleep(0.005)
    require(False, "the batch ended before a worker could be stopped")


def check_listens_locally() -> None:
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in family for socket in process.net_connections()]
    hosts = {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}
    require(hosts == {"127.0.0.1"}, f"the cluster listens on {hosts}")


def run_on_cluster(binary: Path, models: Path, out_dir: Path) -> None:
    with LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        local_directory=str(out_dir.with_name("dask")),
    ) as cluster:
        check_listens_locally()
        command = [sys.executable, str(DRIVER), "--scheduler", cluster.scheduler_address]
        command += ["--binary", str(binary), "--shards", str(SHARDS), "--out-dir", str(out_dir)]
        with subprocess.Popen([*command, "--", str(models), *FLAGS]) as driver:
            kill_midway(psutil.Process(cluster.workers[0].pid), driver, out_dir)
        require(driver.returncode == 0, f"the driver gave {driver.returncode}")


def check(binary: Path, folder: Path) -> str:
    models, alone, shared = (folder / name for name in ("models", "alone", "shared"))
    write_pyramids(models, MODELS)
    subprocess.run([binary, "batch", models, "--out-dir", alone, *FLAGS], check=True)
    run_on_cluster(binary, models, shared)

    require(products(shared) == products(alone), "the cluster's files are not one process's")
    records = [json.loads(line) for line in (shared / "records.jsonl").read_text().splitlines()]
    names = {record["name"] for record in records if record["status"] == "ok"}
    require(len(records) == len(names) == MODELS, "not every model has one merged record")
    return "a cluster that loses a worker draws what one process draws"


if __name__ == "__main__":
    run_check(check)
