"""Tries the Windows build, under Wine, on what is particular to Windows.

Usage: check_windows.py BINARY WINE EXE
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from harness import products, require, write_pyramids

ASSETS = Path(__file__).resolve().parent.parent / "assets"
NATIVE, WINDOWS = sys.argv[1:2], sys.argv[2:]
SMALL = ["--size", "96x72"]


def on_drive(path: Path) -> str:
    """Wine's drive Z: is the root."""
    return "Z:" + str(path).replace("/", "\\")


def run(command: list[str], folder: Path, *words: str, status: int = 0) -> tuple[bytes, str]:
    done = subprocess.run([*command, *words], cwd=folder, capture_output=True, check=False)
    messages = done.stderr.decode()
    require(done.returncode == status, f"{words} gave {done.returncode}:\n{messages}")
    return done.stdout, messages


def check_paths(folder: Path) -> None:
    """A model whose materials and texture are in other folders, under every spelling of its path."""
    home = folder / "Übung 模型"
    for name, place in [("chess.obj", "échecs.obj"), ("chess-board.jpg", "bilder/brett-ß.jpg")]:
        (home / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ASSETS / name, home / place)
    materials = (ASSETS / "chess.mtl").read_text()
    (home / "chess.mtl").write_text(materials.replace("chess-board", "bilder\\brett-ß"))
    model, picture = home / "échecs.obj", home / "図.png"
    expected, _ = run(NATIVE, folder, "render", str(model), "-o", "-", "--strict", *SMALL)

    relative = str(model.relative_to(folder))
    spellings = [on_drive(model), on_drive(model).replace("\\", "/"), "\\\\?\\" + on_drive(model)]
    for spelling in [*spellings, relative, relative.replace("/", "\\"), "Z:" + relative]:
        picture.write_text("an older picture")
        run(WINDOWS, folder, "render", spelling, "-o", on_drive(picture), "--strict", *SMALL)
        require(picture.read_bytes() == expected, f"{spelling} gives another picture")
    require(not list(home.glob(".rastrum-*")), "a temporary file is left")

    piped, _ = run(WINDOWS, folder, "render", relative, "-o", "-", *SMALL)
    require(piped == expected, "standard output changes the picture's bytes")
    run(WINDOWS, folder, "render", relative, "-o", "NUL", *SMALL)

    texture = on_drive(home / "BILDER/brett-ß.JPG")
    _, messages = run(WINDOWS, folder, "render", relative, "-o", texture, status=2)
    require("will not write over it" in messages, f"a texture is not protected: {messages}")
    words = ["render", relative, "-o", "NUL", "--asset-root", on_drive(home / "bilder")]
    require("outside the asset root" in run(WINDOWS, folder, *words)[1], "the root is no limit")

    run(
        WINDOWS,
        folder,
        "render",
        relative,
        "-o",
        "Übung 模型\\a.png",
        "--cameras",
        "c.json",
        *SMALL,
    )
    image = json.loads((folder / "c.json").read_text())["frames"][0]["image"]
    require(image == "Übung 模型/a.png", f"the camera file names {image}")


def check_suite(folder: Path) -> None:
    """Goldens that one system made pass on the other."""
    write_pyramids(folder / "formen", 6)
    suite = 'version = 1\nsize = "64x48"\ntolerance = 0\n[[case]]\nname = "all"\ninput = "formen/**/*.obj"\n'
    (folder / "rastrum.toml").write_text(suite)
    run(WINDOWS, folder, "test", on_drive(folder / "rastrum.toml"), "--update")
    run(NATIVE, folder, "test")
    run(WINDOWS, folder, "test", "--report", "bericht\\ü", "--junit", "junit.xml")


def check_batch(folder: Path) -> None:
    """A run is killed and resumed, and then either system finds it done."""
    count = 300
    write_pyramids(folder / "modèles", count)
    words = ["batch", "modèles", "--size", "400", "--json", "--out-dir"]
    run(NATIVE, folder, *words, "whole")

    def summary(command: list[str], out_dir: str) -> Any:
        return json.loads(run(command, folder, *words, out_dir)[0])

    out_dir = folder / "出力"
    with subprocess.Popen([*WINDOWS, *words, on_drive(out_dir)], cwd=folder) as killed:
        while killed.poll() is None and len(list(out_dir.glob("*/*.png"))) < 20:
            time.sleep(0.005)
        killed.kill()
    resumed = summary(WINDOWS, on_drive(out_dir))
    require(0 < resumed["skipped"] < count, f"the run was not resumed half way: {resumed}")
    require(products(out_dir) == products(folder / "whole"), "the resumed run gives other files")
    for command, done in [(WINDOWS, "出力"), (NATIVE, "出力"), (WINDOWS, "whole")]:
        require(summary(command, done)["skipped"] == count, f"{command} draws {done} again")
    (folder / "modèles/0/0.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    require(summary(WINDOWS, "出力")["drawn"] == 1, "a changed model is not drawn again")


if __name__ == "__main__":
    require(len(sys.argv) == 4, "usage: check_windows.py BINARY WINE EXE")
    for check in (check_paths, check_suite, check_batch):
        with tempfile.TemporaryDirectory() as scratch:
            check(Path(scratch).resolve())
    print("paths, replacing, suites and batches work on Windows")
