"""trimesh's meshes, clouds, paths and scenes, told by their attributes, so that it is no dependency."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _arrays
from ._geometry import Geometry, of_arrays, textured
from ._messages import Error

_PBR_MAPS = ("baseColor", "metallicRoughness", "normal", "occlusion", "emissive")


def parts(source: Any) -> Iterator[tuple[int, Geometry, list[float] | None]]:
    """Each node's number, its geometry, which nodes may share, and its matrix."""
    if not (hasattr(source, "graph") and hasattr(source, "geometry")):
        yield 0, _geometry(source), None
        return
    known: dict[str, Geometry] = {}
    for number, node in enumerate(source.graph.nodes_geometry):
        matrix, name = source.graph[node]
        if name in source.geometry and not source.geometry[name].is_empty:
            if name not in known:
                known[name] = _geometry(source.geometry[name])
            yield number, known[name], np.ravel(matrix).tolist()


def _geometry(source: Any) -> Geometry:
    if hasattr(source, "as_boxes"):
        source = source.as_boxes()
    if not hasattr(source, "vertices"):
        kinds = "a Mesh, a path, a file's bytes or a trimesh object"
        raise Error(f"a model must be {kinds}, and not {type(source).__name__}")
    if hasattr(source, "entities"):
        return _path(source)
    vertices, faces = source.vertices, getattr(source, "faces", None)
    if faces is None:
        colors = getattr(source, "colors", ())
        return of_arrays(vertices, colors=colors if len(colors) else None)

    visual: Any = getattr(source, "visual", None)
    match getattr(visual, "kind", None):
        case "vertex":
            return of_arrays(vertices, faces, colors=visual.vertex_colors)
        case "face" if (visual.face_colors == visual.face_colors[0]).all():
            return of_arrays(vertices, faces, colors=visual.face_colors[0])
        case "face":
            return of_arrays(vertices, faces, face_colors=visual.face_colors)
        case "texture":
            material = _material(visual.material, has_uvs=visual.uv is not None)
            colors = getattr(visual, "vertex_attributes", {}).get("color")
            uvs = None if visual.uv is None else visual.uv[:, :2]
            return of_arrays(vertices, faces, colors=colors, uvs=uvs, material=material)
    return of_arrays(vertices, faces)


def _path(path: Any) -> Geometry:
    """A path in a plane lies at z = 0."""
    strips = [entity.discrete(path.vertices) for entity in path.entities]
    if not any(len(strip) > 1 for strip in strips):
        raise Error("nothing to draw: the path has no lines")
    lengths = [len(strip) for strip in strips]
    vertices = np.concatenate([strip for strip in strips if len(strip)])
    vertices = np.pad(vertices, ((0, 0), (0, 3 - vertices.shape[1])))
    starts = np.setdiff1d(np.arange(len(vertices)), np.cumsum(lengths) - 1)
    colors = None if path.colors is None else np.repeat(path.colors, lengths, axis=0)
    return of_arrays(vertices, lines=np.stack([starts, starts + 1], axis=1), colors=colors)


def _material(material: Any, has_uvs: bool) -> dict[str, Any] | None:
    """Factors are linear, as in the files that they come from."""
    if hasattr(material, "materials"):
        material = next(iter(material.materials), None)
    if hasattr(material, "baseColorFactor"):
        images = {name: getattr(material, f"{name}Texture") for name in _PBR_MAPS if has_uvs}
        return {
            "color": _given(material.baseColorFactor, np.full(4, 255)) / 255,
            "maps": {
                k: _arrays.image(k, image) for k, image in images.items() if image is not None
            },
            "alpha_mode": material.alphaMode or "OPAQUE",
            "alpha_cutoff": _given(material.alphaCutoff, 0.5),
            "emission": _given(material.emissiveFactor, (0, 0, 0)),
            # trimesh's users leave these out where they mean plain paint.
            "metallic_roughness": (
                _given(
                    material.metallicFactor, float(material.metallicRoughnessTexture is not None)
                ),
                _given(material.roughnessFactor, 1),
            ),
        }
    if not hasattr(material, "diffuse"):
        return None
    # trimesh fills in a dark grey for the colour beside an image.
    if has_uvs and material.image is not None:
        return textured(material.image)
    return textured(None, tuple(material.diffuse / 255))


def _given(value: Any, default: Any) -> Any:
    return default if value is None else value
