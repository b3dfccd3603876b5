//! Transmission, refraction and attenuation.

use rastrum::MapKind;
use rastrum::geometry::{ModelTransform, Viewport};

use super::shapes::*;
use super::*;

/// It reflects nothing, so all that shows has come through it.
fn glass(color: Color, roughness: f32) -> Material {
    Material::metallic_roughness(color, 0.0, roughness)
        .with_specular(0.0, Color::WHITE)
        .with_transmission(1.0)
}

/// At z = -2: red on the left, and blue on the right.
fn wall() -> Mesh {
    let paint =
        Material::unlit(Color::WHITE).with_base_map(halves([[255, 0, 0, 255], [0, 0, 255, 255]]));
    pane([-2.0; 2]).material(paint).build().unwrap()
}

fn in_the_dark() -> Settings {
    head_on().environment(furnace(0.0))
}

#[test]
fn glass_tints_what_is_behind_it_and_the_background() {
    let tinted = || pane_of(glass(Color::linear(0.5, 1.0, 0.25), 0.0));
    let image = draw(together([tinted(), wall()]), &in_the_dark());
    assert_linear(&image, (8, 16), [0.5, 0.0, 0.0]);
    assert_linear(&image, (24, 16), [0.0, 0.0, 0.25]);
    let on_white = in_the_dark().background(Color::WHITE).exposure(0.5);
    assert_linear(&draw(tinted(), &on_white), (8, 16), [0.25, 0.5, 0.125]);
}

#[test]
fn glass_passes_what_it_does_not_reflect() {
    let dense =
        Material::metallic_roughness(Color::WHITE, 0.0, 0.0).with_ior(3.0).with_transmission(1.0);
    assert_linear(
        &draw(together([pane_of(dense), wall()]), &in_the_dark()),
        (8, 16),
        [0.75, 0.0, 0.0],
    );
}

#[test]
fn a_map_varies_the_transmission() {
    let etched = glass(Color::WHITE, 0.0)
        .with_map(MapKind::Transmission, halves([[102, 0, 0, 0], [0, 255, 255, 255]]));
    let image = draw(together([pane_of(etched), wall()]), &in_the_dark());
    assert_linear(&image, (8, 16), [0.4, 0.0, 0.0]);
    assert_linear(&image, (24, 16), [0.0; 3]);
}

#[test]
fn a_volume_absorbs_by_beers_law_whatever_the_model_transform() {
    let amber = glass(Color::WHITE, 0.0).with_volume(1.0, Color::linear(0.8, 0.5, 0.2), 0.5);
    let slab =
        pane_of(amber.with_map(MapKind::Thickness, halves([[0, 255, 0, 0], [255, 128, 255, 255]])));
    for scale in [1.0, 3.0] {
        let mut scene = Scene::new();
        scene.add(&slab, ModelTransform::new([0.0; 3], [0.0; 3], [scale; 3]).unwrap());
        let image = draw(scene, &in_the_dark().background(Color::WHITE));
        assert_linear(&image, (8, 16), [0.64, 0.25, 0.04]);
        assert_linear(&image, (24, 16), [0.8, 0.5, 0.2]);
    }
}

#[test]
fn a_volume_bends_the_line_of_sight_by_snells_law() {
    // The face leans by 45°. Inside, the ray leans by 45° - asin(sin 45° / 1.5) = 16.9°, and over this
    // thickness it moves 0.25 to the left, which is 4 pixels.
    let wedge =
        pane([1.0, -1.0]).material(glass(Color::WHITE, 0.0).with_volume(0.861, Color::WHITE, 1.0));
    let image = draw(together([wedge.build().unwrap(), wall()]), &in_the_dark());
    assert!(
        image[(19, 16)][0] > 250 && image[(20, 16)][2] > 250,
        "{:?}",
        [19, 20].map(|x| image[(x, 16)])
    );
}

#[test]
fn rough_glass_blurs_unless_it_bends_no_light() {
    let seen = |material| draw(together([pane_of(material), wall()]), &in_the_dark());
    assert_linear(&seen(glass(Color::WHITE, 1.0)), (8, 16), [0.5, 0.0, 0.5]);
    let half_way = seen(glass(Color::WHITE, 0.5));
    assert!(half_way[(13, 16)][2] > 60 && half_way[(2, 16)][2] == 0);
    assert_linear(&seen(glass(Color::WHITE, 1.0).with_ior(1.0)), (14, 16), [1.0, 0.0, 0.0]);
}

#[test]
fn on_a_transparent_background_glass_is_as_opaque_as_what_it_takes_or_shows() {
    let settings = in_the_dark().background(Color::TRANSPARENT);
    let smoked = || pane_of(glass(Color::linear(0.6, 0.6, 0.6), 0.0));
    assert_eq!(draw(smoked(), &settings)[(8, 16)].0, [0, 0, 0, 102]);
    assert_eq!(draw(pane_of(glass(Color::WHITE, 0.0)), &settings)[(8, 16)].0, [0; 4]);
    let image = draw(together([smoked(), wall()]), &settings);
    assert_linear(&image, (8, 16), [0.6, 0.0, 0.0]);
    assert_eq!(image[(8, 16)][3], 255);
    // Laid over white, it has its own colour.
    assert_eq!(
        draw(pane_of(glass(Color::linear(1.0, 0.2, 0.2), 0.0)), &settings)[(8, 16)].0,
        [255, 0, 0, 204]
    );
}

#[test]
fn a_blended_surface_shows_through_glass() {
    let veil =
        pane([-1.0; 2]).material(Material::unlit(Color::linear(0.0, 1.0, 0.0).with_alpha(0.5)));
    let scene = together([pane_of(glass(Color::WHITE, 0.0)), veil.build().unwrap(), wall()]);
    assert_linear(&draw(scene, &in_the_dark()), (8, 16), [0.5, 0.5, 0.0]);
}

#[test]
fn glass_shows_its_own_view_and_not_an_inset_before_it() {
    let camera = |x: f64| {
        let window = Window::new(-1.0, 1.0, -1.0, 1.0).unwrap();
        Camera::new().view(NamedView::Front).eye([x, 0.0, 5.0]).target([x, 0.0, 0.0]).window(window)
    };
    let green = quad([[9.0, -1.0, 0.0], [11.0, -1.0, 0.0], [11.0, 1.0, 0.0], [9.0, 1.0, 0.0]]);
    let green = green.material(Material::unlit(Color::linear(0.0, 1.0, 0.0))).build().unwrap();
    let behind = Viewport::new(0, 0, 32, 32).unwrap().with_depth_range(0.5, 1.0).unwrap();
    let inset = Viewport::new(0, 0, 16, 16).unwrap().with_depth_range(0.0, 0.5).unwrap();
    let settings = in_the_dark().views([(camera(0.0), behind), (camera(10.0), inset)]);
    let image = draw(together([pane_of(glass(Color::WHITE, 1.0)), wall(), green]), &settings);
    assert_linear(&image, (8, 8), [0.0, 1.0, 0.0]);
    assert_linear(&image, (8, 24), [0.5, 0.0, 0.5]);
}
