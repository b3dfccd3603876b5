//! glTF's tangents, material extensions, variants and lights, from the file to the picture.

use rastrum::glam::DAffine2;
use rastrum::image::load_from_memory;
use rastrum::{
    Color, Light, Loader, MapKind, Material, Mesh, Settings, Shading, Texture, TextureMap,
};
use serde_json::{Value, json};

use crate::gltf::{Gltf, PRIMITIVE};
use crate::support::*;

fn square_of(material: Value) -> Gltf {
    let mut gltf = Gltf::square();
    gltf.attribute("NORMAL", "VEC3", &[0., 0., 1.].repeat(4)).set(
        "",
        "materials",
        json!([material]),
    );
    gltf
}

fn seen(mesh: &Mesh, settings: Settings) -> image::RgbaImage {
    draw_with(mesh, settings, [1.0, 1.0, 0.0].into(), 1.0)
}

#[test]
fn each_extension_gives_the_material_that_the_library_builds() {
    let tiles = load_from_memory(TILES_PNG).unwrap().into_rgba8();
    let [colors, numbers] = [Texture::from_image, Texture::from_linear_image]
        .map(|texture| TextureMap::new(texture(&tiles).unwrap()).transform(DAffine2::IDENTITY));
    let (map, tint) = (json!({"index": 0}), Color::linear(0.9, 0.5, 0.2));
    let plain = || Material::metallic_roughness(Color::linear(0.3, 0.3, 0.3), 0.0, 0.5);
    let with = |material: Material, kinds: &[MapKind]| {
        kinds.iter().fold(material, |material, &kind| {
            let is_color = matches!(kind, MapKind::SpecularColor | MapKind::SheenColor);
            material.with_map(kind, if is_color { &colors } else { &numbers }.clone())
        })
    };
    let cases = [
        (json!({"KHR_materials_ior": {"ior": 2.5}}), plain().with_ior(2.5)),
        (
            json!({"KHR_materials_specular": {"specularFactor": 0.8, "specularColorFactor": [0.9, 0.5, 0.2], "specularTexture": map, "specularColorTexture": map}}),
            with(plain().with_specular(0.8, tint), &[MapKind::Specular, MapKind::SpecularColor]),
        ),
        (
            json!({"KHR_materials_sheen": {"sheenColorFactor": [0.9, 0.5, 0.2], "sheenRoughnessFactor": 0.7, "sheenColorTexture": map, "sheenRoughnessTexture": map}}),
            with(plain().with_sheen(tint, 0.7), &[MapKind::SheenColor, MapKind::SheenRoughness]),
        ),
        (
            json!({"KHR_materials_clearcoat": {"clearcoatFactor": 0.9, "clearcoatRoughnessFactor": 0.6, "clearcoatTexture": map, "clearcoatRoughnessTexture": map, "clearcoatNormalTexture": map}}),
            with(
                plain().with_clearcoat(0.9, 0.6),
                &[MapKind::Clearcoat, MapKind::ClearcoatRoughness, MapKind::ClearcoatNormal],
            ),
        ),
        (
            json!({"KHR_materials_iridescence": {"iridescenceFactor": 0.9, "iridescenceIor": 1.8, "iridescenceThicknessMinimum": 200, "iridescenceThicknessMaximum": 500, "iridescenceTexture": map, "iridescenceThicknessTexture": map}}),
            with(
                plain().with_iridescence(0.9, 1.8, [200.0, 500.0]),
                &[MapKind::Iridescence, MapKind::IridescenceThickness],
            ),
        ),
        (
            json!({"KHR_materials_anisotropy": {"anisotropyStrength": 0.9, "anisotropyRotation": 0.4, "anisotropyTexture": map}}),
            with(plain().with_anisotropy(0.9, 0.4), &[MapKind::Anisotropy]),
        ),
        (
            json!({"KHR_materials_transmission": {"transmissionFactor": 0.9, "transmissionTexture": map}, "KHR_materials_volume": {"thicknessFactor": 2, "thicknessTexture": map, "attenuationColor": [0.9, 0.5, 0.2], "attenuationDistance": 3}}),
            with(
                plain().with_transmission(0.9).with_volume(2.0, tint, 3.0),
                &[MapKind::Transmission, MapKind::Thickness],
            ),
        ),
        (
            json!({"KHR_materials_pbrSpecularGlossiness": {"specularFactor": [0.9, 0.5, 0.2], "glossinessFactor": 0.4, "specularGlossinessTexture": map}}),
            Material::specular_glossiness(Color::WHITE, tint, 0.4)
                .with_specular_map(colors.clone()),
        ),
    ];

    let built = |material| {
        let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]];
        let square = Mesh::builder(&corners).triangles(&[[0, 1, 2], [0, 2, 3]]);
        square.uvs(&corners.map(|[x, y, _]| [x / 2.0, y / 2.0])).material(material).build().unwrap()
    };
    let lit = |mesh: &Mesh| {
        let lamp = Light::directional([0.3, 0.2, 1.0], 1.0).unwrap();
        seen(mesh, Settings::new().light(lamp).ambient(0.4).background(Color::WHITE))
    };
    for (extensions, material) in cases {
        let pbr = json!({"baseColorFactor": [0.3, 0.3, 0.3, 1], "metallicFactor": 0, "roughnessFactor": 0.5});
        let model =
            read(square_of(json!({"pbrMetallicRoughness": pbr, "extensions": extensions})).glb());
        let image = lit(model.mesh());
        assert!(model.warnings().is_empty() && model.notes().is_empty());
        assert!(image == lit(&built(material)) && image != lit(&built(plain())), "{extensions}");
    }
}

#[test]
fn what_an_extension_lacks_costs_a_note_and_no_warning() {
    let coat = json!({"clearcoatFactor": 1, "clearcoatTexture": {"index": 0}});
    let mut gltf = square_of(
        json!({"extensions": {"KHR_materials_clearcoat": coat, "KHR_materials_ior": {"ior": "high"}}}),
    );
    let model = read(gltf.set("", "images", json!([{"uri": "lost.png"}])).glb());
    let notes = format!("{:?}", model.notes());
    assert!(model.warnings().is_empty() && notes.contains("`lost.png` was not found"), "{notes}");
    assert!(notes.contains("bad glTF in KHR_materials_ior"), "{notes}");
}

#[test]
fn stored_tangents_turn_the_normal_map_and_broken_ones_are_replaced() {
    // Every texel leans the normal by 37° to the right of the image, and by a little towards its top.
    let (mut png, texel) = (std::io::Cursor::new(Vec::new()), [204, 153, 227].into());
    image::RgbImage::from_pixel(1, 1, texel).write_to(&mut png, image::ImageFormat::Png).unwrap();
    let with_tangent = |tangent: [f32; 4], scale: [i32; 3]| {
        let mut gltf = square_of(json!({"normalTexture": {"index": 0}}));
        let view = gltf.view(png.get_ref());
        gltf.set("/images/0", "bufferView", json!(view)).set("/nodes/0", "scale", json!(scale));
        gltf.set("/nodes/0", "translation", json!([1 - scale[0], 0, 0]));
        gltf.attribute("TANGENT", "VEC4", &tangent.repeat(4)).mesh()
    };
    assert_normals(&with_tangent([1., 0., 0., 1.], [1, 1, 1]), "cc99e3");
    assert_normals(&with_tangent([1., 0., 0., -1.], [1, 1, 1]), "cc66e3");
    assert_normals(&with_tangent([0., 1., 0., 1.], [1, 1, 1]), "66cce3");
    assert_normals(&with_tangent([1., 0., 0., 1.], [-1, 1, 1]), "3399e3");
    assert_normals(&with_tangent([0., 0., 0., 1.], [1, 1, 1]), "cc99e3");
}

#[test]
fn a_variant_is_chosen_by_name_or_number() {
    let paint = |color| json!({"pbrMetallicRoughness": {"baseColorFactor": color}});
    let variants =
        json!({"KHR_materials_variants": {"variants": [{"name": "Plain"}, {"name": "Sky blue"}]}});
    let mappings =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
    let mut gltf = Gltf::square();
    gltf.set("", "materials", json!([paint([1, 0, 0, 1]), paint([0, 0, 1, 1])]));
    let file = gltf.set("", "extensions", variants).set(PRIMITIVE, "extensions", mappings).glb();
    let load = |name: &str| Loader::new().variant(name).read(&file[..], "model");
    assert_eq!(read(&file).variants(), ["Plain", "Sky blue"]);
    for (name, color) in [("Plain", "ff0000"), ("Sky blue", "0000ff"), ("1", "0000ff")] {
        assert_shows(load(name).unwrap().mesh(), color);
    }
    assert_eq!(
        load("Red").unwrap_err().cause(),
        "there is no variant `Red`; the model has `Plain` (0), `Sky blue` (1)"
    );
}

#[test]
fn the_files_lights_have_its_units_range_and_cone() {
    // The light hangs 2 above the middle of the top left quarter, and points down at it.
    let shade = |light: Value| {
        let matte = json!({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {"KHR_materials_specular": {"specularFactor": 0}}});
        let lamp = json!({"translation": [0.53125, 1.46875, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}});
        let mut gltf = square_of(matte);
        gltf.set("", "extensions", json!({"KHR_lights_punctual": {"lights": [light]}}));
        let mesh = gltf.set("", "nodes", json!([{"mesh": 0, "children": [1]}, lamp])).mesh();
        assert!(
            seen(&mesh, Settings::new().shading(Shading::Smooth))
                != seen(&mesh, Settings::new().model_lights(true))
        );
        let image = seen(&mesh, Settings::new().model_lights(true));
        [image[(8, 8)][0], image[(24, 8)][0]]
    };
    let levels =
        |shades: [f32; 2]| shades.map(|shade| Color::linear(shade, 0.0, 0.0).to_srgb8()[0]);
    let (pi, aside) = (std::f32::consts::PI, 0.2 * 2.0 / 5.0_f32.sqrt());
    assert_eq!(
        shade(json!({"type": "directional", "intensity": pi, "color": [0.4, 1, 1]})),
        levels([0.4, 0.4])
    );
    assert_eq!(shade(json!({"type": "point", "intensity": pi})), levels([0.25, aside]));
    assert_eq!(
        shade(json!({"type": "point", "intensity": pi, "range": 2.2})),
        levels([0.25 * 0.317, 0.0])
    );
    // Aside, the cosine is 0.894, which is 0.472 of the way from the outer cone's to the inner one's.
    let cone = json!({"outerConeAngle": libm::acos(0.8)});
    assert_eq!(
        shade(json!({"type": "spot", "intensity": pi, "spot": cone})),
        levels([0.25, aside * 0.2229])
    );
}
