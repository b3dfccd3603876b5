//! `rastrum compare` and `rastrum render --reference`.

use rastrum::image::{Rgba, RgbaImage};
use serde_json::json;

use crate::support::{FACING, Sandbox, assert_holds};

/// `a.png` and `b.png` are 10x10, and differ by 9 at (3, 4) and by 2 at (7, 7).
fn pair() -> Sandbox {
    let (sandbox, mut image) = (Sandbox::new(), RgbaImage::from_pixel(10, 10, Rgba([100; 4])));
    sandbox.save("a.png", &image);
    (image[(3, 4)][1], image[(7, 7)][3]) = (109, 102);
    sandbox.save("b.png", &image);
    sandbox
}

#[test]
fn tells_how_many_pixels_differ_where_and_what_would_pass() {
    let sandbox = pair();
    let result = sandbox.json(1, "compare a.png b.png --diff d.png");
    assert_eq!(result["differing_pixels"], 1);
    assert_eq!(result["largest_difference_at"], json!([3, 4]));
    assert_eq!(result["passing_tolerance"], 9);
    assert!(sandbox.image("d.png").width() >= 30);
    assert_holds(&sandbox.run(1, "compare a.png b.png").out, "tolerance 9 or max-pixels 1");
}

#[test]
fn the_limits_are_inclusive() {
    let sandbox = pair();
    for (status, flags) in [
        (0, "--tolerance 9"),
        (1, "--tolerance 8"),
        (0, "--max-pixels 1"),
        (1, "--max-pixels 1 --tolerance 1"),
        (0, "--max-pixels 2% --tolerance 0"),
        (1, "--max-pixels 1.9% --tolerance 0"),
    ] {
        sandbox.run(status, &format!("compare a.png b.png {flags}"));
    }
}

#[test]
fn other_sizes_fail_and_other_files_are_refused() {
    let sandbox = pair();
    sandbox.save("small.png", &RgbaImage::new(2, 3));
    assert_holds(&sandbox.run(1, "compare small.png a.png --max-pixels 100%").out, "2x3");
    sandbox.refuses("compare a.png square.obj", "not an image");
    sandbox.refuses("compare a.png b.png --diff ./b.png", "will not write over it");
}

#[test]
fn render_compares_with_a_reference() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &format!("render square.obj {FACING} -o ref.png"));
    let check = format!("render square.obj {FACING} -o new.png --reference ref.png --diff d.png");
    sandbox.run(0, &check);
    // One pixel to the right: a column of 8 is lost, and another gained.
    let moved = sandbox.json(1, &format!("{check} --translate 0.25,0,0 --tolerance 8"));
    assert_eq!(moved["comparisons"][0]["differing_pixels"], 16);
    sandbox.refuses("render square.obj -o ref.png --reference ref.png", "will not write over it");
}
