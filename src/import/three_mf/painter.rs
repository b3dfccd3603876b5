//! From an object's triangles, with their properties and their paint, to a soup and its materials.
//!
//! A base material, a filament and a texture each become a material. Other colours go to the
//! vertices, since there may be one for each. A texture in a layer above the lowest is a cut-out on a
//! copy of the triangle, which comes first and so wins where it is solid.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use glam::Vec3;

use super::package;
use super::paint;
use super::part::{ModelPart, Object};
use super::properties::{Group, Properties, Texture};
use super::slicer::{Project, Role};
use crate::error::{Place, Result};
use crate::import::context::Context;
use crate::import::limits;
use crate::import::soup::{self, ABSENT, Corner, CornerColors, NO_MATERIAL, Soup};
use crate::import::textures::{self, TextureId, Textures};
use crate::scene::{AlphaMode, Color, Filter, Material, TextureMap, Wrap};

/// The most triangles that paint and layers add to the file's own. One digit of paint can make one.
const MAX_ADDED: usize = 12_000_000;

/// The materials so far. A material's number is its place plus one.
#[derive(Default)]
pub struct Palette {
    materials: Vec<(Material, Option<PendingMap>)>,
    numbers: HashMap<Key, u32>,
    /// The triangles that were added to the soups so far.
    added: usize,
}

struct PendingMap {
    texture: TextureId,
    wrap: [Wrap; 2],
    filter: Filter,
}

/// What makes two materials the same. Each group is named by its part's number and its id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    VertexColors,
    Filament(u32),
    Base { group: (usize, u32), index: u32 },
    Texture { group: (usize, u32), is_cutout: bool },
}

/// One layer of a triangle.
#[derive(Clone, Copy)]
struct Look {
    material: u32,
    colors: Option<[Vec3; 3]>,
    uvs: Option<[[f32; 2]; 3]>,
}

/// What makes soups of the objects of one part.
pub struct Painter<'a> {
    palette: &'a mut Palette,
    part_number: usize,
    part: &'a ModelPart,
    project: &'a Project,
    cx: &'a mut Context,
    soup: Soup,
    colors: Option<CornerColors>,
}

impl Palette {
    pub fn painter<'a>(
        &'a mut self,
        part_number: usize,
        part: &'a ModelPart,
        project: &'a Project,
        cx: &'a mut Context,
    ) -> Painter<'a> {
        Painter {
            palette: self,
            part_number,
            part,
            project,
            cx,
            soup: Soup::default(),
            colors: None,
        }
    }

    pub fn material(&self, number: u32, textures: &Textures) -> Option<Material> {
        let (material, map) = self.materials.get((number as usize).checked_sub(1)?)?;
        let Some(PendingMap { texture, wrap: [u, v], filter }) = map else {
            return Some(material.clone());
        };
        let Some(converted) = textures.get(*texture) else {
            // Without its texture, a layer above others is left out.
            let is_cutout = material.alpha_mode != AlphaMode::Opaque;
            return is_cutout.then(|| Material { base: Color::TRANSPARENT, ..material.clone() });
        };
        let map = TextureMap::new(converted.texture.clone()).wrap(*u, *v).mag_filter(*filter);
        let opacity_map = (material.alpha_mode != AlphaMode::Opaque).then(|| map.clone());
        Some(Material { opacity_map, ..material.clone().with_base_map(map) })
    }

    fn number(&mut self, key: Key, make: impl FnOnce() -> (Material, Option<PendingMap>)) -> u32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.materials.push(make());
            self.materials.len() as u32
        })
    }
}

/// Plastic with a soft highlight, which shows the shape of a dark filament too.
fn plastic(color: Color) -> Material {
    Material::glossy(color.with_alpha(1.0), Color::known([0.25; 3]), 30.0)
}

impl Look {
    fn plain(material: u32) -> Self {
        Self { material, colors: None, uvs: None }
    }
}

impl Painter<'_> {
    /// The soup, and how many more triangles it has than the file's that are in it.
    pub fn soup(
        mut self,
        object: &Object,
        filament: u32,
        volumes: &[(RangeInclusive<usize>, Role)],
    ) -> Result<(Soup, usize)> {
        self.soup.positions = object.positions.clone();
        let ends = object
            .properties
            .iter()
            .skip(1)
            .map(|&(first, _)| first)
            .chain([object.triangles.len()]);
        let is_colored = |(_, properties): &(usize, Properties)| {
            !matches!(
                self.part.groups.get(&properties.group),
                None | Some(Group::BaseMaterials(_) | Group::TextureCoordinates { .. })
            )
        };
        if object.properties.iter().any(is_colored) {
            self.colors = Some(CornerColors::default());
        }

        let (mut painted, mut volumes, mut own_count) =
            (object.paint.iter().peekable(), volumes, 0);
        for (&(first, properties), end) in object.properties.iter().zip(ends) {
            let (looks, mut in_filament) = (self.looks(properties), (None, NO_MATERIAL));
            for number in first..end {
                let code = painted.next_if(|(triangle, _)| *triangle == number);
                while let [(triangles, _), later @ ..] = volumes
                    && *triangles.end() < number
                {
                    volumes = later;
                }
                let filament =
                    match volumes.first().filter(|(triangles, _)| triangles.contains(&number)) {
                        Some((_, Role::Modifier)) => continue,
                        Some(&(_, Role::Printed(own))) => own,
                        None => filament,
                    };
                if in_filament.0 != Some(filament) {
                    in_filament = (Some(filament), self.filament(filament));
                }
                let (corners, plain) = (object.triangles[number], [Look::plain(in_filament.1)]);
                let looks = if looks.is_empty() { &plain } else { &looks[..] };
                let added = self.palette.added + self.soup.triangles.indices.len() - own_count;
                let at_most = added + code.map_or(0, |(_, code)| code.len());
                limits::check(at_most as u64, MAX_ADDED, "triangles from paint and layers")?;
                own_count += 1;
                match code {
                    Some((_, code)) => {
                        self.add_painted(corners, object.positions.len(), code, looks)?
                    }
                    None => self.add(corners, object.positions.len(), looks)?,
                }
            }
        }
        let Self { mut soup, colors, palette, .. } = self;
        colors.into_iter().for_each(|colors| colors.finish(&mut soup));
        soup.make_flat();
        let added = soup.triangles.indices.len() - own_count;
        palette.added += added;
        Ok((soup, added))
    }

    /// Adds a triangle in each of its layers, the top one first. Its object has `vertices`.
    fn add(&mut self, corners: [u32; 3], vertices: usize, looks: &[Look]) -> Result<()> {
        let corners = corners.map(|index| if (index as usize) < vertices { index } else { ABSENT });
        for look in looks.iter().rev() {
            let mut face = corners.map(|position| Corner { position, normal: ABSENT, uv: ABSENT });
            let unset =
                Vec3::splat(if look.material == NO_MATERIAL { soup::PLAIN_GREY } else { 1.0 });
            for (k, corner) in face.iter_mut().enumerate() {
                if let Some(colors) = &mut self.colors {
                    let color =
                        look.colors.map_or(unset, |colors| colors[k]).to_array().map(soup::unorm16);
                    corner.position = colors.vertex(&mut self.soup, corner.position, color)?;
                }
                if let Some(uvs) = look.uvs {
                    corner.uv = self.soup.uvs.values.len() as u32;
                    self.soup.uvs.append_values(&[uvs[k]])?;
                }
            }
            self.soup.triangles.materials.set(self.soup.triangles.indices.len(), look.material);
            self.soup.add_face(&face)?;
        }
        Ok(())
    }

    /// Adds the pieces that paint cuts a triangle into. Those that are not painted keep its material.
    fn add_painted(
        &mut self,
        corners: [u32; 3],
        vertices: usize,
        code: &str,
        looks: &[Look],
    ) -> Result<()> {
        let is_known = corners.iter().all(|&index| (index as usize) < vertices);
        let pieces = is_known.then(|| {
            paint::pieces(code, corners.map(|index| self.soup.positions.exact(index as usize)))
        });
        let pieces = pieces.flatten().unwrap_or_else(|| {
            self.cx.warnings.add(None, "a triangle's paint cannot be read, and is left out");
            Vec::new()
        });
        let look = |painter: &mut Self, filament| match painter.filament(filament) {
            NO_MATERIAL => Look::plain(looks[0].material),
            material => Look::plain(material),
        };
        match pieces[..] {
            [] | [(_, 0)] => self.add(corners, vertices, looks),
            [(_, filament)] => {
                let look = look(self, filament);
                self.add(corners, vertices, &[look])
            }
            _ => pieces.into_iter().try_for_each(|(piece, filament)| {
                let (first, look) = (self.soup.positions.len() as u32, look(self, filament));
                self.soup.positions.reserve(3)?;
                piece.into_iter().for_each(|corner| _ = self.soup.positions.push(corner.into()));
                self.add([first, first + 1, first + 2], first as usize + 3, &[look])
            }),
        }
    }

    fn filament(&mut self, filament: u32) -> u32 {
        let Some(color) = self.project.filament_color(filament) else { return NO_MATERIAL };
        self.palette.number(Key::Filament(filament), || {
            (plastic(color).named(format!("filament {filament}")), None)
        })
    }

    /// A triangle's layers, the lowest first. There is none if it has no properties.
    fn looks(&mut self, Properties { group: id, indices }: Properties) -> Vec<Look> {
        let looks = match self.part.groups.get(&id) {
            _ if id == ABSENT => return Vec::new(),
            Some(Group::BaseMaterials(list)) => {
                list.get(indices[0] as usize).map(|(name, color)| {
                    let key = Key::Base { group: (self.part_number, id), index: indices[0] };
                    vec![Look::plain(
                        self.palette.number(key, || (plastic(*color).named(name), None)),
                    )]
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
            let material = self.texture(id, texture, !looks.is_empty());
            looks.push(Look {
                material,
                colors: tinted.and_then(|below| below.colors),
                uvs: Some([a?, b?, c?]),
            });
            return Some(looks);
        }
        let [a, b, c] = indices.map(|index| self.color(id, index));
        let (colors, white) = (
            [a?, b?, c?],
            self.palette.number(Key::VertexColors, || (plastic(Color::WHITE), None)),
        );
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
                let (mut sum, mut total) = (Vec3::ZERO, 0.0);
                for (&material, &share) in materials.iter().zip(shares.get(index as usize)?) {
                    (sum, total) =
                        (sum + Vec3::from(plain(*base, material)?.rgb()) * share, total + share);
                }
                let Vec3 { x, y, z } = sum / total;
                Some(Color::linear(x, y, z))
            }
            _ => plain(id, index),
        }
    }

    fn texture(
        &mut self,
        id: u32,
        Texture { path, wrap, filter }: &Texture,
        is_cutout: bool,
    ) -> u32 {
        self.palette.number(Key::Texture { group: (self.part_number, id), is_cutout }, || {
            let (name, Context { assets, textures, .. }) = (package::plain(path), &mut *self.cx);
            let texture =
                textures.request_file(assets, &name, Place::default(), textures::Role::Color);
            let mode = if is_cutout { AlphaMode::Cutout(0.5) } else { AlphaMode::Opaque };
            (
                plastic(Color::WHITE).named(name).with_alpha_mode(mode),
                Some(PendingMap { texture, wrap: *wrap, filter: *filter }),
            )
        })
    }
}
