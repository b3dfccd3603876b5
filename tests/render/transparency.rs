//! Known answers of blending and cut-outs.

use super::shapes::*;
use super::*;

#[test]
fn blending_is_the_same_in_any_order() {
    let panes = [
        painted_pane(1.0, RED, 0.5),
        painted_pane(0.0, GREEN, 0.25),
        painted_pane(-1.0, BLUE, 1.0),
        painted_pane(-2.0, RED, 0.5),
    ];
    for order in [[0, 1, 2, 3], [3, 2, 1, 0], [1, 3, 0, 2]] {
        for samples in [1, 4, 8] {
            let image = draw(together(order.map(|k| panes[k].clone())), &unlit().samples(samples));
            image
                .enumerate_pixels()
                .for_each(|(x, y, _)| assert_linear(&image, (x, y), [0.5, 0.125, 0.375]));
        }
    }
}

#[test]
fn crossing_surfaces_are_sorted_for_each_sample() {
    // They cross in the middle of the picture, which is the middle of column 16 of 33.
    let crossing = [(RED, [1.0, -1.0]), (BLUE, [-1.0, 1.0])];
    let scene =
        together(crossing.map(|(color, z)| pane(z).material(paint(color, 0.5)).build().unwrap()));
    let image = draw(scene, &unlit().size(33, 33));
    assert_linear(&image, (15, 5), [0.5, 0.0, 0.25]);
    assert_linear(&image, (16, 5), [0.375, 0.0, 0.375]);
    assert_linear(&image, (17, 5), [0.25, 0.0, 0.5]);
}

#[test]
fn there_is_no_limit_on_layers() {
    let scene = together((0..300).map(|k| painted_pane(k as f32 * -0.01, GREEN, 0.004)));
    assert_linear(&draw(scene, &unlit()), (5, 9), [0.0, 1.0 - libm::powf(0.996, 300.0), 0.0]);
}

#[test]
fn a_face_that_is_listed_for_both_sides_blends_once() {
    let both = pane([0.3, -0.4]).triangles(&[[3, 2, 1], [3, 1, 0], [0, 1, 2], [0, 2, 3]]);
    let image = draw(both.material(paint(RED, 0.5)).build().unwrap(), &unlit());
    image.enumerate_pixels().for_each(|(x, y, _)| assert_linear(&image, (x, y), [0.5, 0.0, 0.0]));
}

#[test]
fn a_decal_shows_on_its_wall_in_either_order_and_from_any_side() {
    let on_wall = |[x, y]: [f32; 2]| [x, y, 0.25 * x - 0.125 * y];
    let square =
        |half: f32| quad([[-half, -half], [half, -half], [half, half], [-half, half]].map(on_wall));
    let decal = square(0.375).material(paint(RED, 0.5)).build().unwrap();
    let wall = square(1.0).material(paint(BLUE, 1.0)).build().unwrap();
    for azimuth in [0.0, 35.0, 170.0] {
        let settings = unlit().size(200, 200).camera(Camera::new().azimuth(azimuth));
        let image = draw(together([wall.clone(), decal.clone()]), &settings);
        assert_linear(&image, (100, 100), [0.5, 0.0, 0.5]);
        assert!(image == draw(together([decal.clone(), wall.clone()]), &settings), "{azimuth}");
    }
}

/// So many layers that tiles are split, and so tangled that every sample has an order of its own.
#[test]
fn hundreds_of_crossing_layers_are_blended_in_depth_order() {
    let layers: Vec<_> = (0..600_u16)
        .map(|k| {
            let (crossing, slope) =
                (f32::from(k * 37 % 601) / 601.0 - 0.5, f32::from(k) / 300.0 - 1.0);
            (
                [-1.0, 1.0].map(|x| slope * (x - crossing / 4.0)),
                [RED, GREEN, BLUE][usize::from(k / 7 % 3)],
            )
        })
        .collect();
    let meshes =
        layers.iter().map(|&(z, color)| pane(z).material(paint(color, 0.01)).build().unwrap());
    let image = draw(together(meshes), &unlit().size(64, 64).samples(1));
    for column in [2, 12, 51, 63] {
        let across = (column as f32 + 0.5) / 64.0;
        let mut seen: Vec<_> =
            layers.iter().map(|&([l, r], color)| (l + (r - l) * across, color)).collect();
        seen.sort_by(|a, b| a.0.total_cmp(&b.0));
        let over = |behind: [f32; 3], &(_, color): &(f32, [f32; 3])| {
            [0, 1, 2].map(|k| behind[k] * 0.99 + color[k] * 0.01)
        };
        let [r, g, b] = seen.iter().fold([0.0; 3], over);
        let (actual, expected) = (image[(column, 40)].0, Color::linear(r, g, b).to_srgb8());
        assert!((0..3).all(|k| actual[k].abs_diff(expected[k]) <= 3), "{actual:?} {expected:?}");
    }
}

#[test]
fn glass_on_a_transparent_background_keeps_its_colour() {
    let image = draw(painted_pane(0.0, RED, 0.25), &unlit().background(Color::TRANSPARENT));
    assert_eq!(image[(5, 9)].0, [255, 0, 0, 64]);
}

#[test]
fn holes_in_a_cut_out_are_holes_in_the_ids_too() {
    let half = mapped_pane("Kd 0 1 0\nmap_d map.png", |x, _| [if x < 16 { 255 } else { 0 }; 4]);
    let scene = together([half, painted_pane(-1.0, RED, 1.0)]);
    let image = draw(scene.clone(), &unlit());
    assert_linear(&image, (8, 2), GREEN);
    assert_linear(&image, (24, 2), RED);
    let buffers = Renderer::new().buffers(&scene, &unlit()).unwrap();
    assert_eq!([8, 24].map(|x| buffers.ids()[2 * 32 + x]), [1, 3]);
}
