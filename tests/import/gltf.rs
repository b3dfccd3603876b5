use base64::prelude::{BASE64_STANDARD, Engine};
use rastrum::{ErrorKind, Mesh};
use serde_json::{Value, json};

use crate::support::*;

/// A file under construction. It starts as the square, textured with the tiles.
pub struct Gltf {
    json: Value,
    buffer: Vec<u8>,
}

pub const PRIMITIVE: &str = "/meshes/0/primitives/0";
const BASE_TEXTURE: &str = "/materials/0/pbrMetallicRoughness/baseColorTexture";

impl Gltf {
    pub fn square() -> Self {
        let json = json!({
            "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {}, "material": 0}]}],
            "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
            "textures": [{"source": 0, "sampler": 0}], "samplers": [{}], "images": [{"bufferView": 0}],
            "accessors": [], "bufferViews": [], "buffers": [{}],
        });
        let mut gltf = Self { json, buffer: Vec::new() };
        gltf.view(TILES_PNG);
        gltf.attribute("POSITION", "VEC3", &[0., 0., 0., 2., 0., 0., 2., 2., 0., 0., 2., 0.]);
        gltf.attribute("TEXCOORD_0", "VEC2", &[0., 1., 1., 1., 1., 0., 0., 0.]);
        gltf.indices(4, &[0, 1, 2, 0, 2, 3]);
        gltf
    }

    pub fn set(&mut self, object: &str, key: &str, value: Value) -> &mut Self {
        self.json.pointer_mut(object).unwrap()[key] = value;
        self
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()});
        self.buffer.extend(bytes);
        self.push("bufferViews", view)
    }

    pub fn floats(&mut self, shape: &str, numbers: &[f32]) -> usize {
        let other = if shape == "SCALAR" { 1 } else { 16 };
        let count = numbers.len() / shape.strip_prefix("VEC").map_or(other, |n| n.parse().unwrap());
        let view = self.view(&numbers.iter().flat_map(|n| n.to_le_bytes()).collect::<Vec<_>>());
        let accessor =
            json!({"bufferView": view, "componentType": 5126, "type": shape, "count": count});
        self.push("accessors", accessor)
    }

    pub fn attribute(&mut self, name: &str, shape: &str, numbers: &[f32]) -> &mut Self {
        let accessor = self.floats(shape, numbers);
        self.set(&format!("{PRIMITIVE}/attributes"), name, accessor.into())
    }

    pub fn indices(&mut self, mode: u32, indices: &[u8]) -> &mut Self {
        let (view, count) = (self.view(indices), indices.len());
        let accessor =
            json!({"bufferView": view, "componentType": 5121, "type": "SCALAR", "count": count});
        let accessor = self.push("accessors", accessor);
        self.set(PRIMITIVE, "indices", accessor.into()).set(PRIMITIVE, "mode", mode.into())
    }

    pub fn glb(&self) -> Vec<u8> {
        let text = self.json.to_string();
        let word = |number: usize| (number as u32).to_le_bytes();
        let header = [
            *b"glTF",
            word(2),
            word(28 + text.len() + self.buffer.len()),
            word(text.len()),
            *b"JSON",
        ];
        [header.as_flattened(), text.as_bytes(), &word(self.buffer.len()), b"BIN\0", &self.buffer]
            .concat()
    }

    pub fn embedded(&mut self) -> String {
        let uri = format!(
            "data:application/octet-stream;base64,{}",
            BASE64_STANDARD.encode(&self.buffer)
        );
        format!("{:#}", self.set("/buffers/0", "uri", uri.into()).json)
    }

    pub fn mesh(&self) -> Mesh {
        clean(self.glb())
    }
}

fn bounds(gltf: &Gltf) -> [[f64; 3]; 2] {
    rounded_bounds(&gltf.mesh())
}

pub fn rounded_bounds(mesh: &Mesh) -> [[f64; 3]; 2] {
    mesh.bounds().map(|corner| ((corner * 1e3).round() / 1e3).to_array())
}

#[test]
fn data_may_be_binary_embedded_or_in_other_files() {
    let mut gltf = Gltf::square();
    assert_shows(&gltf.mesh(), TILES);
    assert_shows(&clean(format!("\u{feff}{}", gltf.embedded())), TILES);

    gltf.set("/buffers/0", "uri", json!("my%20data.bin")).set(
        "",
        "images",
        json!([{"uri": "tiles.png"}]),
    );
    let folder = Folder::new().with("model.gltf", gltf.json.to_string());
    let error = folder.loader().load(folder.path("model.gltf")).unwrap_err();
    assert_eq!(error.cause(), "the buffer `my data.bin` was not found");
    assert_shows(&folder.with("my data.bin", &gltf.buffer).clean("model.gltf"), TILES);
}

#[test]
fn every_primitive_mode_is_assembled() {
    let counts = [[0, 0, 4], [0, 2, 0], [0, 4, 0], [0, 3, 0], [1, 0, 0], [2, 0, 0], [2, 0, 0]];
    for (mode, counts) in (0..).zip(counts) {
        let mesh = Gltf::square().indices(mode, &[0, 1, 2, 3]).mesh();
        assert_eq!([mesh.triangle_count(), mesh.line_count(), mesh.point_count()], counts);
    }
    assert_shows(&Gltf::square().indices(5, &[3, 0, 2, 1]).mesh(), TILES);
    assert_shows(&Gltf::square().indices(6, &[1, 2, 3, 0]).mesh(), TILES);
}

#[test]
fn a_primitive_may_use_a_few_vertices_of_an_accessor() {
    assert_shows(&Gltf::square().indices(4, &[1, 2, 3]).mesh(), "ff0000 00ff00 000000 ffff00");
}

#[test]
fn a_mirrored_node_keeps_its_front_face() {
    let node =
        json!([{"children": [1], "translation": [2, 0, 0]}, {"mesh": 0, "scale": [-1, 1, 1]}]);
    let mut gltf = Gltf::square();
    gltf.attribute("NORMAL", "VEC3", &[1., 0., 1.].repeat(4)).set("", "nodes", node);
    assert_shows(&gltf.mesh(), "00ff00 ff0000 ffff00 0000ff");
    assert_normals(&gltf.mesh(), "2580da");
}

#[test]
fn a_back_face_shows_only_if_it_is_double_sided() {
    let mut gltf = Gltf::square();
    assert_shows(&gltf.indices(6, &[3, 2, 1, 0]).mesh(), "000000");
    assert_shows(&gltf.set("/materials/0", "doubleSided", json!(true)).mesh(), TILES);
}

#[test]
fn instances_are_placed_far_from_zero_without_loss() {
    let mut gltf = Gltf::square();
    let translations = gltf.floats("VEC3", &[0., 0., 0., 0., 0., 3.]);
    let instancing =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": translations}}});
    gltf.set("/nodes/0", "extensions", instancing).set("/nodes/0", "rotation", json!([0, 0, 1, 1]));
    gltf.set("/nodes/0", "translation", json!([6_000_000.01, 0, 0]));
    assert_eq!(gltf.mesh().triangle_count(), 4);
    assert_eq!(bounds(&gltf), [[5_999_998.01, 0.0, 0.0], [6_000_000.01, 2.0, 3.0]]);
}

#[test]
fn a_sparse_morph_target_applies_with_its_default_weight() {
    let mut gltf = Gltf::square();
    let (item, value) = (gltf.view(&[2]), gltf.view(&[0, 0, 127]));
    let sparse = json!({
        "count": 1, "indices": {"bufferView": item, "componentType": 5121}, "values": {"bufferView": value},
    });
    let target = json!({"componentType": 5120, "normalized": true, "type": "VEC3", "count": 4, "sparse": sparse});
    let target = gltf.push("accessors", target);
    gltf.set(PRIMITIVE, "targets", json!([{"POSITION": target}])).set(
        "/meshes/0",
        "weights",
        json!([0.5]),
    );
    assert_eq!(bounds(&gltf)[1], [2.0, 2.0, 0.5]);
}

#[test]
fn a_skin_follows_its_joints_and_not_its_node() {
    let mut gltf = Gltf::square();
    let unbind = gltf.floats(
        "MAT4",
        &rastrum::glam::Mat4::from_translation([0., -1., 0.].into()).to_cols_array(),
    );
    gltf.attribute("JOINTS_0", "VEC4", &[0.; 16]).attribute(
        "WEIGHTS_0",
        "VEC4",
        &[1., 0., 0., 0.].repeat(4),
    );
    let nodes =
        json!([{"mesh": 0, "skin": 0, "translation": [9, 9, 9]}, {"translation": [5, 1, 0]}]);
    gltf.set("", "nodes", nodes).set("/scenes/0", "nodes", json!([0, 1]));
    gltf.set("", "skins", json!([{"joints": [1], "inverseBindMatrices": unbind}]));
    assert_eq!(bounds(&gltf), [[5.0, 0.0, 0.0], [7.0, 2.0, 0.0]]);
}

#[test]
fn texture_transforms_and_wrap_modes_apply() {
    for (transform, wrap, colors) in [
        (json!({"offset": [1, 0]}), 10497, TILES),
        (json!({"offset": [1, 0]}), 33071, "00ff00 00ff00 ffff00 ffff00"),
        (json!({"offset": [1, 0]}), 33648, "00ff00 ff0000 ffff00 0000ff"),
        (json!({"rotation": std::f64::consts::FRAC_PI_2}), 10497, "0000ff ff0000 ffff00 00ff00"),
        (json!({"texCoord": 1}), 10497, "ffff00"),
    ] {
        let mut gltf = Gltf::square();
        gltf.attribute("TEXCOORD_1", "VEC2", &[0.75; 8]).set("/samplers/0", "wrapS", wrap.into());
        gltf.set(BASE_TEXTURE, "extensions", json!({"KHR_texture_transform": transform}));
        assert_shows(&gltf.mesh(), colors);
    }
}

#[test]
fn the_alpha_mode_decides_what_alpha_does() {
    for (mode, color) in [("OPAQUE", "ffffff"), ("MASK", "000000"), ("BLEND", "898989")] {
        let mut gltf = Gltf::square();
        gltf.attribute("COLOR_0", "VEC4", &[1., 1., 1., 0.25].repeat(4));
        assert_shows(&gltf.set("", "materials", json!([{"alphaMode": mode}])).mesh(), color);
    }
}

#[test]
fn a_primitive_without_a_material_looks_as_in_other_formats() {
    assert_shows(&Gltf::square().set(PRIMITIVE, "material", Value::Null).mesh(), GREY);
}

#[test]
fn what_cannot_be_read_is_refused_with_the_cause() {
    for (object, key, value, cause) in [
        ("", "extensionsRequired", json!(["KHR_gaussian_splatting"]), "`KHR_gaussian_splatting`"),
        ("/asset", "version", json!("1.0"), "version `1.0`"),
        ("", "asset", Value::Null, "JSON, but not glTF"),
        ("/nodes/0", "children", json!([0]), "cycle"),
        ("/nodes/0", "mesh", json!(7), "mesh 7 does not exist"),
        ("/nodes/0", "mesh", json!("first"), "model:1: bad glTF"),
        ("/accessors/0", "count", json!(4_000_000_000_u32), "claims 4000000000 items"),
        ("/bufferViews/1", "byteLength", json!(9999), "truncated"),
    ] {
        assert_refused(Gltf::square().set(object, key, value).glb(), cause);
    }
}

#[test]
fn deep_and_exploding_trees_are_refused() {
    for (levels, children, cause) in
        [(2000, 1, "levels of nodes"), (100, 2, "the limit is 200000000")]
    {
        let parents = (1..=levels).map(|next| json!({"children": vec![next; children]}));
        let nodes = parents.chain([json!({"mesh": 0})]).collect();
        assert_eq!(
            assert_refused(Gltf::square().set("", "nodes", nodes).glb(), cause).kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn whole_numbers_may_have_a_point_and_the_last_of_equal_keys_counts() {
    let text = Gltf::square().embedded();
    let respelled = text
        .replace("\"count\": 4", "\"count\": 4.0")
        .replace("\"mesh\": 0", "\"mesh\": 7,\"mesh\": 0e0");
    assert_ne!(respelled, text);
    assert_shows(&clean(&respelled), TILES);
    assert_refused(respelled.replace("\"count\": 6", "\"count\": 6.5"), "6.5");
    let line = text.lines().position(|line| line.contains("\"count\": 6")).unwrap() as u64 + 1;
    let refusal = assert_refused(text.replace("\"count\": 6", "\"count\": 6.5"), "6.5");
    assert_eq!(refusal.line(), Some(line));
}

#[test]
fn only_a_later_minimum_version_is_refused() {
    let mut gltf = Gltf::square();
    assert_shows(
        &gltf.set("", "asset", json!({"version": "2.9", "minVersion": "2.0"})).mesh(),
        TILES,
    );
    assert_refused(gltf.set("/asset", "minVersion", "2.1".into()).glb(), "needs glTF `2.1`");
}

#[test]
fn cesium_rtc_moves_the_model_without_loss() {
    let mut gltf = Gltf::square();
    gltf.set("", "extensionsRequired", json!(["CESIUM_RTC"]));
    gltf.set("", "extensions", json!({"CESIUM_RTC": {"center": [4e6, 0.001, 0]}}));
    assert_eq!(gltf.mesh().bounds(), [[4e6, 0.001, 0.0].into(), [4e6 + 2.0, 2.001, 0.0].into()]);
}

#[test]
fn an_extension_that_is_left_out_gets_a_note_and_no_warning() {
    let used = json!(["KHR_materials_unlit", "ACME_fur"]);
    let model = read(Gltf::square().set("", "extensionsUsed", used).glb());
    assert!(model.warnings().is_empty());
    assert!(matches!(model.notes(), [only] if only.cause().contains("`ACME_fur` is left out")));
}

#[test]
fn a_minification_filter_without_mipmaps_reads_the_largest_level() {
    let mut gltf = Gltf::square();
    // Every pixel's centre falls in the middle of the tiles' red quarter.
    let transform = json!({"KHR_texture_transform": {"offset": [0.25, 0.25], "scale": [640, 640]}});
    gltf.set(BASE_TEXTURE, "extensions", transform);
    for (filter, color) in [(9728, "ff0000"), (9729, "ff0000"), (9984, "bcbc89"), (9987, "bcbc89")]
    {
        assert_shows(&gltf.set("/samplers/0", "minFilter", filter.into()).mesh(), color);
    }
}

#[test]
fn a_mirrored_skin_keeps_its_front_face() {
    let mut gltf = Gltf::square();
    gltf.attribute("JOINTS_0", "VEC4", &[0.0; 16]).attribute(
        "WEIGHTS_0",
        "VEC4",
        &[1., 0., 0., 0.].repeat(4),
    );
    let root = json!({"children": [1, 2], "scale": [-1, 1, 1], "translation": [2, 0, 0]});
    gltf.set("", "nodes", json!([root, {"mesh": 0, "skin": 0}, {}])).set(
        "",
        "skins",
        json!([{"joints": [2]}]),
    );
    assert_shows(&gltf.mesh(), "00ff00 ff0000 ffff00 0000ff");
}

#[test]
fn points_without_normals_show_their_colour_and_their_emission() {
    let mut gltf = Gltf::square();
    let material = json!({"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}, "emissiveFactor": [0, 1, 0]});
    gltf.set("", "materials", json!([material])).indices(0, &[0, 1, 2, 3]);
    assert_quarters(&draw_wide(&gltf.mesh(), rastrum::Shading::Smooth), "ffff00");

    let mut with_normals = gltf.json.pointer(PRIMITIVE).unwrap().clone();
    with_normals["attributes"]["NORMAL"] = gltf.floats("VEC3", &[0., 0., 1.].repeat(4)).into();
    with_normals["mode"] = 1.into();
    gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(with_normals);
    assert_quarters(&draw_wide(&gltf.mesh(), rastrum::Shading::Smooth), "ffff00");

    // An unlit material has no emission, whatever it lists.
    gltf.json["materials"][0]["extensions"] = json!({"KHR_materials_unlit": {}});
    assert_quarters(&draw_wide(&gltf.mesh(), rastrum::Shading::Smooth), "ff0000");
}

#[test]
fn each_primitive_decides_whether_its_points_are_lit() {
    let mut gltf = Gltf::square();
    let mut plain = gltf.indices(0, &[0]).json.pointer(PRIMITIVE).unwrap().clone();
    plain["attributes"] = json!({"POSITION": gltf.floats("VEC3", &[2., 2., 0.])});
    plain.as_object_mut().unwrap().remove("indices");
    gltf.attribute("NORMAL", "VEC3", &[0., 0., 1.].repeat(4));
    gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(plain);
    gltf.set("", "materials", json!([{}]));
    let image = draw_wide(&gltf.mesh(), rastrum::Shading::Normals);
    let shows = |color: fn([u8; 4]) -> bool| image.pixels().any(|pixel| color(pixel.0));
    assert!(shows(|[r, _, b, _]| r.abs_diff(128) <= 1 && b == 255), "the normal +z");
    assert!(shows(|pixel| pixel == [255; 4]), "the base colour");
}

#[test]
fn transmission_thins_only_what_is_present_and_no_metal() {
    const PBR: &str = "/materials/0/pbrMetallicRoughness";
    let mut gltf = Gltf::square();
    gltf.set("/materials/0", "pbrMetallicRoughness", json!({"metallicFactor": 1}));
    gltf.set(
        "/materials/0",
        "extensions",
        json!({"KHR_materials_transmission": {"transmissionFactor": 1}}),
    );
    assert_shows(&gltf.mesh(), "ffffff");
    // Only the blue tile is a metal. Elsewhere a quarter of the white is left.
    gltf.set(PBR, "metallicRoughnessTexture", json!({"index": 0}));
    assert_shows(&gltf.mesh(), "898989 898989 ffffff 898989");

    gltf.set("/materials/0", "pbrMetallicRoughness", json!({"metallicFactor": 0}));
    let alphas = [0.3, 0.7, 0.7, 0.3].map(|alpha| [1.0, 1.0, 1.0, alpha]);
    assert_shows(&gltf.attribute("COLOR_0", "VEC4", alphas.as_flattened()).mesh(), "898989");
    assert_shows(&gltf.set("/materials/0", "alphaMode", "MASK".into()).mesh(), "000000 898989");
}
