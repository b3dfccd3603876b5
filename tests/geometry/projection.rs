use rastrum::geometry::{Intrinsics, Projection, ViewPoint, Window, field_of_view};
use rastrum::glam::dcamera::{lh, rh};

use super::*;

/// Perspective and orthographic, through an off-centre window.
fn both_kinds(convention: Convention) -> [Projection; 2] {
    let window = Window::new(-1.0, 3.0, -2.0, 0.5).unwrap();
    [Projection::perspective, Projection::orthographic]
        .map(|kind| kind(window, 2.0, 50.0, convention).unwrap())
}

#[test]
fn matches_glam() {
    let [perspective, orthographic] = both_kinds(Convention::Gl).map(|ours| ours.matrix());
    assert_same_matrix(perspective, rh::proj::opengl::frustum(-1.0, 3.0, -2.0, 0.5, 2.0, 50.0));
    assert_same_matrix(
        orthographic,
        rh::proj::opengl::orthographic(-1.0, 3.0, -2.0, 0.5, 2.0, 50.0),
    );
    let orthographic = both_kinds(Convention::D3d)[1].matrix();
    assert_same_matrix(
        orthographic,
        lh::proj::directx::orthographic(-1.0, 3.0, -2.0, 0.5, 2.0, 50.0),
    );

    let theirs = [rh::proj::opengl::perspective, lh::proj::directx::perspective];
    for (convention, theirs) in BOTH.into_iter().zip(theirs) {
        let ours = Projection::perspective(
            Window::from_fov(50.0, 1.5, 2.0).unwrap(),
            2.0,
            50.0,
            convention,
        );
        assert_same_matrix(ours.unwrap().matrix(), theirs(50f64.to_radians(), 1.5, 2.0, 50.0));
    }
}

#[test]
fn the_off_centre_d3d_frustum_is_written_for_row_vectors() {
    let rows = Convention::D3d.notation(both_kinds(Convention::D3d)[0].matrix());
    let expected = [
        [1.0, 0.0, 0.0, 0.0],
        [0.0, 1.6, 0.0, 0.0],
        [-0.5, 0.6, 50.0 / 48.0, 1.0],
        [0.0, 0.0, -100.0 / 48.0, 0.0],
    ];
    assert_same_matrix(DMat4::from_cols_array_2d(&rows), DMat4::from_cols_array_2d(&expected));
}

#[test]
fn near_and_far_land_on_the_conventions_own_depths() {
    for (convention, ahead, near_depth) in
        [(Convention::Gl, -1.0, -1.0), (Convention::D3d, 1.0, 0.0)]
    {
        for projection in both_kinds(convention) {
            let ndc = |x, y, distance: f64| {
                projection.apply(ViewPoint::new(x, y, ahead * distance)).divide().unwrap().xyz()
            };
            assert_near(ndc(-1.0, -2.0, 2.0), [-1.0, -1.0, near_depth]);
            assert_near(ndc(3.0, 0.5, 2.0), [1.0, 1.0, near_depth]);
            assert!((ndc(0.0, 0.0, 50.0).z - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn every_inverse_undoes_its_matrix() {
    for projection in BOTH.map(both_kinds).into_iter().flatten() {
        for projection in [projection, projection.oblique(30.0, 0.7, 5.0).unwrap()] {
            assert_same_matrix(projection.inverse() * projection.matrix(), DMat4::IDENTITY);
        }
    }
}

#[test]
fn intrinsics_come_back_as_they_went_in() {
    let window =
        Window::from_intrinsics(Intrinsics::new(500.0, 400.0, 300.0, 100.0), [640, 480], 2.0)
            .unwrap();
    let found = Projection::perspective(window, 2.0, 9.0, Convention::Gl)
        .unwrap()
        .intrinsics([640, 480])
        .unwrap();
    assert_near([found.fx, found.fy, 0.0], [500.0, 400.0, 0.0]);
    assert_near([found.cx, found.cy, 0.0], [300.0, 100.0, 0.0]);
}

#[test]
fn a_thing_twice_as_wide_as_it_is_far_spans_a_right_angle() {
    assert!((field_of_view(6.0, 3.0) - 90.0).abs() < 1e-12);
}

proptest! {
    #![proptest_config(crate::common::seeded(256))]

    #[test]
    fn projections_keep_the_cross_ratio(start in vector(1.0), step in vector(0.5)) {
        prop_assume!(step.length() > 0.05);
        for projection in both_kinds(Convention::Gl) {
            let [a, b, c, d] = [0.0, 1.0, 2.0, 4.0].map(|t| {
                let at = start + step * t - DVec3::Z * 8.0;
                projection.apply(ViewPoint::new(at.x, at.y, at.z)).divide().unwrap().xyz()
            });
            let ratio = a.distance(c) * b.distance(d) / (b.distance(c) * a.distance(d));
            prop_assert!((ratio - 1.5).abs() < 1e-9);
        }
    }
}
