"""Drawing."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any

from . import _native, _options
from ._frame import Frame
from ._mesh import reading
from ._messages import Error, warn
from ._options import KEYS, Plain
from ._scene import scene_of


def render(model: Any, *, threads: int | None = None, **keywords: Any) -> Frame:
    """Draws a picture.

    model:    A Scene, a Mesh, a model's or a scene file's path, a file's bytes, or a trimesh object.
    threads:  How many to use. The default is one for each core, and no pixel depends on it.
    keywords: The flags of `rastrum render --help`, with `_` for `-` and the same defaults, such as
              size=(640, 480), view="iso", eye=(0, 1, 5), look="photo" or background="transparent".
              With output=, the command's files are written too, and the first frame is returned.
    """
    options = _options.of_keywords(keywords)
    count, drawn = _start(model, options, _options.threads(threads))
    if count > 1 and "output" not in options:
        raise Error(f"these keywords ask for {count} pictures; use frames(), or give `output`")
    return next(drawn)


def frames(model: Any, *, threads: int | None = None, **keywords: Any) -> Iterator[Frame]:
    """Draws the pictures of turntable=N, play=True or view=[...], each when it is asked for.

    They come view by view, and share one framing. The arguments are those of `render`; the files of
    output= are all written first.
    """
    return _start(model, _options.of_keywords(keywords), _options.threads(threads))[1]


def _start(
    model: Any, options: Mapping[str, Plain], threads: int | None
) -> tuple[int, Iterator[Frame]]:
    for name in () if "output" in options else _options.only(options, "Output", "Reference"):
        if KEYS[name].form == "Path":
            raise Error(f"`{name}` names a file, and needs `output`; a frame has its own arrays")

    object_numbers = None
    if isinstance(model, str | os.PathLike):
        job = _native.Job(_options.path("the model", model), options, threads)
    else:
        of_files = reading(options)
        scene = scene_of(model, of_files)
        if not scene:
            raise Error("nothing to draw: the scene has no objects")
        if "variant" in options and not any(one.mesh.variants for one in scene._placements):
            raise Error("`variant`: no model has variants")
        others = {name: value for name, value in options.items() if name not in of_files}
        job = _native.Job(scene._objects, others, threads)
        if len(scene) != len(scene._objects):
            object_numbers = [placement.number for placement in scene._placements]

    warn(job.warnings())
    if "output" in options:
        warn(job.write())
    notes, pictures = job.notes(), iter(job.next_picture, None)
    return job.pictures_left(), (Frame(one, notes, object_numbers, threads) for one in pictures)
