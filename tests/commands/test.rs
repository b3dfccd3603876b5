//! `rastrum test`.

use rastrum::image::RgbaImage;
use serde_json::{Value, json};

use crate::support::{SQUARE, Sandbox, TRIANGLE, assert_holds, column};

/// A folder whose `rastrum.toml` has a case for each name and its other keys.
fn suite(cases: &[(&str, &str)]) -> Sandbox {
    let mut text = String::from("version = 1\nsize = 48\ninput = 'triangle.obj'\n");
    text.extend(cases.iter().map(|(name, keys)| format!("[[case]]\nname = {name:?}\n{keys}\n")));
    let sandbox = Sandbox::new();
    sandbox.write("rastrum.toml", text);
    sandbox
}

fn statuses(sandbox: &Sandbox, status: i32, flags: &str) -> Value {
    column(&sandbox.json(status, &format!("test {flags}"))["cases"], "status")
}

#[test]
fn create_pass_change_fail_update_pass() {
    let sandbox = suite(&[("a", ""), ("b", "input = 'square.obj'"), ("c", "max-pixels = '50%'")]);
    assert_eq!(statuses(&sandbox, 1, ""), json!(["missing", "missing", "missing"]));
    assert!(!sandbox.path("golden/a.png").exists());
    assert_eq!(statuses(&sandbox, 0, "--update"), json!(["created", "created", "created"]));
    assert_holds(&sandbox.run(0, "test").out, "3 passed, 0 failed");

    sandbox.write("triangle.obj", TRIANGLE.replace("v 0 1.5", "v 0.05 1.5"));
    let out = sandbox.run(1, "test").out;
    assert_holds(&out, "pixels differ by more than 2");
    assert_holds(&out, "a.diff.png");
    assert!(sandbox.image("golden/a.diff.png").width() >= 3 * 48);

    let (new, within_tolerance) =
        (sandbox.read("golden/a.actual.png"), sandbox.read("golden/c.png"));
    assert_eq!(statuses(&sandbox, 0, "--update"), json!(["updated", "passed", "passed"]));
    assert!(
        sandbox.read("golden/a.png") == new && sandbox.read("golden/c.png") == within_tolerance
    );
    assert_eq!(sandbox.files("golden"), ["a.png", "b.png", "c.png"]);
    assert_eq!(statuses(&sandbox, 0, "--threads 1"), json!(["passed", "passed", "passed"]));
}

#[test]
fn a_case_draws_what_render_draws() {
    let sandbox =
        suite(&[("a", "view = ['iso', 'front']\nedges = true"), ("b", "input = 's.toml'")]);
    sandbox.write("s.toml", "version = 1\ncolor = '00ff00'\n[[object]]\nmodel = 'square.obj'\n");
    sandbox.run(0, "test --update");
    for (golden, input) in [("a.iso", "triangle.obj --view iso --edges"), ("b", "s.toml")] {
        let drawn = sandbox.run(0, &format!("render {input} --size 48 -o -")).bytes;
        assert!(drawn == sandbox.read(&format!("golden/{golden}.png")), "{golden}");
    }
}

#[test]
fn a_broken_case_fails_alone() {
    let (culled, warned) = ("view = 'back'\ncull = 'back'", "input = 'warned.obj'");
    let sandbox = suite(&[
        ("gone", "input = 'gone.obj'"),
        ("empty", culled),
        ("meant", &format!("{culled}\nallow-empty = true")),
        ("strict", warned),
        ("lax", &format!("{warned}\nstrict = false")),
        ("damaged", ""),
    ]);
    sandbox.write("warned.obj", format!("{SQUARE}f 1 2 9\n")).run(1, "test --update");
    assert_eq!(sandbox.files("golden"), ["damaged.png", "lax.png", "meant.png"]);
    sandbox.write("golden/damaged.png", "version https://git-lfs.github.com/spec/v1\n");
    let expected = json!(["error", "error", "passed", "error", "passed", "unreadable"]);
    assert_eq!(statuses(&sandbox, 1, ""), expected);
    let out = sandbox.run(1, "test").out;
    for cause in ["cannot open", "is culled", "warned.obj:6: ", "Git LFS", "2 passed, 4 failed"] {
        assert_holds(&out, cause);
    }
}

#[test]
fn a_glob_gives_a_case_for_each_file() {
    let sandbox = suite(&[("top", "input = 'm/*.obj'"), ("all", "input = 'm/**/*.obj'")]);
    sandbox.refuses("test", "rastrum.toml:4: no file matches `m/*.obj`");
    for name in ["m/b.obj", "m/a.obj", "m/sub/c.obj", "m/.hidden.obj", "m/a.mtl"] {
        sandbox.write(name, SQUARE);
    }
    let names = column(&sandbox.json(0, "test --update")["cases"], "name");
    assert_eq!(names, json!(["top/a.obj", "top/b.obj", "all/a.obj", "all/b.obj", "all/sub/c.obj"]));
    assert!(sandbox.path("golden/all/sub/c.obj.png").exists());
}

#[test]
fn names_stay_in_the_folder_and_do_not_repeat() {
    for name in ["../a", "/a", "a/../../b", "", "a//b", "./a", "..\\a"] {
        suite(&[(name, "")]).refuses("test --update", "inside the golden folder");
    }
    suite(&[("a.diff", "")]).refuses("test --update", "may not end in");
    suite(&[("a", ""), ("a", "")]).refuses("test --update", ":7: two cases are named `a`");
    suite(&[("a", ""), ("A", "")]).refuses("test --update", "letter case");
    suite(&[("a", "tolerence = 1")]).refuses("test", ":6: unknown key `tolerence`");
    suite(&[]).refuses("test", "no [[case]]");
}

#[test]
fn unused_goldens_are_listed_and_kept() {
    let sandbox = suite(&[("one", ""), ("two", "")]);
    sandbox.run(0, "test --update");
    sandbox.write("golden/old.png", "").write("golden/old.diff.png", "");
    let results = sandbox.json(0, "test --update --filter tw");
    assert_eq!(column(&results["cases"], "name"), json!(["two"]));
    assert_eq!(results["unused"], json!([std::path::Path::new("golden").join("old.png")]));
    assert!(sandbox.path("golden/old.png").exists());
    sandbox.refuses("test --filter three", "no case has `three`");
}

#[cfg(unix)]
#[test]
fn the_reports_keep_names_as_text() {
    let sandbox = suite(&[("<script>\"&'</script>", "")]);
    sandbox.run(1, "test --report out/page --junit xml/junit.xml");
    for report in ["out/page/index.html", "xml/junit.xml"] {
        assert_holds(&sandbox.text(report), "&lt;script&gt;&quot;&amp;");
    }
    assert_holds(&sandbox.text("out/page/index.html"), "data:image/png;base64,");
    assert_holds(&sandbox.text("xml/junit.xml"), r#"tests="1" failures="1" errors="0""#);
}

#[test]
fn no_input_is_written_over() {
    let sandbox = suite(&[("skin", ""), ("textured", "input = 't.obj'")]);
    sandbox.write("t.mtl", "newmtl m\nmap_Kd golden/skin.png\n");
    sandbox
        .write("t.obj", "mtllib t.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1");
    sandbox.save("golden/skin.png", &RgbaImage::from_pixel(1, 1, [9, 9, 9, 255].into()));
    for input in ["rastrum.toml", "t.obj", "golden/skin.png"] {
        sandbox.refuses(&format!("test --junit {input}"), "will not write over it");
    }
    assert_eq!(statuses(&sandbox, 1, "--update"), json!(["error", "created"]));
    assert_eq!(sandbox.image("golden/skin.png").dimensions(), (1, 1));
    assert_holds(&sandbox.run(2, "test --junit t.mtl").err, "will not write over it");
}

/// A pipe can be read only once.
#[cfg(target_os = "linux")]
#[test]
fn a_shared_model_is_loaded_once() {
    let names: Vec<_> = (0..12).map(|number| number.to_string()).collect();
    let cases: Vec<_> = names.iter().map(|name| (&**name, "input = '/dev/stdin'")).collect();
    let out = suite(&cases).feed(0, "test --update --threads 4", SQUARE).out;
    assert_holds(&out, "12 created");
}

#[test]
fn the_example_passes() {
    let sandbox = Sandbox::new();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/suite/rastrum.toml");
    let run = sandbox.command("test").arg(example).output().unwrap();
    let out = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success() && run.stderr.is_empty() && !out.contains("unused"), "{run:?}");
}

/// A worker that loaded one model used to take up another meanwhile, whose lock a second held.
#[test]
fn scenes_may_name_the_same_models_in_opposite_orders() {
    let sandbox = suite(&[("a", "input = 'a.toml'"), ("b", "input = 'b.toml'")]);
    let mut objects: Vec<String> =
        (0..12).map(|k| format!("[[object]]\nmodel = '{k}.obj'\n")).collect();
    (0..12).for_each(|k| _ = sandbox.write(format!("{k}.obj"), SQUARE.repeat(300)));
    sandbox.write("a.toml", format!("version = 1\n{}", objects.concat()));
    objects.reverse();
    sandbox.write("b.toml", format!("version = 1\n{}", objects.concat()));
    assert_eq!(statuses(&sandbox, 0, "--update"), json!(["created", "created"]));
    for _ in 0..30 {
        assert_eq!(statuses(&sandbox, 0, "--threads 4"), json!(["passed", "passed"]));
    }
}
