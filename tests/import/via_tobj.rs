use std::fmt::Write;

use proptest::prelude::*;
use rastrum::glam::DVec3;
use rastrum::{Mesh, ObjReader, Shading, tobj};

use crate::support::*;

const LIBRARY: &str = "newmtl m0\nKd 1 0.2 0\nKs 0.5 0.5 0.5\nNs 20\n\
    newmtl m1\nmap_Kd -s 2 2 1 tiles.png\nnewmtl m2\nKd 0 0 1\nKe 0.2 0 0\nTr 0.5\n";

fn picture(mesh: &Mesh) -> image::RgbaImage {
    draw(mesh, Shading::Smooth, DVec3::ZERO, 1.0)
}

/// Polygons with vertices of their own, each after a `usemtl`, in one corner format.
fn clean_obj() -> impl Strategy<Value = String> {
    let corner = prop::array::uniform8(-64..=64_i8);
    let face = (0..3, prop::collection::vec(corner, 3..7));
    let formats = prop::sample::select(&["K", "K/K", "K//K", "K/K/K"]);
    (prop::collection::vec(face, 1..8), formats, any::<bool>()).prop_map(
        |(faces, format, relative)| {
            let (mut text, mut count) = (String::from("mtllib paint.mtl\n"), 0);
            for (material, corners) in faces {
                for corner in &corners {
                    let [x, y, z, u, v, a, b, c] = corner.map(|n| f32::from(n) / 50.0);
                    writeln!(text, "v {x} {y} {z}").unwrap();
                    if format.starts_with("K/K") {
                        writeln!(text, "vt {u} {v}").unwrap();
                    }
                    if format.matches('/').count() == 2 {
                        writeln!(text, "vn {a} {b} {c}").unwrap();
                    }
                }
                let len = corners.len() as i32;
                count += len;
                write!(text, "usemtl m{material}\nf").unwrap();
                for back in -len..0 {
                    let index = if relative { back } else { count + 1 + back };
                    write!(text, " {}", format.replace('K', &index.to_string())).unwrap();
                }
                text.push('\n');
            }
            text
        },
    )
}

proptest! {
    #![proptest_config(crate::common::seeded(64))]

    #[test]
    fn both_readers_and_the_conversion_give_the_same_picture(text in clean_obj()) {
        let folder = Folder::new().with("paint.mtl", LIBRARY).with("model.obj", text);
        let path = folder.path("model.obj");
        let native = picture(&folder.clean("model.obj"));

        let model = folder.loader().obj_reader(ObjReader::Tobj).load(&path)?;
        prop_assert!(picture(model.mesh()) == native);

        for single_index in [false, true] {
            let options = tobj::LoadOptions { single_index, ..Default::default() };
            let (models, materials) = tobj::load_obj(&path, &options)?;
            let model = rastrum::from_tobj(&models, &materials?, &folder.path(""))?;
            prop_assert!(picture(model.mesh()) == native);
        }
    }
}

#[test]
fn what_tobj_cannot_read_is_an_error_that_says_so() {
    let loader = rastrum::Loader::new().obj_reader(ObjReader::Tobj);
    let error = loader.read(format!("{SQUARE}f 1 2 9").as_bytes(), "model").unwrap_err();
    assert!(error.cause().starts_with("tobj"), "{error}");
}

#[test]
fn a_model_with_a_dangling_index_is_refused() {
    let mesh = tobj::Mesh { positions: vec![0.0; 9], indices: vec![0, 1, 3], ..Default::default() };
    let error = rastrum::from_tobj(&[tobj::Model::new(mesh, "lid".into())], &[], "".as_ref());
    assert_eq!(error.unwrap_err().cause(), "`lid`: an index is out of range");
}
