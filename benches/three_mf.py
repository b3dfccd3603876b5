#!/usr/bin/env python3
"""Time a large 3MF from file to PNG, beside trimesh's loading of it alone.

Usage: three_mf.py BINARY

It needs GNU time and `pip install trimesh lxml networkx`.
"""

import math
import statistics
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import trimesh
from table import heading, peak_mib, wall_ms

ROUNDS = 3
SIDES = 500
SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"


def torus(rings: int) -> Iterator[str]:
    """A model part of 2 * rings * SIDES triangles, written as slicers do."""
    yield f'<model unit="millimeter" xmlns="{SCHEMAS}/core/2015/02">\n'
    yield '<resources><object id="1" type="model"><mesh><vertices>\n'
    for ring in range(rings):
        for side in range(SIDES):
            u, v = math.tau * ring / rings, math.tau * side / SIDES
            tube = 15 + math.sin(23 * u + 7 * v)
            radius, z = 50 + tube * math.cos(v), tube * math.sin(v)
            x, y = radius * math.cos(u), radius * math.sin(u)
            yield f'     <vertex x="{x:.6f}" y="{y:.6f}" z="{z:.6f}"/>\n'
    yield "</vertices><triangles>\n"
    for ring in range(rings):
        here, there = ring * SIDES, (ring + 1) % rings * SIDES
        for side in range(SIDES):
            after = (side + 1) % SIDES
            yield f'     <triangle v1="{here + side}" v2="{there + side}" v3="{there + after}"/>\n'
            yield f'     <triangle v1="{here + side}" v2="{there + after}" v3="{here + after}"/>\n'
    yield '</triangles></mesh></object></resources><build><item objectid="1"/></build></model>\n'


def write(path: Path, triangles: int) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("3D/3dmodel.model", "".join(torus(triangles // (2 * SIDES))))
    return path


def trimesh_ms(path: Path) -> float:
    start = time.perf_counter()
    trimesh.load(path)
    return 1e3 * (time.perf_counter() - start)


def main(binary: Path, folder: Path) -> None:
    small, large = write(folder / "1m.3mf", 10**6), write(folder / "10m.3mf", 10**7)
    ours, tenfold = ([binary, "render", one, "-o", folder / "out.png"] for one in (small, large))
    runs = {
        "rastrum, a million triangles": (partial(wall_ms, ours), f"{peak_mib(ours):.0f} MiB"),
        "rastrum, ten million": (partial(wall_ms, tenfold), f"{peak_mib(tenfold):.0f} MiB"),
        "trimesh, a million": (partial(trimesh_ms, small), ""),
    }
    rounds = [[measure() for measure, _ in runs.values()] for _ in range(ROUNDS)]
    heading("3MF", "Run", "Time", "Over the first", "Memory")
    for k, (name, (_, memory)) in enumerate(runs.items()):
        took = statistics.median(times[k] for times in rounds)
        ratio = statistics.median(times[k] / times[0] for times in rounds)
        print(f"| {name} | {took:.0f} ms | {ratio:.2f} | {memory} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
