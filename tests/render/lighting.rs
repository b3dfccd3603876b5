//! Known answers of the light models.

use rastrum::geometry::ModelTransform;
use rastrum::{Light, Material};

use super::shapes::*;
use super::*;

fn lit_from(direction: [f64; 3]) -> Settings {
    head_on().light(Light::directional(direction, 1.0).unwrap()).ambient(0.0)
}

#[test]
fn the_mtl_model_adds_emission_ambient_diffuse_and_highlight() {
    let material =
        Material::glossy(Color::linear(0.4, 0.2, 0.0), Color::linear(0.5, 0.5, 0.5), 10.0);
    let mesh = pane([0.0; 2])
        .material(material.with_emission(Color::linear(0.0, 0.0, 0.1)))
        .build()
        .unwrap();
    // N·L = 0.8 and (N·H)² = 0.9.
    let settings = head_on().light(Light::directional([3.0, 0.0, 4.0], 0.5).unwrap()).ambient(0.25);
    let (light, shine) = (0.25 + 0.5 * 0.8, 0.5 * 0.5 * 0.59049);
    assert_linear(
        &draw(mesh, &settings),
        (9, 9),
        [0.4 * light + shine, 0.2 * light + shine, 0.1 + shine],
    );
}

#[test]
fn w_tells_a_point_light_from_a_direction() {
    let mesh = pane([0.0; 2]).build().unwrap();
    // Above the centre of the pixel (16, 16); twelve pixels to the right, N·L is 0.8.
    let above = Light::new([1.0 / 16.0, -1.0 / 16.0, 2.0, 2.0], 1.0).unwrap();
    let image = draw(mesh, &head_on().light(above).ambient(0.0));
    assert_linear(&image, (16, 16), [0.8; 3]);
    assert_linear(&image, (28, 16), [0.64; 3]);
}

#[test]
fn a_back_face_is_lit_on_the_side_that_is_seen() {
    let mesh = pane([0.0; 2]).triangles(&[[2, 1, 0], [3, 2, 0]]).build().unwrap();
    assert_linear(&draw(mesh.clone(), &lit_from([0.0, 0.0, 1.0])), (9, 9), [0.8; 3]);
    assert_linear(&draw(mesh, &lit_from([0.0, 0.0, -1.0])), (9, 9), BLACK);
}

#[test]
fn normals_follow_a_shear_a_reflection_a_flattening_and_a_projective_map() {
    let mesh = pane([0.0; 2]).normals(&[[0.0, 0.0, 1.0]; 4]).build().unwrap();
    let (x, y, w) = ([1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]);
    // Each puts the pane in the plane z = 0.75x.
    for rows in [
        [x, y, [0.75, 0.0, 1.0, 0.0], w],
        [x, y, [0.75, 0.0, -3.0, 0.0], w],
        [x, y, [0.75, 0.0, 0.0, 0.0], w],
        [x, y, [0.75, 0.0, 1.0, 0.0], [0.2, 0.1, 0.3, 1.0]],
    ] {
        let scene = Scene::new().add(&mesh, ModelTransform::from_rows(rows).unwrap()).clone();
        let normal = Renderer::new().buffers(&scene, &head_on()).unwrap().normals()[16 * 32 + 16];
        assert!(
            rastrum::glam::Vec3::from(normal).abs_diff_eq([-0.6, 0.0, 0.8].into(), 1e-5),
            "{rows:?}: {normal:?}"
        );
    }
}

#[test]
fn a_normal_maps_red_leans_right_and_its_green_up() {
    for (texel, lean) in
        [([204, 128, 230, 255], [0.6, 0.0, 0.8]), ([128, 204, 230, 255], [0.0, 0.6, 0.8])]
    {
        let mesh = mapped_pane("Kd 0.5 0.5 0.5\nnorm map.png", |_, _| texel);
        assert_linear(&draw(mesh.clone(), &lit_from(lean)), (9, 9), [0.5; 3]);
        assert_linear(&draw(mesh, &lit_from([-lean[0], -lean[1], lean[2]])), (9, 9), [0.14; 3]);
    }
}

#[test]
fn a_rough_surface_lit_head_on_follows_the_gltf_formula() {
    // With roughness 1, D·V·π is 1/4 head on, and F is the reflectance itself.
    for (metallic, expected) in [(0.0, 0.96 * 0.5 + 0.04 / 4.0), (1.0, 0.5 / 4.0)] {
        let material = Material::metallic_roughness(Color::linear(0.5, 0.5, 0.5), metallic, 1.0);
        let image =
            draw(pane([0.0; 2]).material(material).build().unwrap(), &lit_from([0.0, 0.0, 1.0]));
        assert_linear(&image, (9, 9), [expected; 3]);
    }
}

#[test]
fn in_the_studio_white_neither_burns_out_nor_goes_black() {
    let mesh = ball().material(paint([1.0; 3], 1.0)).build().unwrap();
    let image =
        draw(mesh, &Settings::new().size(200, 200).samples(1).background(Color::TRANSPARENT));
    let levels = || image.pixels().filter(|pixel| pixel[3] > 0).flat_map(|pixel| &pixel.0[..3]);
    let (darkest, brightest) = (*levels().min().unwrap(), *levels().max().unwrap());
    assert!(darkest > 80 && (240..255).contains(&brightest), "{darkest} to {brightest}");
}

#[test]
fn the_studio_mends_normals_that_contradict_the_winding() {
    let [right, inward] =
        [1.0, -1.0].map(|z| pane([0.0; 2]).normals(&[[0.0, 0.0, z]; 4]).build().unwrap());
    assert_eq!(draw(inward, &head_on()), draw(right, &head_on()));
}

#[test]
fn a_custom_shader_gets_the_visible_point() {
    let scene = together([painted_pane(-1.0, RED, 1.0), painted_pane(0.5, GREEN, 1.0)]);
    let settings = head_on().samples(1).shader(|point| {
        let uv = (point.position.truncate().as_vec2() + 1.0) / 2.0;
        assert!(point.uv.abs_diff_eq(uv, 1e-5) && (point.position.z - 0.5).abs() < 1e-5);
        assert!(point.normal.abs_diff_eq([0.0, 0.0, 1.0].into(), 1e-6));
        assert_eq!(
            (point.object, point.material, point.color),
            (1, 0, Color::linear(0.0, 1.0, 0.0))
        );
        Color::linear(point.uv.x, 0.0, point.triangle as f32 / 4.0)
    });
    assert_linear(&draw(scene, &settings), (4, 2), [4.5 / 32.0, 0.0, 0.75]);
}
