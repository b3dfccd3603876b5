//! The pixel rules: coverage, sampling, textures and resolving.

use rastrum::geometry::{Convention, ModelTransform, Viewport};
use rastrum::{Cull, Edges, ErrorKind, Material};

use super::shapes::*;
use super::*;

#[test]
fn an_unlit_texture_comes_out_as_it_went_in() {
    let texel = |x: u32, y: u32| [((y * 32 + x) % 256) as u8, (y * 8) as u8, 255 - x as u8];
    let mesh =
        pane([0.0; 2]).material(Material::matte(Color::WHITE).with_texture(texture(32, 32, texel)));
    let image = draw(mesh.build().unwrap(), &unlit().samples(1));
    assert!(image.enumerate_pixels().all(|(x, y, pixel)| pixel.0[..3] == texel(x, y)));
}

#[test]
fn a_minified_checkerboard_is_its_mean_in_linear_light() {
    for side in [256, 250] {
        let image =
            draw(pane([0.0; 2]).material(checkers(side, side, 1)).build().unwrap(), &unlit());
        assert!(image.pixels().all(|pixel| pixel[0].abs_diff(188) <= 3), "{side}");
    }
}

#[test]
fn attributes_are_perspective_correct() {
    // Seen from the origin, the pane runs from depth 1 to 3, so the picture's middle is a quarter along.
    let corners = [[-1.0, -1.0, -1.0], [3.0, -3.0, -3.0], [3.0, 3.0, -3.0], [-1.0, 1.0, -1.0]];
    let mesh = quad(corners)
        .colors(&[Color::BLACK, Color::WHITE, Color::WHITE, Color::BLACK])
        .build()
        .unwrap();
    let camera = Camera::new().eye([0.0; 3]).target([0.0, 0.0, -1.0]).fov(90.0);
    assert_linear(
        &draw(mesh, &unlit().size(33, 33).camera(camera).samples(1)),
        (16, 16),
        [0.25; 3],
    );
}

#[test]
fn samples_are_averaged_in_linear_light_with_no_dark_rim() {
    // The right edge runs through the middle of column 16.
    let edge = 1.0 / 32.0;
    let mesh = quad([[-1.0, -1.0, 0.0], [edge, -1.0, 0.0], [edge, 1.0, 0.0], [-1.0, 1.0, 0.0]]);
    let mesh = mesh.material(paint([1.0; 3], 1.0)).build().unwrap();
    for samples in [4, 8] {
        let settings = unlit().samples(samples);
        assert_eq!(draw(mesh.clone(), &settings)[(16, 5)].0, [188, 188, 188, 255]);
        let clear = draw(mesh.clone(), &settings.background(Color::TRANSPARENT));
        assert_eq!([clear[(16, 5)].0, clear[(17, 5)].0], [[255, 255, 255, 128], [0; 4]]);
    }
}

#[test]
fn a_sliver_shows_only_the_colours_of_its_corners() {
    let colors = [0.2, 0.2, 0.4].map(|grey| Color::linear(grey, grey, grey));
    let sliver = Mesh::builder(&[[-1.0, -0.9, 0.0], [1.0, 0.8, 0.0], [0.0, -0.04, 0.0]]);
    let sliver = sliver.triangles(&[[0, 1, 2]]).colors(&colors).build().unwrap();
    let image = draw(sliver, &unlit().samples(8).background(Color::TRANSPARENT));
    let levels: Vec<u8> =
        image.pixels().filter(|pixel| pixel[3] > 0).map(|pixel| pixel[0]).collect();
    assert!(
        !levels.is_empty() && levels.iter().all(|level| (123..=170).contains(level)),
        "{levels:?}"
    );
}

#[test]
fn a_reflection_and_d3d_keep_front_faces_in_front() {
    let mirror = ModelTransform::new([0.0; 3], [0.0; 3], [-1.0, 1.0, 1.0]).unwrap();
    for (transform, convention) in
        [(mirror, Convention::Gl), (ModelTransform::IDENTITY, Convention::D3d)]
    {
        let scene = Scene::new().add(&painted_pane(0.0, RED, 1.0), transform).clone();
        let settings = unlit().camera(Camera::new().view(NamedView::Front).convention(convention));
        assert_linear(&draw(scene.clone(), &settings.clone().cull(Cull::Back)), (16, 16), RED);
        assert_linear(&draw(scene, &settings.cull(Cull::Front)), (16, 16), BLACK);
    }
}

#[test]
fn the_near_distance_does_not_decide_between_coincident_faces() {
    // From inside the house, the roof's and the windows' fronts lie on the backs of the walls.
    let scene = Scene::from(asset("house.obj"));
    for target in [[0.5, 0.8, 1.0], [1.0, 0.8, 1.0], [1.0, 2.0, -0.3]] {
        let camera = Camera::new().eye([0.0, 0.8, 0.0]).target(target).fov(70.0);
        let picture = |near| draw(scene.clone(), &unlit().size(240, 180).camera(camera.near(near)));
        let expected = picture(0.3);
        for near in [1e-2, 1e-4, 1e-6] {
            let on_edges = rastrum::golden::Tolerance::default().with_max_pixels(60);
            let comparison = rastrum::golden::compare(&picture(near), &expected, on_edges);
            assert!(comparison.passed(), "{target:?}, {near}: {comparison}");
        }
    }
}

#[test]
fn viewports_clip_and_are_ordered_by_their_depth_ranges() {
    let scene = together([painted_pane(0.0, RED, 1.0), painted_pane(-1.0, GREEN, 1.0)]);
    let view = |view, x, [min, max]: [f64; 2]| {
        let viewport = Viewport::new(x, 3, 15, 21).unwrap().with_depth_range(min, max).unwrap();
        (Camera::new().view(view).zoom(9.0), viewport)
    };
    let views = [view(NamedView::Front, 1, [0.5, 1.0]), view(NamedView::Back, 10, [0.0, 0.5])];
    for views in [views, [views[1], views[0]]] {
        let image = draw(scene.clone(), &unlit().views(views));
        for (x, y, _) in image.enumerate_pixels() {
            let expected = match (x, y) {
                (1..10, 3..24) => RED,
                (10..25, 3..24) => GREEN,
                _ => BLACK,
            };
            assert_linear(&image, (x, y), expected);
        }
    }
}

#[test]
fn edges_leave_out_diagonals_and_what_is_hidden() {
    let behind = Mesh::builder(&[[-0.5, -0.5, -1.0], [0.5, -0.5, -1.0], [0.0, 0.5, -1.0]]);
    let scene = together([
        mapped_pane("Kd 0 0 1", |_, _| [0; 4]),
        behind.triangles(&[[0, 1, 2]]).build().unwrap(),
    ]);
    let settings = unlit().edge_color(Color::WHITE).line_width(2.0);
    let over = draw(scene.clone(), &settings.clone().edges(Edges::Overlay));
    for (x, y, _) in over.enumerate_pixels() {
        assert_linear(&over, (x, y), if x % 31 == 0 || y % 31 == 0 { [1.0; 3] } else { BLUE });
    }
    let alone = draw(scene, &settings.edges(Edges::Wireframe));
    assert_linear(&alone, (16, 24), [1.0; 3]);
    assert_linear(&alone, (4, 27), BLACK);
}

#[test]
fn size_and_place_do_not_change_the_picture() {
    let settings = Settings::new().size(64, 48).shadows(true);
    let mesh = asset("house.obj");
    let expected = draw(mesh.clone(), &settings);
    for (offset, scale) in [(0.0, 1e-30), (0.0, 1e30), (5e6, 1.0)] {
        let moved = ModelTransform::new([offset; 3], [0.0; 3], [scale; 3]).unwrap();
        let image = draw(Scene::new().add(&mesh, moved).clone(), &settings);
        let comparison = rastrum::golden::compare(&image, &expected, Default::default());
        assert!(comparison.passed(), "{offset}, {scale}: {comparison}");
    }
}

#[test]
fn a_reused_renderer_draws_what_a_new_one_does() {
    let mut renderer = Renderer::new();
    for (name, side, samples) in
        [("glasses.obj", 90, 4), ("house.obj", 90, 8), ("chess.obj", 33, 1), ("house.obj", 200, 4)]
    {
        let settings =
            Settings::new().size(side, side).samples(samples).shadows(true).occlusion(true);
        let frame = renderer.render(&asset(name).into(), &settings).unwrap();
        assert!(*frame.image() == draw(asset(name), &settings), "{name}");
        renderer.recycle(frame);
    }
}

#[test]
fn an_empty_picture_says_why() {
    let why = |mesh: Mesh, settings: Settings| {
        let frame = Renderer::new().render(&mesh.into(), &settings).unwrap();
        frame.why_empty().unwrap_or("it is not").to_owned()
    };
    let solid = || painted_pane(0.0, RED, 1.0);
    assert_eq!(why(solid(), head_on()), "it is not");
    assert!(why(painted_pane(9.0, RED, 1.0), head_on()).contains("view volume"));
    assert!(why(solid(), head_on().cull(Cull::Front)).contains("culled"));
    assert!(why(solid(), head_on().camera(Camera::new().view(NamedView::Top))).contains("edge-on"));
    assert!(why(painted_pane(0.0, RED, 0.0), head_on()).contains("transparent"));
}

#[test]
fn senseless_settings_and_meshes_are_typed_errors() {
    let kind = |settings: Settings| {
        Renderer::new().render(&painted_pane(0.0, RED, 1.0).into(), &settings).unwrap_err().kind()
    };
    assert_eq!(kind(head_on().size(16_385, 1)), ErrorKind::Limit);
    for settings in [
        head_on().size(0, 5),
        head_on().samples(2),
        head_on().line_width(f32::NAN),
        head_on().views([]),
    ] {
        assert_eq!(kind(settings), ErrorKind::Invalid);
    }
    assert!(Renderer::new().render(&Scene::new(), &head_on()).is_err());
    assert!(
        pane([0.0; 2]).triangles(&[[0, 1, 4]]).build().unwrap_err().to_string().contains("index 4")
    );
    assert!(pane([f32::NAN; 2]).build().unwrap_err().to_string().contains("finite"));
}
