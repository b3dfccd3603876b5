use rastrum::{ErrorKind, Loader};

use crate::packing::{gzip, zip};
use crate::support::*;

const TRIANGLE: &[u8] = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const MTL: &[u8] = b"newmtl paint\nmap_Kd C:\\maps\\Tiles.png\n";

/// Overwrites a field of the first entry in the directory.
fn with_field(mut archive: Vec<u8>, offset: usize, value: &[u8]) -> Vec<u8> {
    let entry = archive.windows(4).position(|four| four == b"PK\x01\x02").unwrap();
    archive[entry + offset..][..value.len()].copy_from_slice(value);
    archive
}

#[test]
fn side_files_are_found_by_a_unique_name_in_any_folder() {
    let model = [("a/model.obj", PAINTED.as_bytes()), ("a/paint.mtl", MTL)];
    assert_shows(&clean(zip(&[model[0], model[1], ("b/c/tiles.png", TILES_PNG)])), TILES);
    assert_shows(&clean(zip(&[("source/a.zip", &zip(&model)), ("tiles.png", TILES_PNG)])), TILES);
    let twice = zip(&[model[0], model[1], ("b/tiles.png", TILES_PNG), ("c/tiles.png", TILES_PNG)]);
    assert_warns(&read(twice), "several other files have its name");
    let inner = zip(&[model[0], model[1], ("maps/tiles.png", TILES_PNG)]);
    assert_shows(&clean(zip(&[("source/a.zip", &inner), ("textures/tiles.png", b"")])), TILES);
}

#[test]
fn a_name_survives_another_encoding_or_ending() {
    for stored in ["ba\u{308}r.jpg", "b„r.jpg", "textures/bär.jpeg"] {
        let mtl = "newmtl paint\nmap_Kd bär.jpg\n".as_bytes();
        assert_shows(
            &clean(zip(&[("a.obj", PAINTED.as_bytes()), ("paint.mtl", mtl), (stored, TILES_PNG)])),
            TILES,
        );
    }
}

#[test]
fn a_print_job_comes_last_and_a_lone_entry_needs_no_ending() {
    assert_warns(&read(zip(&[("a.gcode.3mf", b""), ("b.obj", TRIANGLE)])), "`b.obj` is drawn");
    assert_eq!(clean(zip(&[("-", TRIANGLE)])).triangle_count(), 1);
}

#[test]
fn a_model_in_an_archive_sees_nothing_of_the_disk() {
    let folder =
        Folder::painted("Kd 1 0 0").with("a.zip", zip(&[("model.obj", PAINTED.as_bytes())]));
    let model = folder.load("a.zip");
    assert_shows(model.mesh(), GREY);
    assert_eq!(model.files(), [folder.path("a.zip")]);
}

#[test]
fn of_several_models_the_first_is_drawn_and_entry_chooses_another() {
    let square = format!("{SQUARE}f 1 2 3 4\n");
    let archive = zip(&[("a/deep.obj", square.as_bytes()), ("z.obj", TRIANGLE)]);
    let model = read(&archive);
    assert_eq!(model.triangle_count(), 1);
    assert_warns(&model, "--entry chooses `a/deep.obj`");

    let entry =
        |name, content: &[u8]| Loader::new().strict(true).entry(name).read(content, "model");
    for name in ["a/deep.obj", "deep.obj", "a\\deep.obj", "./a"] {
        assert_eq!(entry(name, &archive).unwrap().triangle_count(), 2);
    }
    let error = entry("eep.obj", &archive).unwrap_err().to_string();
    assert!(error.contains("--entry chooses `z.obj`, `a/deep.obj`"), "{error}");
    assert!(entry("z.obj", TRIANGLE).unwrap_err().to_string().contains("this is none"));
}

#[test]
fn every_gzip_member_is_read_and_side_files_lie_beside_it() {
    let (start, end) = PAINTED.split_at(PAINTED.len() / 2);
    let file = [gzip(start), gzip(end), vec![0; 9]].concat();
    assert_shows(
        &Folder::painted("map_Kd tiles.png").with("a.obj.gz", file).clean("a.obj.gz"),
        TILES,
    );
}

#[test]
fn an_archive_without_a_model_says_what_it_holds() {
    assert_refused(zip(&[]), "the archive has no model");
    assert_refused(zip(&[("notes.txt", b""), ("._a.obj", b"")]), "the archive has no model");
    assert_refused(zip(&[("part.STEP", b"")]), "`part.STEP` is a STEP file (FreeCAD");
    assert_refused(zip(&[("scene.usdc", b"")]), "a USD file");
    assert_refused(zip(&[("source/a.rar", b"")]), "a RAR archive");
    assert_refused(
        gzip([&b"a.obj"[..], &[0; 252], b"ustar\0", &[0; 249], TRIANGLE].concat()),
        "a tar archive",
    );
}

#[test]
fn damage_is_named() {
    let (archive, packed) = (zip(&[("a.obj", TRIANGLE)]), gzip(TRIANGLE));
    assert_refused(&archive[..archive.len() / 2], "truncated or damaged");
    assert_refused(&packed[..packed.len() / 2], "truncated");
    assert_refused(with_field(archive.clone(), 16, b"oops"), "checksum");
    assert_refused(with_field(archive.clone(), 8, &[1]), "encrypted");
    assert_refused(with_field(archive, 10, &[14]), "another method than deflate");
    assert_refused(zip(&[("a.obj", b"v 0 0 0\nv x 0 0\n")]), "model/a.obj:2: ");
}

#[test]
fn an_entry_may_not_lead_out() {
    for name in ["../x", "a/../../x.obj", "..\\x"] {
        assert_refused(zip(&[("a.obj", TRIANGLE), (name, b"")]), "leads out of the archive");
    }
}

#[test]
fn what_unpacks_past_the_limit_is_refused() {
    let stated = with_field(zip(&[("a.obj", TRIANGLE)]), 24, &(257_u32 << 20).to_le_bytes());
    let nested = (0..5).fold(TRIANGLE.to_vec(), |inner, _| gzip(inner));
    for (archive, cause) in [
        (stated, "unpacks to more than 256 MiB"),
        (gzip(gzip(vec![b' '; 1 << 20]).repeat(300)), "unpacks to more than 256 MiB"),
        (nested, "one inside another"),
    ] {
        assert_eq!(assert_refused(archive, cause).kind(), ErrorKind::Limit);
    }
}
