"""What the checks in this folder share."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path


def require(condition: bool, fault: str) -> None:
    if not condition:
        sys.exit(f"error: {fault}")


def run_check(check: Callable[[Path, Path], str]) -> None:
    """Calls `check` with the binary and an empty folder, and prints what it found."""
    require(len(sys.argv) == 2, f"usage: {Path(sys.argv[0]).name} BINARY")
    with tempfile.TemporaryDirectory() as folder:
        print(check(Path(sys.argv[1]).resolve(), Path(folder)))


def write_pyramids(folder: Path, count: int) -> None:
    """Models that all look different, in a few subfolders."""
    base = "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\n"
    faces = "f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n"
    for number in range(count):
        path = folder / str(number % 5) / f"{number}.obj"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{base}v {number / count} {1 + number % 7 / 4} 0\n{faces}")


def products(out_dir: Path) -> dict[Path, bytes]:
    """A batch's files but for its records and locks. Temporary files are included."""
    paths = (path for path in out_dir.rglob("*") if path.is_file())
    return {
        path.relative_to(out_dir): path.read_bytes()
        for path in paths
        if path.suffix != ".jsonl" and path.parent.name != ".rastrum"
    }
