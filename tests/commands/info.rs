//! `rastrum info`.

use serde_json::json;

use crate::support::{SQUARE, Sandbox, assert_holds, column};

#[test]
fn counts_what_is_drawn_and_tells_what_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtl", "newmtl paint\nKd 1 0 0\nmap_Kd gone.png\n");
    sandbox.write("a.obj", format!("mtllib a.mtl\nusemtl paint\n{SQUARE}v 0 0 3\nl 1 5\np 5\n"));
    let info = sandbox.json(0, "info a.obj");
    assert_eq!([&info["triangles"], &info["lines"], &info["points"]], [2, 1, 1]);
    assert_eq!(info["bounds"], json!({ "min": [-1.0, -1.0, 0.0], "max": [1.0, 1.0, 3.0] }));
    assert_eq!(info["materials"], json!([{ "name": "paint", "color": "ff0000ff" }]));
    assert_eq!(column(&info["textures"], "found"), json!([false]));

    let text = sandbox.run(0, "info a.obj");
    assert_holds(&text.out, "size       2, 2, 3");
    assert_holds(&text.out, "not found  gone.png");
    assert_holds(&text.err, "warning: a.mtl:3: ");
    sandbox.refuses("info a.obj --strict", "a.mtl:3: ");
}

#[test]
fn reads_standard_input() {
    assert_holds(&Sandbox::new().feed(0, "info -", SQUARE).out, "triangles  2");
}

#[test]
fn tells_a_damaged_texture_from_a_missing_one() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.obj", format!("mtllib a.mtl\nusemtl m\n{SQUARE}"))
        .write("bad.png", "\u{89}PNG");
    sandbox.write("a.mtl", "newmtl m\nmap_Kd bad.png\nmap_Ks gone.png\n");
    assert_holds(&sandbox.run(0, "info a.obj").out, "unusable  bad.png\n  not found  gone.png");
    assert_eq!(column(&sandbox.json(0, "info a.obj")["textures"], "exists"), json!([true, false]));
}
