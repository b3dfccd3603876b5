//! Parts that a file places many times.

use rastrum::glam::{DVec3, Vec3};
use rastrum::golden::{Tolerance, compare};
use rastrum::{Camera, Edges, Mesh, Renderer, Scene, Settings};
use serde_json::{Value, json};

use crate::gltf::Gltf;
use crate::support::*;

/// A wavy sheet of `side` by `side` vertices from (0, 0) to (1, 1), at each of these nodes.
fn sheets(side: u8, nodes: Value) -> Gltf {
    let grid = || (0..side * side).map(|k| [k % side, k / side].map(f32::from));
    let last = f32::from(side - 1);
    let positions = grid().flat_map(|[x, y]| [x / last, y / last, (x + y) % 2.0 * 0.05]);
    let normals = grid().flat_map(|[x, y]| Vec3::new(x % 3.0, y % 2.0, 2.0).normalize().to_array());
    let quads = (0..side * (side - 1)).filter(|k| k % side < side - 1);
    let indices = quads.flat_map(|k| [k, k + 1, k + side + 1, k, k + side + 1, k + side]);
    let roots: Vec<_> = (0..nodes.as_array().unwrap().len()).collect();

    let mut gltf = Gltf::square();
    gltf.set("/meshes/0/primitives/0", "attributes", json!({}))
        .attribute("POSITION", "VEC3", &positions.collect::<Vec<_>>())
        .attribute("NORMAL", "VEC3", &normals.collect::<Vec<_>>())
        .indices(4, &indices.collect::<Vec<_>>())
        .set("/meshes/0/primitives/0", "material", Value::Null)
        .set("", "nodes", nodes)
        .set("/scenes/0", "nodes", json!(roots));
    gltf
}

fn three_nodes() -> Value {
    json!([
        {"mesh": 0},
        {"mesh": 0, "translation": [1.3, 0.1, 0], "scale": [1, 2, 5], "rotation": [0.1, 0.2, 0, 0.9]},
        {"mesh": 0, "translation": [-0.2, 0, 0.3], "scale": [-1, 1, 1]},
    ])
}

/// The mesh with every instance copied, made of what it reads back.
fn copied(mesh: &Mesh) -> Mesh {
    let positions: Vec<[f32; 3]> = mesh.positions().map(|p| p.as_vec3().into()).collect();
    let (triangles, mut normals) = (Vec::from_iter(mesh.triangles()), positions.clone());
    for (corners, values) in triangles.iter().zip(mesh.triangle_normals()) {
        (0..3).for_each(|k| normals[corners[k] as usize] = values[k]);
    }
    Mesh::builder(&positions).triangles(&triangles).normals(&normals).build().unwrap()
}

#[test]
fn instances_look_like_copies_and_have_their_numbers() {
    let near = Camera::new().eye([2.0, 1.0, 1.0]).target([2.0, 1.0, 0.0]).fov(10.0);
    let all = Settings::new().size(200, 150);
    let settings = [
        all.clone().shadows(true).occlusion(true).ground(true),
        all.clone().edges(Edges::Overlay).cull(rastrum::Cull::Back),
        all.clone().camera(Camera::new().turntable(40.0)),
        all.camera(near),
    ];
    // The small sheet is batched, and the large one is drawn from its one copy.
    for side in [3, 12] {
        let mesh = sheets(side, three_nodes()).mesh();
        let scenes = [copied(&mesh), mesh].map(Scene::from);
        for settings in &settings {
            let [copy, instanced] = scenes.each_ref().map(|scene| {
                let mut renderer = Renderer::new();
                let frame = renderer.render(scene, settings).unwrap();
                (frame, renderer.buffers(scene, settings).unwrap())
            });
            assert_eq!(instanced.0.why_empty(), None);
            assert_eq!(copy.0.pipelines(), instanced.0.pipelines());
            assert!(copy.1.ids() == instanced.1.ids());
            assert!(compare(instanced.0.image(), copy.0.image(), Tolerance::default()).passed());
        }
    }
}

#[test]
fn an_instance_reads_back_where_its_node_puts_it() {
    let nodes = json!([{"mesh": 0}, {"mesh": 0, "translation": [5, 0, 0], "scale": [-2, 1, 1]}]);
    let mesh = sheets(12, nodes).mesh();
    assert_eq!(mesh.positions().nth(144 + 11).unwrap().truncate().to_array(), [3.0, 0.0]);
    assert_eq!(mesh.triangles().nth(242), Some([144, 157, 145]), "mirrored, so rewound");
    let normal = Vec3::from(mesh.triangle_normals().nth(242).unwrap()[2]);
    assert!(normal.abs_diff_eq(Vec3::new(-0.5, 0.0, 2.0).normalize(), 1e-6), "{normal}");
    assert_eq!(mesh.bounds().map(|corner| corner.x), [0.0, 5.0]);
}

#[test]
fn a_large_part_keeps_its_precision_far_from_zero() {
    let far = DVec3::new(612_345.013, -5_412_345.678, 0.0);
    let mesh = sheets(12, json!([{"mesh": 0, "translation": far.to_array()}])).mesh();
    assert!(mesh.positions().next().unwrap().distance(far) < 1e-4);
    let settings = Settings::new().size(64, 64);
    let hit = Renderer::new().pick(&mesh.into(), &settings, [32, 32]).unwrap().unwrap();
    assert!((hit.model - far).distance(DVec3::new(0.5, 0.5, 0.0)) < 0.1, "{hit:?}");
}

#[test]
fn an_instance_beyond_all_numbers_is_dropped_with_a_warning() {
    let nodes = json!([{"mesh": 0, "scale": [1e300, 1, 1]}, {"mesh": 0}]);
    let model = read(sheets(12, nodes).glb());
    assert_warns(&model, "not a finite number");
    assert_eq!(model.mesh().triangle_count(), 242);
}

#[test]
fn a_stray_instance_is_left_out_of_the_framing() {
    let mut nodes = vec![json!({"mesh": 0}); 100];
    nodes.push(json!({"mesh": 0, "translation": [1000, 0, 0]}));
    let scene = Scene::from(sheets(9, nodes.into()).mesh());
    let frame = Renderer::new().render(&scene, &Settings::new().size(32, 32)).unwrap();
    assert!(frame.notes()[0].contains("128 stray"), "{:?}", frame.notes());
}

#[test]
fn an_obj_reads_back_with_its_own_indices_for_uvs() {
    let mesh = clean(format!("{SQUARE}f 1/3 2/4 3/1\nl 1 4\np 4\n"));
    assert_eq!(Vec::from_iter(mesh.triangles()), [[0, 1, 2]]);
    assert_eq!(Vec::from_iter(mesh.triangle_uvs(0)), [[[1.0, 1.0], [0.0, 1.0], [0.0, 0.0]]]);
    assert_eq!(Vec::from_iter(mesh.triangle_uvs(1)), [[[0.0; 2]; 3]]);
    assert_eq!(
        (Vec::from_iter(mesh.lines()), Vec::from_iter(mesh.points())),
        (vec![[0, 3]], vec![3])
    );
    assert_eq!(Vec::from_iter(mesh.triangle_materials()), [0]);
    assert!(mesh.colors().is_none());
}

#[test]
fn a_cloud_reads_back_with_its_normals_and_colours() {
    let color = rastrum::Color::linear(1.0, 0.0, 1.0);
    let cloud =
        Mesh::builder(&[[0.0; 3]]).points(&[0]).normals(&[[0.0, 2.0, 0.0]]).colors(&[color]);
    let cloud = cloud.build().unwrap();
    assert_eq!(Vec::from_iter(cloud.point_normals()), [[0.0, 1.0, 0.0]]);
    assert_eq!(Vec::from_iter(cloud.colors().unwrap()), [color]);
}
