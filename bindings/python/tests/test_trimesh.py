import numpy as np
import rastrum
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from shapes import BLUE, FACES, GREEN, RED, TILES, UVS, VERTICES, YELLOW, facing, quarters, square
from trimesh.transformations import translation_matrix
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial


def tri(**keywords):
    return trimesh.Trimesh(VERTICES, FACES, process=False, **keywords)


def test_a_plain_mesh_is_like_its_arrays():
    assert_array_equal(
        rastrum.render(tri(), size=32).image, rastrum.render(square(), size=32).image
    )


def test_colours_and_textures_show():
    assert quarters(tri(vertex_colors=[GREEN] * 4)) == [GREEN] * 4
    assert quarters(tri(face_colors=[RED, BLUE]))[::3] == [BLUE, RED]
    image = Image.fromarray(TILES)
    for visual in (
        TextureVisuals(uv=UVS, image=image),
        TextureVisuals(uv=UVS, material=PBRMaterial(baseColorTexture=image)),
    ):
        assert quarters(tri(visual=visual)) == [RED, GREEN, BLUE, YELLOW]
    glass = PBRMaterial(baseColorFactor=[0, 0, 255, 128], alphaMode="BLEND")
    assert facing(tri(visual=TextureVisuals(material=glass))).image[8, 8].tolist() == [*BLUE, 128]


def test_a_scene_has_its_transforms_and_an_object_for_each_node():
    nodes = trimesh.Scene()
    nodes.add_geometry(
        tri(), node_name="a", geom_name="g", transform=translation_matrix([-1, 0, 0])
    )
    nodes.graph.update("b", "a", matrix=translation_matrix([2, 0, 1]), geometry="g")
    frame = facing(nodes)
    assert_allclose(frame.depth[8, [2, 13]], [5, 4], atol=1e-5)
    assert frame.object_ids[8, [2, 13]].tolist() == [0, 1]

    nodes.add_geometry(trimesh.Trimesh(), node_name="empty")
    nodes.add_geometry(tri(), node_name="c", transform=translation_matrix([0, -2.8, 0]))
    assert nodes.graph.nodes_geometry[facing(nodes).object_ids[15, 8]] == "c"
    nodes.delete_geometry(nodes.graph["c"][1])

    scene = rastrum.Scene()
    assert [scene.add(nodes, translate=(0, 1, 0)), scene.add(tri(), scale=0.5)] == [0, 1]
    assert facing(scene).object_ids[[2, 2, 9, 15], [2, 13, 8, 0]].tolist() == [0, 0, 1, -1]


def test_clouds_and_paths_draw():
    cloud = facing(trimesh.PointCloud(VERTICES, colors=[RED] * 4))
    assert cloud.image[4, 4].tolist() == [*RED, 255] and cloud.mask[8, 8] == 0
    outline = facing(trimesh.load_path(VERTICES[[0, 1, 2, 3, 0], :2]), line_width=2).mask
    assert outline[8, [4, 8, 11]].tolist() == [1, 0, 1]


def test_a_file_looks_the_same_through_trimesh():
    flat = {"size": 64, "shading": "unlit"}
    ours = rastrum.render("assets/chess.obj", **flat)
    theirs = rastrum.render(trimesh.load("assets/chess.obj"), **flat)
    assert np.abs(ours.image.astype(int) - theirs.image).mean() < 1
