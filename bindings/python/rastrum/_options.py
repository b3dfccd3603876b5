"""From keywords to the library's options. The library lists and checks them, so none is named here."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from . import _native
from ._messages import Error

Plain: TypeAlias = "bool | float | str | list[Plain]"
PathLike: TypeAlias = "str | os.PathLike[str]"

# A list of lights, or a matrix, is the deepest value that an option takes.
_DEEPEST = 3


class Key(NamedTuple):
    group: str
    form: str
    placeholder: str


KEYS = {name: Key(*rest) for name, *rest in _native.keys(False)}
BATCH_KEYS = {name: Key(*rest) for name, *rest in _native.keys(True)}


def of_keywords(keywords: Mapping[str, object]) -> dict[str, Plain]:
    """The options by their flags' names. None is as good as absent."""
    options: dict[str, Plain] = {}
    for keyword, value in keywords.items():
        name = keyword.replace("_", "-")
        if name not in KEYS and name not in BATCH_KEYS:
            options[keyword] = ""  # The library refuses it, and names the nearest.
        elif value is not None:
            is_color = name in KEYS and KEYS[name].placeholder == "COLOUR"
            options[name] = (_color if is_color else _plain)(keyword, value)
    return options


def only(options: Mapping[str, Plain], *groups: str) -> dict[str, Plain]:
    """The options in these groups."""
    return {name: v for name, v in options.items() if name in KEYS and KEYS[name].group in groups}


def refuse_others(options: Mapping[str, Plain], taken: Mapping[str, Plain], where: str) -> None:
    """Fails for an option that is known, but not taken in this place."""
    for name in options:
        if name in KEYS and name not in taken:
            raise Error(f"`{name}` cannot be used {where}")


def count(keyword: str, value: object, most: int) -> int | None:
    """A whole number from 1, or None."""
    if value is None:
        return None
    if not isinstance(value, numbers.Integral) or not 1 <= int(value) <= most:
        raise Error(f"`{keyword}`: it takes a whole number from 1 to {most}")
    return int(value)


def threads(value: object) -> int | None:
    return count("threads", value, 1024)


def path(what: str, value: object) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise Error(f"{what} must be a path, and not {type(value).__name__}")
    return os.fsdecode(value)


def _plain(keyword: str, value: object, depth: int = 0) -> Plain:
    if isinstance(value, bool | float | str):
        return value
    if hasattr(value, "tolist"):  # An array or a scalar, of numpy or another library.
        value = value.tolist()
    if isinstance(value, bool):
        return value
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Sequence) and depth < _DEEPEST:
        return [_plain(keyword, item, depth + 1) for item in value]
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        kinds = "a number, a string, a bool, a path or a list of those"
        raise Error(f"`{keyword}`: it takes {kinds}, and not this {type(value).__name__}") from None


def _color(keyword: str, value: object) -> str:
    if isinstance(value, str):
        return value
    from . import _arrays

    return _arrays.color(f"`{keyword}`", value)
