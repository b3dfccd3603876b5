"""Models whose pictures can be worked out by hand."""

from pathlib import Path

import numpy as np
import rastrum

# From -1 to 1 in the plane z = 0.
VERTICES = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], np.float64)
FACES = np.array([[0, 1, 2], [0, 2, 3]])
UVS = (VERTICES[:, :2] + 1) / 2
RED, GREEN, BLUE, YELLOW = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0]
TILES = np.array([[RED, GREEN], [BLUE, YELLOW]], np.uint8).repeat(16, 0).repeat(16, 1)

# Shows -2 to 2 on 16 pixels, from 5 units away. The square covers the pixels 4 to 11.
FACING = {
    "size": 16,
    "eye": (0, 0, 5),
    "target": (0, 0, 0),
    "projection": "orthographic",
    "window": (-2, 2, -2, 2),
    "shading": "unlit",
    "background": "transparent",
}


def square(**keywords):
    return rastrum.Mesh(VERTICES, FACES, **keywords)


def facing(model, **keywords):
    return rastrum.render(model, **FACING | keywords)


def quarters(model):
    """The colours at the top left, top right, bottom left and bottom right of the square."""
    return facing(model).image[[5, 5, 10, 10], [5, 10, 5, 10], :3].tolist()


def write_pyramids(folder, count):
    """Models that all look different, in a few subfolders."""
    base = "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\n"
    for number in range(count):
        path = Path(folder, str(number % 5), f"{number}.obj")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{base}v {number / count} 2 0\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n")
