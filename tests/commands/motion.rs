//! A model's own animations, cameras and variants, and environments, through the command.

use rastrum::image::codecs::hdr::HdrEncoder;
use serde_json::{Value, json};

use crate::support::*;

/// With `life.glb`, whose cap rises from 1.27 to 1.69 in the first of two seconds, and `sky.hdr`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("life.glb", include_bytes!("../../assets/still-life.glb"))
        .write("sky.hdr", sky(0.5));
    sandbox
}

fn sky(radiance: f32) -> Vec<u8> {
    let mut file = Vec::new();
    HdrEncoder::new(&mut file).encode(&[[radiance; 3].into(); 32], 8, 4).unwrap();
    file
}

#[test]
fn info_lists_animations_cameras_and_variants() {
    let info = sandbox().json(0, "info life.glb");
    assert_eq!(info["animations"], json!([{"name": "open", "seconds": 2.0}]));
    assert_eq!((&info["cameras"], &info["variants"]), (&json!(["close-up"]), &json!(["green"])));
    assert_holds(&sandbox().run(0, "info life.glb").out, "animations 1\n  0  open  2 s");
}

#[test]
fn depth_follows_the_pose() {
    let from_above =
        "pick life.glb --size 9 --pixel 4,4 --eye -0.25,5,0.75 --target -0.25,0,0.75 --fov 1";
    for (flags, depth) in
        [("", 3.73), ("--time 0.5", 3.52), ("--animation open --time 1", 3.31), ("--time 99", 3.73)]
    {
        assert_near(
            &json!([sandbox().json(0, &format!("{from_above} {flags}"))["depth"]]),
            &[depth],
        );
    }
}

#[test]
fn play_writes_every_frame_with_one_camera() {
    let sandbox = sandbox();
    ["f", "g"].iter().for_each(|folder| std::fs::create_dir(sandbox.path(folder)).unwrap());
    sandbox.run(0, "render life.glb --size 48 --play --fps 2 -o f/{frame}.png --cameras c.json");
    assert_eq!(sandbox.files("f"), ["0000.png", "0001.png", "0002.png", "0003.png"]);
    assert!(sandbox.image("f/0001.png") == sandbox.image("f/0003.png"));
    assert!(sandbox.image("f/0001.png") != sandbox.image("f/0002.png"));
    let cameras: Value = serde_json::from_str(&sandbox.text("c.json")).unwrap();
    let matrices = column(&cameras["frames"], "matrices");
    assert_eq!(matrices, json!([&matrices[0], &matrices[0], &matrices[0], &matrices[0]]));

    let placed = "render life.glb --size 48 --camera close-up --far 9";
    sandbox.run(0, &format!("{placed} --play --fps 2 -o g/{{frame}}.png"));
    sandbox.run(0, &format!("{placed} --time 0.5 -o still.png"));
    assert!(sandbox.image("g/0001.png") == sandbox.image("still.png"));

    sandbox.run(0, "batch life.glb square.obj --out-dir b --size 16 --play --fps 1");
    assert_eq!(
        sandbox.files("b"),
        ["life.glb.0000.png", "life.glb.0001.png", "square.obj.0000.png"]
    );
    assert_eq!(sandbox.json(0, "render life.glb --size 16 --play -o all.gif")["frames"], 50);
}

#[test]
fn a_models_camera_keeps_its_place_and_its_vertical_field_of_view() {
    let sandbox = sandbox();
    sandbox.run(
        0,
        "render life.glb --size 90x30 --camera 0 --translate 1,0,0 -o out.png --cameras c.json",
    );
    let camera = &serde_json::from_str::<Value>(&sandbox.text("c.json")).unwrap()["frames"][0];
    let (pose, focal) = (&camera["camera_to_world"], 15.0 / libm::tan(0.275));
    assert_near(
        &json!([pose[0][3], pose[1][3], pose[2][3], camera["near"]]),
        &[2.9, 1.5, 4.6, 0.1],
    );
    assert_near(&json!([camera["intrinsics"]["fx"], camera["intrinsics"]["fy"]]), &[focal, focal]);
    // Under another projection, its lens would show next to nothing.
    sandbox.run(0, "render life.glb --size 30 --camera 0 --projection orthographic -o out.png");
    assert_eq!(sandbox.image("out.png")[(0, 0)].0, [0xf8, 0xf8, 0xf8, 0xff]);
}

#[test]
fn what_a_model_lacks_is_named() {
    let sandbox = sandbox();
    sandbox.refuses(
        "render life.glb --animation shut",
        "life.glb: there is no animation `shut`; the model has `open` (0)",
    );
    sandbox.refuses(
        "render life.glb --camera 1",
        "there is no camera `1`; the model has `close-up` (0)",
    );
    sandbox.refuses(
        "render life.glb --variant red",
        "there is no variant `red`; the model has `green` (0)",
    );
    for kind in ["animation", "camera", "variant"] {
        sandbox.refuses(&format!("render square.obj --{kind} 0"), "the model has none");
    }
    sandbox.refuses("render life.glb --play --turntable 3", "give one of them");
    sandbox.refuses("render life.glb --play --depth d.npy", "with --play, --depth needs {frame}");
    sandbox.refuses("render life.glb --anisotropy 17", "from 1 to 16");
    sandbox.refuses("render life.glb --exposure 0", "the exposure must be");
    let said = sandbox
        .run(0, "render square.obj --size 8 --time 1 --lights file --relief --environment-angle 9")
        .err;
    for flag in ["time", "lights", "relief", "environment-angle"] {
        assert_holds(&said, &format!("--{flag} has no effect"));
    }
}

#[test]
fn an_environment_is_an_input_like_any_other() {
    let sandbox = sandbox();
    sandbox.write(
        "in/scene.toml",
        "version = 1\nenvironment = '../sky.hdr'\ncolor = 'ffffff'\n[[object]]\nmodel = '../square.obj'",
    );
    sandbox.run(0, &format!("render in/scene.toml {FACING} -o out.png"));
    assert!(sandbox.image("out.png")[(8, 8)][0].abs_diff(190) <= 1);

    let drawn = || {
        sandbox.json(0, "batch square.obj --out-dir b --size 8 --environment sky.hdr")["drawn"]
            .clone()
    };
    assert_eq!([drawn(), drawn()], [1, 0]);
    sandbox.write("sky.hdr", sky(0.25));
    assert_eq!(drawn(), 1);

    sandbox.write("short.hdr", &sky(1.0)[..70]);
    sandbox.refuses("render square.obj --environment sky.hdr --format png -o sky.hdr", "sky.hdr");
    sandbox.refuses(
        "render square.obj --environment out.png",
        "out.png: an environment must be a Radiance .hdr file",
    );
    sandbox.refuses("render square.obj --environment short.hdr", "short.hdr: it cannot be decoded");
    sandbox.refuses("batch square.obj --out-dir c --environment lost.hdr", "lost.hdr");
}
