"""Unprojects two turntable frames with their depths and cameras, and checks that they agree.

The model is a convex solid, so the distance of any point from its surface is known.

Usage: check_cameras.py BINARY
"""

import itertools
import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from harness import require, run_check
from numpy.typing import NDArray

Array = NDArray[np.float64]

# An octahedron, off the origin and with no symmetry, so that a mirrored axis would show.
CORNERS = np.array(
    [[1.5, 0.1, 0], [-1, 0, 0.2], [0.2, 1.2, 0], [0, -0.8, 0.1], [0, 0.2, 0.9], [0.1, 0, -1.3]]
) + [3, 1, -2]
FACES = np.array(list(itertools.product([0, 1], [2, 3], [4, 5])))


def distance_from_surface(points: Array) -> Array:
    a, b, c = CORNERS[FACES].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    normals *= np.sign(np.sum(normals * (a - CORNERS.mean(axis=0)), axis=1, keepdims=True))
    heights: Array = points @ normals.T - np.sum(normals * a, axis=1)
    highest: Array = heights.max(axis=1)
    return np.abs(highest)


def unproject(camera: dict[str, Any], depth: Array) -> tuple[Array, Array]:
    """The world's point at every covered pixel, and a pixel's size there."""
    rows, columns = np.nonzero(depth)
    z, k = depth[rows, columns].astype(np.float64), camera["intrinsics"]
    scale = z if camera["projection"] == "perspective" else np.ones_like(z)
    x = (columns + 0.5 - k["cx"]) / k["fx"] * scale
    y = (rows + 0.5 - k["cy"]) / k["fy"] * scale
    points = np.stack([x, y, z, np.ones_like(z)], axis=1) @ np.array(camera["camera_to_world"]).T
    return points[:, :3], scale / k["fx"]


def worst_error(binary: Path, folder: Path, convention: str, projection: str) -> float:
    """The largest distance of either frame's points from the surface, in pixels."""
    flags = ["--convention", convention, "--projection", projection, "--size", "160x120"]
    files = ["-o", "{frame}.png", "--depth", "{frame}.npy", "--cameras", "cameras.json"]
    command = [str(binary), "render", "solid.obj", "--turntable", "8", *flags, *files]
    subprocess.run(command, cwd=folder, check=True)

    cameras = json.loads((folder / "cameras.json").read_text())["frames"][:2]
    frames = [unproject(one, np.load(folder / f"{one['frame']:04}.npy")) for one in cameras]
    (first, sizes), (second, _) = frames
    require(min(len(first), len(second)) > 1000, "the frames show too little")
    require(cameras[0]["camera_to_world"] != cameras[1]["camera_to_world"], "the camera stood")
    # What both frames see must coincide.
    gaps = np.linalg.norm(first[::10, None] - second[None], axis=2).min(axis=1) / sizes[::10]
    require(np.mean(gaps < 1) > 0.5, f"{convention}, {projection}: the frames do not overlap")
    return max(float(np.max(distance_from_surface(points) / size)) for points, size in frames)


def check(binary: Path, folder: Path) -> str:
    lines = [f"v {x} {y} {z}" for x, y, z in CORNERS] + [f"f {a} {b} {c}" for a, b, c in FACES + 1]
    (folder / "solid.obj").write_text("\n".join(lines))
    kinds = itertools.product(["gl", "d3d"], ["perspective", "orthographic"])
    errors = {kind: worst_error(binary, folder, *kind) for kind in kinds}
    # Far less than a pixel, so that a centre that is half a pixel off cannot pass.
    require(max(errors.values()) < 0.1, f"the points are off the surface, in pixels: {errors}")
    return f"depths and cameras give the surface within {max(errors.values()):.4f} pixels"


if __name__ == "__main__":
    run_check(check)
