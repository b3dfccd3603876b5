#!/usr/bin/env python3
"""Print where one thread's time goes, and how much of it more threads cannot share.

Usage: stage_times.py BINARY SCENES_DIR

It needs Linux perf, and the scenes that table.py writes. Each sample's call stack gives its stage.
A sample is serial unless the stack passes through a parallel loop, a block's parser or a
tile's kernel.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

HERTZ = 2000
SCENES = ["knot-20k", "knot-1m", "city-1k", "city-250k"]
FRAMES = 12
RUNS = 10

# A stack belongs to the first stage that has one of its names in it. Unwinding may stop early, in a
# kernel's large frame, so the names are those of inner functions.
STEPS = {
    "Transform and set-up": ["raster::bins", "raster::setup", "raster::vertex"],
    "Fetch and rasterize": ["raster::tile::", "raster::coverage", "raster::zbuffer"],
    "Fragments and planes": ["shade::fragments", "shade::planes", "shade::faces"],
    "Texture": ["shade::sampler"],
    "Interpolate and light": ["shade::wave", "shade::color", "shade::alpha", "shade::light"],
    "Resolve and the rest": ["rastrum::shade", "rastrum::raster", "rastrum::render"],
}
PHASES = {
    "Load": ["rastrum::import", "rastrum::scene"],
    "Draw": [name for names in STEPS.values() for name in names],
    "Encode": ["rastrum::export", "fdeflate::compress"],
}
PARALLEL = ["parallel::", "obj::block::", "__FearlessDispatch", "shade::paint"]


def stacks(binary: str, flags: list[str], runs: int = 1) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        data = f"{scratch}/perf.data"
        record = ["perf", "record", "-q", f"-F{HERTZ}", "--call-graph=dwarf,65528", "-o", data]
        render = [binary, "render", *flags, "--threads", "1", "-o", f"{scratch}/out.png"]
        repeat = ["sh", "-c", f'for _ in $(seq {runs}); do "$@"; done', "sh"]
        subprocess.run([*record, "-m", "16M", *repeat, *render], check=True)
        script = ["perf", "script", "-i", data, "-F", "ip,sym", "--no-inline"]
        text = subprocess.run(script, check=True, capture_output=True, text=True).stdout
    return text.split("\n\n")


def stage_of(stack: str, stages: dict[str, list[str]]) -> str | None:
    return next((stage for stage, names in stages.items() if any(n in stack for n in names)), None)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    binary, folder = sys.argv[1], Path(sys.argv[2])

    def scene(name: str) -> list[str]:
        return [str(folder / f"{name}.obj"), *(folder / f"{name}.args").read_text().split()]

    row("Scene, `--aa 1`", *STEPS)
    row(*["---"] * (len(STEPS) + 1))
    for name in SCENES:
        samples = stacks(binary, [*scene(name), "--aa", "1", "--repeat", str(FRAMES)])
        counts = Counter(stage_of(stack, STEPS) for stack in samples)
        row(name, *(f"{counts[step] / HERTZ / FRAMES * 1e3:.1f} ms" for step in STEPS))

    print()
    row("Phase", "One thread", "Serial", "Most on 16 cores", "On 64")
    row(*["---"] * 5)
    samples = stacks(binary, scene("knot-1m"), RUNS)
    for phase in PHASES:
        own = [stack for stack in samples if stage_of(stack, PHASES) == phase]
        serial = sum(not any(name in stack for name in PARALLEL) for stack in own) / len(own)
        gains = (f"{1 / (serial + (1 - serial) / cores):.1f}x" for cores in (16, 64))
        row(phase, f"{len(own) / HERTZ / RUNS * 1e3:.0f} ms", f"{serial:.1%}", *gains)
    rest = sum(stage_of(stack, PHASES) is None for stack in samples)
    row("Start, exit and stacks without a stage", f"{rest / HERTZ / RUNS * 1e3:.0f} ms", "", "", "")


if __name__ == "__main__":
    main()
