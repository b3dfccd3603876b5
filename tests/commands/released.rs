//! What a user of each release has stored still works.

use std::path::Path;

use crate::support::Sandbox;

/// A folder with the assets and a copy of everything in `tests/released`, where they were.
fn stored() -> Sandbox {
    let (sandbox, root) = (Sandbox::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    for folder in ["assets", "tests/released"] {
        let entries = walkdir::WalkDir::new(root.join(folder)).into_iter().map(Result::unwrap);
        for file in entries.filter(|entry| entry.file_type().is_file()) {
            sandbox.write(
                file.path().strip_prefix(root).unwrap(),
                std::fs::read(file.path()).unwrap(),
            );
        }
    }
    sandbox
}

#[test]
fn goldens_suites_and_scenes_pass() {
    let result = stored().json(0, "test tests/released/0.1/rastrum.toml");
    assert_eq!(
        (&result["counts"]["passed"], &result["unused"]),
        (&8.into(), &serde_json::json!([]))
    );
}

#[test]
fn a_finished_batch_is_not_drawn_again() {
    let sandbox = stored();
    for arguments in sandbox.text("tests/released/0.1/batch/commands.txt").lines() {
        let mut command = sandbox.command(arguments);
        let run = command.current_dir(sandbox.path("tests/released/0.1/batch")).output().unwrap();
        assert!(run.stdout.starts_with(b"0 drawn, 1 skipped, 0 failed"), "{arguments}: {run:?}");
    }
}
