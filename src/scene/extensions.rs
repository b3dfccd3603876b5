//! What glTF's `KHR_materials_*` extensions add to a metallic-roughness material.

use glam::Vec2;

use super::color::within;
use super::{Color, Material, TextureMap};

/// What a map that is given to [`Material::with_map`] multiplies. It reads the channels that its glTF
/// extension names. Those for colours are sRGB, and the others are
/// [linear](crate::Texture::from_linear_image).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MapKind {
    /// Red: the transmission.
    Transmission,
    /// Green: the volume's thickness.
    Thickness,
    /// Alpha: the strength of the specular reflection.
    Specular,
    /// Its colour.
    SpecularColor,
    /// The sheen's colour.
    SheenColor,
    /// Alpha: its roughness.
    SheenRoughness,
    /// Red: the clearcoat's strength.
    Clearcoat,
    /// Green: its roughness.
    ClearcoatRoughness,
    /// Its normals, in tangent space.
    ClearcoatNormal,
    /// Red: the strength of the iridescence.
    Iridescence,
    /// Green: the film's thickness, from the least to the greatest.
    IridescenceThickness,
    /// Red and green: the direction of the anisotropy, from -1 to 1. Blue: its strength.
    Anisotropy,
}

/// The defaults change nothing.
#[derive(Debug, Clone)]
pub(crate) struct Extensions {
    /// By [`MapKind`].
    maps: [Option<TextureMap>; MapKind::Anisotropy as usize + 1],
    pub ior: f32,
    pub specular: f32,
    pub specular_color: Color,
    pub thickness: f32,
    /// What is left of white light after the distance, which may be infinite.
    pub attenuation_color: Color,
    pub attenuation_distance: f32,
    pub sheen_color: Color,
    pub sheen_roughness: f32,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub iridescence: f32,
    pub film_ior: f32,
    /// The least and the greatest, in nanometres.
    pub film_thickness: [f32; 2],
    pub anisotropy: f32,
    /// A unit vector in tangent space.
    pub anisotropy_direction: Vec2,
}

/// An index of refraction past which a surface is as good as a mirror.
const HIGHEST_IOR: f32 = 1000.0;

static NO_EXTENSIONS: Extensions = Extensions {
    maps: [const { None }; _],
    ior: 1.5,
    specular: 1.0,
    specular_color: Color::WHITE,
    thickness: 0.0,
    attenuation_color: Color::WHITE,
    attenuation_distance: f32::INFINITY,
    sheen_color: Color::BLACK,
    sheen_roughness: 0.0,
    clearcoat: 0.0,
    clearcoat_roughness: 0.0,
    iridescence: 0.0,
    film_ior: 1.3,
    film_thickness: [100.0, 400.0],
    anisotropy: 0.0,
    anisotropy_direction: Vec2::X,
};

impl Extensions {
    pub fn map(&self, kind: MapKind) -> Option<&TextureMap> {
        self.maps[kind as usize].as_ref()
    }

    pub fn maps(&self) -> impl Iterator<Item = &TextureMap> {
        self.maps.iter().flatten()
    }
}

/// These act on a [glTF-style](Self::metallic_roughness) surface, as the `KHR_materials_*` extension
/// of that name does. Strengths and roughnesses run from 0 to 1.
impl Material {
    /// The index of refraction, from 1. The default is 1.5, and 0 stands for infinity.
    #[must_use]
    pub fn with_ior(self, ior: f32) -> Self {
        let ior = if ior == 0.0 { HIGHEST_IOR } else { within(ior, HIGHEST_IOR).max(1.0) };
        self.extend(|all| all.ior = ior)
    }

    /// Weakens and tints the reflection where it is no metal.
    #[must_use]
    pub fn with_specular(self, strength: f32, color: Color) -> Self {
        self.extend(|all| (all.specular, all.specular_color) = (within(strength, 1.0), color))
    }

    /// Makes [glass](Self::with_transmission) a solid of this thickness, which bends light. White
    /// light takes on `color` over `distance`.
    #[must_use]
    pub fn with_volume(self, thickness: f32, color: Color, distance: f32) -> Self {
        self.extend(|all| {
            (all.thickness, all.attenuation_color) = (within(thickness, 1e30), color);
            all.attenuation_distance = if distance > 0.0 { distance } else { f32::INFINITY };
        })
    }

    /// Adds the soft glow of cloth.
    #[must_use]
    pub fn with_sheen(self, color: Color, roughness: f32) -> Self {
        self.extend(|all| (all.sheen_color, all.sheen_roughness) = (color, within(roughness, 1.0)))
    }

    /// Adds a coat of lacquer.
    #[must_use]
    pub fn with_clearcoat(self, strength: f32, roughness: f32) -> Self {
        self.extend(|all| {
            [all.clearcoat, all.clearcoat_roughness] =
                [strength, roughness].map(|f| within(f, 1.0));
        })
    }

    /// Adds a thin film, as on a soap bubble. Without a map, it has the second of these thicknesses,
    /// which are in nanometres.
    #[must_use]
    pub fn with_iridescence(self, strength: f32, ior: f32, thickness: [f32; 2]) -> Self {
        self.extend(|all| {
            (all.iridescence, all.film_ior) = (within(strength, 1.0), within(ior, 10.0).max(1.0));
            all.film_thickness = thickness.map(|nanometres| within(nanometres, 1e5));
        })
    }

    /// Stretches highlights, as on brushed metal: along the tangent, turned counter-clockwise by so
    /// many radians. The mesh needs uvs.
    #[must_use]
    pub fn with_anisotropy(self, strength: f32, radians: f32) -> Self {
        let direction = Vec2::from_angle(radians).normalize_or(Vec2::X);
        self.extend(|all| {
            (all.anisotropy, all.anisotropy_direction) = (within(strength, 1.0), direction)
        })
    }

    /// Multiplies one of those by a map.
    #[must_use]
    pub fn with_map(self, kind: MapKind, map: TextureMap) -> Self {
        self.extend(|all| all.maps[kind as usize] = Some(map))
    }

    pub(crate) fn extensions(&self) -> &Extensions {
        self.extensions.as_deref().unwrap_or(&NO_EXTENSIONS)
    }

    fn extend(mut self, change: impl FnOnce(&mut Extensions)) -> Self {
        change(self.extensions.get_or_insert_with(|| NO_EXTENSIONS.clone().into()));
        self
    }
}
