use rastrum::NamedView;
use rastrum::geometry::{Intrinsics, ModelPoint, ProjectionKind};
use rastrum::glam::DVec2;

use super::*;

fn pixel(pipeline: &Pipeline, point: DVec3) -> DVec2 {
    pipeline.trace(ModelPoint::new(point.x, point.y, point.z)).pixel.unwrap()
}

/// The three unit axes as the view draws them, with y downwards.
fn axes(view: NamedView) -> [DVec2; 3] {
    let pipeline = fitted(Camera::new().view(view)).unwrap();
    DVec3::AXES.map(|axis| pixel(&pipeline, axis) - pixel(&pipeline, DVec3::ZERO))
}

#[test]
fn isometric_axes_are_equal_and_120_degrees_apart() {
    let [x, y, z] = axes(NamedView::Iso);
    assert_near([x, y, z].map(DVec2::length), [y.length(); 3]);
    assert_near(
        [x.angle_to(y), y.angle_to(z), z.angle_to(x)].map(|angle| angle.abs().to_degrees()),
        [120.0; 3],
    );
}

#[test]
fn dimetric_ground_squares_are_two_to_one_and_trimetric_scales_all_differ() {
    let [x, _, z] = axes(NamedView::Dimetric);
    assert!(((x - z).length() / (x + z).length() - 2.0).abs() < 1e-9);
    let [x, y, z] = axes(NamedView::Trimetric).map(DVec2::length);
    assert!(z + 1.0 < x && x + 1.0 < y);
}

#[test]
fn cabinet_halves_depth_and_cavalier_keeps_it() {
    for (view, scale) in [(NamedView::Cabinet, 0.5), (NamedView::Cavalier, 1.0)] {
        let [x, y, z] = axes(view);
        let behind = -z / x.length() * std::f64::consts::SQRT_2;
        assert_near([behind.x, behind.y, y.length() / x.length()], [scale, -scale, 1.0]);
    }
}

#[test]
fn the_six_faces_look_from_their_axes() {
    use NamedView::*;
    let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
    for (up, sides) in [(y, [z, -z, -x, x, y, -y]), (z, [-y, y, -x, x, z, -z])] {
        for (view, side) in [Front, Back, Left, Right, Top, Bottom].into_iter().zip(sides) {
            assert_near(fitted(Camera::new().up(up).view(view)).unwrap().view().forward(), -side);
        }
    }
}

#[test]
fn intrinsics_put_a_point_where_a_pinhole_does() {
    let camera =
        Camera::new().eye([0.0, 0.0, 5.0]).intrinsics(Intrinsics::new(500.0, 400.0, 180.0, 100.0));
    assert_near(
        pixel(&fitted(camera).unwrap(), DVec3::new(1.0, 1.0, 1.0)).extend(0.0),
        [305.0, 0.0, 0.0],
    );
}

#[test]
fn senseless_cameras_name_the_cause() {
    let camera = Camera::new();
    for (camera, cause) in [
        (camera.near(5.0).far(1.0), "near (5) must be less than far (1)"),
        (camera.near(0.0), "near must be above 0"),
        (camera.fov(180.0), "fov must be between"),
        (camera.up([0.0; 3]), "up must be"),
        (camera.zoom(0.0), "zoom must be"),
        (camera.azimuth(f64::NAN), "must be finite"),
        (camera.eye([0.0; 3]), "eye is at the target"),
    ] {
        assert!(fitted(camera).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn one_framing_holds_every_frame_of_a_turntable() {
    let first = fitted(Camera::new().turntable(0.0)).unwrap();
    for degrees in (0..360).step_by(15) {
        let frame = fitted(Camera::new().turntable(degrees.into())).unwrap();
        assert_eq!(frame.projection(), first.projection());
        assert!(cube_corners().iter().all(|p| frame.trace(ModelPoint::new(p.x, p.y, p.z)).inside));
    }
    let quarter = fitted(Camera::new().view(NamedView::Front).turntable(90.0)).unwrap();
    assert_near(quarter.view().forward(), -DVec3::X);
}

proptest! {
    #![proptest_config(crate::common::seeded(256))]

    #[test]
    fn a_fitted_camera_holds_the_vertices_tightly(azimuth in -360.0..360.0, elevation in -90.0..90.0, parallel: bool) {
        let kind = if parallel { ProjectionKind::Orthographic } else { ProjectionKind::Perspective };
        let pipeline = fitted(Camera::new().azimuth(azimuth).elevation(elevation).projection(kind)).unwrap();
        let traces = cube_corners().map(|p| pipeline.trace(ModelPoint::new(p.x, p.y, p.z)));
        prop_assert!(traces.iter().all(|trace| trace.inside));
        let reach = traces.iter().map(|trace| trace.ndc.unwrap().xyz().truncate().abs().max_element());
        prop_assert!((reach.fold(0.0, f64::max) - 0.9).abs() < 1e-9);
    }
}
