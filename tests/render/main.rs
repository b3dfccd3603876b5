//! The renderer through its public API: goldens, which prove that nothing changed, and known
//! answers, which prove that it was right.

#[path = "../common/mod.rs"]
mod common;
mod effects;
mod framing;
mod goldens;
mod lighting;
mod materials;
mod notes;
mod pixels;
mod queries;
mod shapes;
mod short_cuts;
mod transparency;

use rastrum::geometry::Window;
use rastrum::image::RgbaImage;
use rastrum::{Camera, Color, Mesh, NamedView, Renderer, Scene, Settings, Shading};

fn draw(scene: impl Into<Scene>, settings: &Settings) -> RgbaImage {
    Renderer::new().render(&scene.into(), settings).unwrap().into_image()
}

/// Looks down -z from z = 5 at the square from -1 to 1, which fills 32x32 pixels, on black.
fn head_on() -> Settings {
    let window = Window::new(-1.0, 1.0, -1.0, 1.0).unwrap();
    let camera =
        Camera::new().view(NamedView::Front).eye([0.0, 0.0, 5.0]).target([0.0; 3]).window(window);
    Settings::new().size(32, 32).camera(camera).background(Color::BLACK)
}

fn unlit() -> Settings {
    head_on().shading(Shading::Unlit)
}

fn together(meshes: impl IntoIterator<Item = Mesh>) -> Scene {
    let mut scene = Scene::new();
    for mesh in meshes {
        scene.add(&mesh, rastrum::geometry::ModelTransform::IDENTITY);
    }
    scene
}

/// The pixel is within one level of this linear colour.
#[track_caller]
fn assert_linear(image: &RgbaImage, at: (u32, u32), [red, green, blue]: [f32; 3]) {
    let (actual, expected) = (image[at].0, Color::linear(red, green, blue).to_srgb8());
    let close = (0..3).all(|k| actual[k].abs_diff(expected[k]) <= 1);
    assert!(close, "{actual:?} at {at:?} is not {expected:?}");
}
