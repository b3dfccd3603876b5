//! A second run of `rastrum batch`.

use std::fs::{self, File};

use serde_json::json;

use crate::batch::{BATCH, models, records};
use crate::support::{SQUARE, Sandbox, column};

/// How many models a run draws, and how many it skips.
fn counts(sandbox: &Sandbox, flags: &str) -> [u64; 2] {
    let counts = sandbox.json(0, &format!("{BATCH} {flags}"));
    ["drawn", "skipped"].map(|field| counts[field].as_u64().unwrap())
}

#[test]
fn draws_again_only_what_changed_or_is_gone() {
    let sandbox = models();
    assert_eq!(counts(&sandbox, ""), [2, 0]);
    assert_eq!(counts(&sandbox, "--size 16x16 --threads 1"), [0, 2]);
    sandbox.write("in/a.obj", SQUARE);
    assert_eq!(counts(&sandbox, ""), [0, 2], "the content is the same");
    sandbox.write("in/a.obj", SQUARE.replace("v 1 1", "v 1 2"));
    assert_eq!(counts(&sandbox, ""), [1, 1], "the length is the same");
    fs::remove_file(sandbox.path("out/a.obj.png")).unwrap();
    assert_eq!(counts(&sandbox, ""), [1, 1]);
    sandbox.write("out/a.obj.png", "damaged");
    assert_eq!(counts(&sandbox, ""), [1, 1]);
    assert_eq!(counts(&sandbox, "--force"), [2, 0]);
    assert_eq!(counts(&sandbox, "--edges"), [2, 0]);
    assert_eq!(column(&records(&sandbox, "1-of-1"), "status"), json!(["ok", "ok"]));
}

#[test]
fn side_files_count_even_when_they_were_missing() {
    let sandbox = models();
    sandbox.write("in/a.obj", format!("mtllib ../paint.mtl\nusemtl m\n{SQUARE}"));
    assert_eq!([counts(&sandbox, ""), counts(&sandbox, "")], [[2, 0], [0, 2]]);
    for colour in ["1 0 0", "0 0 1"] {
        sandbox.write("paint.mtl", format!("newmtl m\nKd {colour}\n"));
        assert_eq!([counts(&sandbox, ""), counts(&sandbox, "")], [[1, 1], [0, 2]]);
    }
}

#[test]
fn another_sharding_takes_over_what_still_holds() {
    let sandbox = models();
    let in_halves = |flags: &str| {
        let [first, second] = [1, 2].map(|k| counts(&sandbox, &format!("{flags} --shard {k}/2")));
        [first[0] + second[0], first[1] + second[1]]
    };
    assert_eq!([counts(&sandbox, ""), in_halves("")], [[2, 0], [0, 2]]);
    assert_eq!(in_halves("--background 000000"), [2, 0]);
    assert_eq!(counts(&sandbox, ""), [2, 0], "the first run's pictures were replaced");
}

#[test]
fn moved_folders_are_still_done() {
    let sandbox = models();
    counts(&sandbox, "");
    for (from, to) in [("in", "models"), ("out", "pictures")] {
        fs::rename(sandbox.path(from), sandbox.path(to)).unwrap();
    }
    assert_eq!(sandbox.json(0, "batch ./models --out-dir pictures --size 16")["skipped"], 2);
}

#[test]
fn a_torn_record_costs_one_model_and_other_inputs_keep_theirs() {
    let sandbox = models();
    counts(&sandbox, "");
    let whole = sandbox.read("out/records-1-of-1.jsonl");
    sandbox.write("out/records-1-of-1.jsonl", &whole[..whole.len() - 20]);
    assert_eq!(counts(&sandbox, ""), [1, 1]);
    sandbox.run(0, "batch square.obj --out-dir out --size 16");
    assert_eq!(column(&records(&sandbox, "1-of-1"), "status"), json!(["ok", "ok", "ok"]));
}

/// If this fails, every user's finished batch would be drawn again after an upgrade. The digest is
/// XXH3-64 of `edges=true\nsize=16,16`.
#[test]
fn the_digest_depends_only_on_the_settings_given() {
    let sandbox = models();
    counts(&sandbox, "--edges");
    assert_eq!(records(&sandbox, "1-of-1")[0]["settings"], "05cecbe88c07b920");
}

#[test]
fn a_killed_runs_files_go_once_no_shard_is_alive() {
    let (sandbox, leftover) = (models(), "out/sub/.rastrum-abcdef.tmp");
    sandbox.write(leftover, "half").write("out/.rastrum/running-abcdef", "");
    sandbox.write("out/.rastrum/folder.lock", "");
    let live_shard = File::open(sandbox.path("out/.rastrum/folder.lock")).unwrap();
    live_shard.lock_shared().unwrap();
    counts(&sandbox, "");
    assert!(sandbox.path(leftover).exists());
    live_shard.unlock().unwrap();
    counts(&sandbox, "");
    assert_eq!(sandbox.files("out"), ["a.obj.png", "sub/b.OBJ.png"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8_is_drawn_and_remembered() {
    use std::os::unix::ffi::OsStrExt;
    let (sandbox, name) = (models(), std::ffi::OsStr::from_bytes);
    sandbox.write(name(b"in/caf\xe9.obj"), SQUARE);
    assert_eq!([counts(&sandbox, ""), counts(&sandbox, "")], [[3, 0], [0, 3]]);
    assert!(sandbox.path(name(b"out/caf\xe9.obj.png")).exists());
}

#[test]
fn the_settings_hash_has_its_stated_form() {
    let sandbox = models();
    counts(&sandbox, "--light 1,2,3.5,0 --light 0,1,0,1,2 --color #FF8000 --view ISO --edges");
    let lines = "color=ff8000ff\nedges=true\nlight=1,2,3.5,0,1;0,1,0,1,2\nsize=16,16\nview=iso";
    let hash = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(lines.as_bytes()));
    assert_eq!(records(&sandbox, "1-of-1")[0]["settings"], hash);
}
