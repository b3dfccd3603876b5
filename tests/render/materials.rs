//! Material properties that are set from Rust.

use rastrum::glam::{DAffine2, DVec2};
use rastrum::image::{Rgba, RgbaImage};
use rastrum::{AlphaMode, Color, Filter, Material, Mesh, Shading, Texture, TextureMap, Wrap};

use crate::{assert_linear, draw, head_on, unlit};

const LEFT: (u32, u32) = (8, 16);
const RIGHT: (u32, u32) = (24, 16);

/// It fills the picture. Its second uvs run from right to left.
fn square(material: Material) -> Mesh {
    let uvs = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    Mesh::builder(&uvs.map(|[u, v]| [2.0 * u - 1.0, 2.0 * v - 1.0, 0.0]))
        .triangles(&[[0, 1, 2], [0, 2, 3]])
        .uvs(&uvs)
        .second_uvs(&uvs.map(|[u, v]| [1.0 - u, v]))
        .material(material)
        .build()
        .unwrap()
}

fn halves(left: [u8; 4], right: [u8; 4]) -> TextureMap {
    let image = RgbaImage::from_fn(2, 1, |x, _| Rgba([left, right][x as usize]));
    TextureMap::new(Texture::from_linear_image(&image).unwrap()).mag_filter(Filter::Nearest)
}

fn black_and_white() -> TextureMap {
    halves([0; 4], [255; 4])
}

#[test]
fn a_map_has_a_uv_set_a_transform_and_a_wrap_mode() {
    let shifted = black_and_white().transform(DAffine2::from_translation(DVec2::X));
    let cases = [
        (black_and_white().min_filter(Filter::Linear), [0.0, 1.0]),
        (black_and_white().on_second_uvs(), [1.0, 0.0]),
        (shifted.clone().wrap(Wrap::Clamp, Wrap::Repeat), [1.0, 1.0]),
        (shifted.wrap(Wrap::Mirror, Wrap::Repeat), [1.0, 0.0]),
    ];
    for (map, [left, right]) in cases {
        let image = draw(square(Material::unlit(Color::WHITE).with_base_map(map)), &unlit());
        assert_linear(&image, LEFT, [left; 3]);
        assert_linear(&image, RIGHT, [right; 3]);
    }
}

#[test]
fn a_transform_that_is_not_finite_still_draws() {
    for matrix in [DAffine2::NAN, DAffine2::from_scale(DVec2::INFINITY)] {
        let map = halves([255; 4], [255; 4]).transform(matrix);
        let image = draw(square(Material::unlit(Color::WHITE).with_base_map(map)), &unlit());
        assert_linear(&image, LEFT, [1.0; 3]);
    }
}

#[test]
fn the_alpha_mode_and_transmission_decide_the_opacity() {
    let faded = Material::matte(Color::WHITE).with_opacity_map(halves([51; 4], [204; 4]));
    let cases = [
        (faded.clone(), [1.0, 1.0]),
        (faded.clone().with_alpha_mode(AlphaMode::Cutout(0.5)), [0.0, 1.0]),
        (faded.clone().with_alpha_mode(AlphaMode::Blend), [0.2, 0.8]),
        (faded.with_transmission(1.0), [0.25, 0.25]),
    ];
    for (material, [left, right]) in cases {
        let image = draw(square(material), &unlit());
        assert_linear(&image, LEFT, [left; 3]);
        assert_linear(&image, RIGHT, [right; 3]);
    }
}

#[test]
fn a_map_multiplies_the_emission_the_ambient_light_or_the_highlight() {
    let (black, white) = (Material::matte(Color::BLACK), Material::matte(Color::WHITE));
    let glowing = black.with_emission(Color::WHITE).with_emission_map(black_and_white());
    let occluded = white.with_occlusion_map(black_and_white(), 0.5);
    let shiny =
        Material::glossy(Color::BLACK, Color::WHITE, 9.0).with_specular_map(black_and_white());
    let light = |z| rastrum::Light::directional([0.0, 0.0, z], 1.0).unwrap();
    for (material, z, left) in [(glowing, -1.0, 0.0), (occluded, -1.0, 0.5), (shiny, 1.0, 0.0)] {
        let image = draw(square(material), &head_on().light(light(z)).ambient(1.0));
        assert_linear(&image, LEFT, [left; 3]);
        assert_linear(&image, RIGHT, [1.0; 3]);
    }
}

#[test]
fn a_normal_map_tilts_by_its_scale() {
    // (0.6, 0, 0.8), whose x is halved: the unit vector is (0.351, 0, 0.936).
    let map = halves([204, 128, 230, 255], [204, 128, 230, 255]);
    let material = Material::matte(Color::WHITE).with_normal_map(map, 0.5);
    let [x, _, z, _] = draw(square(material), &head_on().shading(Shading::Normals))[LEFT].0;
    assert!(x.abs_diff(172) <= 1 && z.abs_diff(247) <= 1, "{x} {z}");
}

#[test]
fn a_single_sided_surface_has_no_back() {
    let turned = rastrum::glam::DMat4::from_scale([-1.0, 1.0, -1.0].into());
    for (single_sided, level) in [(false, 1.0), (true, 0.0)] {
        let mut scene = rastrum::Scene::new();
        scene.add(&square(Material::unlit(Color::WHITE).single_sided(single_sided)), turned);
        assert_linear(&draw(scene, &unlit()), LEFT, [level; 3]);
    }
}
