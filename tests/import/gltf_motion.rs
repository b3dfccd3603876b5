//! glTF's animations, skins and morph targets.

use rastrum::Mesh;
use serde_json::json;

use crate::gltf::{Gltf, PRIMITIVE, rounded_bounds};
use crate::support::*;

impl Gltf {
    /// Gives it one channel, with keyframes at 1 and 3 seconds.
    pub fn animate(
        &mut self,
        node: usize,
        path: &str,
        interpolation: &str,
        values: &[f32],
    ) -> &mut Self {
        let shape = match path {
            "rotation" => "VEC4",
            "weights" => "SCALAR",
            _ => "VEC3",
        };
        let (input, output) = (self.floats("SCALAR", &[1.0, 3.0]), self.floats(shape, values));
        let sampler = json!({"input": input, "output": output, "interpolation": interpolation});
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        self.set(
            "",
            "animations",
            json!([{"name": "Go", "samplers": [sampler], "channels": [channel]}]),
        )
    }
}

fn bounds_at(mesh: &Mesh, seconds: f64) -> [[f64; 3]; 2] {
    rounded_bounds(&mesh.posed(0, seconds).unwrap())
}

#[test]
fn each_interpolation_has_its_curve_and_holds_at_the_ends() {
    let along_x = |values: &[f32]| values.iter().flat_map(|&x| [x, 0.0, 0.0]).collect::<Vec<_>>();
    for (interpolation, values, expected) in [
        ("STEP", along_x(&[4.0, 8.0]), [4.0, 4.0, 4.0, 8.0, 8.0]),
        ("LINEAR", along_x(&[4.0, 8.0]), [4.0, 4.0, 5.0, 8.0, 8.0]),
        // A quarter of the way: 4 + 4·5/32, and two seconds times 16·9/64 - 8·3/64.
        ("CUBICSPLINE", along_x(&[99.0, 4.0, 16.0, 8.0, 8.0, 99.0]), [4.0, 4.0, 8.375, 8.0, 8.0]),
    ] {
        let mesh = Gltf::square().animate(0, "translation", interpolation, &values).mesh();
        assert_eq!([-1.0, 1.0, 1.5, 3.0, 9.0].map(|time| bounds_at(&mesh, time)[0][0]), expected);
        assert_eq!(rounded_bounds(&mesh)[0], [0.0; 3], "at rest");
        assert_eq!((mesh.animations()[0].name(), mesh.animations()[0].seconds()), ("Go", 3.0));
    }
}

#[test]
fn a_rotation_takes_the_short_way_at_an_even_speed_and_keeps_the_rest_of_the_transform() {
    // From no turn to a third of one about z, written with the opposite sign.
    let mut gltf = Gltf::square();
    gltf.animate(0, "rotation", "LINEAR", &[0., 0., 0., 1., 0., 0., -0.866_025_4, -0.5]);
    let mesh = gltf.set("/nodes/0", "translation", json!([0, 0, 7])).mesh();
    assert_eq!(bounds_at(&mesh, 2.5), [[-2.0, 0.0, 7.0], [0.0, 2.0, 7.0]]);
}

#[test]
fn a_joint_moves_its_vertices_by_their_weights() {
    let mut gltf = Gltf::square();
    gltf.attribute("JOINTS_0", "VEC4", &[0., 1., 0., 0.].repeat(4));
    gltf.attribute(
        "WEIGHTS_0",
        "VEC4",
        &[[1., 0., 0., 0.], [0.5, 0.5, 0., 0.], [0.5, 0.5, 0., 0.], [1., 0., 0., 0.]].concat(),
    );
    gltf.set("", "nodes", json!([{"mesh": 0, "skin": 0, "children": [1, 2]}, {}, {}]));
    gltf.set("", "skins", json!([{"joints": [1, 2]}])).animate(
        2,
        "translation",
        "LINEAR",
        &[0., 0., 0., 8., 0., 0.],
    );
    assert_eq!(bounds_at(&gltf.mesh(), 2.0), [[0.0; 3], [4.0, 2.0, 0.0]]);
}

#[test]
fn morph_targets_move_positions_and_normals() {
    let mut gltf = Gltf::square();
    let (up, aside) = (
        gltf.floats("VEC3", &[0., 0., 4.].repeat(4)),
        gltf.floats("VEC3", &[1.5, 0., 0.].repeat(4)),
    );
    gltf.attribute("NORMAL", "VEC3", &[0., 0., 1.].repeat(4));
    gltf.set(PRIMITIVE, "targets", json!([{"POSITION": up}, {"NORMAL": aside}]));
    let mesh = gltf.animate(0, "weights", "LINEAR", &[0., 0., 0.5, 1.]).mesh();
    assert_eq!(bounds_at(&mesh, 2.0)[0], [0.0, 0.0, 1.0]);
    assert_normals(&mesh.posed(0, 2.0).unwrap(), "cc80e6");
    // A pose starts from the rest pose, and not from the last.
    assert_normals(&mesh.posed(0, 2.0).unwrap().posed(0, 0.0).unwrap(), "8080ff");
}

#[test]
fn a_broken_animation_costs_a_note() {
    let mut gltf = Gltf::square();
    let short = read(gltf.animate(0, "scale", "LINEAR", &[1.0; 3]).glb());
    let infinite = read(gltf.animate(0, "scale", "LINEAR", &[f32::INFINITY; 6]).glb());
    let malformed = read(gltf.set("", "animations", json!({"oops": 1})).glb());
    for (model, cause) in
        [(short, "differ in number"), (infinite, "not a finite"), (malformed, "`animations`")]
    {
        assert!(
            model.warnings().is_empty() && model.notes()[0].cause().contains(cause),
            "{:?}",
            model.notes()
        );
        assert_shows(model.mesh(), TILES);
    }
}

#[test]
fn a_pose_needs_an_animation_and_a_finite_time() {
    let mesh = Gltf::square().animate(0, "scale", "STEP", &[1.0; 6]).mesh();
    assert!(mesh.posed(1, 0.0).is_err() && mesh.posed(0, f64::NAN).is_err());
}

#[test]
fn a_damaged_animated_file_never_panics() {
    let mut gltf = Gltf::square();
    let up = gltf.floats("VEC3", &[0., 0., 4.].repeat(4));
    gltf.set(PRIMITIVE, "targets", json!([{"POSITION": up}])).animate(
        0,
        "weights",
        "CUBICSPLINE",
        &[0.5; 6],
    );
    crate::damage::survives("model.glb", gltf.glb(), "model.glb");
}
