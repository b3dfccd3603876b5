//! Known answers of shadows, occlusion and the ground.

use rastrum::Light;
use rastrum::geometry::ProjectionKind;

use super::shapes::*;
use super::*;

/// A wall, and a small card one unit before it, over x from -0.7 to -0.3 and y from -0.2 to 0.2.
fn card_before_a_wall() -> Scene {
    let card = quad([[-0.7, -0.2, 1.0], [-0.3, -0.2, 1.0], [-0.3, 0.2, 1.0], [-0.7, 0.2, 1.0]]);
    together([painted_pane(0.0, [1.0; 3], 1.0), card.build().unwrap()])
}

#[test]
fn a_shadow_falls_along_the_light_with_a_soft_edge() {
    // The shadow is 0.75 to the right: over x from 0.05 to 0.45, which is columns 210 to 290.
    let settings = head_on().size(400, 400).ambient(0.1).shadows(true);
    let image = draw(
        card_before_a_wall(),
        &settings.light(Light::directional([-3.0, 0.0, 4.0], 1.0).unwrap()),
    );
    for (at, light) in [
        ((196, 200), 0.9),
        ((220, 200), 0.1),
        ((276, 200), 0.1),
        ((300, 200), 0.9),
        ((250, 148), 0.9),
        ((250, 172), 0.1),
    ] {
        assert_linear(&image, at, [light; 3]);
    }
    let half_lit = (196..220).filter(|&x| (100..235).contains(&image[(x, 200)][0])).count();
    assert!(half_lit >= 4, "the edge is {half_lit} pixels wide");
}

#[test]
fn a_point_lights_shadow_spreads() {
    // Far from the scene one map serves; close to it, six do.
    for (lamp, middle) in [([-2.5, 0.0, 5.0], 200), ([-0.8, 0.0, 1.5], 220)] {
        let settings =
            head_on().size(400, 400).ambient(0.1).light(Light::point(lamp, 1.0).unwrap());
        let [plain, shadowed] =
            [false, true].map(|on| draw(card_before_a_wall(), &settings.clone().shadows(on)));
        assert_linear(&shadowed, (middle, 160), [0.1; 3]);
        assert_eq!(shadowed[(middle, 40)], plain[(middle, 40)]);
    }
}

#[test]
fn a_surface_does_not_shadow_or_occlude_itself() {
    let (ball, slope) = (ball().build().unwrap(), pane([-2.0, 2.0]).build().unwrap());
    for mesh in [ball, slope] {
        for direction in [[0.0, 0.0, 1.0], [1.0, 0.5, 1.0], [1.0, 0.0, 0.1], [-1.0, 3.0, 0.3]] {
            let settings =
                head_on().size(200, 200).light(Light::directional(direction, 1.0).unwrap());
            let with = draw(mesh.clone(), &settings.clone().shadows(true));
            let comparison =
                rastrum::golden::compare(&with, &draw(mesh.clone(), &settings), Default::default());
            assert!(comparison.passed(), "{direction:?}: {comparison}");
        }
    }
    let flat = pane([-1.0, 1.0]).build().unwrap();
    assert_eq!(draw(flat.clone(), &head_on().occlusion(true)), draw(flat, &head_on()));
}

#[test]
fn occlusion_darkens_a_crease_and_not_the_open_faces() {
    let wing = |x: f32| {
        quad([[0.0, -1.0, -1.0], [x, -1.0, 0.0], [x, 1.0, 0.0], [0.0, 1.0, -1.0]]).build().unwrap()
    };
    let settings = head_on()
        .size(200, 200)
        .light(Light::directional([0.0, 0.0, 1.0], 0.0).unwrap())
        .ambient(1.0);
    let image = draw(together([wing(-1.0), wing(1.0)]), &settings.occlusion(true));
    assert_linear(&image, (20, 100), [0.8; 3]);
    assert!(image[(99, 100)][0] < 205, "{:?}", image[(99, 100)]);
}

#[test]
fn the_ground_shows_only_its_shadow() {
    // From above, the unit ball's shadow is an ellipse around x = 1, lit from 45 degrees.
    let window = Window::new(-3.0, 3.0, -3.0, 3.0).unwrap();
    let camera =
        Camera::new().eye([0.0, 9.0, 0.0]).projection(ProjectionKind::Orthographic).window(window);
    let settings = Settings::new().size(240, 240).camera(camera).background(Color::TRANSPARENT);
    let settings = settings
        .light(Light::directional([-1.0, 1.0, 0.0], 2f64.sqrt() * 0.6).unwrap())
        .ambient(0.2);
    let image = draw(ball().build().unwrap(), &settings.shadows(true).ground(true));
    // A quarter of the light is left, which is 0.5325 on the sRGB curve that viewers blend on.
    assert_eq!(image[(190, 120)].0, [0, 0, 0, 119]);
    assert_eq!([image[(230, 120)].0, image[(50, 120)].0], [[0; 4]; 2]);
}
