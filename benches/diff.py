#!/usr/bin/env python3
"""Times `rastrum diff` on two models of a million triangles, against drawing one from its file.

Usage: diff.py BINARY      (needs numpy)
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

RINGS, SIDES, ROUNDS = 1000, 500, 5
Points = NDArray[np.float64]


def torus() -> Points:
    """A grid of vertices, with ripples."""
    u, v = np.meshgrid(*(np.arange(n) * 2 * np.pi / n for n in (RINGS, SIDES)), indexing="ij")
    tube = 1 + 0.05 * np.sin(12 * u) * np.sin(9 * v)
    across = 3 + tube * np.cos(v)
    return np.stack([across * np.cos(u), across * np.sin(u), tube * np.sin(v)], 2).reshape(-1, 3)


def write(path: Path, points: Points, other_diagonal: bool = False) -> None:
    a = np.arange(RINGS * SIDES).reshape(RINGS, SIDES)
    b, d = np.roll(a, -1, 0), np.roll(a, -1, 1)
    c = np.roll(b, -1, 1)
    corners = (a, b, d, b, c, d) if other_diagonal else (a, b, c, a, c, d)
    faces = np.stack(corners, 2).reshape(-1, 3)
    if path.suffix == ".obj":
        with path.open("w") as file:
            np.savetxt(file, points, "v %.6f %.6f %.6f")
            np.savetxt(file, faces + 1, "f %d %d %d")
        return
    records = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")])
    records["corners"] = points[faces]
    path.write_bytes(bytes(80) + len(faces).to_bytes(4, "little") + records.tobytes())


def seconds(*words: object) -> float:
    start = time.perf_counter()
    status = subprocess.run(
        list(map(str, words)), stdout=subprocess.DEVNULL, check=False
    ).returncode
    if status not in (0, 1):
        sys.exit(f"{words} gave {status}")
    return time.perf_counter() - start


def main(binary: str) -> None:
    points = torus()
    is_near = np.linalg.norm(points - (3, 0, 1), axis=1, keepdims=True) < 0.1
    changes = {
        "Triangulated anew": points,
        "A small bump": points + is_near * np.array([0, 0, 0.05]),
        "Moved by 1%": points + 0.066,
        "Moved by just under the threshold": points + 0.006,
    }
    print(
        "| Change | Format | Drawing one | diff | Times as long | With `-o` |\n|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("obj", "stl"):
            old, new, picture = (
                Path(folder, name) for name in (f"a.{ending}", f"b.{ending}", "c.png")
            )
            write(old, points)
            for name, changed in changes.items():
                write(new, changed, other_diagonal=True)
                commands = [
                    ("render", old, "-o", picture),
                    ("diff", old, new),
                    ("diff", old, new, "-o", picture),
                ]
                rounds = [[seconds(binary, *words) for words in commands] for _ in range(ROUNDS)]
                draw, diff, _ = (
                    1e3 * statistics.median(times) for times in zip(*rounds, strict=True)
                )
                plain, drawn = (
                    statistics.median(one[k] / one[0] for one in rounds) for k in (1, 2)
                )
                print(
                    f"| {name} | {ending} | {draw:.0f} ms | {diff:.0f} ms | {plain:.1f} | {drawn:.1f} |"
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
