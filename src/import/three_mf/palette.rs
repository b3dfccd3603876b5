//! The materials that a package's triangles use.

use super::package;
use super::properties::Texture;
use crate::error::Place;
use crate::import::context::Context;
use crate::import::numbered::Numbered;
use crate::import::textures::{Role, TextureId, Textures};
use crate::scene::{AlphaMode, Color, Filter, Material, TextureMap, Wrap};

#[derive(Default)]
pub struct Palette(Numbered<Key, (Material, Option<PendingMap>)>);

struct PendingMap {
    texture: TextureId,
    wrap: [Wrap; 2],
    filter: Filter,
}

/// What makes two materials the same. Each group is named by its part's number and its id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    VertexColors,
    Filament(u32),
    Base { group: (usize, u32), index: u32 },
    Texture { group: (usize, u32), is_cutout: bool },
}

impl Palette {
    /// The number of a material of one colour.
    pub fn plain(&mut self, key: Key, color: Color, name: impl ToString) -> u32 {
        self.0.number(key, || (plastic(color).named(name.to_string()), None))
    }

    /// That of a material with a group's texture, which is requested the first time.
    pub fn textured(
        &mut self,
        group: (usize, u32),
        Texture { path, wrap, filter }: &Texture,
        is_cutout: bool,
        cx: &mut Context,
    ) -> u32 {
        self.0.number(Key::Texture { group, is_cutout }, || {
            let name = package::plain(path);
            let texture =
                cx.textures.request_file(&mut cx.assets, &name, Place::default(), Role::Color);
            let mode = if is_cutout { AlphaMode::Cutout(0.5) } else { AlphaMode::Opaque };
            let material = plastic(Color::WHITE).named(name).with_alpha_mode(mode);
            (material, Some(PendingMap { texture, wrap: *wrap, filter: *filter }))
        })
    }

    pub fn material(&self, number: u32, textures: &Textures) -> Option<Material> {
        let (material, map) = self.0.get(number)?;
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
}

/// Plastic with a soft highlight, which shows the shape of a dark filament too.
fn plastic(color: Color) -> Material {
    Material::glossy(color.with_alpha(1.0), Color::known([0.25; 3]), 30.0)
}
