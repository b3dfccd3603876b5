//! What a surface is made of: the union of what MTL and glTF can say.

use super::color::within;
use super::extensions::Extensions;
use super::{Color, MapKind, Texture, TextureMap};

/// Where no light is worked out, transmission is drawn as blending. The clearest glass then keeps a
/// quarter of its opacity, which stands for its reflections.
pub(crate) const CLEAREST_GLASS: f32 = 0.75;

/// The look of a surface.
#[derive(Debug, Clone)]
pub struct Material {
    pub(crate) name: String,
    /// Multiplied by the base map and the vertex colour. Its alpha is the opacity.
    pub(crate) base: Color,
    /// Red, green and blue are used; opacity comes from `opacity_map` alone.
    pub(crate) base_map: Option<TextureMap>,
    /// Alpha is used.
    pub(crate) opacity_map: Option<TextureMap>,
    pub(crate) alpha_mode: AlphaMode,
    /// The share of light that passes through where the surface is present and no metal.
    pub(crate) transmission: f32,
    pub(crate) emission: Color,
    /// Multiplies `emission`.
    pub(crate) emission_map: Option<TextureMap>,
    /// Tangent-space normals: red is to the image's right and green to its top. The strength
    /// scales both.
    pub(crate) normal_map: Option<TextureMap>,
    /// Red is the share of ambient light that arrives. The strength fades it in.
    pub(crate) occlusion_map: Option<TextureMap>,
    pub(crate) brdf: Brdf,
    pub(crate) extensions: Option<Box<Extensions>>,
    /// Back faces are culled unless the settings choose otherwise.
    pub(crate) single_sided: bool,
    /// The file gave no material, so the studio lights may choose the surface.
    pub(crate) is_stand_in: bool,
    /// That file is glTF, which has a default material of its own.
    pub(crate) is_gltf_default: bool,
}

/// How a surface reflects light.
#[derive(Debug, Clone)]
pub(crate) enum Brdf {
    /// The base colour as it is.
    Unlit,
    /// MTL's model. The map multiplies `specular`.
    BlinnPhong { specular: Color, exponent: f32, map: Option<TextureMap> },
    /// glTF's model. The map's blue multiplies `metallic`, and its green `roughness`.
    MetallicRoughness { metallic: f32, roughness: f32, map: Option<TextureMap> },
    /// glTF's older model. The map's colour multiplies `specular`, and its alpha `glossiness`.
    SpecularGlossiness { specular: Color, glossiness: f32, map: Option<TextureMap> },
}

/// What opacity does: the base colour's alpha times the vertex colour's and the opacity map's.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing.
    Opaque,
    /// The surface is solid where opacity is at least this, and absent elsewhere.
    Cutout(f32),
    /// The surface is blended over what lies behind it.
    Blend,
}

impl Material {
    /// A surface without a highlight. It is transparent if `color` is.
    pub fn matte(color: Color) -> Self {
        Self::glossy(color, Color::BLACK, 1.0)
    }

    /// An MTL-style surface: `Kd`, `Ks` and `Ns`.
    pub fn glossy(color: Color, specular: Color, exponent: f32) -> Self {
        let exponent = within(exponent, 1e5);
        Self::with_brdf(color, Brdf::BlinnPhong { specular, exponent, map: None })
    }

    /// A glTF-style surface. Both numbers run from 0 to 1.
    pub fn metallic_roughness(color: Color, metallic: f32, roughness: f32) -> Self {
        let [metallic, roughness] = [metallic, roughness].map(|value| within(value, 1.0));
        Self::with_brdf(color, Brdf::MetallicRoughness { metallic, roughness, map: None })
    }

    /// A surface of `KHR_materials_pbrSpecularGlossiness`. The glossiness runs from 0 to 1.
    pub fn specular_glossiness(diffuse: Color, specular: Color, glossiness: f32) -> Self {
        let glossiness = within(glossiness, 1.0);
        Self::with_brdf(diffuse, Brdf::SpecularGlossiness { specular, glossiness, map: None })
    }

    /// A surface that shows its colour whatever the light.
    pub fn unlit(color: Color) -> Self {
        Self::with_brdf(color, Brdf::Unlit)
    }

    fn with_brdf(base: Color, brdf: Brdf) -> Self {
        Self {
            name: String::new(),
            base,
            base_map: None,
            opacity_map: None,
            alpha_mode: if base.alpha() < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
            transmission: 0.0,
            emission: Color::BLACK,
            emission_map: None,
            normal_map: None,
            occlusion_map: None,
            brdf,
            single_sided: false,
            is_stand_in: false,
            is_gltf_default: false,
            extensions: None,
        }
    }

    /// The material of faces that have none: their vertex colours, or else a light grey.
    pub(crate) fn stand_in(has_vertex_colors: bool) -> Self {
        let base = if has_vertex_colors { Color::WHITE } else { Color::linear(0.8, 0.8, 0.8) };
        Self { is_stand_in: true, ..Self::matte(base) }
    }

    /// Gives it a name, which picking reports.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Multiplies the colour by a repeating texture, with v = 0 at its bottom row.
    #[must_use]
    pub fn with_texture(self, texture: Texture) -> Self {
        self.with_base_map(TextureMap::new(texture))
    }

    /// Multiplies the colour by a map's red, green and blue.
    #[must_use]
    pub fn with_base_map(self, map: TextureMap) -> Self {
        Self { base_map: Some(map), ..self }
    }

    /// Multiplies the opacity by a map's alpha. The [alpha mode](Self::with_alpha_mode) says what
    /// that does, which for an opaque colour is by default nothing.
    #[must_use]
    pub fn with_opacity_map(self, map: TextureMap) -> Self {
        Self { opacity_map: Some(map), ..self }
    }

    /// Multiplies the [emission](Self::with_emission), which is black until it is set, by a map.
    #[must_use]
    pub fn with_emission_map(self, map: TextureMap) -> Self {
        Self { emission_map: Some(map), ..self }
    }

    /// Tangent-space normals from a [linear](Texture::from_linear_image) map, as in glTF. The
    /// `scale` multiplies their tilt.
    #[must_use]
    pub fn with_normal_map(self, map: TextureMap, scale: f32) -> Self {
        let strength = if scale.is_finite() { scale } else { 1.0 };
        Self { normal_map: Some(TextureMap { strength, ..map }), ..self }
    }

    /// Multiplies the ambient light by a linear map's red. A `strength` from 0 to 1 fades it in.
    #[must_use]
    pub fn with_occlusion_map(self, map: TextureMap, strength: f32) -> Self {
        Self { occlusion_map: Some(TextureMap { strength: within(strength, 1.0), ..map }), ..self }
    }

    /// Multiplies a [glossy](Self::glossy) surface's specular colour by a map. On a
    /// [glTF-style](Self::metallic_roughness) one, a linear map's green multiplies the roughness and
    /// its blue the metalness. With [glossiness](Self::specular_glossiness), its alpha multiplies that.
    /// A matte or unlit surface has no use for it.
    #[must_use]
    pub fn with_specular_map(mut self, specular: TextureMap) -> Self {
        if let Brdf::BlinnPhong { map, .. }
        | Brdf::MetallicRoughness { map, .. }
        | Brdf::SpecularGlossiness { map, .. } = &mut self.brdf
        {
            *map = Some(specular);
        }
        self
    }

    /// Chooses what opacity does. By default a colour that is not opaque is blended.
    #[must_use]
    pub fn with_alpha_mode(self, alpha_mode: AlphaMode) -> Self {
        Self { alpha_mode, ..self }
    }

    /// Makes it glass: the share of light, from 0 to 1, that passes through where it is no metal.
    #[must_use]
    pub fn with_transmission(self, transmission: f32) -> Self {
        Self { transmission: within(transmission, 1.0), ..self }
    }

    /// Culls its back faces, unless the [settings](crate::Settings::cull) choose otherwise.
    #[must_use]
    pub fn single_sided(self, single_sided: bool) -> Self {
        Self { single_sided, ..self }
    }

    /// Makes it glow.
    #[must_use]
    pub fn with_emission(mut self, emission: Color) -> Self {
        self.emission = emission;
        self
    }

    /// The name from the file; empty where the file gives none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The base colour and the opacity, before textures and vertex colours.
    pub fn color(&self) -> Color {
        self.base.with_alpha(self.base.alpha() * self.glass_opacity())
    }

    /// The factor by which transmission lowers the opacity, where a metalness map is at 0.
    pub(crate) fn glass_opacity(&self) -> f32 {
        let metallic = match self.brdf {
            Brdf::MetallicRoughness { metallic, map: None, .. } => metallic,
            _ => 0.0,
        };
        1.0 - self.even_transmission() * (1.0 - metallic) * CLEAREST_GLASS
    }

    /// The transmission, or 0 if a map varies it.
    pub(crate) fn even_transmission(&self) -> f32 {
        if self.extensions().map(MapKind::Transmission).is_some() { 0.0 } else { self.transmission }
    }

    /// Whether its shading needs tangents, and the map whose image they follow.
    pub(crate) fn tangent_map(&self) -> Option<Option<&TextureMap>> {
        let more = self.extensions();
        let map = (self.normal_map.as_ref())
            .or(more.map(MapKind::ClearcoatNormal))
            .or(more.map(MapKind::Anisotropy));
        (map.is_some() || more.anisotropy > 0.0).then_some(map)
    }

    /// Every texture map in use.
    pub(crate) fn maps(&self) -> impl Iterator<Item = &TextureMap> {
        let of_brdf = match &self.brdf {
            Brdf::Unlit => &None,
            Brdf::BlinnPhong { map, .. }
            | Brdf::MetallicRoughness { map, .. }
            | Brdf::SpecularGlossiness { map, .. } => map,
        };
        let Self { base_map, opacity_map, emission_map, normal_map, occlusion_map, .. } = self;
        [base_map, opacity_map, emission_map, normal_map, occlusion_map, of_brdf]
            .into_iter()
            .flatten()
            .chain(self.extensions.iter().flat_map(|more| more.maps()))
    }
}
