//! `rastrum render`: pictures, sequences and layers.

use rastrum::image::AnimationDecoder;
use rastrum::image::codecs::{gif::GifDecoder, png::PngDecoder};
use serde_json::{Value, json};

use crate::support::{BLUE, FACING, RED, SQUARE, Sandbox, assert_holds, assert_near, column};

/// The four-byte values of a `.npy` file whose header holds `header`.
fn array(sandbox: &Sandbox, name: &str, header: &str) -> Vec<[u8; 4]> {
    let bytes = sandbox.read(name);
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    assert_holds(&String::from_utf8_lossy(&bytes[..start]), header);
    bytes[start..].as_chunks().0.to_vec()
}

#[test]
fn draws_exactly_the_pixels_that_the_square_covers() {
    let sandbox = Sandbox::new();
    let flags = format!("{FACING} --shading unlit --color ff0000 --background #0000ff");
    sandbox.run(0, &format!("render square.obj {flags}"));
    for (x, y, pixel) in sandbox.image("square-render.png").enumerate_pixels() {
        let is_covered = (4..12).contains(&x) && (4..12).contains(&y);
        assert_eq!(pixel.0, if is_covered { RED } else { BLUE }, "at {x}, {y}");
    }
    let piped = sandbox.feed(0, &format!("render - -o - {flags} --threads 1"), SQUARE);
    assert!(piped.bytes == sandbox.read("square-render.png"));
}

#[test]
fn the_layers_hold_the_geometry() {
    let sandbox = Sandbox::new();
    let layers = "--depth d.npy --ids i.npy --normals n.npy --mask m.png";
    sandbox.run(0, &format!("render square.obj {FACING} {layers}"));
    let (lower_right, upper_left) = (10 * 16 + 10, 5 * 16 + 5);
    let depths = array(&sandbox, "d.npy", "(16,16,)");
    assert_near(&json!([0, upper_left].map(|at| f32::from_le_bytes(depths[at]))), &[0.0, 5.0]);
    let ids = array(&sandbox, "i.npy", "<i4");
    assert_eq!([0, lower_right, upper_left].map(|at| i32::from_le_bytes(ids[at])), [-1, 0, 1]);
    let normals = array(&sandbox, "n.npy", "(16,16,3,)");
    let normal = [0, 1, 2].map(|axis| f32::from_le_bytes(normals[3 * upper_left + axis]));
    assert_near(&json!(normal), &[0.0, 0.0, 1.0]);
    let coverage: u32 = sandbox.image("m.png").pixels().map(|pixel| u32::from(pixel[0])).sum();
    assert_eq!(coverage, 64 * 255);
}

#[test]
fn a_turntable_numbers_its_frames_and_lists_their_cameras() {
    let sandbox = Sandbox::new();
    sandbox.write("set/keep", "");
    let outputs = "-o set/{frame}.png --cameras set/cameras.json";
    sandbox.run(0, &format!("render triangle.obj {FACING} --turntable 2 {outputs}"));
    let cameras: Value = serde_json::from_str(&sandbox.text("set/cameras.json")).unwrap();
    let frames = &cameras["frames"];
    assert_eq!(column(frames, "image"), json!(["0000.png", "0001.png"]));
    assert_eq!(frames[0]["intrinsics"], json!({ "fx": 4.0, "fy": 4.0, "cx": 8.0, "cy": 8.0 }));
    assert_near(&frames[0]["camera_to_world"][2], &[0.0, 0.0, -1.0, 5.0]);
    assert_near(&frames[1]["camera_to_world"][2], &[0.0, 0.0, 1.0, -5.0]);
}

#[test]
fn an_animation_holds_the_numbered_frames() {
    let sandbox = Sandbox::new();
    for output in ["{frame}.png", "spin.png", "spin.gif"] {
        sandbox.run(0, &format!("render triangle.obj --size 24 --turntable 3 -o {output}"));
    }
    let open = |name| std::io::Cursor::new(sandbox.read(name));
    let frames = PngDecoder::new(open("spin.png")).unwrap().apng().unwrap().into_frames();
    let frames: Vec<_> = frames.map(|frame| frame.unwrap().into_buffer()).collect();
    assert!(frames == ["0000.png", "0001.png", "0002.png"].map(|name| sandbox.image(name)));
    assert!(frames[0] != frames[1]);
    assert_eq!(GifDecoder::new(open("spin.gif")).unwrap().into_frames().count(), 3);
}

#[test]
fn several_views_are_the_single_views() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "render triangle.obj --size 24 --view front,iso -o {view}.png");
    for view in ["front", "iso"] {
        let single = sandbox.run(0, &format!("render triangle.obj --size 24 --view {view} -o -"));
        assert!(single.bytes == sandbox.read(&format!("{view}.png")));
    }
    sandbox.refuses("render triangle.obj --view front,iso -o a.png", "{view}");
    sandbox.refuses("render triangle.obj --turntable 2 --depth d.npy", "{frame}");
}

#[test]
fn the_statistics_have_their_fixed_fields() {
    let out = Sandbox::new().run(0, "render square.obj --size 8 --threads 3 --stats json").out;
    let stats: Value = serde_json::from_str(&out).unwrap();
    assert_eq!([&stats["triangles"], &stats["threads"]], [2, 3]);
    assert!(["load_ms", "frame_ms", "encode_ms"].iter().all(|field| stats[field].is_f64()));
    assert!(stats["simd"].is_string());
}

#[test]
fn warns_of_idle_flags_and_of_empty_pictures() {
    let sandbox = Sandbox::new();
    for (flags, warning) in [
        ("--ground", "--ground has no effect without --shadows or --occlusion"),
        ("--eye 0,0,5 --azimuth 10", "--azimuth has no effect with --eye"),
        ("--view front --shadows --ground", "--ground has no effect unless it is seen from above"),
        ("--point-size 4", "--point-size has no effect without points"),
        ("--tolerance 1", "--tolerance has no effect without --reference"),
        (
            "--view back --cull back",
            "square.obj: the picture is empty: every face in view is culled",
        ),
    ] {
        let err = sandbox.run(0, &format!("render square.obj --size 8 {flags}")).err;
        assert!(
            err.starts_with(&format!("warning: {warning}")) && err.lines().count() == 1,
            "{err}"
        );
    }
    assert_eq!(sandbox.run(0, "render square.obj --size 8").err, "");
}

#[test]
fn object_ids_number_the_objects_of_a_scene() {
    let sandbox = Sandbox::new();
    let object = |x| format!("[[object]]\nmodel = 'square.obj'\ntranslate = [{x}, 0, 0]\n");
    sandbox.write("two.toml", format!("version = 1\n{}{}", object(-1), object(1)));
    sandbox.run(0, &format!("render two.toml {FACING} --object-ids o.npy"));
    let ids = array(&sandbox, "o.npy", "'<i4'");
    assert_eq!([0, 8 * 16 + 2, 8 * 16 + 13].map(|k| i32::from_le_bytes(ids[k])), [-1, 0, 1]);
}

#[test]
fn a_camera_file_gives_the_pose_that_draws_its_picture_again() {
    let sandbox = Sandbox::new();
    let lens = "--size 64 --fov 40 --near 1 --far 20";
    let placed = "--eye 2,1,4 --target 0,0.2,0 --cameras c.json -o placed.png";
    sandbox.run(0, &format!("render square.obj {lens} {placed}"));
    let cameras: serde_json::Value = serde_json::from_slice(&sandbox.read("c.json")).unwrap();
    let pose = cameras["frames"][0]["camera_to_world"].to_string().replace(['[', ']'], "");
    sandbox.run(0, &format!("render square.obj {lens} --pose {pose} --reference placed.png"));
}

#[test]
fn a_pose_has_y_down_and_z_forward() {
    let sandbox = Sandbox::new();
    let pose = "--pose 1,0,0,0,0,-1,0,0,0,0,-1,5,0,0,0,1";
    let trace = sandbox.json(0, &format!("trace {pose} --fov 90 --size 100 --point 1,2,0"));
    crate::support::assert_near(&trace["pixel"], &[60.0, 30.0]);
    sandbox.refuses("render square.obj --pose 2,0,0,0,0,2,0,0,0,0,2,5,0,0,0,1", "a rotation");
}
