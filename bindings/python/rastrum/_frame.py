"""A picture, and the arrays beside it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from . import _native, _options
from ._messages import warn
from ._options import PathLike

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Frame:
    """A picture, top row first, from `render` or `frames`. It pickles, with all its arrays.

    The arrays are the renderer's own memory, and yours to change. The depth, ids and normals are taken
    at the pixels' centres, when they are first asked for.
    """

    # The depth alone takes half the time of all four arrays, and is wasted if the others follow. A loop
    # asks each frame for the same, so this tells whether the last frame with a depth was asked for more.
    _wanted_more: ClassVar[bool] = False

    image: NDArray[np.uint8]
    """(H, W, 4): sRGB with straight alpha."""
    mask: NDArray[np.float32]
    """(H, W): the share of each pixel that is covered, with the picture's anti-aliasing."""
    notes: list[str]
    """What is worth knowing about the models and the picture, and is no fault."""

    def __init__(
        self,
        picture: _native.Picture,
        notes: list[str],
        object_numbers: list[int] | None,
        threads: int | None,
    ) -> None:
        shape, image, mask, why_empty, own_notes = picture.draw()
        self.image, self.mask = image.reshape(*shape, 4), mask.reshape(shape)
        self.notes = notes + own_notes
        self._picture, self._shape, self._threads = picture, shape, threads
        self._object_numbers = object_numbers
        self._buffers: tuple[NDArray[Any], ...] | None = None
        self._depth: NDArray[np.float32] | None = None
        self._camera: dict[str, Any] | None = None
        if why_empty:
            warn([f"the picture is empty: {why_empty}"])

    @property
    def depth(self) -> NDArray[np.float32]:
        """(H, W): the distance along the view axis, in world units; 0 where empty."""
        if self._depth is None:
            if self._buffers is not None:
                self._depth = self._buffers[0]
            elif Frame._wanted_more:
                self._depth, Frame._wanted_more = self._geometry()[0], False
            else:
                self._depth = self._picture.depths().reshape(self._shape)
        return self._depth

    @property
    def ids(self) -> NDArray[np.int32]:
        """(H, W): the triangle's number, counted on through the objects; -1 where empty."""
        return self._geometry()[1]

    @property
    def object_ids(self) -> NDArray[np.int32]:
        """(H, W): the object's number, in the order of adding; -1 where empty."""
        return self._geometry()[2]

    @property
    def normals(self) -> NDArray[np.float32]:
        """(H, W, 3): the unit normal in the world, on the side that is seen; 0 where empty."""
        return self._geometry()[3]

    @property
    def camera(self) -> dict[str, Any]:
        """A frame of a camera file: intrinsics, camera_to_world, world_to_camera and the rest."""
        if self._camera is None:
            import json

            self._camera = dict(json.loads(self._picture.camera()))
        return self._camera

    def save(self, path: PathLike) -> None:
        """Writes the image as PNG, JPEG, WebP or GIF, by the name's ending."""
        _native.save(self._pixels(), _options.path("the file", path), self._threads)

    def _repr_png_(self) -> bytes:
        return _native.encode_png(self._pixels(), self._threads)

    def __repr__(self) -> str:
        return f"<rastrum.Frame of {self._shape[1]}x{self._shape[0]} pixels>"

    def __getstate__(self) -> dict[str, Any]:
        made = {"_buffers": self._geometry(), "_depth": self.depth, "_camera": self.camera}
        return vars(self) | made | {"_picture": None}

    def _pixels(self) -> NDArray[np.uint8]:
        from . import _arrays

        return _arrays.image("the image", self.image)

    def _geometry(self) -> tuple[NDArray[Any], ...]:
        Frame._wanted_more = True
        if self._buffers is None:
            depth, ids, objects, normals = self._picture.buffers()
            if self._object_numbers:
                import numpy as np

                objects = np.array([*self._object_numbers, -1], np.int32)[objects]
            planes = (plane.reshape(self._shape) for plane in (depth, ids, objects))
            self._buffers = (*planes, normals.reshape(*self._shape, 3))
        return self._buffers
