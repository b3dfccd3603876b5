"""The native module, whose source is in `../src`. Its arrays are flat."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from ._options import Plain
from ._share import Share

__all__ = [
    "VERSION",
    "Diff",
    "Job",
    "Material",
    "Mesh",
    "Object",
    "Picture",
    "check_batch",
    "check_golden",
    "encode_png",
    "keys",
    "main",
    "read_image",
    "run_batch",
    "save",
]

_Keywords: TypeAlias = Mapping[str, Plain]
_Path: TypeAlias = str | os.PathLike[str]
_Bytes: TypeAlias = NDArray[np.uint8]
_Floats: TypeAlias = NDArray[np.float32]

VERSION: str

@final
class Material:
    def __new__(
        cls,
        *,
        color: Sequence[float],
        maps: Mapping[str, _Bytes],
        alpha_mode: str,
        alpha_cutoff: float = 0.5,
        emission: Sequence[float] = ...,
        metallic_roughness: Sequence[float] | None = None,
    ) -> Self: ...

@final
class Mesh:
    def __new__(
        cls,
        *,
        positions: _Floats,
        origin: Sequence[float],
        triangles: NDArray[np.uint32] | None = None,
        lines: NDArray[np.uint32] | None = None,
        colors: _Bytes | None = None,
        normals: _Floats | None = None,
        uvs: _Floats | None = None,
        material: Material | None = None,
    ) -> Self: ...
    @staticmethod
    def load(
        path: _Path, files: Mapping[str, bytes] | None, keywords: _Keywords, threads: int | None
    ) -> Mesh: ...
    def counts(self) -> list[int]: ...
    def bounds(self) -> NDArray[np.float64]: ...
    def positions(self) -> NDArray[np.float64]: ...
    def triangles(self) -> NDArray[np.int64]: ...
    def animations(self) -> list[tuple[str, float]]: ...
    def cameras(self) -> list[str]: ...
    def variants(self) -> list[str]: ...
    def warnings(self) -> list[str]: ...
    def notes(self) -> list[str]: ...
    def files(self) -> list[Path]: ...

@final
class Object:
    def __new__(
        cls, mesh: Mesh, node: Sequence[float] | None, keywords: _Keywords, color: str | None
    ) -> Self: ...

@final
class Picture:
    def draw(self) -> tuple[list[int], _Bytes, _Floats, str | None, list[str]]: ...
    def depths(self) -> _Floats: ...
    def buffers(self) -> tuple[_Floats, NDArray[np.int32], NDArray[np.int32], _Floats]: ...
    def camera(self) -> str: ...

@final
class Job:
    def __new__(
        cls, input: Sequence[Object] | _Path, keywords: _Keywords, threads: int | None
    ) -> Self: ...
    def warnings(self) -> list[str]: ...
    def notes(self) -> list[str]: ...
    def pictures_left(self) -> int: ...
    def next_picture(self) -> Picture | None: ...
    def write(self) -> list[str]: ...

@final
class Diff:
    def __new__(
        cls,
        old: Sequence[Object] | _Path,
        new: Sequence[Object] | _Path,
        keywords: _Keywords,
        threshold: float | None,
        threads: int | None,
    ) -> Self: ...
    def reports(self) -> list[str]: ...
    def warnings(self) -> list[str]: ...
    def notes(self) -> list[str]: ...
    def draw(self) -> tuple[list[int], _Bytes]: ...
    def save(self, path: _Path) -> None: ...

def check_batch(options: _Keywords) -> None: ...
def check_golden(
    pixels: _Bytes, path: _Path, keywords: _Keywords, update: bool
) -> tuple[str, str, Path | None]: ...
def encode_png(pixels: _Bytes, threads: int | None) -> bytes: ...
def keys(of_batch: bool) -> list[tuple[str, str, str, str]]: ...
def main(words: Sequence[str]) -> int: ...
def read_image(path: _Path) -> tuple[list[int], _Bytes]: ...
def run_batch(
    share: Share, warn: Callable[[str], object], poll: Callable[[], object]
) -> tuple[int, int, int, Path]: ...
def save(pixels: _Bytes, path: _Path, threads: int | None) -> None: ...
