"""Meshes, placed in the world."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from . import _native, _options
from ._mesh import Mesh, load, made_of, read_again
from ._messages import Error, warn
from ._options import Plain


class Placement(NamedTuple):
    """A mesh in a scene. Unlike the native object that it makes, it pickles."""

    mesh: Mesh
    # A matrix, row by row, that acts before the options' transform.
    node: list[float] | None = None
    options: Mapping[str, Plain] = {}
    # The number that `Scene.add` gave it.
    number: int = 0

    def build(self) -> _native.Object:
        color = self.options.get("color")
        color = None if color is None else str(color)
        return _native.Object(self.mesh._native, self.node, self.options, color)


def placements(model: Any) -> Iterator[Placement]:
    """Those of anything that can be drawn."""
    if isinstance(model, str | os.PathLike | bytes | bytearray | memoryview):
        model = load(model)
    if isinstance(model, Mesh):
        yield Placement(model)
        return
    from . import _trimesh

    meshes: dict[int, Mesh] = {}
    for number, geometry, node in _trimesh.parts(model):
        if id(geometry) not in meshes:
            meshes[id(geometry)] = made_of(geometry)
        yield Placement(meshes[id(geometry)], node, number=number)
    if not meshes:
        raise Error("nothing to draw: the trimesh scene is empty")


class Scene:
    """Objects in the world. A mesh that is added many times is stored once. It pickles."""

    def __init__(self) -> None:
        self._placements: list[Placement] = []
        self._objects: list[_native.Object] = []

    def add(self, model: Any, **keywords: Any) -> int:
        """Places a model, and returns the number that it has in a frame's `object_ids`.

        model:    A Mesh, a path, a file's bytes, or a trimesh object or scene.
        keywords: matrix (4x4, for column vectors), translate, rotate, scale and color.
        """
        options, number = _options.of_keywords(keywords), len(self)
        taken = _options.only(options, "Transform") | {"color": ""}
        _options.refuse_others(options, taken, "on one object, which `matrix` places")
        match options.get("matrix"):
            case [[*_, 0], [*_, 0], [*_, 0], [x, y, z, 1]] if x or y or z:
                warn(["`matrix` looks transposed: a translation belongs in its last column"])
        self._extend([one._replace(options=options, number=number) for one in placements(model)])
        return number

    def __len__(self) -> int:
        return self._placements[-1].number + 1 if self._placements else 0

    def __repr__(self) -> str:
        return f"<rastrum.Scene of {len(self)} objects>"

    def __reduce__(self) -> tuple[object, ...]:
        return Scene, (), self._placements

    def __setstate__(self, placed: list[Placement]) -> None:
        self._extend(placed)

    def _extend(self, added: list[Placement]) -> None:
        self._objects += [placement.build() for placement in added]
        self._placements += added


def scene_of(model: Any, reading: Mapping[str, Plain]) -> Scene:
    """Anything that can be drawn, with each node of a trimesh scene as an object of its own."""
    if isinstance(model, Scene) and not reading:
        return model
    if isinstance(model, bytes | bytearray | memoryview):
        model = load(model, **reading)  # type: ignore[arg-type]
    placed = model._placements if isinstance(model, Scene) else list(placements(model))
    meshes = {mesh: read_again(mesh, reading) for mesh in {one.mesh for one in placed}}
    scene = Scene()
    scene._extend([one._replace(mesh=meshes[one.mesh]) for one in placed])
    return scene
