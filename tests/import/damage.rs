//! Damaged files give a picture or an error that blames the file, and never a panic. These are
//! the quick, seeded relatives of the targets in `.ci/fuzz/`.

use rastrum::glam::DVec3;
use rastrum::{ErrorKind, Shading};

use crate::support::*;

const OBJ: &str = "mtllib paint.mtl\nv 0 0 0 1 0 0\nv 2 0 0\nv 2 2 0\nv 1 0.5 0\nv 0 2 0\nvt 0 0\nvt 1 1\n\
    vn 0 0 1\n#MRGB ff102030\ns 1\nusemtl paint\nf 3/1/1 4/2/1 5/-1 1//1 \\\n -4\nl 1 2 3\np 4\n";

const MTL: &str = "newmtl paint\nKd 1 0.5 0\nKs 0.5\nNs 20\nd 0.9\nPr 0.5\n\
    map_Kd -s 2 2 1 -o 0.5 -clamp on tiles.png\nmap_d tiles.png\nbump -bm 2 tiles.png\n";

/// Every prefix of `file`, then copies of it with a few bytes changed or words put in.
fn damaged(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    const WORDS: &[&str] =
        &["-", "0", "9", "nan", "1e38", "4294967295", "/", "\\", "\n", " ", ",", "#"];
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = move |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let mutants = (0..500).map(move |_| {
        let mut file = file.to_vec();
        for _ in 0..=below(3) {
            let at = below(file.len());
            match below(3) {
                0 => file[at] = below(256) as u8,
                1 => file[at] ^= 1 << below(4),
                _ => drop(file.splice(at..=at, WORDS[below(WORDS.len())].bytes())),
            }
        }
        file
    });
    (0..file.len()).map(|len| file[..len].to_vec()).chain(mutants)
}

/// Damages the file `name`, and loads `model` each time.
pub fn survives(name: &str, file: impl AsRef<[u8]>, model: &str) {
    let mut folder = Folder::painted("map_Kd tiles.png");
    let mut pictures = 0;
    for content in damaged(file.as_ref()) {
        folder = folder.with(name, &content);
        match folder.loader().load(folder.path(model)) {
            Ok(model) => {
                let posed = model.mesh().posed(0, 2.0);
                draw(posed.as_ref().unwrap_or(model.mesh()), Shading::Smooth, DVec3::ONE, 2.0);
                pictures += 1;
            }
            Err(error) => assert!(
                error.kind() != ErrorKind::Invalid && error.path().is_some(),
                "{error}, for {}",
                content.escape_ascii()
            ),
        }
    }
    assert!(pictures > 0, "no damaged file got as far as a picture");
}

#[test]
fn obj() {
    survives("model.obj", OBJ, "model.obj");
}

#[test]
fn mtl() {
    survives("paint.mtl", MTL, "model.obj");
}

#[test]
fn texture() {
    survives("tiles.png", TILES_PNG, "model.obj");
}

#[cfg(feature = "stl")]
#[test]
fn stl() {
    survives("model.stl", crate::stl::TEXT, "model.stl");
    survives("model.stl", crate::stl::binary("solid", 2, 0x801f), "model.stl");
}

#[cfg(feature = "ply")]
#[test]
fn ply() {
    survives("model.ply", crate::ply::TEXT, "model.ply");
    survives("model.ply", crate::ply::binary(true), "model.ply");
}

#[cfg(feature = "gltf")]
#[test]
fn gltf() {
    survives("model.glb", crate::gltf::Gltf::square().glb(), "model.glb");
    survives("model.gltf", crate::gltf::Gltf::square().embedded(), "model.gltf");
}

#[cfg(feature = "off")]
#[test]
fn off() {
    survives("model.off", crate::off::TEXT, "model.off");
}

#[cfg(feature = "archives")]
#[test]
fn archives() {
    use crate::packing::{gzip, zip};
    survives(
        "model.zip",
        zip(&[("a.obj", PAINTED.as_bytes()), ("tiles.png", TILES_PNG)]),
        "model.zip",
    );
    survives("model.obj.gz", gzip(OBJ), "model.obj.gz");
}

#[cfg(feature = "3mf")]
#[test]
fn three_mf() {
    use crate::three_mf::{LAYERED, model, square};
    let triangles = r#"pid="5" p1="0" p2="0" p3="0" paint_color="0C841""#;
    survives(
        "part.model",
        model(&(LAYERED.to_owned() + &square(1, triangles)), r#"<item objectid="1"/>"#),
        "part.model",
    );
}

#[cfg(feature = "collada")]
#[test]
fn collada() {
    survives("model.dae", crate::collada::painted_square(), "model.dae");
}

#[cfg(feature = "fbx")]
#[test]
fn fbx() {
    survives("model.fbx", crate::fbx::square("", ""), "model.fbx");
}
