//! `rastrum pick`.

use serde_json::json;

use crate::support::{FACING, Sandbox, assert_holds, assert_near};

#[test]
fn runs_the_chain_backwards_in_both_conventions() {
    let sandbox = Sandbox::new();
    // Seen from +z, a left-handed world's x points to the left.
    for (convention, x, triangle) in [("gl", 0.625, 0), ("d3d", -0.625, 1)] {
        let flags = format!("{FACING} --convention {convention} --translate 0,0,1 --scale 2");
        let hit = sandbox.json(0, &format!("pick square.obj --pixel 10,8 {flags}"));
        assert_eq!((&hit["hit"], &hit["triangle"]), (&json!(true), &json!(triangle)));
        assert_near(&hit["world"], &[x, -0.125, 1.0]);
        assert_near(&hit["model"], &[x / 2.0, -0.0625, 0.0]);
        let text = sandbox.run(0, &format!("pick square.obj --pixel 10,8 {flags}")).out;
        assert_holds(&text, &format!("world     {x}, -0.125, 1\n"));
    }
}

#[test]
fn a_singular_matrix_still_gives_the_point_in_the_model() {
    let command = format!("pick square.obj --pixel 10,8 {FACING} --scale 1,1,0");
    assert_near(&Sandbox::new().json(0, &command)["model"], &[0.625, -0.125, 0.0]);
}

#[test]
fn the_background_is_a_miss_and_beyond_the_image_is_an_error() {
    let (sandbox, pick) = (Sandbox::new(), format!("pick square.obj {FACING} --pixel"));
    assert_eq!(sandbox.json(0, &format!("{pick} 3,8")), json!({ "hit": false, "notes": [] }));
    assert_holds(&sandbox.run(0, &format!("{pick} 3,8")).out, "nothing");
    sandbox.refuses(&format!("{pick} 16,0"), "16x16");
}
