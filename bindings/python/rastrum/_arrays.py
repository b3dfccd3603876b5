"""Arrays of any dtype, order and stride, as checked copies in the forms that the native module takes."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._messages import Error

# As in the library, which would see an array only after it was copied.
_MOST_ROWS = 600_000_000
_LONGEST_SIDE = 16_384


def numeric(what: str, value: object) -> NDArray[Any]:
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise Error(f"{what}: this is no array of numbers ({error})") from None
    if array.dtype.kind not in "biuf":
        raise Error(f"{what}: it must hold real numbers, and its dtype is {array.dtype}")
    return array


def finite(what: str, array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0]
        raise Error(f"{what}: {array[tuple(place)]} at {place.tolist()} is not a finite number")
    return array


def shaped(what: str, value: object, *shapes: tuple[int, ...]) -> NDArray[np.float64]:
    """A small array that has one of these shapes."""
    array = numeric(what, value)
    if array.shape not in shapes:
        wanted = " or ".join(map(str, shapes))
        raise Error(f"{what}: its shape must be {wanted}, and is {array.shape}")
    return finite(what, array).astype(np.float64)


def table(what: str, value: object, *widths: int, rows: int | None = None) -> NDArray[Any]:
    array = numeric(what, value)
    if array.shape == (0,):
        array = array.reshape(0, widths[0])
    if array.ndim != 2 or array.shape[1] not in widths or rows not in (None, len(array)):
        wanted = " or ".join(f"({'N' if rows is None else rows}, {width})" for width in widths)
        raise Error(f"{what}: its shape must be {wanted}, and is {array.shape}")
    if len(array) > _MOST_ROWS:
        raise Error(f"{what}: it has {len(array)} rows; the limit is {_MOST_ROWS}")
    return finite(what, array)


def floats(what: str, array: NDArray[Any]) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        return finite(f"{what}, as float32", np.array(array, np.float32, order="C"))


def positions(value: object) -> tuple[NDArray[np.float32], list[float]]:
    """The vertices, less an origin. It is 0 unless they lie 16 times their size away, as in a file."""
    array = table("vertices", value, 3)
    if len(array) == 0:
        raise Error("nothing to draw: there are no vertices")
    columns = [array[:, axis] for axis in range(3)]
    low, high = ([float(end(column)) for column in columns] for end in (np.min, np.max))
    size = max(b - a for a, b in zip(low, high, strict=True))
    origin = [a if abs(a) > 16 * size else 0.0 for a in low]
    return floats("vertices", array - np.array(origin) if any(origin) else array), origin


def indices(what: str, value: object, width: int, vertices: int) -> NDArray[np.uint32]:
    array = table(what, value, width)
    if array.dtype.kind == "b" or array.dtype.kind == "f" and (array != np.floor(array)).any():
        raise Error(f"{what}: indices must be whole numbers")
    for index in (int(array.min()), int(array.max())) if array.size else ():
        if not 0 <= index < vertices:
            raise Error(f"{what}: the index {index} is out of range: there are {vertices} vertices")
    return np.array(array, np.uint32, order="C")


def rgba(what: str, array: NDArray[Any]) -> NDArray[np.uint8]:
    """Colours of one to four channels along the last axis, as four of 8 bits."""
    low, high = (float(end(finite(what, array))) for end in (np.min, np.max))
    # Interpolation leaves floats a trifle outside their range. Nobody means (1, 0, 0) to be black.
    if high < 1.05 and array.dtype != np.uint8:
        full = 1
    else:
        full = 65535 if high > 255 and array.dtype.kind == "u" and array.itemsize == 2 else 255
    is_unclear = array.dtype.kind == "f" and 1.05 <= high < 16 and (array != np.floor(array)).any()
    if low < -0.05 or high > full + 0.05 or is_unclear:
        scales = "from 0 to 1 or from 0 to 255"
        raise Error(f"{what}: colours run {scales}, and these from {low:g} to {high:g}")
    if array.dtype != np.uint8:
        array = np.rint(array.astype(np.float32) * (255 / full)).clip(0, 255)
    channels = array.shape[-1]
    levels = np.full((*array.shape[:-1], 4), 255, np.uint8)
    levels[..., :3] = array[..., :3] if channels >= 3 else array[..., :1]
    if channels in (2, 4):
        levels[..., 3] = array[..., -1]
    return levels


def color(what: str, value: object) -> str:
    """Three or four numbers, in hexadecimal."""
    array = numeric(what, value)
    if array.shape not in ((3,), (4,)):
        raise Error(f"{what}: a colour is a string such as 'c85028', or three or four numbers")
    return rgba(what, array).tobytes().hex()


def image(what: str, value: Any) -> NDArray[np.uint8]:
    """An array, a Pillow image or a file, as RGBA."""
    if isinstance(value, str | os.PathLike):
        shape, pixels = _native.read_image(value)
        return pixels.reshape(*shape, 4)
    if hasattr(value, "getbands") and not value.mode.startswith(("I", "F")):
        value = value.convert("RGBA")
    array = numeric(what, value)
    pixels = array[..., None] if array.ndim == 2 else array
    if pixels.ndim != 3 or not 1 <= pixels.shape[2] <= 4:
        raise Error(f"{what}: its shape must be (H, W) or (H, W, 1 to 4), and is {array.shape}")
    if not all(1 <= side <= _LONGEST_SIDE for side in pixels.shape[:2]):
        raise Error(f"{what}: its sides must be 1 to {_LONGEST_SIDE}, and are {array.shape[:2]}")
    return rgba(what, pixels)
