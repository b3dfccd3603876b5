//! `rastrum diff`, alone and under git.

use std::process::Command;

use serde_json::json;

use crate::support::{SQUARE, Sandbox, assert_holds, column};

const TETRAHEDRON: &str =
    "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

#[test]
fn the_json_has_the_measures_and_every_view() {
    let sandbox = Sandbox::new();
    sandbox
        .write("solid.obj", TETRAHEDRON)
        .write("fan.obj", SQUARE.replace("f 1 2 3 4", "f 2 3 4\nf 2 4 1"));
    let result = sandbox.json(1, "diff square.obj solid.obj");
    let bounds = json!({ "min": [-1.0, -1.0, 0.0], "max": [1.0, 1.0, 0.0] });
    assert_eq!(
        result["old"],
        json!({ "triangles": 2, "bounds": bounds, "area": 4.0, "volume": null })
    );
    assert_eq!(
        (&result["same"], result["new"]["volume"].as_f64().map(f64::round)),
        (&json!(false), Some(36.0))
    );

    let result = sandbox.json(0, "diff square.obj fan.obj");
    assert_eq!(column(&result["views"], "added_pixels"), json!(vec![0; 14]));
    assert_eq!(result["views"][4]["view"], "top");
}

#[cfg(unix)]
#[test]
fn it_draws_and_writes_a_table() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a|*b*.obj",
        format!("mtllib lost.mtl\nusemtl red\n{}", SQUARE.replace("v 1 1 0", "v 1 2 0")),
    );
    let output = sandbox
        .run(1, "diff square.obj a|*b*.obj --markdown --strict -o change.png --size 200x100");
    assert_holds(&output.out, r"**a\|\*b\*.obj**: the shapes differ: something was added");
    assert_holds(&output.out, "| Area | 4 | 5 | +25% |");
    assert_eq!((sandbox.image("change.png").dimensions(), &*output.err), ((600, 100), ""));
    let piped = sandbox.run(1, "diff square.obj a|*b*.obj -o - --size 200x100 --threads 1");
    assert!(piped.bytes == sandbox.read("change.png"));
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.obj", "").write("model.png", SQUARE);
    sandbox.refuses("diff square.obj empty.obj", "empty.obj: the file is empty");
    sandbox.refuses("diff /dev/null /dev/null", "no shape to compare");
    sandbox.refuses("diff square.obj triangle.obj --threshold -1", "not negative");
    sandbox.refuses("diff square.obj triangle.obj --view top,front", "only one named view");
    sandbox.refuses("diff square.obj model.png -o model.png", "will not write over it");
}

/// With the manual's own configuration and CI step.
#[cfg(unix)]
#[test]
fn git_shows_changed_added_and_deleted_models() {
    if Command::new("git").arg("--version").output().is_err() {
        return eprintln!("skipped: git is not installed");
    }
    let manual = include_str!("../../docs/golden-tests.md");
    let configuration = manual.split("```ini\n").nth(1).unwrap().split("```").next().unwrap();
    let step = manual.split("- run: |\n").nth(1).unwrap().split("```").next().unwrap();

    let sandbox = Sandbox::new();
    sandbox.write(
        "gitconfig",
        format!("[user]\nname = test\nemail = test@example.com\n{configuration}"),
    );
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_rastrum")).parent().unwrap();
    let shell = |script: &str| {
        let mut command = Command::new("sh");
        command.args(["-ec", script]).current_dir(sandbox.path("")).env_clear();
        command.env("PATH", format!("{}:{}", binary.display(), std::env::var("PATH").unwrap()));
        command
            .env("GIT_CONFIG_GLOBAL", sandbox.path("gitconfig"))
            .env("GITHUB_STEP_SUMMARY", "summary.md");
        let output = command.env("GITHUB_BASE_REF", "main").output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    shell("git init -q -b main . && git add *.obj && git commit -qm old && git branch origin/main");
    sandbox
        .write("square.obj", SQUARE.replace("v 1 1 0", "v 1 2 0"))
        .write("new parts/solid.obj", TETRAHEDRON);
    shell("git rm -q triangle.obj && git add '*.obj' && git commit -qm new");

    let said = shell("git difftool -y -t rastrum HEAD~");
    shell(step);
    for text in [said, sandbox.text("summary.md")] {
        for part in [
            "something was added",
            "new parts/solid.obj\n",
            "the model is new",
            "the model is gone",
        ] {
            assert_holds(&text, part);
        }
    }
    for name in ["square.obj.diff.png", "triangle.obj.diff.png", "new parts-solid.obj.diff.png"] {
        assert_eq!(sandbox.image(name).dimensions(), (1920, 480));
    }
}
