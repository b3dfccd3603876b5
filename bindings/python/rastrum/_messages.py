"""Errors and warnings. The library's messages name flags, and here they name keywords."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from pathlib import Path


class Error(Exception):
    """Whatever fails. `path` and `line` are those at fault, or None."""

    def __init__(self, message: str, path: Path | None = None, line: int | None = None) -> None:
        super().__init__(_with_keywords(message))
        self.path = path
        self.line = line


class Warning(UserWarning):
    """Something was guessed, dropped or not found, or a keyword has no effect."""


def warn(messages: Iterable[str]) -> None:
    """Issues each message from the first caller outside this package."""
    for message in messages:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(_with_keywords(message), Warning, stacklevel=level)


def _with_keywords(message: str) -> str:
    """Turns `--line-width` into `line_width`."""
    flags = {name for of_batch in (False, True) for name, *_ in _native.keys(of_batch)}

    def keyword(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        return f"`{name.replace('-', '_')}`" if name in flags else match[0]

    return re.sub(r"(?<!\S)--([a-z][a-z-]*)|`([a-z-]+)`", keyword, message)
