import json
import logging
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import rastrum
from distributed import Client, LocalCluster
from shapes import write_pyramids


def products(out_dir):
    """A batch's files but for its records and locks. Temporary files are included."""
    paths = (path for path in Path(out_dir).rglob("*") if path.is_file())
    return {
        path.relative_to(out_dir): path.read_bytes()
        for path in paths
        if path.suffix != ".jsonl" and path.parent.name != ".rastrum"
    }


def records(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def wait_for_a_picture(out_dir, process):
    while not any(Path(out_dir).glob("*/*.png")):
        assert process.poll() is None, "the batch ended before it could be disturbed"
        time.sleep(0.005)


def test_it_writes_what_the_command_does_and_each_resumes_the_other(command):
    write_pyramids("models", 6)
    command("batch models --out-dir theirs --size 16 --depth")
    result = rastrum.batch("models", "ours", size=16, depth=True, mask=False)
    assert result == (6, 0, 0, Path("ours/records-1-of-1.jsonl"))
    assert products("ours") == products("theirs")
    assert rastrum.batch([Path("models")], "theirs", size=(16, 16), depth="npy").skipped == 6
    parts = [rastrum.batch("models", "ours", size=8, shard=(k, 2), force=True) for k in (1, 2)]
    assert sum(part.drawn for part in parts) == 6


def test_a_bad_model_is_counted_and_a_bad_call_is_an_error():
    write_pyramids("models", 2)
    Path("models/bad.stl").touch()
    with pytest.warns(rastrum.Warning, match="bad.stl: the file is empty"):
        assert rastrum.batch("models", "out", size=8)[:3] == (2, 0, 1)
    for keywords, cause in (
        ({"sise": 8}, "nearest known key here is `size`"),
        ({"shard": (3, 2)}, "K from 1 to N"),
        ({"shards": 2}, "needs a `client`"),
        ({"lists": "gone.txt"}, "gone.txt"),
    ):
        with pytest.raises(rastrum.Error, match=cause):
            rastrum.batch("models", "out", **keywords)


def test_flags_become_keywords():
    words = (
        "a --eye -1,2,3 --depth --mask npy --light 1,1,1,0 --edges b --list=c --threads 2 -- --d"
    )
    assert rastrum.parse_batch_flags(words.split()) == {
        "inputs": ["a", "b", "--d"],
        "eye": "-1,2,3",
        "depth": True,
        "mask": "npy",
        "light": ["1,1,1,0"],
        "edges": True,
        "lists": ["c"],
        "threads": 2,
    }
    for words, cause in (["--sise", "4"], "no flag --sise"), (["--size"], "needs a value"):
        with pytest.raises(rastrum.Error, match=cause):
            rastrum.parse_batch_flags(words)


def test_ctrl_c_stops_it_and_the_next_run_goes_on():
    write_pyramids("models", 2000)
    script = (
        "import rastrum, signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "try: rastrum.batch('models', 'out', size=1024, threads=2)\n"
        "except KeyboardInterrupt: rastrum.render('models/0/0.obj').save('after.png')"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        wait_for_a_picture("out", process)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 0 and Path("after.png").exists()
    done = records("out/records-1-of-1.jsonl")
    assert 0 < len(done) == len(products("out")) < 2000
    Path("list").write_text("\n".join(record["name"] for record in done))
    os.chdir("models")
    assert rastrum.batch([], "../out", lists="../list", size=1024)[:3] == (0, len(done), 0)


@pytest.fixture
def cluster(tmp_path):
    """Two workers on this machine alone, in another current folder than the test's."""
    os.chdir("assets")
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        os.chdir(tmp_path)
        yield cluster


def test_a_cluster_that_loses_a_worker_draws_what_one_process_does(cluster, root):
    write_pyramids("models", 600)
    rastrum.batch("models", "alone", size=384)
    script = [
        sys.executable,
        root / "examples/dask_batch.py",
        "--shards",
        "4",
        "--out-dir",
        "shared",
    ]
    script += ["--scheduler", cluster.scheduler_address, "--", "models", "--size", "384"]
    with subprocess.Popen(script) as driver:
        wait_for_a_picture("shared", driver)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert len(list(Path("shared").glob("*/*.png"))) < 300
    assert driver.returncode == 0
    assert products("shared") == products("alone")
    merged = records("shared/records.jsonl")
    assert len(merged) == len({one["name"] for one in merged if one["status"] == "ok"}) == 600

    with Client(cluster) as client:
        assert rastrum.batch("models", "shared", size=384, client=client)[:3] == (0, 600, 0)


def test_a_cluster_reads_lists_from_here_and_reports_faults(cluster):
    write_pyramids("models", 3)
    Path("list").write_text("models/0/0.obj\nmodels/gone.obj\n")
    with Client(cluster) as client:
        with pytest.warns(rastrum.Warning, match="gone.obj"):
            result = rastrum.batch([], "out", lists="list", size=8, client=client, shards=2)
        assert result[:3] == (1, 0, 1) and len(records(result.records)) == 2
        assert list(products("out")) == [Path("models/0/0.obj.png")]
        with pytest.raises(rastrum.Error, match="`size`: "):
            rastrum.batch("models", "out", size=0, client=client)


def test_ctrl_c_stops_the_shares_that_a_cluster_is_running(cluster):
    write_pyramids("models", 4000)
    script = (
        "import distributed, rastrum, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "client = distributed.Client(sys.argv[1])\n"
        "try: rastrum.batch('models', 'out', size=1536, client=client, shards=2)\n"
        "except KeyboardInterrupt: pass"
    )
    with subprocess.Popen([sys.executable, "-c", script, cluster.scheduler_address]) as process:
        wait_for_a_picture("out", process)
        process.send_signal(signal.SIGINT)
    while any(Path("out/.rastrum").glob("running-*")):
        time.sleep(0.05)
    assert process.returncode == 0 and len(products("out")) < 2000
