//! The notes on a model that its own colours hide.

use rastrum::{Light, Material};

use super::shapes::*;
use super::*;

fn notes(mesh: Mesh, settings: Settings) -> String {
    Renderer::new().render(&mesh.into(), &settings.size(48, 48)).unwrap().notes().concat()
}

fn cloud(color: Color) -> Mesh {
    Mesh::builder(&[[0.0; 3], [1.0; 3]]).points(&[0, 1]).colors(&[color; 2]).build().unwrap()
}

#[test]
fn a_black_model_is_explained_unless_the_caller_made_it_so() {
    let black = ball().material(Material::matte(Color::BLACK)).build().unwrap();
    assert!(notes(black, Settings::new()).contains("materials make it black all over; --color"));
    assert!(notes(cloud(Color::BLACK), Settings::new()).contains("vertex colours make it black"));

    let plain = ball().build().unwrap();
    assert_eq!(notes(plain.with_color(Color::BLACK), Settings::new()), "");
    let dark =
        Settings::new().light(Light::directional([0.0, 1.0, 0.0], 0.0).unwrap()).ambient(0.0);
    assert_eq!(notes(plain, dark), "");
}

#[test]
fn a_model_in_the_backgrounds_colour_is_explained() {
    assert!(notes(cloud(Color::WHITE), Settings::new()).contains("--background"));
    for background in [Color::BLACK, Color::TRANSPARENT] {
        assert_eq!(notes(cloud(Color::WHITE), Settings::new().background(background)), "");
    }
    let white = ball().material(Material::matte(Color::WHITE)).build().unwrap();
    assert_eq!(notes(white, Settings::new()), "", "its shading shows it");
}
