//! The command's work, done from Rust.

use rastrum::job::{Job, Options};
use rastrum::{ErrorKind, Renderer, Scene, Settings};

#[test]
fn a_job_writes_the_picture_that_the_renderer_draws() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut options) = (folder.path().join("house.png"), Options::new());
    options.set("size", [48, 32]).unwrap().set("shadows", true).unwrap();
    options.set("output", path.clone()).unwrap();
    let report = Job::new("assets/house.obj", &options).unwrap().run().unwrap();
    assert_eq!(report.files(), std::slice::from_ref(&path));

    let scene = Scene::from(rastrum::load("assets/house.obj").unwrap());
    let frame = Renderer::new().render(&scene, &Settings::new().size(48, 32).shadows(true));
    assert!(rastrum::golden::read_image(path).unwrap() == *frame.unwrap().image());
}

#[test]
fn serde_reads_options_and_they_lie_over_a_scene_file() {
    let options: Options = serde_json::from_str(r#"{"aa": 1, "shading": "flat"}"#).unwrap();
    let job = Job::new("assets/sheet.toml", &options).unwrap().load().unwrap();
    assert!(job.scene().triangle_count() > 0);
    assert!(format!("{:?}", job.settings().unwrap()).contains("samples: 1,"));
}

#[test]
fn a_bad_option_is_named_with_its_cause() {
    let misspelt = Options::new().set("sise", 64).unwrap_err();
    assert_eq!(misspelt.kind(), ErrorKind::Invalid);
    assert!(misspelt.to_string().contains("size"), "{misspelt}");
    let wrong = serde_json::from_str::<Options>(r#"{"aa": 3}"#).unwrap_err().to_string();
    assert!(wrong.contains("aa") && wrong.contains('8'), "{wrong}");
}

#[test]
fn a_run_reports_the_warnings_of_its_model() {
    let folder = tempfile::tempdir().unwrap();
    let (model, mut options) = (folder.path().join("a.obj"), Options::new());
    std::fs::write(&model, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n").unwrap();
    options.set("size", 8).unwrap().set("output", folder.path().join("a.png")).unwrap();
    let report = Job::new(model, &options).unwrap().run().unwrap();
    assert!(matches!(report.warnings(), [only] if only.contains("a.obj:5")), "{report:?}");
}
