//! Each material extension's term, where its value is known, and the channel of each map.

use rastrum::{Light, MapKind};

use super::*;

const LEFT: (u32, u32) = (8, 16);
const RIGHT: (u32, u32) = (24, 16);

fn black(roughness: f32) -> Material {
    Material::metallic_roughness(Color::BLACK, 0.0, roughness)
}

fn grey(value: f32) -> Color {
    Color::linear(value, value, value)
}

/// A smooth surface that faces the eye shows its f0 in this.
fn in_furnace(material: Material) -> RgbaImage {
    draw(pane_of(material), &head_on().environment(furnace(1.0)))
}

fn lit_from(direction: [f64; 3], material: Material) -> RgbaImage {
    draw(
        pane_of(material),
        &head_on().light(Light::directional(direction, 1.0).unwrap()).ambient(0.0),
    )
}

/// With the light at the eye, GGX gives f0 / 4α².
fn highlight(f0: f32, roughness: f32) -> [f32; 3] {
    [f0 / (4.0 * roughness * roughness * roughness * roughness); 3]
}

#[test]
fn the_index_of_refraction_sets_f0() {
    for (ior, f0) in [(1.0, 0.0), (1.5, 0.04), (3.0, 0.25), (0.0, 1.0)] {
        assert_linear(&in_furnace(black(0.0).with_ior(ior)), LEFT, [f0; 3]);
    }
}

#[test]
fn specular_weakens_and_tints_f0() {
    let tinted = black(0.0).with_ior(3.0).with_specular(0.5, Color::linear(1.0, 0.4, 8.0));
    assert_linear(&in_furnace(tinted), LEFT, [0.125, 0.05, 0.5]);
    let mapped = black(0.0)
        .with_ior(3.0)
        .with_map(MapKind::Specular, halves([[0, 0, 0, 255], [255, 255, 255, 51]]));
    let image =
        in_furnace(mapped.with_map(MapKind::SpecularColor, halves([[255, 0, 255, 0], [255; 4]])));
    assert_linear(&image, LEFT, [0.25, 0.0, 0.25]);
    assert_linear(&image, RIGHT, [0.05; 3]);
}

#[test]
fn specular_glossiness_reads_its_colour_and_its_alpha() {
    let older = Material::specular_glossiness(Color::BLACK, grey(0.1), 0.5);
    let image =
        lit_from([0.0, 0.0, 1.0], older.with_specular_map(halves([[255; 4], [102, 102, 102, 0]])));
    assert_linear(&image, LEFT, highlight(0.1, 0.5));
    assert_linear(&image, RIGHT, highlight(0.04, 1.0));
}

#[test]
fn a_clearcoat_has_its_own_strength_and_roughness() {
    let coated = || black(1.0).with_specular(0.0, Color::WHITE).with_clearcoat(1.0, 0.8);
    let image = lit_from(
        [0.0, 0.0, 1.0],
        coated().with_map(MapKind::Clearcoat, halves([[255, 0, 0, 0], [102, 255, 255, 255]])),
    );
    assert_linear(&image, LEFT, highlight(0.04, 0.8));
    assert_linear(&image, RIGHT, highlight(0.4 * 0.04, 0.8));
    let polished = coated()
        .with_map(MapKind::ClearcoatRoughness, halves([[0, 255, 0, 0], [255, 153, 255, 255]]));
    assert_linear(&lit_from([0.0, 0.0, 1.0], polished), RIGHT, highlight(0.04, 0.48));
}

#[test]
fn a_clearcoat_follows_its_own_normal_map_and_not_that_of_the_base() {
    // The right half leans by 30°, half way to the light.
    let (leaning, light) =
        (|| halves([[128, 128, 255, 255], [191, 128, 238, 255]]), [0.866, 0.0, 0.5]);
    let coated = || black(1.0).with_specular(0.0, Color::WHITE).with_clearcoat(1.0, 0.4);
    let image = lit_from(light, coated().with_map(MapKind::ClearcoatNormal, leaning()));
    assert!(image[RIGHT][0] > 160 && image[LEFT][0] < 20, "{:?}", [image[LEFT], image[RIGHT]]);
    assert!(lit_from(light, coated().with_normal_map(leaning(), 1.0))[RIGHT][0] < 20);
}

#[test]
fn a_clearcoat_dims_the_emission_below_it() {
    let glowing = black(0.0).with_emission(grey(0.5)).with_clearcoat(1.0, 0.0);
    assert_linear(&draw(pane_of(glowing), &head_on().environment(furnace(0.0))), LEFT, [0.48; 3]);
}

#[test]
fn sheen_is_the_charlie_lobe() {
    // With the light at 60°, sin θh and n·l are both 1/2, and the visibility is 1/4.
    let charlie =
        |alpha: f32| (2.0 + 1.0 / alpha) / 2.0 * libm::powf(0.5, 1.0 / alpha) * 0.25 * 0.5;
    let cloth =
        black(1.0).with_specular(0.0, Color::WHITE).with_sheen(Color::linear(1.0, 0.5, 1.0), 1.0);
    let cloth = cloth.with_map(MapKind::SheenColor, halves([[255, 255, 0, 0], [255; 4]]));
    let image = lit_from(
        [0.866, 0.0, 0.5],
        cloth.with_map(MapKind::SheenRoughness, halves([[0, 0, 0, 255], [255, 255, 255, 153]])),
    );
    assert_linear(&image, LEFT, [1.0, 0.5, 0.0].map(|tint| tint * charlie(1.0)));
    assert_linear(&image, RIGHT, [1.0, 0.5, 1.0].map(|tint| tint * charlie(0.36)));
}

#[test]
fn a_quarter_wave_film_cancels_the_reflection_and_a_half_wave_one_does_not() {
    // The film's index is the root of the base's, so the two reflections are equally strong.
    let quarter_wave = 550.0 / 4.0 / 1.5;
    let coated =
        black(0.0).with_ior(2.25).with_iridescence(1.0, 1.5, [quarter_wave, 2.0 * quarter_wave]);
    let film = coated
        .with_map(MapKind::IridescenceThickness, halves([[255, 0, 255, 255], [0, 255, 0, 0]]));
    let (image, bare) = (in_furnace(film.clone()), in_furnace(black(0.0).with_ior(2.25)));
    assert!(
        image[LEFT][1] < 12 && image[RIGHT][1].abs_diff(bare[RIGHT][1]) < 4,
        "{:?}",
        [image[LEFT], image[RIGHT]]
    );
    let faded = film.with_map(MapKind::Iridescence, halves([[0, 255, 255, 255]; 2]));
    assert_eq!(in_furnace(faded)[LEFT], bare[LEFT]);
}

#[test]
fn anisotropy_stretches_the_highlight_along_its_direction() {
    let brushed = |radians| {
        Material::metallic_roughness(Color::WHITE, 1.0, 0.3).with_anisotropy(0.8, radians)
    };
    let (from_the_right, from_above) = ([0.6, 0.0, 0.8], [0.0, 0.6, 0.8]);
    let along = lit_from(from_the_right, brushed(0.0))[LEFT];
    assert!(along[0] > 200 && lit_from(from_above, brushed(0.0))[LEFT][0] < 60);
    assert_eq!(lit_from(from_above, brushed(std::f32::consts::FRAC_PI_2))[LEFT], along);
    // A positive angle turns it counter-clockwise.
    assert!(lit_from([0.42, 0.42, 0.8], brushed(std::f32::consts::FRAC_PI_4))[LEFT][0] > 200);
    let mapped = brushed(0.0)
        .with_map(MapKind::Anisotropy, halves([[128, 255, 255, 255], [128, 255, 0, 255]]));
    let image = lit_from(from_above, mapped);
    assert!(image[LEFT][0].abs_diff(along[0]) <= 1 && image[RIGHT][0] < 120, "{:?}", image[RIGHT]);
}
