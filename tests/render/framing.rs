//! What `Fit::Auto` leaves out, and what it must not.

use rastrum::{Fit, Material};

use super::shapes::*;
use super::*;

type Triangle = [[f32; 3]; 3];

/// 2 x 20 x 20 triangles that fill the square from -1 to 1 at z = 0, moved along x.
fn sheet(shift: f32) -> Vec<Triangle> {
    let cell = |k: u16| {
        let (x, y) = (f32::from(k % 20) / 10.0 - 1.0 + shift, f32::from(k / 20) / 10.0 - 1.0);
        square([x, y], 0.1)
    };
    (0..400).flat_map(cell).collect()
}

fn square([x, y]: [f32; 2], side: f32) -> [Triangle; 2] {
    let [a, b, c, d] =
        [[x, y], [x + side, y], [x + side, y + side], [x, y + side]].map(|[x, y]| [x, y, 0.0]);
    [[a, b, c], [a, c, d]]
}

/// The sheet in red, and more triangles in another material.
fn sheet_with(more: &[Triangle], material: Material) -> Mesh {
    let triangles = [&sheet(0.0)[..], more].concat();
    let indices: Vec<_> =
        (0..triangles.len() as u32).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    let of_triangle: Vec<_> = (0..triangles.len()).map(|k| u32::from(k >= 800)).collect();
    let builder = Mesh::builder(triangles.as_flattened()).triangles(&indices);
    builder.materials([paint(RED, 1.0), material], &of_triangle).build().unwrap()
}

/// The camera is that of `rest` alone, and one note counts what is left out.
#[track_caller]
fn assert_frames_only(scene: impl Into<Scene>, rest: Mesh, left_out: &str) {
    let (scene, settings) = (scene.into(), Settings::new().size(32, 32));
    let frame = Renderer::new().render(&scene, &settings).unwrap();
    assert_eq!(frame.pipelines(), settings.pipelines(&rest.into()).unwrap());
    assert!(matches!(frame.notes(), [note] if note.contains(left_out)), "{:?}", frame.notes());
    assert_ne!(frame.pipelines(), settings.fit(Fit::All).pipelines(&scene).unwrap());
}

#[track_caller]
fn assert_frames_all(mesh: Mesh, settings: Settings) {
    let (scene, settings) = (Scene::from(mesh), settings.size(32, 32));
    let frame = Renderer::new().render(&scene, &settings).unwrap();
    assert_eq!(frame.notes(), [""; 0]);
    assert_eq!(frame.pipelines(), settings.fit(Fit::All).pipelines(&scene).unwrap());
}

fn alone() -> Mesh {
    sheet_with(&[], paint(RED, 1.0))
}

#[test]
fn strays_and_spikes_are_left_out() {
    let spike = [[0.0; 3], [0.1, 0.0, 0.0], [0.0, 1e4, 0.0]];
    for (strays, note) in [(&square([5e3, 5e3], 3.0)[..1], "1 stray"), (&[spike; 5], "5 stray")] {
        assert_frames_only(sheet_with(strays, paint(BLUE, 1.0)), alone(), note);
    }
}

#[test]
fn outliers_of_a_cloud_are_left_out() {
    let cloud = |points: &[[f32; 3]]| {
        Mesh::builder(points).points(&(0..points.len() as u32).collect::<Vec<_>>()).build().unwrap()
    };
    let bulk = sheet(0.0).into_flattened();
    let outliers = (1..=20_u8).map(|k| [f32::from(k) * 40.0, -90.0, 3.0]);
    let all: Vec<_> = outliers.chain(bulk.iter().copied()).collect();
    assert_frames_only(cloud(&all), cloud(&bulk), "20 stray");
}

#[test]
fn what_is_invisible_is_left_out() {
    let floor = square([-100.0, -100.0], 200.0);
    assert_frames_only(sheet_with(&floor, paint(BLUE, 0.0)), alone(), "2 invisible");
    let without_area = [[[900.0; 3]; 3]; 700];
    assert_frames_only(sheet_with(&without_area, paint(BLUE, 1.0)), alone(), "700 invisible");
    let ghost = sheet_with(&floor, paint(BLUE, 1.0)).with_color(Color::TRANSPARENT);
    assert_frames_only(together([alone(), ghost]), alone(), "802 invisible");
}

#[test]
fn a_floor_a_second_part_and_a_near_stray_are_framed() {
    let low_poly_part = [0.0, 1.0, 2.0].map(|k| square([500.0 + k, 0.0], 1.0)).concat();
    let near_stray = square([12.0, 0.0], 0.1).to_vec();
    for more in [square([-100.0, -100.0], 200.0).to_vec(), sheet(500.0), low_poly_part, near_stray]
    {
        assert_frames_all(sheet_with(&more, paint(BLUE, 1.0)), Settings::new());
    }
    assert_frames_all(sheet_with(&square([-3.0, -3.0], 6.0), paint(BLUE, 0.0)), Settings::new());
}

#[test]
fn a_camera_placed_by_hand_keeps_the_strays_in_its_depth_range() {
    let camera = Camera::new().eye([0.0, 0.0, 5.0]).target([0.0; 3]);
    let mesh = sheet_with(&square([5e3, 5e3], 3.0), paint(BLUE, 1.0));
    assert_frames_all(mesh, Settings::new().camera(camera));
}
