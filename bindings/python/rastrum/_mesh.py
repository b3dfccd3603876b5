"""Meshes, from arrays and from files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from . import _native, _options
from ._file import File
from ._messages import Error, warn
from ._options import PathLike, Plain

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from ._geometry import Geometry

Buffer: TypeAlias = "bytes | bytearray | memoryview"


class Mesh:
    """Triangles, lines or points, with their materials. It never changes, and it pickles.

    The arrays are copied, and may have any dtype, order or stride.

    vertices:    (N, 3).
    faces:       (M, 3) indices, counter-clockwise from the front. Without faces or lines, it is a cloud.
    lines:       (M, 2) indices, in place of faces.
    colors:      (N, 3) or (N, 4), or one for all. They are sRGB, from 0 to 1 or from 0 to 255.
    face_colors: The same for each face, in place of colors.
    normals:     (N, 3). Without them, the surface is smooth across edges that are flatter than 30°.
    uvs:         (N, 2), with v = 0 at the texture's bottom row.
    texture:     An (H, W) or (H, W, 1 to 4) array, a Pillow image or a path.
    """

    _source: File | Geometry
    _native: _native.Mesh

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        lines: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        texture: Any = None,
    ) -> None:
        from . import _geometry

        if texture is not None and uvs is None:
            raise Error("a texture needs uvs")
        geometry = _geometry.of_arrays(
            vertices,
            faces,
            lines=lines,
            colors=colors,
            face_colors=face_colors,
            normals=normals,
            uvs=uvs,
            material=None if texture is None else _geometry.textured(texture),
        )
        self.__setstate__(geometry)

    @property
    def vertices(self) -> NDArray[np.float64]:
        """A new (N, 3) array, with a part as often as the file places it."""
        return self._native.positions().reshape(-1, 3)

    @property
    def faces(self) -> NDArray[np.int64]:
        """A new (M, 3) array of the triangles, in the order of a frame's `ids`."""
        return self._native.triangles().reshape(-1, 3)

    @property
    def bounds(self) -> NDArray[np.float64]:
        """The least and the greatest corner of the box around it, as (2, 3)."""
        return self._native.bounds().reshape(2, 3)

    @property
    def animations(self) -> list[tuple[str, float]]:
        """The name and the seconds of each of the file's animations."""
        return self._native.animations()

    @property
    def cameras(self) -> list[str]:
        """The names of the file's cameras."""
        return self._native.cameras()

    @property
    def variants(self) -> list[str]:
        """The names of the file's material variants."""
        return self._native.variants()

    @property
    def notes(self) -> list[str]:
        """What is worth knowing about the file, and is no fault."""
        return self._native.notes()

    def __repr__(self) -> str:
        counts = zip(self._native.counts(), ("triangles", "lines", "points"), strict=True)
        return f"<rastrum.Mesh of {', '.join(f'{n} {kind}' for n, kind in counts if n)}>"

    def __getstate__(self) -> File | Geometry:
        return self._source

    def __setstate__(self, source: File | Geometry) -> None:
        self._source, self._native = source, source.build()


def made_of(source: File | Geometry, native: _native.Mesh | None = None) -> Mesh:
    mesh = Mesh.__new__(Mesh)
    mesh._source, mesh._native = source, native or source.build()
    return mesh


def read_again(mesh: Mesh, options: Mapping[str, Plain]) -> Mesh:
    """The mesh with other reading options. One of arrays has no use for them."""
    file = mesh._source
    if not isinstance(file, File) or options.items() <= file.options.items():
        return mesh
    return made_of(File(file.name, file.files, {**file.options, **options}))


def reading(options: Mapping[str, Plain]) -> dict[str, Plain]:
    """The options that apply while a file is read."""
    variant = {"variant": options["variant"]} if "variant" in options else {}
    return _options.only(options, "Reading") | variant


def load(
    source: PathLike | Buffer | IO[bytes],
    *,
    name: str = "<bytes>",
    files: Mapping[str, Buffer] | None = None,
    threads: int | None = None,
    **keywords: Any,
) -> Mesh:
    """Reads a model of any format, which is told by its content.

    source:   A path; or the file's bytes, or a binary file object, and then the disk is not touched.
    name:     With bytes: the model's name, in messages and among `files`.
    files:    With bytes: the files that the model names, by their paths.
    threads:  How many to use. The default is one for each core.
    keywords: strict, asset_root, entry, plate, variant and obj_reader, as the command's flags.
    """
    options, threads = _options.of_keywords(keywords), _options.threads(threads)
    _options.refuse_others(options, reading(options), "in load(); give it to render()")
    if isinstance(source, str | os.PathLike):
        path = _options.path("the model", source)
        if files is not None:
            raise Error("`files` goes with a model's bytes, and not with its path")
        if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
            with open(path, "rb") as pipe:
                return load(pipe, name=path, threads=threads, **keywords)
        native = _native.Mesh.load(path, None, options, threads)
        mesh = made_of(File.on_disk(path, native, options), native)
    else:
        name = _options.path("`name`", name)
        if not isinstance(files, Mapping | None):
            raise Error("`files` must be a dict from paths to bytes")
        named = {**(files or {}), name: source}
        contents = {_options.path("a key of `files`", k): _bytes(k, v) for k, v in named.items()}
        native = _native.Mesh.load(name, contents, options, threads)
        mesh = made_of(File(name, contents, options), native)
    if "variant" in options and not native.variants():
        raise Error(f"`variant`: {mesh!r} has no variants")
    warn(native.warnings())
    return mesh


def _bytes(name: str, content: object) -> bytes:
    content = content.read() if hasattr(content, "read") else content
    if not isinstance(content, bytes | bytearray | memoryview):
        kinds = "bytes or a file that is open in binary mode"
        raise Error(f"{name}: its content must be {kinds}, and not {type(content).__name__}")
    return bytes(content)
