use std::fmt::Write;

use rastrum::glam::DVec3;
use rastrum::{ErrorKind, Loader};

use crate::support::*;

/// The left and the right half of the square, as vertices 1 to 4 and 5 to 8.
const HALVES: &str = "v 0 0 0\nv 1 0 0\nv 1 2 0\nv 0 2 0\nv 1 0 0\nv 2 0 0\nv 2 2 0\nv 1 2 0\n";

/// A roof over the square, with its ridge along x = 1 and slopes of 45°.
const ROOF: &str = "v 0 0 0\nv 1 0 1\nv 1 2 1\nv 0 2 0\nv 2 0 0\nv 2 2 0\n";
const FLAT_SLOPES: &str = "2580da da80da";

fn with_paints(body: &str) -> Folder {
    let paints = "newmtl red\nKd 1 0 0\nnewmtl green\nKd 0 1 0\nnewmtl tiles\nmap_Kd tiles.png";
    Folder::new().with("paints.mtl", paints).with("model.obj", format!("mtllib paints.mtl\n{body}"))
}

#[test]
fn corners_are_resolved_one_by_one() {
    for faces in [
        "f -4/-4 -3/2 3/-2 4/4",
        "f 1/1/0 2/2/9 3/3/ 4/4/-5",
        "f 1//  2/2 3/3 4/4",
        "f 1/9 2/2 3/3 4/4",
        "f 1.0/1.0 +2/2 3/3 4/4",
        "f 1/1 2/2 3/3#one\nf 1/1 3/3 4/4",
    ] {
        let model = with_paints(&format!("usemtl tiles\n{SQUARE}{faces}"));
        assert_shows(&model.clean("model.obj"), TILES);
    }
}

#[test]
fn faces_may_come_before_their_vertices_and_materials_before_their_library() {
    let text = format!("usemtl tiles\nf 1/1 2/2 3/3 4/4\n{SQUARE}mtllib paints.mtl");
    assert_shows(&with_paints("").with("model.obj", text).clean("model.obj"), TILES);
}

#[test]
fn a_material_holds_across_objects_and_groups() {
    let model = with_paints(&format!("{HALVES}usemtl red\no a\nf 1 2 3 4\ng b c\nf 5 6 7 8"));
    assert_shows(&model.clean("model.obj"), "ff0000");
}

#[test]
fn dropping_a_face_keeps_the_materials_of_the_others() {
    for bad in [
        "f 1 2 3 9",
        "f 0 1 2",
        "f 1 2 -9",
        "f 1 2 x",
        "f 1 2",
        "f 1 2 99999999999999999999",
        "l 1 9",
    ] {
        let body = format!("{HALVES}usemtl red\n{bad}\nf 1 2 3 4\nusemtl green\nf 5 6 7 8\n{bad}");
        let model = with_paints(&body).load("model.obj");
        assert_warns(&model, "model.obj:11: ");
        assert_eq!((model.warnings()[0].count(), model.mesh().triangle_count()), (2, 4), "{bad}");
        assert_shows(model.mesh(), "ff0000 00ff00");
    }
}

#[test]
fn a_bad_position_keeps_its_slot_and_loses_its_faces() {
    for bad in ["nan", "-inf", "-nan(ind)", "1.#QNAN0", "-1.#INF00", "1e39"] {
        let model = read(format!("v 0 {bad} 0\n{HALVES}f 2 3 4 5\nf 6 7 8 9 1"));
        assert_warns(&model, "model:1: a position");
        assert_shows(model.mesh(), &format!("{GREY} 000000"));
    }
}

#[test]
fn a_file_of_only_broken_faces_says_why_it_is_empty() {
    assert_refused(format!("{SQUARE}f 5 6 7"), "model:9: nothing to draw: a face");
}

#[test]
fn strict_makes_the_first_warning_an_error() {
    let text = format!("{SQUARE}f 1 2 3\nwhat 1\nf 1 2");
    let error = Loader::new().strict(true).read(text.as_bytes(), "a.obj").unwrap_err();
    assert_eq!(
        error.to_string(),
        "a.obj:10: an unknown statement is skipped: `what` (only a warning if strict is off)"
    );
}

#[test]
fn lines_points_and_bare_vertices_are_counted() {
    let counts = |text: &str| {
        let mesh = clean(format!("{SQUARE}{text}"));
        [mesh.triangle_count(), mesh.line_count(), mesh.point_count()]
    };
    assert_eq!(counts("l 1/1 2/2 -1\np 1 2 3\nf 1 2 3"), [1, 2, 3]);
    assert_eq!(counts(""), [0, 0, 4]);
}

#[test]
fn vertex_colours_are_read_in_every_form() {
    let square =
        |color: &str| ["0 0", "2 0", "2 2", "0 2"].map(|xy| format!("v {xy} 0 {color}\n")).concat();
    for color in ["1 0.502 0", "255 128 0", "255 128 0 255", "1 0.502 0 1", "255 128 0 0"] {
        assert_shows(&clean(square(color) + "f 1 2 3 4"), "ff8000");
    }
    assert_shows(&clean(square("1 1 1 0.5") + "f 1 2 3 4"), "bcbcbc");
    let paint = format!("#MRGB {}\n#MRGB {}\n", "ff0000ff".repeat(4), "00FF8000".repeat(4));
    assert_shows(&clean(format!("{HALVES}{paint}f 1 2 3 4\nf 5 6 7 8")), "0000ff ff8000");
}

#[test]
fn smoothing_groups_overrule_the_crease_angle() {
    let roof =
        |left: &str, right: &str| clean(format!("{ROOF}{left}\nf 1 2 3 4\n{right}\nf 2 5 6 3"));
    assert_normals(&roof("", ""), FLAT_SLOPES);
    assert_normals(&roof("s 1", "s 2"), FLAT_SLOPES);
    assert_normals(&roof("s 1", "s off"), FLAT_SLOPES);
    assert_normals(&roof("s 1", ""), "5280f7 b380f4");
}

#[test]
fn only_the_normals_that_are_missing_are_generated() {
    for right in ["f 2 5 6 3", "f 2//2 5//2 6//2 3//2"] {
        let mesh = clean(format!("{ROOF}vn 0 0 5\nvn 0 0 0\nf 1//1 2//1 3//1 4//1\n{right}"));
        assert_normals(&mesh, "8080ff da80da");
    }
}

#[test]
fn a_concave_face_keeps_its_uvs() {
    let notch = "v 1.8 1 0\nvt 0.9 0.5\nf 2/2 5/5 3/3 4/4 1/1";
    let mesh = with_paints(&format!("usemtl tiles\n{SQUARE}{notch}")).clean("model.obj");
    assert_eq!(mesh.triangle_count(), 3);
    assert_shows(&mesh, TILES);
}

#[test]
fn a_face_may_have_very_many_corners_but_not_too_many() {
    let mut comb = String::from("v 0 -1 0\n");
    (0..9_998).for_each(|k| writeln!(comb, "v {k} {} 0", k % 2).unwrap());
    comb += "v 9997 -1 0\nf";
    (1..=10_000).for_each(|k| write!(comb, " {k}").unwrap());
    assert_eq!(clean(comb).triangle_count(), 9_998);
    let error =
        assert_refused(format!("{SQUARE}f{}", " 1".repeat(250_001)), "model:9: 250001 corners");
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn a_very_large_face_that_retraces_itself_is_left_as_a_fan() {
    let model = read(format!("{SQUARE}f{}", " 1 2 3 4 2 3 4".repeat(3000)));
    assert_warns(&model, "touches itself");
    assert_eq!(model.mesh().triangle_count(), 20_998);
}

/// Many blocks' worth of small squares along x, each with its own vertices.
fn long_file(last_line: &str) -> String {
    let mut text = String::new();
    for x in 0..20_000 {
        let (right, end) = (x + 1, ["\n", "\r\n", "\r"][x % 3]);
        write!(text, "v {x} 0 0{end}v {right} 0 0{end}v {right} 1 0{end}v {x} 1 0{end}").unwrap();
        write!(text, "f -4 -3 \\{end} -2 -1{end}").unwrap();
    }
    text + last_line
}

#[test]
fn indices_and_line_numbers_carry_across_blocks_on_any_number_of_threads() {
    for threads in [1, 3] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let model = read(long_file("f 1 2 80001"));
            assert_warns(&model, "model:120001: ");
            assert_eq!(model.mesh().triangle_count(), 40_000);
            assert_eq!(model.mesh().bounds(), [DVec3::ZERO, DVec3::new(20_000.0, 1.0, 0.0)]);
            assert_refused(long_file("v 1 2 three"), "model:120001: `three` is not a number");
        });
    }
}
