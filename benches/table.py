#!/usr/bin/env python3
"""Print the tables of docs/performance.md: rastrum beside Mesa llvmpipe and f3d.

It needs Mesa's EGL (Debian: libegl1 libegl-mesa0 libegl-dev libgl-dev libgl1-mesa-dri), GNU time,
and `pip install moderngl numpy pillow f3d`. The scenes are written once, and take about 1.5 GB.
Each ratio is the median over rounds in which the two sides run in turn.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

HERE = Path(__file__).parent
SCENES = ["knot-20k", "knot-1m", "city-1k", "city-250k"]
WORKLOADS = [
    "panes.glb",
    "product.glb",
    "scan.ply",
    "part.stl",
    "cloud.ply",
    "leaves.glb",
    "forest.glb",
]
EFFECTS = ["--shadows", "--occlusion", "--ground"]

Words = Sequence[object]


def run(command: Words, simd: str = "") -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in command]
    environment = {**os.environ, "RASTRUM_SIMD": simd}
    done = subprocess.run(words, check=False, capture_output=True, text=True, env=environment)
    if done.returncode:
        sys.exit(f"{' '.join(words)} exited with {done.returncode}: {done.stderr[-300:]}")
    return done


def wall_ms(command: Words) -> float:
    start = time.perf_counter()
    run(command)
    return 1e3 * (time.perf_counter() - start)


def peak_mib(command: Words) -> float:
    return int(run(["time", "-f", "%M", *command]).stderr.split()[-1]) / 1024


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


@dataclass
class Bench:
    binary: Path
    folder: Path
    scratch: Path
    small: Path
    models: Sequence[Path]
    environment: Path | None
    rounds: int

    def scene(self, name: str) -> list[object]:
        """A benchmark scene with its own flags."""
        run([sys.executable, HERE / "make_scenes.py", self.folder, name])
        return [self.folder / f"{name}.obj", *(self.folder / f"{name}.args").read_text().split()]

    def render(self, *flags: object) -> list[object]:
        return [self.binary, "render", *flags, "-o", self.scratch / "ours.png"]

    def stat(self, key: str, *flags: object, simd: str = "") -> float:
        repeat = 15 if key == "frame_ms" else 1
        done = run(self.render(*flags, "--repeat", repeat, "--stats", "json"), simd)
        return float(json.loads(done.stdout)[key])

    def row(
        self, name: str, first: Callable[[], float], second: Callable[[], float], more: str = ""
    ) -> None:
        """Both times, and the second over the first."""
        pairs = [(first(), second()) for _ in range(self.rounds)]
        one, other = map(statistics.median, zip(*pairs, strict=True))
        ratio = statistics.median(b / a for a, b in pairs)
        print(f"| {name} | {one:.1f} ms | {other:.1f} ms | {ratio:.2f} |{more}", flush=True)

    def against_llvmpipe(self, name: str, flags: Words, simd: str = "") -> None:
        peer = [sys.executable, HERE / "glref.py", *flags, "--repeat", 5]
        self.row(
            name,
            lambda: self.stat("frame_ms", *flags, simd=simd),
            lambda: float(json.loads(run(peer).stdout)["frame_ms"]),
        )

    def between(self, name: str, key: str, first: Words, second: Words) -> None:
        self.row(name, lambda: self.stat(key, *first), lambda: self.stat(key, *second))

    def frames(self) -> None:
        heading("One frame at 1920x1080", "Scene", "rastrum", "llvmpipe", "Ratio")
        for samples in 1, 4:
            for name in SCENES:
                flags = [*self.scene(name), "--aa", samples]
                self.against_llvmpipe(f"{name}, `--aa {samples}`", flags)

    def variants(self) -> None:
        heading("Other conditions, at `--aa 1`", "Scene", "rastrum", "llvmpipe", "Ratio")
        for name in SCENES:
            self.against_llvmpipe(f"{name}, AVX2", [*self.scene(name), "--aa", 1], "avx2")
        for name, label, flags in (
            ("knot-1m", "`--cull none`", ["--cull", "none"]),
            ("knot-1m-shuffled", "triangles in random order", []),
            ("city-250k", "from above", ["--eye", "90,120,160", "--target", "0,0,0"]),
            ("city-1k", "3840x2160", ["--size", "3840x2160"]),
        ):
            self.against_llvmpipe(f"{name}, {label}", [*self.scene(name), "--aa", 1, *flags])

    def workloads(self) -> None:
        title = "From file to PNG, with no other flags"
        heading(title, "Model", "rastrum", "f3d", "Ratio", "Memory")
        run([sys.executable, HERE / "make_workloads.py", self.folder])
        for name in WORKLOADS:
            self.against_f3d(self.folder / name)
        self.against_f3d(Path(str(self.scene("knot-1m")[0])))
        self.against_f3d(self.small)

    def looks(self) -> None:
        heading("The photo look, from file to PNG", "Model", "Classic", "Photo", "Ratio")
        for model in self.models:
            classic, photo = (self.render(model, "--look", look) for look in ("classic", "photo"))
            self.row(model.name, partial(wall_ms, classic), partial(wall_ms, photo))

    def environments(self) -> None:
        if self.environment:
            heading("With an environment", "Model", "rastrum", "f3d", "Ratio", "Memory")
            for model in self.models:
                self.against_f3d(model, self.environment)

    def against_f3d(self, model: Path, environment: Path | None = None) -> None:
        ours = self.render(model)
        peer = [sys.executable, HERE / "f3dref.py", model, self.scratch / "f3d.png", 1024, 768]
        if environment:
            ours += ["--environment", environment, "--tone-map", "neutral"]
            peer += [environment]
        memory = f" {peak_mib(ours):.0f} MiB |"
        # f3d may print a progress bar before the figure.
        self.row(
            model.name, lambda: wall_ms(ours), lambda: float(run(peer).stdout.split()[-1]), memory
        )

    def threads(self) -> None:
        heading("Two threads against one", "Stage", "Two", "One", "Ratio")
        stages = [(name, "frame_ms") for name in SCENES]
        for name, key in [*stages, ("knot-1m", "load_ms"), ("city-1k", "encode_ms")]:
            two, one = ([*self.scene(name), "--threads", count] for count in (2, 1))
            self.between(f"{name}, {key.removesuffix('_ms')}", key, two, one)

    def effects(self) -> None:
        heading("Shadows, occlusion and ground together", "Frame", "Plain", "With", "Ratio")
        full_hd = ["--size", "1920x1080"]
        for model, flags in (
            (self.small, []),
            (self.scene("knot-20k")[0], full_hd),
            (self.scene("knot-1m")[0], full_hd),
        ):
            plain = [model, *flags]
            self.between(Path(str(model)).name, "frame_ms", plain, [*plain, *EFFECTS])

    def scale(self) -> None:
        small, large = (self.render(*self.scene(name)) for name in ("knot-1m", "knot-10m"))
        heading("Ten times the triangles", "Measure", "knot-1m", "knot-10m", "Ratio")
        self.row("Whole command", lambda: wall_ms(small), lambda: wall_ms(large))
        heading("Peak memory of the whole command", "Run", "Memory")
        huge = self.render(*self.scene("knot-20k"), "--size", "7680x4320", "--aa", 8)
        runs = [("knot-1m", small), ("knot-10m", large), ("knot-20k, 7680x4320, `--aa 8`", huge)]
        for name, command in runs:
            print(f"| {name} | {peak_mib(command):.0f} MiB |")


def main() -> None:
    tables = ["frames", "variants", "workloads", "looks", "environments"]
    tables += ["threads", "effects", "scale"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=tables, default=tables)
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/rastrum")
    parser.add_argument("--scenes", type=Path, default=HERE.parent / "target/scenes")
    parser.add_argument("--small", type=Path, default=HERE.parent / "assets/chess.obj")
    parser.add_argument(
        "--models", type=Path, nargs="+", default=[HERE.parent / "assets/still-life.glb"]
    )
    parser.add_argument("--environment", type=Path, help="a .hdr file for both sides")
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        inputs = args.small, args.models, args.environment
        bench = Bench(args.binary, args.scenes, Path(scratch), *inputs, args.rounds)
        for table in args.only:
            getattr(bench, table)()


if __name__ == "__main__":
    main()
