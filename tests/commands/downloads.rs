//! Archives and slicers' projects, in the commands.

#[path = "../common/packing.rs"]
mod packing;

use serde_json::json;

use self::packing::{gzip, zip};
use crate::batch::BATCH;
use crate::support::{SQUARE, Sandbox, TRIANGLE, assert_holds, column};

fn two_models() -> Vec<u8> {
    zip(&[("square.obj", SQUARE.as_bytes()), ("triangle.obj", TRIANGLE.as_bytes())])
}

/// One triangle on plate 1, and another to its right on plate 2.
fn two_plates() -> Vec<u8> {
    let model = r#"<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>
<object id="1"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="0" y="0" z="1"/></vertices>
<triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh></object></resources>
<build><item objectid="1"/><item objectid="1" transform="1 0 0 0 1 0 0 0 1 5 0 0"/></build></model>"#;
    let plate = |(name, instance)| {
        format!(
            r#"<plate><metadata key="plater_name" value="{name}"/><model_instance>
<metadata key="object_id" value="1"/><metadata key="instance_id" value="{instance}"/></model_instance></plate>"#
        )
    };
    let settings = format!("<config>{}</config>", [("lid", 0), ("box", 1)].map(plate).concat());
    zip(&[
        ("3D/3dmodel.model", model.as_bytes()),
        ("Metadata/model_settings.config", settings.as_bytes()),
    ])
}

#[test]
fn entry_draws_what_the_file_itself_would() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", two_models()).write("a.obj.gz", gzip(TRIANGLE));
    let picture = |input: &str| sandbox.run(0, &format!("render {input} --size 16 -o -")).bytes;
    assert!(picture("a.zip --entry triangle.obj --strict") == picture("triangle.obj"));
    assert!(picture("a.obj.gz") == picture("triangle.obj"));
    assert_holds(&sandbox.feed(0, "info -", two_models()).err, "--entry chooses `triangle.obj`");
    sandbox.refuses("render a.zip --entry gone.obj", "has no `gone.obj`");
}

#[test]
fn info_describes_every_plate_and_render_draws_one() {
    let sandbox = Sandbox::new();
    let info = sandbox.write("a.3mf", two_plates()).json(0, "info a.3mf");
    assert_eq!(
        (&info["triangles"], column(&info["plates"], "name")),
        (&json!(2), json!(["lid", "box"]))
    );
    assert_eq!(sandbox.json(0, "info a.3mf --plate 2")["bounds"]["min"], json!([5.0, 0.0, 0.0]));

    assert_holds(
        &sandbox.run(0, "render a.3mf --size 16 --strict").err,
        "note: a.3mf: plate 1 is drawn",
    );
    assert_eq!(sandbox.run(0, "render a.3mf --size 16 --plate all").err, "");
    assert_holds(&sandbox.run(0, "render square.obj --size 16 --plate 2").err, "without plates");
    sandbox.refuses("render a.3mf --plate 3", "the plates in use are 1, 2");
    sandbox.refuses("render a.3mf --plate 0", "from 1, or all");
}

#[test]
fn a_batch_finds_the_archives_that_hold_a_model() {
    let (sandbox, notes) = (Sandbox::new(), zip(&[("notes.txt", b"")]));
    sandbox.write("in/a.3MF", two_plates()).write("in/b.obj.gz", gzip(SQUARE));
    sandbox.write("in/c.off", "OFF 3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n");
    sandbox.write("in/d.zip", zip(&[("inner.zip", &two_models())]));
    sandbox.write("in/notes.zip", &notes).write("in/nested.zip", zip(&[("notes.zip", &notes)]));
    sandbox.write("in/log.txt.gz", gzip("")).write("in/empty.zip", "").run(0, BATCH);
    assert_eq!(sandbox.files("out"), ["a.3MF.png", "b.obj.gz.png", "c.off.png", "d.zip.png"]);

    assert!(sandbox.run(0, BATCH).out.starts_with("0 drawn, 4 skipped"));
    assert!(sandbox.write("in/d.zip", two_models()).run(0, BATCH).out.starts_with("1 drawn"));
    let cut_short = sandbox.write("in/d.zip", &two_models()[..60]).run(1, BATCH);
    assert_holds(&cut_short.err, "d.zip: the zip archive is truncated");
}

#[test]
fn a_suite_takes_entries_and_plates() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", two_models()).write("a.3mf", two_plates()).write(
        "rastrum.toml",
        "version = 1\nsize = 16\n[[case]]\nname = \"zip\"\ninput = \"a.zip\"\nentry = \"square.obj\"\n\
         [[case]]\nname = \"plates\"\ninput = \"*.3mf\"\nplate = 2\n",
    );
    sandbox.run(0, "test --update");
    assert_eq!(sandbox.files("golden"), ["plates/a.3mf.png", "zip.png"]);
}
