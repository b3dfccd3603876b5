//! The renderer through its public API: goldens, which prove that nothing changed, and known
//! answers, which prove that it was right.

#[path = "../common/mod.rs"]
mod common;
mod effects;
mod environment;
mod extensions;
mod framing;
mod glass;
mod goldens;
mod lighting;
mod materials;
mod notes;
mod photo;
mod pixels;
mod queries;
mod shapes;
mod short_cuts;
mod transparency;

use rastrum::geometry::Window;
use rastrum::image::{Rgb32FImage, RgbaImage};
use rastrum::{
    Camera, Color, Environment, Filter, Material, Mesh, NamedView, Renderer, Scene, Settings,
    Shading, Texture, TextureMap,
};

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

/// A pane that fills the view of [`head_on`].
fn pane_of(material: Material) -> Mesh {
    shapes::pane([0.0; 2]).material(material).build().unwrap()
}

/// The same radiance from every direction.
fn furnace(radiance: f32) -> Environment {
    Environment::from_image(&Rgb32FImage::from_pixel(8, 4, [radiance; 3].into())).unwrap()
}

/// A map of numbers, with one texel for the left half and one for the right.
fn halves(texels: [[u8; 4]; 2]) -> TextureMap {
    let image = RgbaImage::from_fn(2, 1, |x, _| texels[x as usize].into());
    TextureMap::new(Texture::from_linear_image(&image).unwrap()).mag_filter(Filter::Nearest)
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
