import copy
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import rastrum
from numpy.testing import assert_array_equal
from PIL import Image
from shapes import BLUE, FACES, GREEN, RED, TILES, UVS, VERTICES, YELLOW, facing, quarters, square


def layouts(array, dtypes):
    for dtype in dtypes:
        typed = array.astype(dtype)
        yield typed
        yield np.asfortranarray(typed)
        yield typed[::-1].copy()[::-1]
        yield typed.repeat(2, axis=1)[:, ::2]
        yield np.frombuffer(b"x" + typed.tobytes(), dtype, offset=1).reshape(array.shape)
    yield array.tolist()


def test_any_dtype_order_or_stride_comes_in():
    for vertices in layouts(VERTICES, ["f2", "f4", ">f8", "i1", np.longdouble]):
        assert_array_equal(rastrum.Mesh(vertices, FACES).vertices, VERTICES)
    for faces in layouts(FACES, ["u1", ">i4", "u8", "f4"]):
        assert_array_equal(rastrum.Mesh(VERTICES, faces).faces, FACES)
    orange = np.tile([255, 128, 0], (4, 1))
    for colors in [*layouts(orange, ["u1", "i8", "f4"]), orange / 255, orange.astype("u2") * 257]:
        assert quarters(square(colors=colors)) == orange.tolist()


def test_the_arrays_are_copied():
    vertices = VERTICES.astype(np.float32)
    mesh = rastrum.Mesh(vertices, FACES)
    vertices *= 2
    assert_array_equal(copy.deepcopy(mesh).bounds, [[-1, -1, 0], [1, 1, 0]])


def test_colours_normals_and_textures_show():
    for red in [1, 0, 0], [1.02, -0.01, 0], [254.9, 0.2, 0]:
        assert quarters(square(colors=red)) == [RED] * 4
    assert quarters(square(face_colors=[RED, BLUE]))[::3] == [BLUE, RED]
    assert facing(square(colors=[*RED, 128])).image[8, 8].tolist() == [*RED, 128]
    assert facing(square(normals=[[3, 0, 4]] * 4)).normals[8, 8] == pytest.approx([0.6, 0, 0.8])
    Image.fromarray(TILES).save("tiles.png")
    for texture in TILES, TILES / 255, Image.fromarray(TILES).quantize(4), "tiles.png":
        assert quarters(square(uvs=UVS, texture=texture)) == [RED, GREEN, BLUE, YELLOW]
    assert quarters(square(uvs=UVS, texture=TILES[..., 2]))[2] == [255, 255, 255]
    holed = np.dstack([TILES, TILES[..., 0]])
    assert facing(square(uvs=UVS, texture=holed)).mask[5, [5, 10]].tolist() == [1, 0]


def test_without_faces_it_is_a_cloud_or_lines():
    for cloud in rastrum.Mesh(VERTICES), rastrum.Mesh(VERTICES, []):
        assert repr(cloud) == "<rastrum.Mesh of 4 points>"
        assert set(facing(cloud).ids.flat) == {-1, 0, 1, 2, 3}
    assert repr(rastrum.Mesh(VERTICES, lines=[[0, 2]])) == "<rastrum.Mesh of 1 lines>"


def test_a_survey_keeps_its_precision():
    offset = np.array([4_500_000.3, 5_200_000.7, 0])
    far = rastrum.Mesh(VERTICES + offset, FACES)
    assert_array_equal(far.bounds, VERTICES[[0, 2]] + offset)
    assert_array_equal(facing(far, translate=-offset).image, facing(square()).image)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"vertices": VERTICES.T}, r"vertices: its shape must be \(N, 3\), and is \(3, 4\)"),
        ({"vertices": [[0, 0, 0], [1]]}, "vertices: this is no array"),
        ({"vertices": "chair.obj"}, "vertices: it must hold real numbers"),
        ({"vertices": VERTICES * 1j}, "complex"),
        ({"vertices": []}, "no vertices"),
        ({"vertices": VERTICES + [0, np.nan, 0]}, r"nan at \[0, 1\]"),
        ({"vertices": VERTICES * 1e200}, "as float32"),
        ({"vertices": np.broadcast_to(0.0, (10**10, 3))}, "the limit is"),
        ({"faces": FACES + 1}, "index 4 is out of range: there are 4 vertices"),
        ({"faces": FACES - 1}, "index -1 is out of range"),
        ({"faces": FACES + 2**32}, "out of range"),
        ({"faces": FACES / 2}, "whole numbers"),
        ({"faces": [[0, 1, 2, 3]]}, r"faces: its shape must be \(N, 3\)"),
        ({"lines": [[0, 1]]}, "faces or lines"),
        ({"colors": [RED] * 3}, r"colors: its shape must be \(4, 3\) or \(4, 4\)"),
        ({"colors": [[300, 0, 0]] * 4}, "from 0 to 300"),
        ({"colors": [[1.5, 0.5, 0]] * 4}, "from 0 to 1.5"),
        ({"face_colors": [RED] * 4}, r"face_colors: its shape must be \(2, 3\)"),
        ({"normals": [[0, 0, 1]]}, "normals: its shape"),
        ({"texture": TILES}, "needs uvs"),
        ({"uvs": UVS, "texture": np.zeros((0, 4, 3))}, "sides must be 1 to"),
        ({"uvs": UVS, "texture": np.zeros((4, 4, 5))}, "texture: its shape"),
        ({"uvs": UVS, "texture": "gone.png"}, "gone.png: "),
    ],
)
def test_a_bad_array_is_named(keywords, cause):
    with pytest.raises(rastrum.Error, match=cause):
        rastrum.Mesh(**{"vertices": VERTICES, "faces": FACES} | keywords)


@pytest.fixture
def tiled(root):
    """An OBJ file of the square from 0 to 2, with an MTL and a texture."""
    return shutil.copytree(root / "tests/import/cases/clean", Path("tiled")) / "model.obj"


def picture(model, **keywords):
    return rastrum.render(model, size=32, **keywords).image


def test_bytes_see_only_the_files_that_come_with_them(tiled, monkeypatch):
    files, expected = {p.name: p.read_bytes() for p in tiled.parent.iterdir()}, picture(tiled)
    assert_array_equal(picture(rastrum.load(tiled.read_bytes(), files=files)), expected)
    monkeypatch.chdir(tiled.parent)
    with open("model.obj", "rb") as file, pytest.warns(rastrum.Warning, match="paint.mtl"):
        rastrum.load(file)


def test_a_bad_file_has_its_path_and_line():
    Path("bad.obj").write_text("v 0 0 0\nv x 0 0\n")
    with pytest.raises(rastrum.Error, match="bad.obj:2: ") as caught:
        rastrum.load("bad.obj")
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (error.path, error.line) == (Path("bad.obj"), 2)
    for source, cause in ("gone.obj", "gone.obj"), ("assets", "folder"), (None, "NoneType"):
        with pytest.raises(rastrum.Error, match=cause):
            rastrum.load(source)
    with pytest.raises(rastrum.Error, match="strict"):
        rastrum.load(b"v 0 0 0\np 1\nf 1 2 9\n", strict=True)
    with pytest.raises(rastrum.Error, match=r"`size` cannot be used in load\(\)"):
        rastrum.load("assets/house.obj", size=4)


def test_a_loaded_mesh_takes_a_variant_like_its_file():
    path = "assets/still-life.glb"
    mesh = rastrum.load(path)
    chosen = picture(mesh, variant=mesh.variants[-1])
    assert_array_equal(chosen, picture(path, variant=mesh.variants[-1]))
    assert (chosen != picture(mesh)).any()


def test_meshes_scenes_and_frames_pickle_without_their_files(tiled):
    scene, meshes = rastrum.Scene(), [rastrum.load(tiled), square(uvs=UVS, texture=TILES)]
    for number, mesh in enumerate([*meshes, rastrum.load("assets/still-life.glb"), meshes[0]]):
        scene.add(mesh, translate=(number, 0, number))
    shutil.rmtree("tiled")
    shutil.rmtree("assets")
    for model in [*meshes, rastrum.Scene(), scene]:
        clone = pickle.loads(pickle.dumps(model))
        assert repr(clone) == repr(model)
        if model:
            assert_array_equal(picture(clone), picture(model))
    frame = rastrum.render(scene, size=32, time=1)
    clone = pickle.loads(pickle.dumps(frame))
    assert clone.camera == frame.camera and (clone.depth == frame.depth).all()


def test_a_large_file_is_read_again_unless_it_changed(tiled, monkeypatch):
    monkeypatch.setattr(rastrum._file, "_MOST_KEPT", 0)
    mesh = rastrum.load(tiled)
    assert_array_equal(picture(pickle.loads(pickle.dumps(mesh))), picture(mesh))
    tiled.write_text("")
    with pytest.raises(rastrum.Error, match="has changed since it was loaded"):
        pickle.dumps(mesh)
