//! The awkward files in `cases/`, each with an `expect.json` that gives its right result.

use std::fs;
use std::path::Path;

use rastrum::glam::DVec3;
use rastrum::{Color, Cull, Loader, Settings, Shading};
use regex::Regex;
use serde_json::Value;

use crate::support::{assert_quarters, draw_with};

#[test]
fn every_case_has_its_expected_result() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/import/cases");
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<_> = entries.filter(|path| path.is_dir()).collect();
    assert!(!cases.is_empty());
    let failed = cases.iter().filter(|case| std::panic::catch_unwind(|| check(case)).is_err());
    assert_eq!(failed.collect::<Vec<_>>(), Vec::<&Path>::new());
}

fn check(case: &Path) {
    let expect: Value =
        serde_json::from_slice(&fs::read(case.join("expect.json")).unwrap()).unwrap();
    let pattern =
        |key: &str| expect[key].as_str().map(|text| Regex::new(&format!("(?i){text}")).unwrap());
    let name = expect["model"].as_str().unwrap_or("model.obj");
    let needs = [
        (".stl", cfg!(feature = "stl")),
        (".ply", cfg!(feature = "ply")),
        (".off", cfg!(feature = "off")),
        (".3mf", cfg!(feature = "3mf")),
        (".dae", cfg!(feature = "collada")),
        (".gz", cfg!(feature = "archives")),
        (".zip", cfg!(feature = "archives")),
    ];
    if needs.iter().any(|(ending, is_built)| name.contains(ending) && !is_built) {
        return;
    }
    let outcome = Loader::new().load(case.join(name));
    if let Some(refusal) = pattern("refused") {
        let error = outcome.unwrap_err().to_string();
        return assert!(refusal.is_match(&error), "{error}");
    }

    let model = outcome.unwrap();
    let warnings: String = model.warnings().iter().map(|warning| format!("{warning}\n")).collect();
    assert!(
        pattern("warns").map_or(warnings.is_empty(), |it| it.is_match(&warnings)),
        "{warnings}"
    );

    let flag = |name: &str, default: &str| -> Vec<f64> {
        let text = expect["flags"][name].as_str().unwrap_or(default);
        text.split(',').map(|number| number.parse().unwrap()).collect()
    };
    let (centre, reach) =
        (DVec3::from_slice(&flag("--target", "1,1,0")), flag("--window", "-1,1")[1]);
    let colors: Vec<_> =
        expect["corners"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
    let mut settings = Settings::new().shading(Shading::Unlit).background(Color::BLACK);
    if expect["flags"]["--cull"] == "back" {
        settings = settings.cull(Cull::Back);
    }
    assert_quarters(&draw_with(model.mesh(), settings, centre, reach), &colors.join(" "));
}
