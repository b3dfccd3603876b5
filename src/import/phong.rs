//! Materials as MTL, COLLADA and FBX write them, and what they mean, given the habits of the programs
//! that write them. The fields are named as in MTL.

use glam::DAffine2;

use crate::error::Place;
use crate::import::context::Context;
use crate::import::textures::{Channel, Coverage, Role, TextureId, Textures};
use crate::scene::material::{AlphaMode, Brdf};
use crate::scene::{Color, Material, TextureMap, Wrap};

/// A material as it was written.
#[derive(Clone, Default)]
pub struct Definition {
    pub name: String,
    pub diffuse: Option<Color>,
    pub specular: Option<Color>,
    pub emission: Option<Color>,
    pub exponent: Option<f32>,
    /// `d`.
    pub opacity: Option<f32>,
    /// `Tr`.
    pub transparency: Option<f32>,
    pub roughness: Option<f32>,
    pub metallic: Option<f32>,
    pub maps: Vec<(Slot, MapStatement)>,
}

/// What a map is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Diffuse,
    Specular,
    Emission,
    Opacity,
    Bump,
}

/// A map's file and options.
#[derive(Clone)]
pub struct MapStatement {
    pub file: String,
    /// The caller fills in the path.
    pub place: Place,
    /// `-s` and `-o`.
    pub transform: DAffine2,
    pub clamp: bool,
    /// `-bm`.
    pub strength: f32,
    /// `-imfchan`.
    pub channel: Option<Channel>,
}

impl MapStatement {
    /// Without options.
    pub fn of_file(file: String) -> Self {
        let (place, transform) = Default::default();
        Self { file, place, transform, clamp: false, strength: 1.0, channel: None }
    }
}

/// A definition whose textures have been requested.
pub struct PendingMaterial {
    definition: Definition,
    /// One for each of its maps.
    textures: Vec<TextureId>,
}

impl PendingMaterial {
    pub fn new(definition: Definition, cx: &mut Context) -> Self {
        Self::with_embedded(definition, |_, _, _| None, cx)
    }

    /// `embedded` may request the map with a number from inside the model, in place of its file.
    pub fn with_embedded(
        definition: Definition,
        embedded: impl Fn(usize, Role, &mut Textures) -> Option<TextureId>,
        cx: &mut Context,
    ) -> Self {
        let textures = (definition.maps.iter().enumerate())
            .map(|(number, (slot, map))| {
                let role = match slot {
                    Slot::Diffuse | Slot::Specular | Slot::Emission => Role::Color,
                    Slot::Opacity => Role::Opacity(map.channel),
                    Slot::Bump => Role::Bump(map.channel),
                };
                embedded(number, role, &mut cx.textures).unwrap_or_else(|| {
                    cx.textures.request_file(&mut cx.assets, &map.file, map.place.clone(), role)
                })
            })
            .collect();
        Self { definition, textures }
    }

    pub fn has_diffuse_map(&self) -> bool {
        self.definition.maps.iter().any(|(slot, _)| *slot == Slot::Diffuse)
    }

    pub fn material(&self, textures: &Textures) -> Material {
        let written = &self.definition;
        let map = |slot| self.map(slot, textures).map(|(map, _)| map);
        let tint = |color: Option<Color>, slot, default| match color {
            // Exporters write black, or nothing, where the map alone gives the colour.
            None | Some(Color::BLACK) if map(slot).is_some() => Color::WHITE,
            _ => color.unwrap_or(default),
        };

        // Black that only stood beside a lost map would hide the shape.
        let diffuse =
            written.diffuse.filter(|&color| color != Color::BLACK || !self.has_diffuse_map());
        let base = tint(diffuse, Slot::Diffuse, Color::linear(0.8, 0.8, 0.8));
        let base = base.with_alpha(self.opacity());
        let mut material = match (written.metallic, written.roughness) {
            (None, None) => {
                let specular = written.specular.unwrap_or(tint(None, Slot::Specular, Color::BLACK));
                Material::glossy(base, specular, written.exponent.unwrap_or(1.0))
            }
            (metallic, roughness) => Material::metallic_roughness(
                base,
                metallic.unwrap_or(0.0),
                roughness.unwrap_or(0.5),
            ),
        };
        if let Brdf::BlinnPhong { map: specular_map, .. } = &mut material.brdf {
            *specular_map = map(Slot::Specular);
        }
        if let Some((map, coverage)) = self.opacity_map(textures) {
            material.opacity_map = Some(map);
            let is_cutout = coverage == Coverage::Cutout && base.alpha() == 1.0;
            material.alpha_mode = if is_cutout { AlphaMode::Cutout(0.5) } else { AlphaMode::Blend };
        }
        Material {
            name: written.name.clone(),
            base_map: map(Slot::Diffuse),
            emission: tint(written.emission, Slot::Emission, Color::BLACK),
            emission_map: map(Slot::Emission),
            normal_map: map(Slot::Bump),
            ..material
        }
    }

    /// Some programs write `Tr` where they mean `d`, and nobody means a surface to be invisible.
    fn opacity(&self) -> f32 {
        let transparency = self.definition.transparency.filter(|&share| share < 1.0);
        self.definition.opacity.unwrap_or(1.0 - transparency.unwrap_or(0.0))
    }

    /// The alpha of a colour map is often a gloss mask or junk, so it counts only as a cut-out.
    fn opacity_map(&self, textures: &Textures) -> Option<(TextureMap, Coverage)> {
        match self.map(Slot::Opacity, textures) {
            Some((_, Coverage::Solid)) => None,
            None => self.map(Slot::Diffuse, textures).filter(|map| map.1 == Coverage::Cutout),
            map => map,
        }
    }

    fn map(&self, slot: Slot, textures: &Textures) -> Option<(TextureMap, Coverage)> {
        let number = self.definition.maps.iter().position(|(other, _)| *other == slot)?;
        let (written, converted) =
            (&self.definition.maps[number].1, textures.get(self.textures[number])?);
        let map = TextureMap {
            uv_to_image: TextureMap::V_UP * written.transform,
            wrap: [if written.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2],
            strength: if slot == Slot::Bump { written.strength } else { 1.0 },
            ..TextureMap::new(converted.texture.clone())
        };
        Some((map, converted.coverage))
    }
}
