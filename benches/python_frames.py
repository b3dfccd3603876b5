#!/usr/bin/env python3
"""Time the Python package's frames beside pyrender's on llvmpipe, and watch its memory.

Usage: python_frames.py MODEL

It needs Linux, Mesa's EGL, the rastrum package, and `pip install pyrender`.
"""

import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("PYOPENGL_PLATFORM", "egl")
os.environ.setdefault("EGL_PLATFORM", "surfaceless")

import numpy as np
import pyrender
import rastrum
import trimesh
from table import heading

SIZE = 640, 480
ROUNDS = 15
ARRAYS = "image", "mask", "depth", "normals", "ids", "object_ids"


def median_ms(draw: Callable[[], object], times: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        draw()
        return 1e3 * (time.perf_counter() - start)

    return statistics.median(once() for _ in range(times))


def resident_mib() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20


def main(model: str) -> None:
    mesh = rastrum.load(model)

    def ours(*names: str) -> Callable[[], object]:
        def draw() -> object:
            frame = rastrum.render(mesh, size=SIZE)
            return [getattr(frame, name) for name in names]

        return draw

    # The peer gets the same camera, a light beside it, and its four samples a pixel.
    camera = rastrum.render(mesh, size=SIZE).camera
    pose = np.array(camera["camera_to_world"]) @ np.diag([1, -1, -1, 1])
    lens = pyrender.IntrinsicsCamera(
        **camera["intrinsics"], znear=camera["near"], zfar=camera["far"]
    )
    scene = pyrender.Scene.from_trimesh_scene(trimesh.load_scene(model))
    scene.add(lens, pose=pose)
    scene.add(pyrender.DirectionalLight(intensity=3), pose=pose)
    peer = pyrender.OffscreenRenderer(*SIZE)
    overlap = (peer.render(scene)[1] > 0) == (rastrum.render(mesh, size=SIZE).depth > 0)
    if overlap.mean() < 0.99:
        sys.exit("the two do not draw the same silhouette")

    runs = {
        "The picture alone": ours("image"),
        "Colour and depth": ours("image", "depth"),
        "All the arrays": ours(*ARRAYS),
        "pyrender, colour and depth": lambda: peer.render(scene),
    }
    rounds = [[median_ms(draw, 15) for draw in runs.values()] for _ in range(ROUNDS)]
    heading(f"{Path(model).name} at 640x480", "Run", "Time", "Over the first", "Over the second")
    for k, name in enumerate(runs):
        took = statistics.median(times[k] for times in rounds)
        ratios = (statistics.median(times[k] / times[j] for times in rounds) for j in (0, 1))
        print(f"| {name} | {took:.2f} ms | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |")

    before = resident_mib()
    median_ms(ours(*ARRAYS), 10_000)
    print(f"\n10,000 frames take the process from {before:.0f} to {resident_mib():.0f} MiB")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
