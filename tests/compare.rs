//! Comparing pictures, the life of a golden file, and reports.

use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use rastrum::ErrorKind;
use rastrum::golden::{
    Case, Golden, Outcome, Report, Tolerance, assert_matches, compare, diff_image, read_image,
};
use rastrum::image::{Rgba, RgbaImage};
use tempfile::tempdir;

/// A grey picture of 100x100, with some pixels redder by the given levels.
fn grey_with(changes: &[(u32, u32, u8)]) -> RgbaImage {
    let mut image = RgbaImage::from_pixel(100, 100, Rgba([100, 100, 100, 255]));
    changes.iter().for_each(|&(x, y, levels)| image[(x, y)][0] += levels);
    image
}

#[test]
fn a_failure_says_how_many_how_much_and_where() {
    let (actual, expected) = (grey_with(&[(9, 1, 2), (7, 3, 5), (4, 8, 40)]), grey_with(&[]));
    let within = |tolerance| compare(&actual, &expected, tolerance);
    assert_eq!(
        within(Tolerance::default()).to_string(),
        "2 of 10000 pixels differ by more than 2, in a 4x6 box at (4, 3); the largest difference \
         is 40, at (4, 8); tolerance 40 or max-pixels 2 would pass"
    );
    assert!(within(Tolerance::default().with_max_pixels(2)).passed());
    let passing = within(Tolerance::EXACT.with_max_pixels(1)).passing_tolerance().unwrap();
    assert_eq!(passing.levels(), 5);
    assert!(within(passing).passed() && !within(passing.with_levels(4)).passed());
}

#[test]
fn percentages_are_exact() {
    let allowed = |percent| Tolerance::EXACT.with_max_percent(percent).max_pixels(10_000);
    assert_eq!([0.57, 0.575, -1.0, f64::NAN, 1e30].map(allowed), [57, 57, 0, 0, 10_000]);
}

#[test]
fn alpha_counts_but_hidden_colour_does_not() {
    let dot = |pixel| RgbaImage::from_pixel(1, 1, Rgba(pixel));
    let largest = |a, b| compare(&dot(a), &dot(b), Tolerance::EXACT).largest_difference();
    assert_eq!(largest([255, 0, 0, 0], [0, 9, 0, 0]), 0);
    assert_eq!(largest([255, 0, 0, 1], [0, 0, 0, 0]), 1);
    assert_eq!(largest([5, 5, 5, 255], [5, 5, 5, 200]), 55);
}

#[test]
fn different_sizes_always_fail() {
    let (wide, tall) = (RgbaImage::new(6, 2), RgbaImage::new(2, 6));
    let anything = Tolerance::EXACT.with_levels(255).with_max_percent(100.0);
    assert!(!compare(&wide, &tall, anything).passed());
    assert_eq!(diff_image(&wide, &tall, anything).dimensions(), (26, 6));
}

#[test]
fn one_faint_pixel_stands_out_in_the_diff() {
    let diff = diff_image(&grey_with(&[(99, 99, 1)]), &grey_with(&[]), Tolerance::EXACT);
    assert_eq!([diff[(99, 99)][0], diff[(307, 99)][0]], [100, 101]);
    assert_eq!(diff[(203, 99)].0, [220, 0, 40, 255]);
    assert_eq!(diff[(201, 97)].0, [255, 215, 90, 255]);
}

#[test]
fn any_png_is_read_by_its_content() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("misnamed.jpg");
    let read = |width, color, depth, data: &[u8]| {
        let mut encoder = png::Encoder::new(fs::File::create(&path).unwrap(), width, 1);
        encoder.set_color(color);
        encoder.set_depth(depth);
        if color == png::ColorType::Indexed {
            encoder.set_palette(&[0, 0, 0, 1, 2, 3][..]);
            encoder.set_trns(&[255, 4][..]);
        }
        encoder.write_header().unwrap().write_image_data(data).unwrap();
        read_image(&path).map(RgbaImage::into_raw).map_err(|error| error.kind())
    };
    use png::{BitDepth::*, ColorType::*};
    assert_eq!(read(1, Indexed, One, &[0x80]), Ok(vec![1, 2, 3, 4]));
    assert_eq!(read(1, Grayscale, Sixteen, &[7, 7]), Ok(vec![7, 7, 7, 255]));
    assert_eq!(read(20_000, Grayscale, Eight, &[0; 20_000]), Err(ErrorKind::Limit));
}

#[test]
fn a_golden_is_made_only_when_asked_and_failures_are_cleared_away() {
    let folder = tempdir().unwrap();
    let golden = Golden::new(folder.path().join("new/a.b.png"));
    let updating = golden.clone().with_update(true);
    let step = |golden: &Golden, levels| {
        let status = golden.check(&grey_with(&[(1, 1, levels)])).unwrap().status();
        let files = ["a.b.png", "a.b.actual.png", "a.b.diff.png"];
        (status, files.map(|name| golden.path().with_file_name(name).exists()))
    };
    assert_eq!(step(&golden, 0), ("missing", [false, true, false]));
    assert_eq!(step(&updating, 0), ("created", [true, false, false]));
    assert_eq!(step(&golden, 9), ("failed", [true, true, true]));
    assert_eq!(step(&updating, 2), ("passed", [true, false, false]));
    assert!(read_image(golden.path()).unwrap() == grey_with(&[]));
    assert_eq!(step(&updating, 9), ("updated", [true, false, false]));
    assert_eq!(step(&golden, 9).0, "passed");

    fs::write(golden.path(), "version https://git-lfs.github.com/spec/v1\n").unwrap();
    let outcome = golden.check(&grey_with(&[])).unwrap();
    assert!(matches!(outcome, Outcome::Unreadable(error) if error.cause().contains("Git LFS")));
    assert_eq!(step(&updating, 0), ("updated", [true, false, false]));
}

#[test]
fn names_that_cannot_hold_a_golden_are_refused() {
    let folder = tempdir().unwrap();
    for name in ["a.jpg", "a.diff.png"] {
        let golden = Golden::new(folder.path().join(name)).with_update(true);
        assert_eq!(golden.check(&grey_with(&[])).unwrap_err().kind(), ErrorKind::Invalid);
    }
}

/// Runs itself in a child process, where the environment can be set safely.
#[test]
fn the_assertion_updates_only_when_told() {
    if let Some(path) = env::var_os("CHILD_GOLDEN") {
        return assert_matches(&grey_with(&[]), path);
    }
    let folder = tempdir().unwrap();
    let passes = |update| {
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--exact", "the_assertion_updates_only_when_told"]);
        child.env("CHILD_GOLDEN", folder.path().join("a.png")).env("RASTRUM_UPDATE", update);
        child.output().unwrap().status.success()
    };
    assert_eq!(["", "0", "false", "1", "0"].map(passes), [false, false, false, true, true]);
}

#[test]
fn a_report_puts_failures_first_and_keeps_names_as_text() {
    let folder = tempdir().unwrap();
    let golden = Golden::new(folder.path().join("a.png"));
    rastrum::export::save(&grey_with(&[]), golden.path()).unwrap();
    let mut report = Report::new("<b>");
    for (name, levels) in [("the-good-one", 0), ("<script>\"'&\u{1}", 50)] {
        let actual = grey_with(&[(1, 1, levels)]);
        let case = Case::new(name, golden.check(&actual), Duration::ZERO);
        report.add(case.with_pictures(&actual, &golden));
    }
    report.add(Case::new("broken", Err(read_image("<b>").unwrap_err()), Duration::ZERO));
    report.add_unused("<b>.png");

    let (html, xml) = (report.to_html(), report.to_junit());
    let escaped = r"&lt;script&gt;&quot;&#39;&amp;\u{1}";
    assert!(html.find(escaped).unwrap() < html.find("the-good-one").unwrap());
    assert_eq!(html.matches("data:image/png").count(), 3);
    assert!(xml.contains(escaped) && xml.contains(r#"tests="3" failures="1" errors="1""#));
    assert!(!html.contains("<b>") && !xml.contains("<b>"));
}
