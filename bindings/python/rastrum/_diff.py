"""How a shape changed."""

from __future__ import annotations

import functools
import numbers
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native, _options
from ._mesh import reading
from ._messages import Error, warn
from ._options import PathLike, Plain
from ._scene import scene_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Diff:
    """Two shapes, compared by `diff`. It has the fields of `rastrum diff --json`, and prints as a table."""

    same: bool
    hidden: bool
    """Whether the shapes differ although no view shows it, as with a cavity."""
    threshold: float
    old: dict[str, Any]
    """triangles, bounds, area and volume, which is None unless the shape is closed."""
    new: dict[str, Any]
    views: list[dict[str, Any]]
    """view, removed_pixels and added_pixels, for each of the fourteen."""
    message: str
    markdown: str
    """A table for a pull request."""
    notes: list[str]

    def __init__(self, native: _native.Diff) -> None:
        import json

        fields, self._text, self.markdown = native.reports()
        vars(self).update(json.loads(fields))
        self._native, self.notes = native, native.notes()

    @functools.cached_property
    def image(self) -> NDArray[np.uint8]:
        """(H, 3 W, 4): old, new and the difference, drawn when it is first asked for."""
        shape, pixels = self._native.draw()
        return pixels.reshape(*shape, 4)

    def save(self, path: PathLike) -> None:
        """Writes that picture as PNG, JPEG, WebP or GIF, by the name's ending."""
        self._native.save(_options.path("the file", path))

    def __bool__(self) -> bool:
        raise Error("a Diff is neither true nor false; ask for its `same`")

    def __repr__(self) -> str:
        return self._text

    def _repr_png_(self) -> bytes:
        return _native.encode_png(self.image, None)


def diff(
    old: Any,
    new: Any,
    *,
    threshold: float | None = None,
    output: PathLike | None = None,
    threads: int | None = None,
    **keywords: Any,
) -> Diff:
    """Compares two shapes, however they are triangulated, ordered or stored.

    old, new:  Anything that `render` takes, or None for a model that was added or deleted.
    threshold: The distance up to which surfaces count as the same. The default is a thousandth of the
               diagonal.
    output:    A file for the picture.
    keywords:  The image, camera and reading flags of `rastrum diff --help`.
    """
    if not isinstance(threshold, numbers.Real | None):
        raise Error("`threshold`: it takes a number")
    options = _options.of_keywords(keywords)
    inputs = _input(old, options), _input(new, options)
    native = _native.Diff(*inputs, options, threshold, _options.threads(threads))
    warn(native.warnings())
    result = Diff(native)
    if output is not None:
        result.save(output)
    return result


def _input(model: Any, options: Mapping[str, Plain]) -> str | list[_native.Object]:
    if model is None:
        return os.devnull
    if isinstance(model, str | os.PathLike):
        return _options.path("the model", model)
    return scene_of(model, reading(options))._objects
