//! `rastrum batch`: inputs, outputs, failures and shards.

use serde_json::{Value, json};

use crate::support::{SQUARE, Sandbox, TRIANGLE, assert_holds, column};

pub const BATCH: &str = "batch in --out-dir out --size 16";

/// A folder `in` with `a.obj` and `sub/b.OBJ`.
pub fn models() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.obj", SQUARE).write("in/sub/b.OBJ", TRIANGLE).write("in/notes.txt", "");
    sandbox
}

/// The records of a shard, in order of input.
pub fn records(sandbox: &Sandbox, shard: &str) -> Value {
    let text = sandbox.text(&format!("out/records-{shard}.jsonl"));
    let mut all: Vec<Value> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    all.sort_by_key(|record| record["input"].to_string());
    all.into()
}

#[test]
fn mirrors_the_folder_with_what_render_draws() {
    let sandbox = models();
    let run = sandbox.run(0, &format!("{BATCH} --edges"));
    assert!(run.out.starts_with("2 drawn, 0 skipped, 0 failed") && run.err.is_empty());
    assert_eq!(sandbox.files("out"), ["a.obj.png", "sub/b.OBJ.png"]);
    let single = sandbox.run(0, "render in/sub/b.OBJ --size 16 --edges -o -");
    assert!(single.bytes == sandbox.read("out/sub/b.OBJ.png"));
}

#[test]
fn names_views_frames_and_layers() {
    let files = |flags: &str| {
        let sandbox = Sandbox::new();
        sandbox.write("in/{frame}.obj", SQUARE).run(0, &format!("{BATCH} {flags}"));
        sandbox.files("out").join(" ").replace("{frame}.obj", "")
    };
    assert_eq!(
        files("--format jpg --depth --mask --ids png"),
        ".depth.npy .ids.png .jpg .mask.png"
    );
    assert_eq!(files("--view iso,front --cameras"), ".cameras.json .front.png .iso.png");
    assert_eq!(
        files("--turntable 2 --normals"),
        ".0000.normals.npy .0000.png .0001.normals.npy .0001.png"
    );
    assert_eq!(files("--turntable 2 --format gif"), ".gif");
    assert_eq!(files("--turntable 2 --animate"), ".png");
}

#[test]
fn a_bad_model_is_recorded_and_the_rest_go_on() {
    let sandbox = models();
    sandbox.write("in/bad.stl", "").write("in/odd.obj", format!("{SQUARE}f 1 2 9\n"));
    assert_holds(&sandbox.run(1, BATCH).err, "bad.stl: the file is empty");
    let records = records(&sandbox, "1-of-1");
    assert_eq!(column(&records, "status"), json!(["ok", "failed", "ok", "ok"]));
    assert_eq!(column(&records, "version"), json!([1, 1, 1, 1]));
    assert_holds(records[1]["error"].as_str().unwrap(), "the file is empty");
    assert_holds(records[2]["warnings"][0].as_str().unwrap(), "odd.obj:6: ");
    assert_eq!(column(&records[0]["files"], "bytes"), json!([SQUARE.len()]));
    assert_eq!(column(&records[0]["outputs"], "path"), json!(["a.obj.png"]));
}

#[test]
fn a_list_may_have_any_encoding_and_line_ends() {
    let list = "# models\r\n\r\n in\\a.obj \r\"in/caf\u{e9} 2.obj\"\nin/a.obj";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{list}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    for bytes in [
        format!("\u{feff}{list}").into_bytes(),
        list.chars().map(|c| c as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        "./in/a.obj\0./in/caf\u{e9} 2.obj\0".into(),
    ] {
        let sandbox = models();
        sandbox.write("in/caf\u{e9} 2.obj", SQUARE);
        sandbox.feed(0, "batch --list - --out-dir out --size 8", bytes);
        assert_eq!(sandbox.files("out"), ["in/a.obj.png", "in/caf\u{e9} 2.obj.png"]);
    }
}

#[test]
fn no_name_leaves_the_folder() {
    let sandbox = models();
    let whole = sandbox.path("square.obj");
    sandbox.write("list", format!("in/../triangle.obj\n{}\n..\ngone.obj\n", whole.display()));
    let counts = sandbox.json(1, "batch --list list --out-dir deep/out --size 8");
    assert_eq!([&counts["drawn"], &counts["failed"]], [2, 2]);
    let mut pictures = sandbox.files("").into_iter().filter(|name| name.ends_with(".png"));
    assert!(pictures.all(|name| name.starts_with("deep/out/")));
}

#[test]
fn the_second_of_two_models_with_one_name_fails() {
    let sandbox = models();
    sandbox.write("other/a.obj", TRIANGLE);
    for _ in 0..2 {
        let run = sandbox.run(1, &format!("{BATCH} ./in/a.obj other"));
        assert_holds(&run.err, "its outputs would replace those of in");
        assert_eq!(column(&records(&sandbox, "1-of-1"), "status"), json!(["ok", "ok", "failed"]));
    }
    assert!(
        sandbox.run(0, "render in/a.obj --size 16 -o -").bytes == sandbox.read("out/a.obj.png")
    );
}

#[test]
fn a_models_own_file_is_not_written_over() {
    let (sandbox, library) = (models(), "newmtl m\nKd 1 0 0\n");
    sandbox.write("in/a.obj", format!("mtllib a.obj.png\nusemtl m\n{SQUARE}"));
    sandbox.write("in/a.obj.png", library);
    assert_holds(&sandbox.run(1, "batch in --out-dir in --size 8").err, "will not write over it");
    assert_eq!(sandbox.text("in/a.obj.png"), library);
}

/// The parts are XXH3-64 of each name modulo 3, as Python's `xxhash` gives them.
#[test]
fn shards_split_by_the_documented_hash() {
    let sandbox = Sandbox::new();
    (0..8).for_each(|number| _ = sandbox.write(format!("in/d/{number}.obj"), SQUARE));
    for (shard, numbers) in [(1, "36"), (2, "127"), (3, "045")] {
        sandbox.run(0, &format!("{BATCH} --shard {shard}/3"));
        let name = |number| std::path::Path::new("d").join(format!("{number}.obj"));
        let names: Vec<_> = numbers.chars().map(name).collect();
        assert_eq!(column(&records(&sandbox, &format!("{shard}-of-3")), "name"), json!(names));
    }
}

#[test]
fn what_would_fail_for_every_model_is_refused() {
    let sandbox = models();
    for (flags, cause) in [
        ("gone", "gone: cannot open"),
        ("--list gone", "gone: cannot read"),
        ("--shard 0/2", "from 1 to N"),
        ("--shard 3/2", "from 1 to N"),
        ("--size 20000", "16384"),
        ("--near 5 --far 2", "near"),
        ("--turntable 2 --animate --format jpg", "png or gif"),
        ("--out-dir square.obj", "cannot write in the folder"),
    ] {
        sandbox.refuses(&format!("{BATCH} {flags}"), cause);
    }
    sandbox.write("none/a.txt", "").refuses("batch none --out-dir out", "no model was found");
}
