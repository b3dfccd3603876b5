//! The photo look, and what it is made of.

use rastrum::glam::{DAffine2, DVec2};
use rastrum::{AlphaMode, Light, Look, ToneMap};

use super::shapes::*;
use super::*;

/// Thin green blades, 3/16 of the area, between texels that are black and clear.
fn grass(mode: AlphaMode) -> Mesh {
    let texel = |x: u32, _| if x % 16 < 3 { [40, 200, 60, 255] } else { [0; 4] }.into();
    let map = TextureMap::new(Texture::from_image(&RgbaImage::from_fn(2048, 64, texel)).unwrap());
    pane_of(
        Material::unlit(Color::WHITE)
            .with_base_map(map.clone())
            .with_opacity_map(map)
            .with_alpha_mode(mode),
    )
}

#[test]
fn small_cut_outs_keep_their_coverage_and_their_colour() {
    let settings = head_on().background(Color::TRANSPARENT);
    assert!(draw(grass(AlphaMode::Cutout(0.5)), &settings).pixels().all(|pixel| pixel[3] == 0));
    for (mode, samples) in [
        (AlphaMode::Cutout(0.5), 1),
        (AlphaMode::Cutout(0.9), 4),
        (AlphaMode::Cutout(0.1), 8),
        (AlphaMode::Blend, 4),
    ] {
        let image = draw(grass(mode), &settings.clone().look(Look::Photo).samples(samples));
        let coverage =
            image.pixels().map(|pixel| f32::from(pixel[3])).sum::<f32>() / (255.0 * 1024.0);
        assert!((coverage - 3.0 / 16.0).abs() < 0.02, "{coverage} of {mode:?}");
        assert!(image.pixels().all(|pixel| pixel[3] == 0 || pixel[1] > 195), "{mode:?}");
    }
}

#[test]
fn anisotropy_keeps_stripes_that_run_along_the_longer_axis() {
    // A pixel spans a texel across, and sixteen down.
    let stripes = texture(32, 512, |x, _| if x / 2 % 2 == 0 { [255; 3] } else { [0; 3] });
    let mesh = || pane_of(Material::unlit(Color::WHITE).with_texture(stripes.clone()));
    for (taps, [light, dark]) in [(1, [0.5, 0.5]), (8, [0.75, 0.25]), (16, [1.0, 0.0])] {
        let image = draw(mesh(), &head_on().anisotropy(taps));
        assert_linear(&image, (16, 16), [light; 3]);
        assert_linear(&image, (18, 16), [dark; 3]);
    }
    // Stripes across it are averaged all the same.
    let turned = TextureMap::new(stripes.clone())
        .transform(DAffine2::from_scale(DVec2::new(16.0, 1.0 / 16.0)));
    let image = draw(
        pane_of(Material::unlit(Color::WHITE).with_base_map(turned)),
        &head_on().anisotropy(16),
    );
    assert_linear(&image, (16, 16), [0.5; 3]);
}

#[test]
fn relief_darkens_what_lies_just_behind_a_step() {
    let at = |k: u32| {
        [(k % 64) as f32 / 31.5 - 1.0, (k / 64) as f32 / 31.5 - 1.0, f32::from(k % 64 < 32)]
    };
    let (positions, all): (Vec<_>, Vec<_>) = (0..4096).map(|k| (at(k), k)).unzip();
    let cloud = Mesh::builder(&positions)
        .points(&all)
        .material(Material::unlit(Color::linear(0.5, 0.5, 0.5)));
    let image = draw(cloud.build().unwrap(), &head_on().relief(true));
    assert_linear(&image, (14, 16), [0.5; 3]);
    assert_linear(&image, (26, 16), [0.5; 3]);
    assert!(image[(18, 16)][0] < 140, "{:?}", image[(18, 16)]);
}

#[test]
fn other_settings_override_the_look() {
    let ball = || {
        ball()
            .material(Material::metallic_roughness(Color::srgb(200, 90, 30), 0.0, 0.4))
            .build()
            .unwrap()
    };
    let (photo, lamp) =
        (|| head_on().look(Look::Photo), Light::point([1.0, 2.0, 3.0], 1.0).unwrap());
    let spelled_out = head_on().environment(Environment::studio()).tone_map(ToneMap::Neutral);
    assert!(draw(ball(), &photo()) == draw(ball(), &spelled_out));
    assert!(
        draw(ball(), &photo().light(lamp).tone_map(ToneMap::None))
            == draw(ball(), &head_on().light(lamp))
    );
}

#[test]
fn the_look_keeps_the_dark_tones_of_what_has_no_reflection() {
    let dark = pane_of(Material::unlit(Color::linear(0.03, 0.05, 0.3)));
    assert_linear(&draw(dark, &head_on().look(Look::Photo)), (16, 16), [0.03, 0.05, 0.3]);
}
