//! A dressing table's tray, with one thing for each of glTF's material extensions. It also has a
//! variant, an animation, a camera and a light.

use std::io::Cursor;

use rastrum::glam::Vec2;
use rastrum::image::{ImageFormat, RgbImage};
use serde_json::{Value, json};

use crate::glb::{Glb, Mapping};

#[rustfmt::skip]
mod profiles {
    pub const TRAY: &[[f32; 2]] = &[[0.0, -0.08], [1.55, -0.08], [1.62, -0.06], [1.66, 0.06], [1.6, 0.08], [1.56, 0.0], [1.5, 0.0], [0.0, 0.0]];
    pub const BOTTLE: &[[f32; 2]] = &[[0.0, 0.0], [0.36, 0.0], [0.56, 0.5], [0.36, 0.86], [0.1, 0.9], [0.11, 1.02]];
    pub const CAP: &[[f32; 2]] = &[[0.0, 0.0], [0.15, 0.0], [0.17, 0.02], [0.17, 0.27], [0.15, 0.29], [0.0, 0.29]];
    pub const VASE: &[[f32; 2]] = &[[0.0, 0.0], [0.28, 0.0], [0.56, 0.85], [0.1, 1.3], [0.2, 1.72], [0.1, 1.66]];
    pub const CUSHION: &[[f32; 2]] = &[[0.0, 0.0], [0.42, -0.02], [0.56, 0.2], [0.3, 0.4], [0.0, 0.24]];
    pub const BALL: &[[f32; 2]] = &[[0.0, 0.0], [0.43, 0.0], [1.04, 0.57], [1.04, 1.43], [0.43, 2.0], [0.0, 2.0]];
}

fn materials() -> Value {
    let surface = |name: &str,
                   color: [f32; 3],
                   metallic: f32,
                   roughness: f32,
                   extensions: Value| {
        let [red, green, blue] = color;
        let pbr = json!({"baseColorFactor": [red, green, blue, 1], "metallicFactor": metallic, "roughnessFactor": roughness});
        json!({"name": name, "pbrMetallicRoughness": pbr, "extensions": extensions})
    };
    let lacquer = json!({"KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.03}});
    let glass = |thickness: f32, color: [f32; 3]| {
        json!({
            "KHR_materials_transmission": {"transmissionFactor": 1},
            "KHR_materials_ior": {"ior": 1.45},
            "KHR_materials_volume": {"thicknessFactor": thickness, "attenuationColor": color, "attenuationDistance": 0.5},
        })
    };
    let mut tray = surface(
        "porcelain",
        [1.0; 3],
        0.0,
        0.35,
        json!({"KHR_materials_specular": {"specularFactor": 0.7}}),
    );
    tray["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
    json!([
        tray,
        surface("perfume", [1.0; 3], 0.0, 0.0, glass(0.35, [0.98, 0.62, 0.22])),
        surface(
            "brushed gold",
            [1.0, 0.76, 0.36],
            1.0,
            0.22,
            json!({"KHR_materials_anisotropy": {"anisotropyStrength": 0.6, "anisotropyRotation": 1.57}})
        ),
        surface("red lacquer", [0.42, 0.015, 0.02], 0.0, 0.55, lacquer.clone()),
        surface(
            "velvet",
            [0.012, 0.02, 0.12],
            0.0,
            0.9,
            json!({"KHR_materials_sheen": {"sheenColorFactor": [0.22, 0.36, 0.95], "sheenRoughnessFactor": 0.5}})
        ),
        surface(
            "pearl",
            [0.5, 0.5, 0.52],
            0.8,
            0.18,
            json!({"KHR_materials_iridescence": {"iridescenceFactor": 1, "iridescenceIor": 1.5, "iridescenceThicknessMaximum": 430}})
        ),
        surface("sea glass", [1.0; 3], 0.0, 0.32, glass(1.6, [0.5, 0.9, 0.78])),
        surface("green lacquer", [0.01, 0.2, 0.1], 0.0, 0.55, lacquer),
    ])
}

/// Gingham within a ring, which shows how the glass bends light.
fn pattern() -> Vec<u8> {
    let color = |x: u32, y: u32| {
        let radius = (Vec2::new(x as f32, y as f32) - 255.5).length();
        let stripes = [x, y].iter().filter(|&at| (at / 24).is_multiple_of(2)).count();
        match radius {
            ..216.0 => [[230, 228, 222], [190, 205, 220], [140, 168, 204]][stripes],
            ..222.0 => [70, 100, 150],
            _ => [230, 228, 222],
        }
    };
    let image = RgbImage::from_fn(512, 512, |x, y| color(x, y).into());
    let mut png = Cursor::new(Vec::new());
    image.write_to(&mut png, ImageFormat::Png).expect("a vector takes any bytes");
    png.into_inner()
}

pub fn glb() -> Vec<u8> {
    use profiles::{BALL, BOTTLE, CAP, CUSHION, TRAY, VASE};
    let mut glb = Glb::default();
    let shapes = [(TRAY, 1), (BOTTLE, 3), (CAP, 1), (VASE, 3), (CUSHION, 2), (BALL, 2)];
    let (from_above, wrapped): (Mapping, Mapping) =
        (|[x, _, z], _| [x, z].map(|at| at / 3.4 + 0.5), |_, uv| uv);
    let turn = |(k, (profile, cuts))| {
        glb.lathe(profile, cuts, k, if k == 0 { from_above } else { wrapped })
    };
    let mut primitives: Vec<Value> = shapes.into_iter().enumerate().map(turn).collect();
    primitives.push(primitives[5].clone());
    primitives[6]["material"] = json!(6);
    primitives[3]["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 7, "variants": [0]}]}});

    let lift = [0.98, 1.4, 0.98].map(|height| [0.0, height, 0.0]);
    let sampler = json!({"input": glb.floats(&[[0.0], [1.0], [2.0]]), "output": glb.floats(&lift)});
    let extensions = [
        "anisotropy",
        "clearcoat",
        "ior",
        "iridescence",
        "sheen",
        "specular",
        "transmission",
        "variants",
        "volume",
    ];
    let extensions = extensions
        .iter()
        .map(|name| format!("KHR_materials_{name}"))
        .chain(["KHR_lights_punctual".into()]);
    let root = json!({
        "extensionsUsed": extensions.collect::<Value>(),
        "extensions": {
            "KHR_materials_variants": {"variants": [{"name": "green"}]},
            "KHR_lights_punctual": {"lights": [{"type": "point", "color": [1, 0.85, 0.65], "intensity": 45}]},
        },
        "scenes": [{"nodes": [0, 1, 3, 4, 6, 7, 8]}],
        "nodes": [
            {"mesh": 0},
            {"mesh": 1, "translation": [-0.25, 0, 0.72], "children": [2]},
            {"mesh": 2, "translation": lift[0]},
            {"mesh": 3, "translation": [-0.3, 0, -0.6]},
            {"mesh": 4, "translation": [0.78, 0, -0.3], "children": [5]},
            {"mesh": 5, "translation": [0, 0.26, 0], "scale": vec![0.25; 3]},
            {"mesh": 6, "translation": [0.72, 0, 0.72], "scale": vec![0.25; 3]},
            {"camera": 0, "translation": [1.9, 1.5, 4.6], "rotation": [-0.088, 0.19, 0.017, 0.978]},
            {"translation": [-1.5, 3, 2.2], "extensions": {"KHR_lights_punctual": {"light": 0}}},
        ],
        "meshes": primitives.into_iter().map(|primitive| json!({"primitives": [primitive]})).collect::<Value>(),
        "materials": materials(),
        "textures": [{"source": 0}],
        "images": [{"bufferView": glb.view(&pattern()), "mimeType": "image/png"}],
        "cameras": [{"name": "close-up", "type": "perspective", "perspective": {"yfov": 0.55, "znear": 0.1}}],
        "animations": [{"name": "open", "samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": 2, "path": "translation"}}]}],
    });
    glb.finish(root)
}
