//! The public geometry API: known answers for each stage, and properties of the whole chain.

mod camera;
#[path = "../common/mod.rs"]
mod common;
mod model;
mod pipeline;
mod projection;
mod view;

use proptest::prelude::*;
use rastrum::geometry::{Convention, Pipeline};
use rastrum::glam::{DMat4, DVec3};
use rastrum::{Camera, Mesh, Scene, Settings};

const BOTH: [Convention; 2] = [Convention::Gl, Convention::D3d];

fn vector(reach: f64) -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-reach..reach).prop_map(DVec3::from)
}

/// The corners of the cube from -1 to 1.
fn cube_corners() -> [DVec3; 8] {
    std::array::from_fn(|k| [0, 1, 2].map(|axis| (k >> axis & 1) as f64 * 2.0 - 1.0).into())
}

/// The camera, fitted to that cube in a picture of 400x300.
fn fitted(camera: Camera) -> rastrum::Result<Pipeline> {
    let corners = cube_corners().map(|corner| corner.as_vec3().to_array());
    let cube = Mesh::builder(&corners).points(&[0, 1, 2, 3, 4, 5, 6, 7]).build()?;
    Ok(Settings::new().size(400, 300).camera(camera).pipelines(&Scene::from(cube))?[0])
}

#[track_caller]
fn assert_near(actual: impl Into<DVec3>, expected: impl Into<DVec3>) {
    let (actual, expected) = (actual.into(), expected.into());
    assert!(actual.abs_diff_eq(expected, 1e-9), "{actual} is not {expected}");
}

#[track_caller]
fn assert_same_matrix(actual: DMat4, expected: DMat4) {
    assert!(actual.abs_diff_eq(expected, 1e-12), "{actual} is not {expected}");
}
