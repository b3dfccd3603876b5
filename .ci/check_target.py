"""Compares the files that another target's build writes with the native build's, byte for byte.

Usage: check_target.py BINARY [--web] COMMAND...

COMMAND runs the other `rastrum`. With --web it redraws a native batch from that batch's records.
"""

import json
import math
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import products, require
from PIL import Image

PROJECT = Path(__file__).resolve().parent.parent
# Both builds run in this folder, and are given paths from there.
HOME = PROJECT.parent
MODEL_ENDINGS = {".obj", ".stl", ".ply", ".gltf", ".glb", ".drc", ".3mf", ".fbx", ".dae", ".off"}
ARCHIVE_ENDINGS = {".gz", ".zip", ".zae", ".kmz"}

Options = dict[str, str | bool]
LAYERS: Options = {name: "npy" for name in ("depth", "ids", "object-ids", "normals", "mask")}

ON_EVERY_MODEL: list[Options] = [
    {"size": "160x120", "cameras": True, **LAYERS},
    {"size": "160x120", "look": "photo", "shadows": True, "occlusion": True, "ground": True},
]
ON_OUR_MODELS: list[Options] = [
    {},
    {"aa": "1", "edges": True, "background": "transparent", "format": "webp"},
    {"aa": "8", "wireframe": True, "line-width": "2.5", "view": "iso,cabinet", "format": "jpg"},
    {"shading": "flat", "cull": "back", "convention": "d3d", "viewport": "10,20,500,400"},
    {"shading": "normals", "matrix": "1,0.2,0,0,0,1,0,0,0,0,-1,0,0.01,0,0,1"},
    {"shading": "unlit", "anisotropy": "16", "elevation": "8", "zoom": "3"},
    {"light": "3,4,5,1,30", "shadows": True, "color": "c8502880", "tone-map": "neutral"},
    {"eye": "0.3,1,0.8", "target": "0,0.5,-1", "near": "0.2", "fov": "100", "rotate": "10,20,30"},
    {"environment": "HDR", "environment-angle": "40", "exposure": "1.5"},
    {"turntable": "3", "format": "gif", "animate": "false", "size": "200x150"},
]
ON_GLTF_MODELS: list[Options] = [
    {"size": "160x120", "time": "0.7", "lights": "file"},
    {"size": "160x120", "environment": "HDR"},
]

TEXTURES: dict[str, tuple[str, dict[str, Any]]] = {
    "rgba.png": ("RGBA", {}),
    "palette.png": ("P", {}),
    "420.jpg": ("RGB", {"subsampling": 2}),
    "422.jpg": ("RGB", {"subsampling": 1}),
    "444.jpg": ("RGB", {"subsampling": 0}),
    "progressive.jpg": ("RGB", {"progressive": True}),
    "grey.jpg": ("L", {}),
    "cmyk.jpg": ("CMYK", {}),
    "lossy.webp": ("RGBA", {}),
    "lossless.webp": ("RGB", {"lossless": True}),
    "rle.tga": ("RGBA", {"compression": "tga_rle"}),
    "plain.bmp": ("RGB", {}),
    "plain.gif": ("P", {}),
    "lzw.tiff": ("RGB", {"compression": "tiff_lzw"}),
    "jpeg.tiff": ("RGB", {"compression": "jpeg"}),
}


def write_textured_squares(folder: Path) -> None:
    """A model for each kind of image."""
    channels = [Image.effect_mandelbrot((203, 131), (-2, -1, x, 1), 60) for x in (0.4, 0.7, 1.0)]
    for name, (mode, options) in TEXTURES.items():
        Image.merge("RGB", channels).convert(mode).save(folder / name, **options)
    compressed = sorted((PROJECT / "tests/import/compressed").glob("*.ktx2"))
    for name in [*TEXTURES, *(Path(shutil.copy(path, folder)).name for path in compressed)]:
        (folder / f"{name}.mtl").write_text(f"newmtl skin\nKd 1 1 1\nmap_Kd {name}\n")
        (folder / f"{name}.obj").write_text(
            f"mtllib {name}.mtl\nusemtl skin\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
            "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"
        )


def write_panorama(path: Path) -> None:
    """A Radiance file, without run lengths."""
    pixels = (
        bytes([128 + x, 255 - 4 * y, 160, 128 + round(2 * math.sin(x / 5 + y / 3))])
        for y in range(32)
        for x in range(64)
    )
    path.write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 32 +X 64\n" + b"".join(pixels))


def find_models(*folders: Path) -> list[Path]:
    paths = (path for folder in folders for path in folder.rglob("*"))
    return sorted(p for p in paths if p.suffix.lower() in MODEL_ENDINGS | ARCHIVE_ENDINGS)


def runs(scratch: Path, has_fbx: bool) -> Iterator[tuple[list[Path], Options]]:
    """Lists of models, each with options."""
    write_textured_squares(scratch)
    write_panorama(scratch / "sky.hdr")
    public = [HOME / "shared" / name for name in ("models", "formats", "khronos")]
    ours = find_models(PROJECT / "assets")
    every = ours + find_models(scratch, PROJECT / "tests/import", *public)
    every = [path for path in every if has_fbx or "fbx" not in path.name.lower()]
    gltf = [path for path in every if path.suffix in (".glb", ".gltf")]
    sky = str((scratch / "sky.hdr").relative_to(HOME))
    for models, looks in [(every, ON_EVERY_MODEL), (ours, ON_OUR_MODELS), (gltf, ON_GLTF_MODELS)]:
        for look in looks:
            yield models, {key: sky if value == "HDR" else value for key, value in look.items()}
    squares = find_models(scratch)
    yield squares + ours, {"obj-reader": "tobj", "view": "front", "size": "400", "shading": "unlit"}


def batch(command: list[str], listed: Path, out_dir: Path, options: Options) -> None:
    flags = [f"--{key}" if value is True else f"--{key}={value}" for key, value in options.items()]
    paths = [str(path.relative_to(HOME)) for path in (listed, out_dir)]
    words = [*command, "batch", "--list", paths[0], "--out-dir", paths[1], *flags]
    run = subprocess.run(words, cwd=HOME, capture_output=True, text=True, check=False)
    require(run.returncode in (0, 1), f"{words} gave {run.returncode}:\n{run.stderr[-2000:]}")


def compare(native: Path, other: Path, is_web: bool, counts: Counter[str]) -> list[Path]:
    """The files that differ, or that only one of the two has."""
    ours, theirs = products(native), products(other)
    if is_web:
        # The web gives a camera as an object, and an array without NumPy's header.
        ours = {
            path: data.split(b"\n", 1)[1] if path.suffix == ".npy" else data
            for path, data in ours.items()
            if path.suffix != ".json"
        }
    counts.update(
        {".npy": "arrays", ".json": "camera files"}.get(p.suffix, "pictures") for p in ours
    )
    return sorted(
        path for path in ours.keys() | theirs.keys() if ours.get(path) != theirs.get(path)
    )


def main(binary: str, *command: str) -> None:
    is_web, counts, differing = command[0] == "--web", Counter[str](), 0
    with tempfile.TemporaryDirectory(dir=PROJECT / "target") as folder:
        scratch = Path(folder)
        native, other, listed = scratch / "native", scratch / "other", scratch / "list.txt"
        for models, options in runs(scratch, has_fbx=not is_web):
            listed.write_text("".join(f"{path.relative_to(HOME)}\n" for path in models))
            batch([binary], listed, native, options)
            if is_web:
                words = [*command[1:], str(native), str(other), json.dumps(options)]
                subprocess.run(words, cwd=HOME, check=True)
            else:
                batch(list(command), listed, other, options)
            if paths := compare(native, other, is_web, counts):
                print(f"with {options}, these differ:", *paths, sep="\n  ")
                differing += len(paths)
            shutil.rmtree(native)
            shutil.rmtree(other)
    print("compared", ", ".join(f"{count} {kind}" for kind, count in counts.items()))
    require(counts["pictures"] > 0 and differing == 0, f"{differing} files differ")


if __name__ == "__main__":
    require(len(sys.argv) > 2, "usage: check_target.py BINARY [--web] COMMAND...")
    main(*sys.argv[1:])
