//! `rastrum trace`.

use crate::support::{Sandbox, assert_holds, assert_near};

/// A frustum whose sides are at 45°, so that clip x and y are view x and y.
const TRACE: &str = "trace --size 100 --eye 0,0,5 --target 0,0,0 --fov 90 --near 1 --far 9";

#[test]
fn follows_a_point_as_opengl_does() {
    let command = format!("{TRACE} --point 1,0,0 --rotate 0,0,90 --translate 2,0,1");
    let trace = Sandbox::new().json(0, &command);
    assert_near(&trace["world"], &[2.0, 1.0, 1.0, 1.0]);
    assert_near(&trace["view"], &[2.0, 1.0, -4.0, 1.0]);
    assert_near(&trace["clip"], &[2.0, 1.0, 2.75, 4.0]);
    assert_near(&trace["ndc"], &[0.5, 0.25, 0.6875]);
    assert_near(&trace["window"], &[75.0, 62.5, 0.84375]);
    assert_near(&trace["pixel"], &[75.0, 37.5]);
    assert_near(&trace["matrices"]["model"][0], &[0.0, -1.0, 0.0, 2.0]);
    assert_eq!(trace["inside"], true);
}

#[test]
fn follows_a_point_as_direct3d_does() {
    let command = format!("{TRACE} --point 0,1,0 --translate 2,0,1 --convention d3d");
    let trace = Sandbox::new().json(0, &command);
    assert_near(&trace["view"], &[-2.0, 1.0, 4.0, 1.0]);
    assert_near(&trace["clip"], &[-2.0, 1.0, 3.375, 4.0]);
    assert_near(&trace["window"], &[25.0, 37.5, 0.84375]);
    assert_near(&trace["matrices"]["model"][3], &[2.0, 0.0, 1.0, 1.0]);
}

#[test]
fn the_table_is_in_the_conventions_own_notation() {
    for (convention, step, pixel) in [("gl", "P * view", "60, 30"), ("d3d", "view * P", "39, 30")] {
        let command = format!("{TRACE} --point 1.05,1.95,0 --convention {convention}");
        let table = Sandbox::new().run(0, &command).out;
        assert_holds(&table, step);
        assert_holds(&table, &format!("inside the view volume, in the pixel {pixel}."));
    }
}

#[test]
fn a_direction_is_not_moved_and_has_a_vanishing_point() {
    let (sandbox, command) =
        (Sandbox::new(), format!("{TRACE} --point 1,0,-2,0 --translate 7,7,7"));
    let trace = sandbox.json(0, &command);
    assert_near(&trace["world"], &[1.0, 0.0, -2.0, 0.0]);
    assert_near(&trace["pixel"], &[75.0, 50.0]);
    assert_holds(&sandbox.run(0, &command).out, "vanishing point");
}

#[test]
fn a_clip_w_of_zero_has_no_image() {
    let (sandbox, command) = (Sandbox::new(), format!("{TRACE} --point 1,0,5"));
    let trace = sandbox.json(0, &command);
    assert!(trace["ndc"].is_null() && trace["inside"] == false);
    assert_holds(&sandbox.run(0, &command).err, "warning: clip w is 0");
}

#[test]
fn a_singular_matrix_is_traced_and_named() {
    let (sandbox, command) = (Sandbox::new(), "trace --point 1,2,3 --scale 1,0,1");
    assert_near(&sandbox.json(0, command)["world"], &[1.0, 0.0, 3.0, 1.0]);
    assert_holds(&sandbox.run(0, command).out, "determinant  0 (singular");
}
