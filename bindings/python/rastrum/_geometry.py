"""From a caller's arrays to those that a native mesh is made of."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._messages import Error


class Geometry(NamedTuple):
    """The keywords of a native mesh and of its material. Unlike those, it pickles."""

    arrays: dict[str, Any]
    material: dict[str, Any] | None

    def build(self) -> _native.Mesh:
        material = _native.Material(**self.material) if self.material else None
        return _native.Mesh(**self.arrays, material=material)


def of_arrays(
    vertices: object,
    faces: object = None,
    *,
    lines: object = None,
    colors: object = None,
    face_colors: object = None,
    normals: object = None,
    uvs: object = None,
    material: dict[str, Any] | None = None,
) -> Geometry:
    positions, origin = _arrays.positions(vertices)
    count = len(positions)
    of_vertices: dict[str, NDArray[Any]] = {"positions": positions}
    for name, value, width in ("normals", normals, 3), ("uvs", uvs, 2):
        if value is not None:
            of_vertices[name] = _arrays.floats(name, _arrays.table(name, value, width, rows=count))
    if colors is not None:
        of_vertices["colors"] = _colors("colors", colors, count)

    primitives = {}
    if faces is not None and len(triangles := _arrays.indices("faces", faces, 3, count)):
        primitives["triangles"] = triangles
    if lines is not None:
        if primitives:
            raise Error("a mesh has faces or lines; add the two to a Scene to draw both")
        primitives["lines"] = _arrays.indices("lines", lines, 2, count)

    if face_colors is not None:
        if colors is not None or "triangles" not in primitives:
            raise Error("face_colors: they need faces, and cannot stand beside colors")
        # Each corner becomes a vertex of its own.
        corners = primitives["triangles"].ravel()
        of_vertices = {name: values[corners] for name, values in of_vertices.items()}
        of_vertices["colors"] = _colors("face_colors", face_colors, len(corners) // 3).repeat(3, 0)
        primitives["triangles"] = np.arange(len(corners), dtype=np.uint32).reshape(-1, 3)
    return Geometry({**of_vertices, **primitives, "origin": origin}, material)


def textured(texture: object, color: tuple[float, ...] = (1, 1, 1, 1)) -> dict[str, Any]:
    """A matte material. Alpha that is all or nothing is cut out, and anything softer is blended."""
    maps = {} if texture is None else {"baseColor": _arrays.image("texture", texture)}
    alpha = maps["baseColor"][..., 3] if maps else np.array([255])
    if color[3] < 1 or ((alpha > 0) & (alpha < 255)).any():
        mode = "BLEND"
    else:
        mode = "OPAQUE" if alpha.all() else "MASK"
    return {"color": color, "maps": maps, "alpha_mode": mode}


def _colors(what: str, value: object, count: int) -> NDArray[np.uint8]:
    """One for each of `count`, or one for all."""
    array = _arrays.numeric(what, value)
    if array.shape in ((3,), (4,)):
        return np.tile(_arrays.rgba(what, array), (count, 1))
    return _arrays.rgba(what, _arrays.table(what, array, 3, 4, rows=count))
