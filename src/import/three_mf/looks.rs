//! From a triangle's properties to what is drawn for it.
//!
//! A base material and a texture each become a material. Other colours go to the vertices, since there
//! may be one for each. A texture in a layer above the lowest is a cut-out on a copy of the triangle,
//! which comes first and so wins where it is solid.

use glam::Vec3;

use super::palette::{Key, Palette};
use super::part::ModelPart;
use super::properties::{Group, Properties};
use crate::import::context::Context;
use crate::import::soup::ABSENT;
use crate::scene::Color;

/// One layer of a triangle.
#[derive(Clone, Copy)]
pub struct Look {
    pub material: u32,
    pub colors: Option<[Vec3; 3]>,
    pub uvs: Option<[[f32; 2]; 3]>,
}

/// Works out the looks of one part's triangles.
pub struct Looks<'a> {
    pub palette: &'a mut Palette,
    pub part_number: usize,
    pub part: &'a ModelPart,
    pub cx: &'a mut Context,
}

impl Look {
    pub fn plain(material: u32) -> Self {
        Self { material, colors: None, uvs: None }
    }
}

impl Looks<'_> {
    /// A triangle's layers, the lowest first. There is none if it has no properties.
    pub fn of(&mut self, Properties { group: id, indices }: Properties) -> Vec<Look> {
        let looks = match self.part.groups.get(&id) {
            _ if id == ABSENT => return Vec::new(),
            Some(Group::BaseMaterials(list)) => {
                list.get(indices[0] as usize).map(|(name, color)| {
                    let key = Key::Base { group: (self.part_number, id), index: indices[0] };
                    vec![Look::plain(self.palette.plain(key, *color, name))]
                })
            }
            Some(Group::Layers { groups, multiplies, indices: layers }) => {
                let index = |layer: usize, corner: u32| {
                    Some(layers.get(corner as usize)?.get(layer).copied().unwrap_or(0))
                };
                (0..groups.len()).try_fold(Vec::new(), |below, layer| {
                    let [a, b, c] = indices.map(|corner| index(layer, corner));
                    self.layer_over(
                        below,
                        groups[layer],
                        [a?, b?, c?],
                        multiplies.get(layer) == Some(&true),
                    )
                })
            }
            _ => self.layer_over(Vec::new(), id, indices, false),
        };
        looks.unwrap_or_else(|| {
            self.cx
                .warnings
                .add(None, "a triangle names a property that does not exist, and gets no colour");
            Vec::new()
        })
    }

    /// The looks after one more layer. The lowest layer's alpha does not count.
    fn layer_over(
        &mut self,
        mut looks: Vec<Look>,
        id: u32,
        indices: [u32; 3],
        multiplies: bool,
    ) -> Option<Vec<Look>> {
        if let Group::TextureCoordinates { texture, uvs } = self.part.groups.get(&id)? {
            let Group::Texture(texture) = self.part.groups.get(texture)? else { return None };
            let [a, b, c] = indices.map(|index| uvs.get(index as usize).copied());
            let tinted = looks.pop_if(|top| multiplies && top.uvs.is_none());
            let group = (self.part_number, id);
            let material = self.palette.textured(group, texture, !looks.is_empty(), self.cx);
            looks.push(Look {
                material,
                colors: tinted.and_then(|below| below.colors),
                uvs: Some([a?, b?, c?]),
            });
            return Some(looks);
        }
        let [a, b, c] = indices.map(|index| self.color(id, index));
        let (colors, white) =
            ([a?, b?, c?], self.palette.plain(Key::VertexColors, Color::WHITE, ""));
        let rgb = colors.map(|color| Vec3::from(color.rgb()));
        if looks.is_empty() || !multiplies && colors.iter().all(|color| color.alpha() == 1.0) {
            return Some(vec![Look { material: white, colors: Some(rgb), uvs: None }]);
        }
        for look in &mut looks {
            let below = look.colors.unwrap_or([Vec3::ONE; 3]);
            let blend = |k: usize| {
                if multiplies {
                    below[k] * rgb[k]
                } else {
                    below[k].lerp(rgb[k], colors[k].alpha())
                }
            };
            look.colors = Some([0, 1, 2].map(blend));
        }
        Some(looks)
    }

    fn color(&self, id: u32, index: u32) -> Option<Color> {
        let plain = |id: u32, index: u32| match self.part.groups.get(&id)? {
            Group::BaseMaterials(list) => Some(list.get(index as usize)?.1),
            Group::Colors(list) => list.get(index as usize).copied(),
            _ => None,
        };
        match self.part.groups.get(&id)? {
            Group::Alias(color) => plain(*color, 0),
            Group::Composites { base, materials, shares } => {
                let shares = shares.get(index as usize)?;
                // Shares that are all 0 stand for equal ones.
                let are_equal = shares.iter().take(materials.len()).all(|&share| share == 0.0);
                let (mut sum, mut total) = (Vec3::ZERO, 0.0);
                for (k, &material) in materials.iter().enumerate() {
                    let share = if are_equal { 1.0 } else { shares.get(k).copied().unwrap_or(0.0) };
                    sum += Vec3::from(plain(*base, material)?.rgb()) * share;
                    total += share;
                }
                let Vec3 { x, y, z } = sum / total;
                Some(Color::linear(x, y, z))
            }
            _ => plain(id, index),
        }
    }
}
