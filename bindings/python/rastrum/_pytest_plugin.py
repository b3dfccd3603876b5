"""The `golden` fixture. pytest finds it through the package's entry point."""

import re
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pytest

from . import _native, _options
from ._frame import Frame
from ._messages import Error

# Which tests would have each golden, by its path in lower case.
_OWNERS = pytest.StashKey[dict[str, list[str]]]()
# The key of a test's property that names a golden that it wrote. xdist passes those on.
_WRITTEN = "rastrum_golden"
_LONGEST_NAME = 120


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("rastrum").addoption(
        "--rastrum-update",
        action="store_true",
        help="accept the new picture of every golden() that differs or has no golden image",
    )


def pytest_itemcollected(item: pytest.Item) -> None:
    if "golden" in getattr(item, "fixturenames", ()):
        owners = item.config.stash.setdefault(_OWNERS, {})
        owners.setdefault(str(_path(item, _name(item))).lower(), []).append(item.nodeid)


def pytest_terminal_summary(terminalreporter: Any) -> None:
    for report in terminalreporter.getreports("passed") + terminalreporter.getreports("failed"):
        for key, line in report.user_properties:
            if key == _WRITTEN and report.when == "call":
                terminalreporter.write_line(line)


@pytest.fixture
def golden(request: pytest.FixtureRequest) -> Callable[..., None]:
    """golden(frame, name=None, tolerance=2, max_pixels=0) compares a Frame or an image array with
    golden/<test name>.png beside the test. --rastrum-update accepts new pictures."""
    item, calls = request.node, Counter[str]()

    def check(frame: Any, name: str | None = None, **keywords: Any) -> None:
        __tracebackhide__ = True
        from . import _arrays

        options = _options.of_keywords(keywords)
        _options.refuse_others(options, _options.only(options, "Tolerance"), "in golden()")
        if name is None:
            name = _name(item)
            _refuse_shared(
                item.config.stash.get(_OWNERS, {}).get(str(_path(item, name)).lower(), [])
            )
        elif Path(name).is_absolute() or ".." in Path(name).parts:
            raise Error(f"the name {name!r} leaves the golden folder")
        name = name.removesuffix(".png")
        calls[name] += 1
        path = _path(item, name if calls[name] == 1 else f"{name}-{calls[name]}")

        if isinstance(frame, Frame):
            frame = frame.image
        # Depths and ids would be rounded to levels, and then pass within the tolerance.
        if getattr(frame, "dtype", "uint8") not in ("uint8", "bool") and (
            frame.dtype.kind != "f" or frame.max() > 1
        ):
            raise Error("golden() compares pictures: a Frame, uint8, or floats from 0 to 1")
        pixels = _arrays.image("the picture", frame)
        update = item.config.getoption("rastrum_update")
        status, message, evidence = _native.check_golden(pixels, path, options, update)
        if evidence:
            advice = "Run with --rastrum-update to accept the new picture."
            pytest.fail(f"{path}: {message}\nsee {evidence}\n{advice}")
        if status != "passed":
            item.user_properties.append((_WRITTEN, f"{status:<10} {path}"))

    return check


def _name(item: pytest.Item) -> str:
    """The test's name after those of its classes, as every file system takes it."""
    classes = [node.name for node in item.listchain() if isinstance(node, pytest.Class)]
    name = ".".join([*classes, item.name])
    safe = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)[:_LONGEST_NAME]
    return name if safe == name else f"{safe}-{zlib.crc32(name.encode()):08x}"


def _path(item: pytest.Item, name: str) -> Path:
    return item.path.parent / "golden" / f"{name}.png"


def _refuse_shared(tests: Sequence[str]) -> None:
    if len(set(tests)) > 1:
        raise Error(f"{' and '.join(tests)} would share one golden; rename one, or give it a name=")
