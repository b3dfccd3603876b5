import io
import json
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
import rastrum
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from shapes import BLUE, RED, facing, square

HOUSE, STILL_LIFE = "assets/house.obj", "assets/still-life.glb"


@pytest.mark.parametrize(
    ("model", "keywords", "flags"),
    [
        (HOUSE, {}, ""),
        (
            HOUSE,
            {"size": (96, 64), "view": "iso", "edges": True},
            "--size 96x64 --view iso --edges",
        ),
        (
            HOUSE,
            {"size": np.int64(64), "light": [(0, 1, 1, 0), np.ones(5)], "color": (200, 80, 40)},
            "--size 64 --light 0,1,1,0 --light 1,1,1,1,1 --color c85028",
        ),
        (
            HOUSE,
            {
                "size": 64,
                "matrix": np.diag([1, 2, 1, 1]),
                "background": (0.0, 0.0, 1.0),
                "fov": None,
            },
            "--size 64 --matrix 1,0,0,0,0,2,0,0,0,0,1,0,0,0,0,1 --background 0000ff",
        ),
        (STILL_LIFE, {"size": 64, "look": "photo", "time": 1}, "--size 64 --look photo --time 1"),
    ],
)
def test_a_frame_is_what_the_command_writes(command, model, keywords, flags):
    layers = ("depth", "ids", "object_ids", "normals", "mask")
    outputs = " ".join(f"--{name.replace('_', '-')} {name}.npy" for name in layers)
    command(f"render {model} {flags} -o out.png {outputs} --cameras cameras.json")
    for source in model, Path(model), rastrum.load(model):
        frame = rastrum.render(source, **keywords)
        assert_array_equal(frame.image, Image.open("out.png").convert("RGBA"))
        for name in layers:
            assert_array_equal(getattr(frame, name), np.load(f"{name}.npy"), strict=True)
        written = json.loads(Path("cameras.json").read_text())["frames"][0]
        assert frame.camera == written | {"image": None}
    frame.save("saved.png")
    assert Path("saved.png").read_bytes() == Path("out.png").read_bytes()


def test_a_scene_has_known_colours_depths_and_numbers():
    scene, left = rastrum.Scene(), np.eye(4)
    left[:3, 3] = -1, 0, 1
    assert scene.add(square(), color="ff0000") == 0
    assert scene.add(square(), matrix=left, scale=(1, 0.5, 1), color=BLUE) == 1
    frame, at = facing(scene), ([10, 8, 0], [10, 1, 0])
    assert frame.image[at].tolist() == [[*RED, 255], [*BLUE, 255], [0, 0, 0, 0]]
    assert_allclose(frame.depth[at], [5, 4, 0], atol=1e-5)
    assert (frame.object_ids[at].tolist(), frame.ids[at].tolist()) == ([0, 1, -1], [0, 3, -1])
    assert (frame.mask[at].tolist(), frame.normals[at][:, 2].tolist()) == ([1, 1, 0], [1, 1, 0])


def test_arrays_are_made_once_and_are_no_copies():
    frame = facing(square())
    for name in "image", "mask", "depth", "ids", "object_ids", "normals":
        array = getattr(frame, name)
        assert array is getattr(frame, name) and array.flags.writeable and array.flags.c_contiguous
        assert not array.flags.owndata and not array.base.flags.owndata


def test_the_depth_is_the_same_alone_and_with_the_rest():
    full, *alone = (rastrum.render(STILL_LIFE, size=(99, 77)) for _ in range(3))
    assert full.ids.max() > 0
    for frame in alone:
        assert_array_equal(frame.depth, full.depth)
    assert alone[-1]._buffers is None


def test_a_frame_keeps_the_scene_that_it_was_drawn_from():
    scene = rastrum.Scene()
    scene.add(square())
    frame = facing(scene)
    scene.add(square(), translate=(0, 0, 1))
    assert frame.object_ids.max() == 0


def test_a_notebook_gets_a_png():
    frame = facing(square())
    assert_array_equal(Image.open(io.BytesIO(frame._repr_png_())), frame.image)


def test_frames_are_those_of_the_command(command):
    command(f"render {STILL_LIFE} --size 32 --play --fps 2 --view top,iso -o {{view}}{{frame}}.png")
    frames = list(rastrum.frames(STILL_LIFE, size=32, play=True, fps=2, view=["top", "iso"]))
    assert len(frames) == len(list(Path().glob("*.png"))) > 2
    for frame in frames:
        written = Image.open("{view}{frame:04}.png".format(**frame.camera))
        assert_array_equal(frame.image, written.convert("RGBA"))


def test_output_writes_the_files_of_the_command(command):
    command(f"render {HOUSE} --size 32 --turntable 3 -o theirs.gif")
    rastrum.render(rastrum.load(HOUSE), size=32, turntable=3, output=Path("ours.gif"))
    assert Path("ours.gif").read_bytes() == Path("theirs.gif").read_bytes()
    facing(square(), output="a.png")
    with pytest.raises(rastrum.Error, match="a.png: 64 "):
        facing(square(), color="ff0000", output="b.png", reference="a.png")


def test_a_scene_file_draws():
    Path("a.toml").write_text(f'version = 1\nsize = 24\n[[object]]\nmodel = "{HOUSE}"\n')
    assert_array_equal(rastrum.render("a.toml").image, rastrum.render(HOUSE, size=24).image)


def test_an_environment_is_read_again_when_it_changes():
    def lit(rgbe, width):
        header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X {width}\n".encode()
        Path("sky.hdr").write_bytes(header + bytes(rgbe) * 2 * width)
        return facing(square(), shading="smooth", environment="sky.hdr").image[8, 8, :3].argmax()

    assert (lit([128, 0, 0, 129], 4), lit([0, 0, 128, 129], 5)) == (0, 2)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_opencv_cameras_agree_with_project_points(dtype):
    K = np.array([[520, 0, 301.3], [0, 495, 255.8], [0, 0, 1]], dtype)
    turn, t = np.array([[2.7], [0.4], [-0.3]], dtype), np.array([[0.2], [-0.1], [4]], dtype)
    for R in turn, cv2.Rodrigues(turn)[0]:
        frame = rastrum.render(square(), size=(640, 480), **rastrum.from_opencv(K, R, t))
        # Each pixel's ray, at its depth, must end in the square's plane and project to the pixel.
        v, u = np.nonzero(frame.depth)
        k, z = frame.camera["intrinsics"], frame.depth[v, u]
        x, y = (u + 0.5 - k["cx"]) / k["fx"] * z, (v + 0.5 - k["cy"]) / k["fy"] * z
        world = (frame.camera["camera_to_world"] @ np.stack([x, y, z, np.ones_like(z)]))[:3].T
        assert len(world) > 30_000 and np.abs(world[:, 2]).max() < 1e-4
        pixels = cv2.projectPoints(world * [1, 1, 0], turn, t, K, None)[0][:, 0]
        assert_allclose(pixels, np.stack([u, v], axis=1), atol=0.01)


@pytest.mark.parametrize(
    ("K", "R", "t", "cause"),
    [
        (np.eye(4), np.eye(3), [0, 0, 1], r"K: its shape must be \(3, 3\)"),
        ([[1, 0, 0], [0, 1, 0], [5, 5, 1]], np.eye(3), [0, 0, 1], "K: it must be"),
        (np.eye(3), 2 * np.eye(3), [0, 0, 1], "R: it is no rotation"),
        (np.eye(3), -np.eye(3), [0, 0, 1], "R: it is no rotation"),
        (np.eye(3), [0, 0, 0], [0, np.nan, 1], "t: nan"),
    ],
)
def test_a_bad_opencv_camera_is_named(K, R, t, cause):
    with pytest.raises(rastrum.Error, match=cause):
        rastrum.from_opencv(K, R, t)


def endless_list():
    nested = []
    nested.append(nested)
    return nested


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"line_widht": 2}, "nearest known key here is `line_width`"),
        ({"line_width": "wide"}, "`line_width`: "),
        ({"size": (0, 4)}, "`size`: "),
        ({"size": 10**6}, "16384"),
        ({"size": 10**400}, "`size`: "),
        ({"eye": (0, np.inf, 0)}, "`eye`: `inf` is not a finite number"),
        ({"eye": endless_list()}, "`eye`: "),
        ({"eye": {"x": 1}}, "not this dict"),
        ({"color": (1, 2)}, "three or four numbers"),
        ({"threads": 0}, "`threads`: "),
        ({"depth": True}, "a frame has its own arrays"),
        ({"turntable": 4}, r"4 pictures; use frames\(\)"),
        ({"variant": "red"}, "no model has variants"),
        ({"environment": "gone.hdr"}, "gone.hdr: "),
    ],
)
def test_a_bad_keyword_is_named(keywords, cause):
    with pytest.raises(rastrum.Error, match=cause):
        rastrum.render(square(), **keywords)


def test_what_cannot_be_drawn_is_named():
    for model, cause in (rastrum.Scene(), "no objects"), (7, "and not int"), (b"", "empty"):
        with pytest.raises(rastrum.Error, match=cause):
            rastrum.render(model)
    with pytest.raises(rastrum.Error, match="`size` cannot be used on one object"):
        rastrum.Scene().add(square(), size=4)


def test_warnings_name_keywords_and_the_callers_line():
    with pytest.warns(rastrum.Warning, match="`point_size` has no effect") as caught:
        rastrum.render(square(), size=8, point_size=2)
    assert caught[0].filename == __file__
    with pytest.warns(rastrum.Warning, match="looks transposed"):
        rastrum.Scene().add(square(), matrix=np.eye(4) + np.eye(4, k=-3))
    with pytest.warns(rastrum.Warning, match="the picture is empty"):
        facing(square(), translate=(9, 0, 0))


def test_the_command_has_its_exit_status_and_needs_no_numpy(command):
    assert command("--version").stdout == f"rastrum {rastrum.__version__}\n"
    assert command("render gone.obj", status=2).stderr.startswith("error: gone.obj: ")
    probe = "import sys, rastrum.__main__; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", probe], check=True)
