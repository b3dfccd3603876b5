//! glTF's materials.

use glam::{Mat2, Vec3};

use super::document::Document;
use super::extensions;
use super::json::{self, SpecularGlossiness, TextureInfo, item};
use super::map::PendingMap;
use crate::error::Result;
use crate::import::context::Context;
use crate::import::textures::{Role, Textures};
use crate::scene::material::AlphaMode;
use crate::scene::{Color, MapKind, Material};

/// A material whose textures have been requested.
pub struct PendingMaterial<'a> {
    json: &'a json::Material,
    /// With its factors, and without its maps.
    plain: Material,
    /// Base colour, metallic-roughness, normal, occlusion and emission.
    maps: [Option<PendingMap<'a>>; 5],
    specular_glossiness_map: Option<PendingMap<'a>>,
    extension_maps: Vec<(MapKind, PendingMap<'a>)>,
}

impl<'a> PendingMaterial<'a> {
    pub fn new(document: &'a Document, number: usize, cx: &mut Context) -> Result<Self> {
        let json = item(&document.root.materials, number, "material")?;
        let (pbr, older) =
            (&json.pbr_metallic_roughness, json.extensions.specular_glossiness.as_ref());
        let (base, brdf) = match older {
            Some(older) => (older.diffuse_texture.as_ref(), None),
            None => (pbr.base_color_texture.as_ref(), pbr.metallic_roughness_texture.as_ref()),
        };
        let is_lit = json.extensions.unlit.is_none();
        let if_lit = |info: Option<&'a TextureInfo>| info.filter(|_| is_lit);
        let maps = [
            (base, Role::Color),
            (if_lit(brdf), Role::Data),
            (if_lit(json.normal_texture.as_ref()), Role::Data),
            (if_lit(json.occlusion_texture.as_ref()), Role::Data),
            (if_lit(json.emissive_texture.as_ref()), Role::Color),
        ];
        let maps = maps.map(|(info, role)| PendingMap::of_core(document, info?, role, cx));
        let specular_glossiness_map =
            if_lit(older.and_then(|older| older.specular_glossiness_texture.as_ref()))
                .and_then(|info| PendingMap::of_extension(document, info, Role::Color, cx));

        let (plain, more) = match factors(json) {
            lit if is_lit => extensions::apply(&json.extensions, lit, &mut cx.notes),
            unlit => (unlit, Vec::new()),
        };
        let request = |(kind, info)| {
            let is_color = matches!(kind, MapKind::SpecularColor | MapKind::SheenColor);
            let role = if is_color { Role::Color } else { Role::Data };
            Some((kind, PendingMap::of_extension(document, info, role, cx)?))
        };
        let extension_maps = more.into_iter().filter_map(request).collect();
        Ok(Self { json, plain, maps, specular_glossiness_map, extension_maps })
    }

    pub fn is_volume(&self) -> bool {
        self.plain.extensions().thickness > 0.0
    }

    /// If it needs tangents: the uv set that they follow, and its transform to the image.
    pub fn tangent_space(&self) -> Option<(usize, Mat2)> {
        let of_kind = |kind| self.extension_maps.iter().find(|map| map.0 == kind).map(|map| &map.1);
        let [.., normal_map, _, _] = &self.maps;
        match normal_map
            .as_ref()
            .or(of_kind(MapKind::ClearcoatNormal))
            .or(of_kind(MapKind::Anisotropy))
        {
            Some(map) => Some((map.uv_set(), map.uv_to_image().matrix2.as_mat2())),
            None => self.plain.tangent_map().map(|_| (0, Mat2::IDENTITY)),
        }
    }

    pub fn material(&self, textures: &Textures) -> Material {
        let (json, mut material) = (self.json, self.plain.clone());
        let [base_map, mut brdf_map, normal_map, occlusion_map, emission_map] =
            self.maps.each_ref().map(|map| map.as_ref()?.map(textures));
        // The factor is white beside a map, so without its map the whole surface would glow.
        if json.emissive_texture.is_some() && emission_map.is_none() {
            material.emission = Color::BLACK;
        }
        if let Some(older) = &json.extensions.specular_glossiness
            && let Some(map) =
                self.specular_glossiness_map.as_ref().and_then(|map| map.map(textures))
        {
            let [red, green, blue] = older.specular_factor.unwrap_or([1.0; 3]);
            let (specular, glossiness) =
                (Color::linear(red, green, blue), older.glossiness_factor.unwrap_or(1.0));
            material.brdf = Material::specular_glossiness(material.base, specular, glossiness).brdf;
            brdf_map = Some(map);
        }
        material = brdf_map.into_iter().fold(material, Material::with_specular_map);
        for (kind, map) in &self.extension_maps {
            material = map
                .map(textures)
                .into_iter()
                .fold(material, |so_far, map| so_far.with_map(*kind, map));
        }
        let opacity_map = base_map.clone().filter(|_| material.alpha_mode != AlphaMode::Opaque);
        Material { base_map, opacity_map, emission_map, normal_map, occlusion_map, ..material }
    }
}

/// A material of the core specification, without its maps.
fn factors(json: &json::Material) -> Material {
    let ([r, g, b, alpha], metallic, roughness) = match &json.extensions.specular_glossiness {
        Some(older) => to_metallic_roughness(older),
        None => {
            let pbr = &json.pbr_metallic_roughness;
            let factors = [pbr.metallic_factor, pbr.roughness_factor].map(|f| f.unwrap_or(1.0));
            (pbr.base_color_factor.unwrap_or([1.0; 4]), factors[0], factors[1])
        }
    };
    let (alpha_mode, alpha) = match json.alpha_mode.as_str() {
        "MASK" => (AlphaMode::Cutout(json.alpha_cutoff.unwrap_or(0.5)), alpha),
        "BLEND" => (AlphaMode::Blend, alpha),
        _ => (AlphaMode::Opaque, 1.0),
    };
    let base = Color::linear(r, g, b).with_alpha(alpha);
    let strength = json.extensions.emissive.emissive_strength.unwrap_or(1.0);
    let [r, g, b] = json.emissive_factor.map(|channel| channel * strength);
    let material = match json.extensions.unlit {
        Some(_) => Material::unlit(base),
        None => Material::metallic_roughness(base, metallic, roughness)
            .with_emission(Color::linear(r, g, b)),
    };
    material.named(&json.name).with_alpha_mode(alpha_mode).single_sided(!json.double_sided)
}

/// The base colour, metalness and roughness that reflect as much as the older model's factors.
fn to_metallic_roughness(older: &SpecularGlossiness) -> ([f32; 4], f32, f32) {
    /// What a non-metal reflects head-on.
    const F0: f32 = 0.04;
    let color @ [r, g, b, alpha] = older.diffuse_factor.unwrap_or([1.0; 4]);
    let glossiness = older.glossiness_factor.unwrap_or(1.0);
    if older.specular_glossiness_texture.is_some() {
        // This stands in if the map is lost. The factors only scale that, so they say little.
        return (color, 0.0, 1.0 - glossiness / 2.0);
    }
    let (diffuse, specular) =
        (Vec3::new(r, g, b), Vec3::from(older.specular_factor.unwrap_or([1.0; 3])));
    let (kd, ks) = (diffuse.max_element(), specular.max_element());
    // With base c and metalness m, kd·(1 - ks) = c·(1 - m)·(1 - F0) and ks = F0·(1 - m) + c·m.
    // Eliminating c leaves a quadratic in m.
    let scattered = kd * (1.0 - ks) / (1.0 - F0);
    let linear = scattered + ks - 2.0 * F0;
    let root = (-linear + (linear * linear - 4.0 * F0 * (F0 - ks)).sqrt()) / (2.0 * F0);
    let metallic = if ks > F0 && root > 0.0 { root.min(1.0) } else { 0.0 };
    let base = diffuse * (1.0 - ks) / (1.0 - F0) + specular - F0 * (1.0 - metallic);
    let [r, g, b] = if metallic > 0.0 { base.min(Vec3::ONE) } else { diffuse }.to_array();
    ([r, g, b, alpha], metallic, 1.0 - glossiness)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn specular_glossiness_gives_plastic_and_metal() {
        let convert = |diffuse: f32, specular: [f32; 3]| {
            to_metallic_roughness(&SpecularGlossiness {
                diffuse_factor: Some([diffuse, diffuse, diffuse, 1.0]),
                specular_factor: Some(specular),
                glossiness_factor: Some(0.75),
                ..SpecularGlossiness::default()
            })
        };
        assert_eq!(convert(0.5, [0.04; 3]), ([0.5, 0.5, 0.5, 1.0], 0.0, 0.25));
        let gold = [1.0, 0.77, 0.34];
        let ([r, g, b, _], metallic, _) = convert(0.0, gold);
        assert!(metallic > 0.999 && Vec3::new(r, g, b).distance(gold.into()) < 1e-3);
    }
}
