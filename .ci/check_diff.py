"""Tries `rastrum diff` on every STL and PLY in a folder, against changed copies in another format.

Usage: check_diff.py BINARY FOLDER
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from harness import require
from numpy.typing import NDArray
from PIL import Image

# (N, 3, 3) for triangles, and (N, 1, 3) for points.
Primitives = NDArray[np.float64]

# The stud's side and the hole's radius, and the shift, as shares of the diagonal.
SMALL, SHIFT = 0.01, 0.003


def read(path: Path) -> Primitives | None:
    """By another reader than ours, if that can."""
    try:
        shape = trimesh.load(path, process=False)
        shape = shape.to_geometry() if isinstance(shape, trimesh.Scene) else shape
        faces = getattr(shape, "faces", ())
        primitives = shape.vertices[faces] if len(faces) else shape.vertices[:, None]
    except Exception:  # noqa: BLE001 (its readers raise whatever they run into)
        return None
    return np.array(primitives) if len(primitives) and np.isfinite(primitives).all() else None


def write_obj(path: Path, *groups: Primitives) -> None:
    with path.open("w") as file:
        for group in groups:
            keyword = "p" if group.shape[1] == 1 else "f"
            for corners in group.tolist():
                file.writelines(f"v {x!r} {y!r} {z!r}\n" for x, y, z in corners)
                print(keyword, *range(-len(corners), 0), file=file)


def subdivided(primitives: Primitives) -> Primitives:
    if primitives.shape[1] == 1:
        return primitives[::-1]
    a, b, c = primitives.transpose(1, 0, 2)
    d, e, f = (a + b) / 2, (b + c) / 2, (c + a) / 2
    return np.concatenate(
        [np.stack(one, 1) for one in [(d, e, f), (a, d, f), (d, b, e), (f, e, c)]]
    )


def with_hole(primitives: Primitives, centre: Primitives, radius: float) -> Primitives:
    """Without what lies in a ball. Triangles near it are cut up until they are small."""
    done = []
    while len(primitives):
        middles = primitives.mean(1)
        sizes = np.linalg.norm(primitives - middles[:, None], axis=2).max(1)
        distances = np.linalg.norm(middles - centre, axis=1)
        is_cut = (distances < radius + sizes) & (sizes > radius / 4)
        done.append(primitives[~is_cut & (distances > radius)])
        primitives = subdivided(primitives[is_cut])
    return np.concatenate(done)


def variants(shape: Primitives) -> Iterator[tuple[str, list[Primitives], set[str]]]:
    """Each with the colours that it must show, and no other."""
    corners = shape.reshape(-1, 3)
    diagonal = float(np.linalg.norm(np.ptp(corners, axis=0))) or 1.0
    way = np.array([0.48, 0.6, 0.64])
    # The outermost corner in some direction can be seen from there.
    tip = corners[np.argmax(corners @ way)]
    stud = trimesh.creation.box([SMALL * diagonal] * 3).triangles + tip + way * SMALL * diagonal / 2
    yield "subdivided", [subdivided(shape)], set()
    yield "stud", [shape, stud], {"added"}
    if len(holed := with_hole(shape, tip, SMALL * diagonal)):
        yield "hole", [holed], {"removed"}
    yield "shift", [shape + way * SHIFT * diagonal], {"removed", "added"}


def colours(picture: Path) -> set[str]:
    pixels = np.asarray(Image.open(picture).convert("RGB"), dtype=int)[40:]
    red, green, blue = pixels.transpose(2, 0, 1)
    shown = {
        "removed": red > np.maximum(green, blue) + 40,
        "added": green > np.maximum(red, blue) + 30,
    }
    return {kind for kind, where in shown.items() if where.any()}


def main(binary: str, folder: str) -> None:
    def run(*words: object) -> Any:
        done = subprocess.run(
            [binary, *map(str, words), "--json"], capture_output=True, check=False
        )
        return json.loads(done.stdout or "null")

    counts = Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        copy, picture = Path(scratch, "copy.obj"), Path(scratch, "diff.png")
        for path in sorted(
            p for p in Path(folder).rglob("*") if p.suffix.lower() in (".stl", ".ply")
        ):
            shape, itself = read(path), run("diff", path, path)
            require(itself["same"], f"{path.name} differs from itself")
            if shape is None:
                print(f"{path.name} is left out, since trimesh cannot read it")
                continue
            area = trimesh.triangles.area(shape).sum() if shape.shape[1] == 3 else 0
            original = path
            if abs(itself["old"]["area"] - area) > 1e-6 * area:
                print(f"{path.name} has bent or concave polygons: trimesh's reading stands in")
                original = Path(scratch, "original.stl")
                trimesh.Trimesh(**trimesh.triangles.to_kwargs(shape), process=False).export(
                    original
                )
            for name, groups, expected in variants(shape):
                write_obj(copy, *groups)
                result = run("diff", original, copy, "-o", picture, "--size", "320x240")
                counted = {
                    k for k in ("removed", "added") for v in result["views"] if v[f"{k}_pixels"]
                }
                shown = colours(picture)
                # A shift has a red side and a green one, and the picture may face just one of them.
                is_shown = shown == expected or name == "shift" and len(shown) > 0
                is_right = result["same"] == (not expected) and counted == expected and is_shown
                counts[name if is_right else "wrong"] += 1
                if not is_right:
                    print(
                        f"{path.name}, {name}: {result['message']}; counted {counted}, shown {shown}"
                    )
    print(", ".join(f"{count} {name}" for name, count in counts.items()))
    require(counts["stud"] > 0 and not counts["wrong"], "some shapes are judged wrongly")


if __name__ == "__main__":
    require(len(sys.argv) == 3, "usage: check_diff.py BINARY FOLDER")
    main(*sys.argv[1:])
