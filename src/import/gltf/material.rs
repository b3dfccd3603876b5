//! glTF's materials and their textures.

use glam::{DAffine2, DVec2, Vec3};

use super::document::{self, Document};
use super::json::{self, SpecularGlossiness, TextureInfo, item};
use crate::error::{Error, Place, Result};
use crate::import::context::Context;
use crate::import::limits;
use crate::import::textures::{Role, TextureId, Textures};
use crate::scene::material::{AlphaMode, Brdf};
use crate::scene::{Color, Filter, Material, TextureMap, Wrap};

/// A material whose textures have been requested.
pub struct PendingMaterial<'a> {
    json: &'a json::Material,
    /// Base colour, metallic-roughness, normal, occlusion and emission.
    maps: [Option<PendingMap<'a>>; 5],
}

struct PendingMap<'a> {
    info: &'a TextureInfo,
    sampler: Option<&'a json::Sampler>,
    texture: TextureId,
}

impl<'a> PendingMaterial<'a> {
    pub fn new(document: &'a Document, number: usize, cx: &mut Context) -> Result<Self> {
        let json = item(&document.root.materials, number, "material")?;
        let pbr = &json.pbr_metallic_roughness;
        let (base, brdf) = match &json.extensions.specular_glossiness {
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
        let maps = maps.map(|(info, role)| {
            let skipped = |error: Error| format!("a texture is skipped: {}", error.cause());
            let map = PendingMap::new(document, info?, role, cx);
            map.map_err(|error| cx.warnings.add(None, skipped(error))).ok()
        });
        Ok(Self { json, maps })
    }

    pub fn material(&self, textures: &Textures) -> Material {
        let (json, extensions) = (self.json, &self.json.extensions);
        let [base_map, brdf_map, normal_map, occlusion_map, emission_map] =
            self.maps.each_ref().map(|map| map.as_ref()?.map(textures));
        let ([r, g, b, alpha], metallic, roughness) = match &extensions.specular_glossiness {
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
        let transmission = match extensions.transmission {
            json::Transmission { transmission_factor, transmission_texture: None } => {
                transmission_factor.clamp(0.0, 1.0)
            }
            _ => 0.0,
        };
        let base = Color::linear(r, g, b).with_alpha(alpha);

        let mut material = Material::unlit(base);
        if extensions.unlit.is_none() {
            let strength = extensions.emissive.emissive_strength.unwrap_or(1.0);
            // The factor is white beside a map, so without its map the whole surface would glow.
            let is_lost = json.emissive_texture.is_some() && emission_map.is_none();
            let [r, g, b] = json.emissive_factor.map(|c| if is_lost { 0.0 } else { c * strength });
            material = Material::metallic_roughness(base, metallic, roughness);
            material.emission = Color::linear(r, g, b);
        }
        if let Brdf::MetallicRoughness { map, .. } = &mut material.brdf {
            *map = brdf_map;
        }
        Material {
            name: json.name.clone(),
            opacity_map: base_map.clone().filter(|_| matches!(&*json.alpha_mode, "MASK" | "BLEND")),
            single_sided: !json.double_sided,
            base_map,
            alpha_mode,
            emission_map,
            normal_map,
            occlusion_map,
            transmission,
            ..material
        }
    }
}

/// The base colour, metalness and roughness that reflect as much as the older model's factors.
fn to_metallic_roughness(older: &SpecularGlossiness) -> ([f32; 4], f32, f32) {
    /// What a non-metal reflects head-on.
    const F0: f32 = 0.04;
    let color @ [r, g, b, alpha] = older.diffuse_factor.unwrap_or([1.0; 4]);
    let glossiness = older.glossiness_factor.unwrap_or(1.0);
    if older.specular_glossiness_texture.is_some() {
        // The factors only scale a map that is not used, so they say little.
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

impl<'a> PendingMap<'a> {
    fn new(
        document: &'a Document,
        info: &'a TextureInfo,
        role: Role,
        cx: &mut Context,
    ) -> Result<Self> {
        let root = &document.root;
        if uv_set(info) > 1 {
            return Err(Error::format("only TEXCOORD_0 and TEXCOORD_1 are read"));
        }
        let texture = item(&root.textures, info.index, "texture")?;
        let number =
            texture.extensions.webp.source.or(texture.source).or(texture.extensions.basis.source);
        let number = number.ok_or_else(|| Error::format("it has no image of a supported kind"))?;
        let sampler = texture.sampler.and_then(|sampler| root.samplers.get(sampler));
        Ok(Self { info, sampler, texture: request(document, number, role, cx)? })
    }

    fn map(&self, textures: &Textures) -> Option<TextureMap> {
        // The filters that name a mipmap mode are all drawn as trilinear.
        let filter = |code| match code {
            9728 => Some(Filter::Nearest),
            9729 => Some(Filter::Linear),
            _ => None,
        };
        let wrap = |code| match code {
            33071 => Wrap::Clamp,
            33648 => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let transform = &self.info.extensions.transform;
        let scale = transform.scale.map_or(DVec2::ONE, DVec2::from);
        // The angle is counter-clockwise in the image, where v points down.
        let (angle, offset) = (-transform.rotation, transform.offset.into());
        let strength = self.info.scale.or(self.info.strength).filter(|value| value.is_finite());
        Some(TextureMap {
            texture: textures.get(self.texture)?.texture.clone(),
            uv_set: uv_set(self.info),
            uv_to_image: DAffine2::from_scale_angle_translation(scale, angle, offset),
            wrap: self.sampler.map_or([0; 2], |sampler| [sampler.wrap_s, sampler.wrap_t]).map(wrap),
            mag_filter: (self.sampler.and_then(|sampler| filter(sampler.mag_filter)))
                .unwrap_or(Filter::Linear),
            min_filter: self.sampler.and_then(|sampler| filter(sampler.min_filter)),
            strength: strength.unwrap_or(1.0),
        })
    }
}

fn uv_set(info: &TextureInfo) -> usize {
    info.extensions.transform.tex_coord.unwrap_or(info.tex_coord)
}

fn request(document: &Document, number: usize, role: Role, cx: &mut Context) -> Result<TextureId> {
    let image = item(&document.root.images, number, "image")?;
    if let Some(uri) = image.uri.as_ref().filter(|uri| !uri.starts_with("data:")) {
        let name = document::file_name(uri, &mut cx.assets);
        return Ok(cx.textures.request_file(&mut cx.assets, &name, Place::default(), role));
    }
    let read = || match image.buffer_view {
        Some(view) => limits::collect(document.view(view)?.0.iter().copied()),
        None => (image.uri.as_deref().and_then(document::embedded))
            .unwrap_or_else(|| Err(Error::format("it has no data"))),
    };
    let name = if image.name.is_empty() { &format!("image {number}") } else { &image.name };
    Ok(cx.textures.request_embedded((number, name), role, read))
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
