"""Measures suites, batches and turntables through the binary. It needs GNU time, for the memory.

Usage: throughput.py BINARY
"""

import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

RUNS = 3


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s ({self.cpu_seconds:.2f} s of CPU), {self.mebibytes:.1f} MiB"


def torus(rings: int, sides: int, thickness: float) -> str:
    """An OBJ file of 2 * rings * sides triangles."""
    grid = [(ring, side) for ring in range(rings) for side in range(sides)]
    lines = []
    for ring, side in grid:
        u, v = math.tau * ring / rings, math.tau * side / sides
        radius, y = 1 + thickness * math.cos(v), thickness * math.sin(v)
        lines.append(f"v {radius * math.cos(u):.5f} {y:.5f} {radius * math.sin(u):.5f}")
    for ring, side in grid:
        corners = [(ring, side), (ring, side + 1), (ring + 1, side + 1), (ring + 1, side)]
        lines.append("f " + " ".join(str(r % rings * sides + s % sides + 1) for r, s in corners))
    return "\n".join(lines)


def measure(binary: Path, folder: Path, arguments: str) -> Cost:
    # The peak memory of this process's own child would include Python's, from before its exec.
    command = ["time", "-o", "usage", "-f", "%U %S %M", str(binary), *arguments.split()]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    seconds = time.perf_counter() - start
    user, system, kibibytes = map(float, (folder / "usage").read_text().split())
    return Cost(seconds, user + system, kibibytes / 1024)


def median(costs: list[Cost]) -> Cost:
    return sorted(costs)[len(costs) // 2]


def suite(binary: Path, folder: Path) -> None:
    cases = (f'[[case]]\nname = "{n}"\nazimuth = {1.8 * n}\n' for n in range(200))
    defaults = 'version = 1\nsize = 256\ninput = "torus.obj"\n'
    (folder / "rastrum.toml").write_text(defaults + "".join(cases))
    measure(binary, folder, "test --update")
    cost = median([measure(binary, folder, "test") for _ in range(RUNS)])
    print(f"suite of 200 cases, 256x256, 5,000 triangles: {cost}; the target is under 2 s")


def write_models(folder: Path, count: int) -> None:
    models = [torus(25, 10, 0.2 + number / 400) for number in range(100)]
    for number in range(count):
        path = folder / str(number // 100) / f"{number}.obj"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(models[number % 100])


def batches(binary: Path, folder: Path, small: int, large: int) -> None:
    def run(count: int, out_dir: str) -> Cost:
        return measure(binary, folder, f"batch in-{count} -o out-{count}-{out_dir} --size 256")

    def mean_of_as_many_models(count: int, round_: int) -> Cost:
        costs = [run(count, f"{round_}-{number}") for number in range(large // count)]
        return Cost(*map(fmean, zip(*costs, strict=True)))

    sizes = (small, large)
    for count in sizes:
        write_models(folder / f"in-{count}", count)
    # The sizes take turns and run equally long, so that other load on the machine falls on both.
    rounds = [[mean_of_as_many_models(count, round_) for count in sizes] for round_ in range(RUNS)]
    first, second = (median(list(costs)) for costs in zip(*rounds, strict=True))
    for count, cost in zip(sizes, (first, second), strict=True):
        rate = f"{count / cost.seconds:.0f} models/s"
        print(f"batch of {count:,} models, 256x256, 500 triangles: {cost}, {rate}")
        print(f"  again, with all done: {run(count, '0-0')}")
    wall, cpu = second.seconds / first.seconds, second.cpu_seconds / first.cpu_seconds
    print(f"ratio of the batches' times: {wall:.1f}, and {cpu:.1f} in CPU time; the limit is 11")


def turntable(binary: Path, folder: Path, frames: int) -> None:
    cost = measure(binary, folder, f"render torus.obj --turntable {frames} -o {{frame}}.png")
    print(f"turntable of {frames} numbered frames, 1024x768: {cost}")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: throughput.py BINARY")
    binary = Path(sys.argv[1]).resolve()
    print(f"wall time and peak resident memory; suites and batches are the median of {RUNS} runs")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "torus.obj").write_text(torus(100, 25, 0.4))
        suite(binary, folder)
        batches(binary, folder, 1_000, 10_000)
        for frames in (10, 200):
            turntable(binary, folder, frames)


if __name__ == "__main__":
    main()
