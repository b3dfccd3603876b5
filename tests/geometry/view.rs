use rastrum::geometry::{DiamondGrid, NdcPoint, ViewTransform, Viewport, ViewportTransform};
use rastrum::glam::dcamera::{lh, rh};

use super::*;

#[test]
fn look_at_matches_glam_in_both_conventions() {
    let (eye, target, up) = (DVec3::new(1.0, 2.0, 3.0), DVec3::new(0.0, 0.5, -1.0), DVec3::Y);
    let theirs = [rh::view::look_at_mat4(eye, target, up), lh::view::look_at_mat4(eye, target, up)];
    for (convention, theirs) in BOTH.into_iter().zip(theirs) {
        let ours = ViewTransform::look_at(eye, target, up, convention).unwrap();
        assert_same_matrix(ours.matrix(), theirs);
        assert_same_matrix(ours.inverse(), theirs.inverse());
    }
}

#[test]
fn looking_straight_along_up_has_a_fixed_right() {
    for (up, right) in
        [(DVec3::Y, DVec3::X), (DVec3::Z, DVec3::X), (DVec3::X, -DVec3::Y), (-DVec3::X, DVec3::Y)]
    {
        for eye in [up * 3.0, up * -3.0] {
            assert_near(
                ViewTransform::look_at(eye, DVec3::ZERO, up, Convention::Gl).unwrap().right(),
                right,
            );
        }
    }
}

#[test]
fn an_eye_at_the_target_is_named() {
    let error = ViewTransform::look_at(DVec3::X, DVec3::X, DVec3::Y, Convention::Gl).unwrap_err();
    assert!(error.to_string().contains("eye is at the target"));
}

#[test]
fn the_viewport_counts_from_each_conventions_own_corner() {
    let viewport = Viewport::new(10, 20, 100, 50).unwrap().with_depth_range(0.25, 0.75).unwrap();
    for (convention, near, window_y) in
        [(Convention::Gl, -1.0, 180.0), (Convention::D3d, 0.0, 20.0)]
    {
        let stage = ViewportTransform::new(viewport, 200, convention);
        let top_left = stage.apply(NdcPoint::new(-1.0, 1.0, near));
        assert_near(top_left.xyz(), [10.0, window_y, 0.25]);
        assert_eq!(stage.to_pixel(top_left).to_array(), [10.0, 20.0]);
        let bottom_right = stage.apply(NdcPoint::new(1.0, -1.0, 1.0));
        assert_near(stage.to_pixel(bottom_right).extend(bottom_right.xyz().z), [110.0, 70.0, 0.75]);
        assert_same_matrix(stage.inverse(), stage.matrix().inverse());
    }
}

#[test]
fn the_diamond_grid_goes_both_ways() {
    let grid = DiamondGrid::new(32.0, 16.0).unwrap();
    assert_eq!(grid.apply([3.0, 1.0]).to_array(), [64.0, 64.0]);
    assert_eq!(grid.undo([64.0, 64.0]).to_array(), [3.0, 1.0]);
}
