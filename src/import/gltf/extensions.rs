//! The `KHR_materials_*` extensions that add terms to the metallic-roughness model.

use super::json::{MaterialExtensions, TextureInfo};
use crate::import::warnings::Warnings;
use crate::scene::{Color, MapKind, Material};

/// A material with its extensions' factors, and the maps that those would multiply. An extension that
/// changes nothing adds nothing.
pub fn apply<'a>(
    json: &'a MaterialExtensions,
    mut material: Material,
    notes: &mut Warnings,
) -> (Material, Vec<(MapKind, &'a TextureInfo)>) {
    let mut maps = Vec::new();
    let mut add =
        |kind, map: &'a Option<TextureInfo>| maps.extend(map.iter().map(|map| (kind, map)));
    let color = |[red, green, blue]: [f32; 3]| Color::linear(red, green, blue);

    if let Some(ior) = json.ior.noted("KHR_materials_ior", notes).ior.filter(|&ior| ior != 1.5) {
        material = material.with_ior(ior);
    }

    let specular = json.specular.noted("KHR_materials_specular", notes);
    let strength = specular.specular_factor.unwrap_or(1.0);
    let tint = color(specular.specular_color_factor.unwrap_or([1.0; 3]));
    if (strength, tint) != (1.0, Color::WHITE) {
        material = material.with_specular(strength, tint);
    }
    add(MapKind::Specular, &specular.specular_texture);
    add(MapKind::SpecularColor, &specular.specular_color_texture);

    if json.transmission.transmission_factor > 0.0 {
        material = material.with_transmission(json.transmission.transmission_factor);
        add(MapKind::Transmission, &json.transmission.transmission_texture);
        let volume = json.volume.noted("KHR_materials_volume", notes);
        if volume.thickness_factor > 0.0 {
            let left = color(volume.attenuation_color.unwrap_or([1.0; 3]));
            let distance = volume.attenuation_distance.unwrap_or(f32::INFINITY);
            material = material.with_volume(volume.thickness_factor, left, distance);
            add(MapKind::Thickness, &volume.thickness_texture);
        }
    }

    let sheen = json.sheen.noted("KHR_materials_sheen", notes);
    if sheen.sheen_color_factor != [0.0; 3] {
        material =
            material.with_sheen(color(sheen.sheen_color_factor), sheen.sheen_roughness_factor);
        add(MapKind::SheenColor, &sheen.sheen_color_texture);
        add(MapKind::SheenRoughness, &sheen.sheen_roughness_texture);
    }

    let coat = json.clearcoat.noted("KHR_materials_clearcoat", notes);
    if coat.clearcoat_factor > 0.0 {
        material = material.with_clearcoat(coat.clearcoat_factor, coat.clearcoat_roughness_factor);
        add(MapKind::Clearcoat, &coat.clearcoat_texture);
        add(MapKind::ClearcoatRoughness, &coat.clearcoat_roughness_texture);
        add(MapKind::ClearcoatNormal, &coat.clearcoat_normal_texture);
    }

    let film = json.iridescence.noted("KHR_materials_iridescence", notes);
    if film.iridescence_factor > 0.0 {
        let thickness = [
            film.iridescence_thickness_minimum.unwrap_or(100.0),
            film.iridescence_thickness_maximum.unwrap_or(400.0),
        ];
        let ior = film.iridescence_ior.unwrap_or(1.3);
        material = material.with_iridescence(film.iridescence_factor, ior, thickness);
        add(MapKind::Iridescence, &film.iridescence_texture);
        add(MapKind::IridescenceThickness, &film.iridescence_thickness_texture);
    }

    let grain = json.anisotropy.noted("KHR_materials_anisotropy", notes);
    if grain.anisotropy_strength > 0.0 {
        material = material.with_anisotropy(grain.anisotropy_strength, grain.anisotropy_rotation);
        add(MapKind::Anisotropy, &grain.anisotropy_texture);
    }
    (material, maps)
}
