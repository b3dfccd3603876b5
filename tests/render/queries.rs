//! Depths, ids and picking, against each other and against tracing.

use proptest::prelude::*;
use rastrum::geometry::{Convention, ModelPoint, ModelTransform, ProjectionKind, Viewport};
use rastrum::glam::DVec2;

use super::shapes::*;
use super::*;

#[test]
fn buffers_hold_the_known_values_whatever_the_sample_count() {
    let corner = quad([[-1.0, 0.0, 2.0], [0.0, 0.0, 2.0], [0.0, 1.0, 2.0], [-1.0, 1.0, 2.0]])
        .build()
        .unwrap();
    let buffers = Renderer::new().buffers(&corner.into(), &head_on().samples(8)).unwrap();
    let at = |x: usize, y: usize| {
        (buffers.ids()[y * 32 + x], buffers.depths()[y * 32 + x], buffers.normals()[y * 32 + x])
    };
    assert_eq!([at(14, 14).0, at(1, 1).0], [0, 1]);
    assert!((at(1, 1).1 - 3.0).abs() < 1e-6 && (at(1, 1).2[2] - 1.0).abs() < 1e-6);
    assert_eq!(at(16, 1), (-1, 0.0, [0.0; 3]));
}

#[test]
fn a_flattened_model_can_be_picked() {
    let flat = ModelTransform::new([0.0; 3], [0.0; 3], [1.0, 1.0, 0.0]).unwrap();
    let scene = Scene::new().add(&pane([-1.0, 1.0]).build().unwrap(), flat).clone();
    let hit = Renderer::new().pick(&scene, &head_on().size(2, 2), [1, 0]).unwrap().unwrap();
    assert!(
        hit.world.abs_diff_eq([0.5, 0.5, 0.0].into(), 1e-12)
            && hit.model.abs_diff_eq([0.5; 3].into(), 1e-12)
    );
}

fn any_view() -> impl Strategy<Value = Camera> {
    (-180.0..180.0, -90.0..90.0, any::<[bool; 2]>()).prop_map(
        |(azimuth, elevation, [d3d, parallel])| {
            let camera =
                Camera::new().azimuth(azimuth).elevation(elevation).target([0.0, 1.0, 0.0]);
            let camera =
                if parallel { camera.projection(ProjectionKind::Orthographic) } else { camera };
            camera.convention(if d3d { Convention::D3d } else { Convention::Gl })
        },
    )
}

#[test]
fn depths_alone_are_those_of_the_buffers_in_every_view() {
    let view = |x, camera: Camera| (camera.zoom(3.0), Viewport::new(x, 0, 21, 30).unwrap());
    let views = [view(0, Camera::new()), view(21, Camera::new().azimuth(200.0).fov(80.0))];
    let (scene, settings) = (asset("house.obj").into(), Settings::new().size(42, 30).views(views));
    let mut renderer = Renderer::new();
    let depths = renderer.depths(&scene, &settings).unwrap();
    assert_eq!(depths, renderer.buffers(&scene, &settings).unwrap().depths());
    for x in [10, 20, 21, 31] {
        let picked = renderer.pick(&scene, &settings, [x, 15]).unwrap().unwrap().depth;
        assert!((f64::from(depths[15 * 42 + x as usize]) / picked - 1.0).abs() < 1e-3);
    }
}

proptest! {
    #![proptest_config(crate::common::seeded(64))]

    #[test]
    fn a_picked_point_traces_back_to_its_pixels_centre(camera in any_view(), x in 0u32..81, y in 0u32..57) {
        let model = ModelTransform::new([0.0, 0.3, 0.0], [20.0, 50.0, 0.0], [1.0, 0.8, -1.2]).unwrap();
        let scene = Scene::new().add(&asset("house.obj"), model).clone();
        let (settings, mut renderer) = (Settings::new().size(81, 57).camera(camera.zoom(2.0)), Renderer::new());
        let (buffers, at) = (renderer.buffers(&scene, &settings).unwrap(), (y * 81 + x) as usize);
        let hit = renderer.pick(&scene, &settings, [x, y]).unwrap();
        prop_assert_eq!(hit.map_or(-1, |hit| hit.triangle as i32), buffers.ids()[at]);
        if let Some(hit) = hit {
            let trace = settings.pipelines(&scene).unwrap()[0].with_model(model).trace(ModelPoint::homogeneous(hit.model.extend(1.0)));
            prop_assert!(trace.pixel.unwrap().abs_diff_eq(DVec2::new(x.into(), y.into()) + 0.5, 1e-8));
            prop_assert!(trace.world.xyz().unwrap().abs_diff_eq(hit.world, 1e-12));
            prop_assert!((f64::from(buffers.depths()[at]) / hit.depth - 1.0).abs() < 1e-3);
        }
    }

    #[test]
    fn a_drawn_point_lands_in_the_pixel_that_tracing_names(camera in any_view(), point in prop::array::uniform3(-1.0f32..1.0)) {
        let scene = Scene::from(Mesh::builder(&[point]).points(&[0]).build().unwrap());
        let settings = Settings::new().size(81, 57).samples(1).point_size(1.0).camera(camera).background(Color::TRANSPARENT);
        let [x, y, z] = point.map(f64::from);
        let pixel = settings.pipelines(&scene).unwrap()[0].trace(ModelPoint::new(x, y, z)).pixel.unwrap();
        prop_assume!((pixel - pixel.round()).abs().min_element() > 0.01);
        let image = draw(scene, &settings);
        let drawn: Vec<_> = image.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0).map(|(x, y, _)| (x, y)).collect();
        prop_assert_eq!(drawn, [(pixel.x as u32, pixel.y as u32)]);
    }

    #[test]
    fn d3d_draws_the_mirror_image(camera in any_view()) {
        let scene = Scene::from(asset("house.obj"));
        let [gl, d3d] = [Convention::Gl, Convention::D3d].map(|convention| {
            Renderer::new().buffers(&scene, &Settings::new().size(80, 60).camera(camera.convention(convention))).unwrap()
        });
        // The fill rule is not mirrored, so an upright edge right on a column of centres differs.
        let rows = gl.ids().chunks(80).zip(d3d.ids().chunks(80));
        let differing = rows.flat_map(|(gl, d3d)| gl.iter().zip(d3d.iter().rev())).filter(|(a, b)| a != b).count();
        prop_assert!(differing <= 40, "{differing}");
    }
}
