use std::path::Path;

use rastrum::{ErrorKind, Format, Loader};

use crate::support::*;

#[test]
fn what_is_not_a_mesh_is_named() {
    for (content, kind) in [
        (&b""[..], "empty"),
        (b" \r\n", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"\n<!DOCTYPE HTML>\n<title>Not found</title>", "web page"),
        (b"<?xml version=\"1.0\"?><robot/>", "an XML file"),
        (b"ISO-10303-21;\n", "a STEP file (FreeCAD can export it"),
        (b"#usda 1.0\n", "a USD file (Blender can export it"),
        (b"PXR-USDC\0", "a USD file"),
        (b"BLENDER-v300", "a Blender file"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        (TILES_PNG, "PNG"),
        (b"Dear reader,\n", "nothing to draw"),
    ] {
        assert_eq!(assert_refused(content, kind).kind(), ErrorKind::Format);
    }
}

#[test]
fn content_counts_for_more_than_the_extension() {
    let folder = Folder::new().with("model.ply", format!("{SQUARE}f 1 2 3"));
    assert_eq!(folder.load("model.ply").format(), Format::Obj);
}

#[test]
fn a_missing_file_is_named() {
    let error = rastrum::load("no/such.obj").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Io, Some(Path::new("no/such.obj"))));
}

#[test]
fn extensions_are_known_in_any_case() {
    let knows = |name: &str| Loader::knows_extension(Path::new(name));
    assert!(["a.OBJ", "a.stl", "a.Ply", "a.gltf", "a.glb"].into_iter().all(knows));
    assert!(
        ["a.3MF", "a.fbx", "a.dae", "a.zae", "a.off", "a.zip", "a.stl.GZ"].into_iter().all(knows)
    );
    assert!(!["a.mtl", "obj", "a.obj.png", "a.tar.gz"].into_iter().any(knows));
}

#[cfg(not(feature = "ply"))]
#[test]
fn a_format_that_is_compiled_out_names_its_feature() {
    assert_refused("ply\n", "`ply` cargo feature");
}
