//! Image-based light, exposure and tone mapping.

use rastrum::glam::Vec3;
use rastrum::{Light, ToneMap};

use super::shapes::*;
use super::*;

/// A panorama from the radiance in each direction, by the formula in the manual.
fn panorama(height: u32, radiance: impl Fn(Vec3) -> Vec3) -> Environment {
    let pixel = |x: u32, y: u32| {
        let [across, down] =
            [x, y].map(|k| (k as f32 + 0.5) / height as f32 * std::f32::consts::PI);
        let ((sin, cos), (radius, up)) =
            (libm::sincosf(across - std::f32::consts::PI), libm::sincosf(down));
        radiance(Vec3::new(-sin * radius, up, cos * radius)).to_array().into()
    };
    Environment::from_image(&Rgb32FImage::from_fn(2 * height, height, pixel)).unwrap()
}

#[test]
fn in_a_white_furnace_no_white_material_gains_or_loses_light() {
    let settings = head_on().background(Color::linear(0.5, 0.5, 0.5)).environment(furnace(0.5));
    for roughness in [0.0, 0.3, 0.6, 1.0] {
        let white = |metallic| Material::metallic_roughness(Color::WHITE, metallic, roughness);
        for (number, material) in [
            Material::matte(Color::WHITE),
            white(0.0),
            white(1.0),
            white(0.0).with_ior(2.4),
            white(0.0).with_specular(0.3, Color::WHITE),
            white(0.0).with_sheen(Color::WHITE, roughness),
            white(1.0).with_clearcoat(1.0, roughness),
            white(1.0).with_anisotropy(0.8, 1.0),
            white(0.0).with_transmission(1.0).with_volume(0.5, Color::WHITE, 1.0),
            Material::specular_glossiness(
                Color::WHITE,
                Color::linear(0.3, 0.3, 0.3),
                1.0 - roughness,
            ),
        ]
        .into_iter()
        .enumerate()
        {
            let image = draw(ball().material(material).build().unwrap(), &settings);
            let worst = image.pixels().map(|pixel| pixel[1].abs_diff(188)).max();
            assert!(
                worst <= Some(1),
                "material {number} at roughness {roughness} is off by {worst:?}"
            );
        }
    }
}

#[test]
fn a_mirror_shows_the_direction_that_it_faces() {
    let compass = panorama(96, |direction| direction * 0.3 + 0.5);
    let mirror =
        ball().material(Material::metallic_roughness(Color::WHITE, 1.0, 0.0)).build().unwrap();
    let seen = |camera: Camera, angle: f64| {
        let settings = Settings::new().size(129, 129).camera(camera).environment(compass.clone());
        draw(mirror.clone(), &settings.environment_angle(angle))
    };
    let from = |view| Camera::new().view(view);
    assert_linear(&seen(from(NamedView::Front), 0.0), (64, 64), [0.5, 0.5, 0.8]);
    assert_linear(&seen(from(NamedView::Right), 0.0), (64, 64), [0.8, 0.5, 0.5]);
    assert_linear(&seen(from(NamedView::Back), 0.0), (64, 64), [0.5, 0.5, 0.2]);
    assert_linear(&seen(from(NamedView::Top), 0.0), (64, 64), [0.5, 0.8, 0.5]);
    assert_linear(&seen(from(NamedView::Bottom), 0.0), (64, 64), [0.5, 0.2, 0.5]);
    // A quarter turn brings the panorama's front to the right, and its top follows the up axis.
    assert_linear(&seen(from(NamedView::Right), 90.0), (64, 64), [0.5, 0.5, 0.8]);
    assert_linear(&seen(from(NamedView::Top).up([0.0, 0.0, 1.0]), 0.0), (64, 64), [0.5, 0.8, 0.5]);
}

#[test]
fn a_small_sun_lights_a_matte_surface_by_its_solid_angle_and_the_cosine() {
    // A cap of this cosine spans 2π(1 - cosine), and a matte surface scatters 1/π of what it gets.
    let (sun, cosine) = (Vec3::new(0.6, 0.0, 0.8), 0.998);
    for height in [300, 1100] {
        let sky =
            panorama(height, |at| Vec3::splat(if at.dot(sun) > cosine { 100.0 } else { 0.0 }));
        let image = draw(pane_of(Material::matte(Color::WHITE)), &head_on().environment(sky));
        let expected = Color::linear(100.0 * 2.0 * (1.0 - cosine) * sun.z, 0.0, 0.0).to_srgb8()[0];
        assert!(
            image[(16, 16)][0].abs_diff(expected) <= 2,
            "{:?} is not {expected}",
            image[(16, 16)]
        );
    }
}

#[test]
fn other_lights_add_to_an_environment() {
    let settings = head_on().environment(furnace(0.25)).ambient(0.1);
    let settings = settings.light(Light::directional([0.0, 0.0, 1.0], 0.3).unwrap());
    assert_linear(&draw(pane_of(Material::matte(Color::WHITE)), &settings), (16, 16), [0.65; 3]);
}

#[test]
fn an_environments_sun_casts_a_shadow() {
    let sun = Vec3::new(-0.7, 0.0, 0.7).normalize();
    let sky = panorama(64, |at| Vec3::splat(if at.dot(sun) > 0.99 { 40.0 } else { 0.1 }));
    let roof = quad([[-1.0, -1.0, 0.8], [-0.4, -1.0, 0.8], [-0.4, 1.0, 0.8], [-1.0, 1.0, 0.8]]);
    let scene = together([pane_of(Material::matte(Color::WHITE)), roof.build().unwrap()]);
    let image = draw(scene, &head_on().environment(sky).shadows(true));
    assert!(
        image[(17, 16)][0] < 130 && image[(29, 16)][0] > 200,
        "{:?}",
        [17, 29].map(|x| image[(x, 16)])
    );
}

#[test]
fn values_that_are_no_light_count_as_none() {
    let values = [f32::NAN, -1.0, f32::NEG_INFINITY];
    let sky = Environment::from_image(&Rgb32FImage::from_pixel(1, 1, values.into())).unwrap();
    let image =
        draw(pane_of(Material::matte(Color::WHITE)), &head_on().environment(sky).ambient(0.2));
    assert_linear(&image, (16, 16), [0.2; 3]);
    assert!(Environment::from_image(&Rgb32FImage::new(0, 0)).is_err());
}

#[test]
fn exposure_and_the_neutral_curve_leave_the_background_alone() {
    let glowing = |[r, g, b]: [f32; 3], settings: Settings| {
        let half = quad([[-1.0, -1.0, 0.0], [0.0, -1.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 1.0, 0.0]]);
        let mesh = half.material(Material::unlit(Color::linear(r, g, b))).build().unwrap();
        let image = draw(mesh, &settings.background(Color::linear(0.9, 0.9, 0.9)));
        assert_linear(&image, (24, 16), [0.9; 3]);
        image
    };
    let neutral = || head_on().tone_map(ToneMap::Neutral);
    assert_linear(&glowing([0.8, 0.4, 0.2], head_on().exposure(0.5)), (8, 16), [0.4, 0.2, 0.1]);
    // Worked out from the Khronos formula: its straight part, its toe and its shoulder.
    assert_linear(&glowing([0.6, 0.4, 0.2], neutral()), (8, 16), [0.56, 0.36, 0.16]);
    assert_linear(&glowing([0.3, 0.1, 0.04], neutral()), (8, 16), [0.27, 0.07, 0.01]);
    assert_linear(
        &glowing([1.0, 0.5, 0.25], neutral().exposure(2.0)),
        (8, 16),
        [0.96, 0.534, 0.321],
    );
}
