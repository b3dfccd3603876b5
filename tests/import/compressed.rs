//! Draco, meshopt and KTX2. The files in `compressed/` hold the square and its tiles, as the formats'
//! reference encoders wrote them.

use rastrum::{ErrorKind, Format, Shading};
use serde_json::json;

use crate::damage::survives;
use crate::gltf::Gltf;
use crate::support::*;

const DRACO: &[u8] = include_bytes!("compressed/draco.glb");
const MESHOPT: &[u8] = include_bytes!("compressed/meshopt.glb");
const DRACO_MESH: &[u8] = include_bytes!("compressed/square.drc");
const DRACO_CLOUD: &[u8] = include_bytes!("compressed/cloud.drc");
const ETC1S: &[u8] = include_bytes!("compressed/etc1s.ktx2");
const UASTC: &[u8] = include_bytes!("compressed/uastc.ktx2");

/// A GLB with a part of its JSON replaced wherever it stands.
fn edited(glb: &[u8], from: &str, to: &str) -> Vec<u8> {
    let end = 20 + u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let text = str::from_utf8(&glb[20..end]).unwrap();
    assert!(text.contains(from), "{from}");
    let text = text.replace(from, to);
    [&glb[..12], &(text.len() as u32).to_le_bytes(), b"JSON", text.as_bytes(), &glb[end..]].concat()
}

fn with_ktx2(texture: &[u8]) -> Vec<u8> {
    let mut gltf = Gltf::square();
    let view = gltf.view(texture);
    gltf.set("", "images", json!([{"bufferView": view}]))
        .set("", "textures", json!([{"extensions": {"KHR_texture_basisu": {"source": 0}}}]))
        .set("", "extensionsRequired", json!(["KHR_texture_basisu"]))
        .glb()
}

#[test]
fn compressed_geometry_has_its_positions_uvs_and_normals() {
    for file in [DRACO, MESHOPT, &edited(MESHOPT, "EXT_meshopt", "KHR_meshopt")] {
        assert_shows(&clean(file), TILES);
        assert_normals(&clean(file), "cc80e6");
    }
}

#[test]
fn a_draco_file_is_a_mesh_or_a_cloud_with_its_colours() {
    let (mesh, cloud) = (read(DRACO_MESH), clean(DRACO_CLOUD));
    assert_eq!(
        (mesh.format(), mesh.mesh().triangle_count(), cloud.point_count()),
        (Format::Draco, 2, 4)
    );
    assert_shows(mesh.mesh(), "ff8000");
    assert_quarters(&draw_wide(&cloud, Shading::Unlit), "ff8000");
}

#[test]
fn both_basis_codecs_are_decoded() {
    assert_shows(&clean(with_ktx2(UASTC)), TILES);
    let image = draw(&clean(with_ktx2(ETC1S)), Shading::Unlit, [1.0, 1.0, 0.0].into(), 1.0);
    // ETC1S has five bits a channel, and moves all three together.
    assert_eq!(
        [(8, 8), (24, 24)].map(|at| image[at].0.map(|level| level / 32)),
        [[7, 0, 0, 7], [7, 7, 0, 7]]
    );
}

#[test]
fn sizes_are_refused_before_anything_is_unpacked() {
    let bomb = |count: &str| {
        edited(
            MESHOPT,
            r#""byteStride":8,"count":4"#,
            &format!(r#""byteStride":8,"count":{count}"#),
        )
    };
    assert_eq!(
        assert_refused(bomb("4000000000"), "bytes of unpacked buffer views").kind(),
        ErrorKind::Limit
    );
    assert_refused(
        bomb("100000000"),
        "the meshopt data of view 3: it cannot be decoded (it is too short",
    );
    assert_refused(edited(DRACO, r#""count":6"#, r#""count":1"#), "the Draco data of view 1");
    assert_refused(edited(DRACO, r#""count":6"#, r#""count":4000000000"#), "the limit is");

    let patched =
        |at: usize, word: u32| [&UASTC[..at], &word.to_le_bytes(), &UASTC[at + 4..]].concat();
    assert_warns(&read(with_ktx2(&patched(20, 100_000))), "the limit is 16384 a side");
    assert_warns(&read(with_ktx2(&patched(100, 1))), "claims more data than its size can hold");
    assert_warns(&read(with_ktx2(&patched(36, 6))), "a KTX2 array or cube map");
}

#[test]
fn damaged_files_never_panic() {
    for (name, file) in
        [("a.glb", DRACO), ("b.glb", MESHOPT), ("c.drc", DRACO_MESH), ("d.drc", DRACO_CLOUD)]
    {
        survives(name, file, name);
    }
    for texture in [ETC1S, UASTC] {
        survives("tiles.png", texture, "model.obj");
    }
}
