//! FBX's materials, by what `ufbx` makes of each program's own.

use glam::DAffine2;
use ufbx::{MaterialMap, Texture, WrapMode};

use crate::import::context::Context;
use crate::import::limits;
use crate::import::numbered::Numbered;
use crate::import::phong::{Definition, MapStatement, PendingMaterial, Slot};
use crate::import::textures::Textures;
use crate::scene::Color;

/// Those in use, by element id.
pub type Materials = Numbered<u32, PendingMaterial>;

/// A material's number. Its textures are requested the first time.
pub fn number(material: &ufbx::Material, materials: &mut Materials, cx: &mut Context) -> u32 {
    materials.number(material.element.element_id, || request(material, cx))
}

fn request(material: &ufbx::Material, cx: &mut Context) -> PendingMaterial {
    let (ufbx::Material { pbr, fbx, .. }, mut definition) = (material, factors(material));
    let slots = [
        (Slot::Diffuse, texture(&pbr.base_color).or(texture(&fbx.diffuse_color))),
        (Slot::Emission, texture(&pbr.emission_color)),
        (Slot::Opacity, texture(&pbr.opacity).or(texture(&fbx.transparency_color))),
        (Slot::Bump, texture(&pbr.normal_map).or(texture(&fbx.bump))),
    ];
    let textures: Vec<_> =
        slots.into_iter().filter_map(|(slot, texture)| Some((slot, texture?))).collect();
    for &(slot, texture) in &textures {
        let name = if texture.relative_filename.is_empty() {
            &texture.filename
        } else {
            &texture.relative_filename
        };
        let file = if texture.content.is_empty() {
            cx.assets.name_of_texture(name.to_string())
        } else {
            name.to_string()
        };
        let m = &texture.texture_to_uv;
        let transform = DAffine2::from_cols_array(&[m.m00, m.m10, m.m01, m.m11, m.m03, m.m13]);
        let transform = if texture.has_uv_transform { transform } else { DAffine2::IDENTITY };
        let clamp = texture.wrap_u == WrapMode::Clamp && texture.wrap_v == WrapMode::Clamp;
        definition
            .maps
            .push((slot, MapStatement { transform, clamp, ..MapStatement::of_file(file) }));
    }
    let embedded = |number: usize, role, all: &mut Textures| {
        let texture = Some(textures[number].1).filter(|texture| !texture.content.is_empty())?;
        let read = || limits::collect(texture.content.iter().copied());
        // Textures of one file share its number.
        let id = if texture.has_file {
            texture.file_index as usize
        } else {
            !(texture.element.element_id as usize)
        };
        Some(all.request_embedded((id, &texture.relative_filename), role, read))
    };
    PendingMaterial::with_embedded(definition, embedded, cx)
}

/// The image behind a map. Of a layered one, it is the lowest.
fn texture(map: &MaterialMap) -> Option<&Texture> {
    map.texture
        .as_ref()
        .filter(|_| map.texture_enabled)?
        .file_textures
        .first()
        .map(|texture| &**texture)
}

fn factors(material: &ufbx::Material) -> Definition {
    let ufbx::Material { pbr, fbx, features, element, .. } = material;
    let scalar = |map: &MaterialMap| {
        (map.has_value && map.texture.is_none()).then_some(map.value_vec4.x as f32)
    };
    // A texture takes the place of its colour.
    let color = |color: &MaterialMap, factor: &MaterialMap| {
        let (rgb, factor) = (color.value_vec4, scalar(factor).unwrap_or(1.0));
        let [red, green, blue] = [rgb.x, rgb.y, rgb.z].map(|channel| channel as f32 * factor);
        (color.has_value && texture(color).is_none()).then(|| Color::linear(red, green, blue))
    };
    let clear = color(&fbx.transparency_color, &fbx.transparency_factor)
        .filter(|_| fbx.transparency_factor.has_value);
    let opacity = (element.props.find_prop("Opacity").map(|prop| prop.value_vec4.x as f32))
        .or(clear.map(|clear| 1.0 - clear.rgb().iter().sum::<f32>() / 3.0));
    let mut definition = Definition {
        name: element.name.to_string(),
        diffuse: color(&pbr.base_color, &pbr.base_factor),
        specular: color(&fbx.specular_color, &fbx.specular_factor),
        emission: color(&pbr.emission_color, &pbr.emission_factor),
        exponent: scalar(&fbx.specular_exponent),
        // Exporters disagree on which end is clear, and none means a surface to be invisible.
        opacity: opacity.filter(|&opacity| opacity > 1e-4),
        ..Definition::default()
    };
    if features.pbr.enabled {
        (definition.metallic, definition.roughness) =
            (scalar(&pbr.metalness), scalar(&pbr.roughness).or(Some(0.5)));
    }
    definition
}
