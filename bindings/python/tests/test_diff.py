import json
import subprocess

import numpy as np
import pytest
import rastrum
import trimesh
from PIL import Image


def test_shapes_of_any_kind_are_compared(tmp_path):
    box = trimesh.creation.box((1, 2, 3))
    box.export(tmp_path / "box.stl")
    finer = box.subdivide()
    for same in [finer, rastrum.Mesh(finer.vertices, finer.faces), box.export(file_type="ply")]:
        diff = rastrum.diff(tmp_path / "box.stl", same)
        assert diff.same and diff.old["area"] == 22 and diff.new["volume"] == pytest.approx(6)

    added = rastrum.diff(None, box, size=100)
    assert not added.same and added.old["bounds"] is None and "the model is new" in str(added)
    assert added.image.shape == (100, 300, 4)


def test_it_is_the_command(tmp_path):
    trimesh.creation.icosphere().export(old := tmp_path / "old.stl")
    trimesh.creation.icosphere().apply_translation((0.1, 0, 0)).export(new := tmp_path / "new.ply")
    diff = rastrum.diff(old, new, threshold=0.05, view="top", output=tmp_path / "a.png")
    words = [
        "rastrum",
        "diff",
        old,
        new,
        "--threshold",
        "0.05",
        "--view",
        "top",
        "-o",
        tmp_path / "b.png",
    ]
    done = subprocess.run([*words, "--json"], capture_output=True, check=False)
    assert done.returncode == 1
    printed = json.loads(done.stdout)
    assert printed == {field: getattr(diff, field) for field in printed}
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    assert np.array_equal(diff.image, Image.open(tmp_path / "b.png").convert("RGBA"))
    assert diff.markdown.startswith("**new.ply**: the shapes differ")


def test_mistakes_are_named():
    box = trimesh.creation.box()
    with pytest.raises(rastrum.Error, match="`line_width` cannot be used in a diff"):
        rastrum.diff(box, box, line_width=2)
    with pytest.raises(rastrum.Error, match="`threshold`: it takes a number"):
        rastrum.diff(box, box, threshold="big")
    with pytest.raises(rastrum.Error, match="ask for its `same`"):
        assert rastrum.diff(box, box)
