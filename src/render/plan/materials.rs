//! What the settings make of a material.

use std::sync::LazyLock;

use crate::raster::{Cull, Opacity, RasterState, Shape};
use crate::render::frame_setup::FrameSetup;
use crate::render::{Edges, Look, Settings, Shading};
use crate::scene::material::{AlphaMode, Brdf};
use crate::scene::part::Part;
use crate::scene::{Color, Material, Mesh, TextureMap};
use crate::shade::light::{STUDIO_BRDF, STUDIO_GREY};
use crate::shade::{ColorSource, Surface, Tone, Varyings};

/// The colour of edges, and in the studio of lines and points that have none.
const DARK_LINES: Color = Color::known([0.018; 3]);
const LIGHT_LINES: Color = Color::known([0.75; 3]);

/// The BRDF of glTF's default material, which is white.
static GLTF_DEFAULT_BRDF: Brdf =
    Brdf::MetallicRoughness { metallic: 1.0, roughness: 1.0, map: None };

/// The opacity from which a blended surface counts for ids, depths and picking.
const GBUFFER_ALPHA_CUTOFF: f32 = 0.5 / 255.0;

/// The opacity from which it casts shadows and ambient occlusion.
const DEPTH_PASS_ALPHA_CUTOFF: f32 = 0.5;

/// What a pass over the scene is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::render) enum PassKind {
    Picture,
    /// The picture without its glass, which that shows.
    Backdrop,
    /// Ids, distances and normals. Whatever is not fully transparent counts as solid.
    GBuffer,
    /// The depths that the camera sees, for occlusion.
    CameraDepths,
    /// The depths that a light sees, for shadows.
    ShadowDepths,
    /// The depths of points, for relief.
    CloudDepths,
}

impl PassKind {
    fn has_colors(self) -> bool {
        matches!(self, Self::Picture | Self::Backdrop)
    }
}

/// The primitives that one draw shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DrawKind {
    Faces,
    Lines,
    Points,
    /// Points with a normal each, which can be lit.
    OrientedPoints,
    Edges,
}

impl DrawKind {
    /// The exact kind of a part's primitives.
    pub fn of(self, part: &Part) -> Self {
        let has_normals = part.data().vertex_normals().is_some();
        if self == Self::Points && has_normals { Self::OrientedPoints } else { self }
    }
}

pub(super) struct MaterialResolver<'a> {
    settings: &'a Settings,
    pass: PassKind,
    is_studio: bool,
    has_physical_light: bool,
    /// Lighting needs to know where a point is, and not only which way it faces.
    needs_position: bool,
    /// What the picture is seen against, and a colour that stands out from that.
    page: [u8; 4],
    line_color: Color,
}

impl<'a> MaterialResolver<'a> {
    pub fn new(setup: &FrameSetup<'a>, pass: PassKind) -> Self {
        let (settings, of_models) = (setup.settings, setup.lights.model_lights.iter());
        let has_point_light = (settings.lights.iter().map(|light| light.position))
            .chain(of_models.map(|light| light.position))
            .any(|position| position.w != 0.0);
        // A transparent picture mostly ends up on a light page.
        let page =
            if settings.background.alpha() > 0.5 { settings.background } else { Color::WHITE };
        Self {
            settings,
            pass,
            is_studio: setup.is_studio(),
            has_physical_light: setup.has_physical_light(),
            needs_position: has_point_light || settings.shadows || settings.occlusion,
            page: page.to_srgb8(),
            line_color: if page.rgb().iter().sum::<f32>() < 0.42 {
                LIGHT_LINES
            } else {
                DARK_LINES
            },
        }
    }

    pub fn shape(&self, part: &'a Part, kind: DrawKind) -> Shape<'a> {
        match kind {
            DrawKind::Faces => Shape::Triangles(&part.data().triangles),
            DrawKind::Lines => Shape::Lines(&part.data().lines, self.settings.line_width),
            DrawKind::Points | DrawKind::OrientedPoints => {
                Shape::Points(&part.data().points, self.settings.point_size)
            }
            DrawKind::Edges => Shape::Lines(part.polygon_edges(), self.settings.line_width),
        }
    }

    /// The mesh's material number `index`, for shading and for rasterizing.
    pub fn resolve(
        &self,
        mesh: &'a Mesh,
        kind: DrawKind,
        index: usize,
        view: usize,
    ) -> (Surface<'a>, RasterState) {
        static PLAIN: LazyLock<Material> = LazyLock::new(|| Material::unlit(Color::WHITE));
        let own = &mesh.materials()[index];
        let (material, has_colors) = match kind {
            DrawKind::Edges => (&*PLAIN, false),
            _ => (own, mesh.has_colors()),
        };
        let source = self.source(mesh, kind, material);
        let base = self.base(mesh, kind, own, source);
        let alpha_mode =
            if kind == DrawKind::Edges { AlphaMode::Blend } else { material.alpha_mode };
        let varies = has_colors || material.opacity_map.is_some();
        let refracts = self.refracts(material, kind, source);
        let (opacity, cutoff) = match refracts {
            true if self.pass == PassKind::Backdrop => (Opacity::Invisible, 0.0),
            true => self.opacity(alpha_mode, base[3], varies, 1.0),
            false => self.opacity(alpha_mode, base[3], varies, material.glass_opacity()),
        };

        let mut varyings = self.varyings(material, source, has_colors);
        varyings.position |= refracts && material.extensions().thickness > 0.0;
        if matches!(opacity, Opacity::Cutout | Opacity::Blended) {
            varyings = Varyings { color: has_colors, ..varyings }.with_maps(&material.opacity_map);
        }
        if let (Opacity::Blended, Brdf::MetallicRoughness { map, .. }) = (opacity, &material.brdf) {
            varyings = varyings.with_maps(map.iter().filter(|_| material.transmission > 0.0));
        }
        let one_sided = if material.single_sided { Cull::Back } else { Cull::None };
        let has_sides = kind == DrawKind::Faces && self.pass != PassKind::ShadowDepths;
        let cull = if has_sides { self.settings.cull.unwrap_or(one_sided) } else { Cull::None };
        let flat = kind == DrawKind::Faces && self.settings.shading == Shading::Flat;
        let weighted_map = self.weighted_map(material, opacity, cutoff / base[3]);
        let maps = material.base_map.as_ref().zip(material.opacity_map.as_ref());
        let surface = Surface {
            material,
            base,
            source,
            varyings,
            flat,
            cutoff,
            blended: opacity == Opacity::Blended,
            refracts,
            has_relief: kind == DrawKind::Points,
            tone: self.tone(kind, source),
            anisotropy: self.settings.most_taps(),
            has_weighted_base: weighted_map.is_some() && maps.is_some_and(|(a, b)| a.reads_like(b)),
            weighted_map,
            view,
            index,
        };
        (surface, RasterState { cull, opacity })
    }

    /// Whether it is glass that shows the backdrop. Where no light is worked out, glass is blended.
    fn refracts(&self, material: &Material, kind: DrawKind, source: ColorSource<'_>) -> bool {
        let has_dielectric = match source {
            ColorSource::Lit(Brdf::MetallicRoughness { metallic, map, .. }) => {
                *metallic < 1.0 || map.is_some()
            }
            _ => matches!(source, ColorSource::Lit(Brdf::SpecularGlossiness { .. })),
        };
        self.pass.has_colors()
            && kind == DrawKind::Faces
            && has_dielectric
            && material.transmission > 0.0
    }

    fn tone(&self, kind: DrawKind, source: ColorSource<'_>) -> Tone {
        match source {
            _ if self.pass == PassKind::Backdrop => self.settings.backdrop_tone(),
            _ if kind == DrawKind::Edges => Tone::UNCHANGED,
            ColorSource::Normals | ColorSource::Custom(_) => Tone::UNCHANGED,
            _ if self.settings.look != Look::Photo => self.settings.tone(),
            // The curve would turn the dark tones of a surface without a reflection to black.
            ColorSource::Unlit | ColorSource::UnlitWithEmission => {
                Tone { gloss: 0.0, ..self.settings.tone() }
            }
            ColorSource::Lit(Brdf::BlinnPhong { specular, .. }) => {
                Tone { gloss: (2.0 * specular.rgb()[1]).min(1.0), ..self.settings.tone() }
            }
            ColorSource::Lit(_) => self.settings.tone(),
        }
    }

    /// The photo look's opacity map. A cut-out's texels are solid from the alpha `least` on.
    fn weighted_map(
        &self,
        material: &Material,
        opacity: Opacity,
        least: f32,
    ) -> Option<TextureMap> {
        let is_wanted = self.settings.look == Look::Photo && self.pass.has_colors();
        let map = material.opacity_map.as_ref().filter(|_| is_wanted)?;
        let texture = match opacity {
            Opacity::Cutout => map.texture.weighted(Some(least)),
            Opacity::Blended => map.texture.weighted(None),
            _ => None,
        };
        Some(TextureMap { texture: texture?, ..map.clone() })
    }

    fn source(&self, mesh: &Mesh, kind: DrawKind, material: &'a Material) -> ColorSource<'a> {
        let has_normals = matches!(kind, DrawKind::Faces | DrawKind::OrientedPoints);
        match (&self.settings.shader, self.settings.shading, &material.brdf) {
            _ if kind == DrawKind::Edges => ColorSource::Unlit,
            (Some(shader), ..) => ColorSource::Custom(shader),
            (_, Shading::Smooth | Shading::Flat, Brdf::Unlit) => ColorSource::Unlit,
            (_, Shading::Smooth | Shading::Flat, _) if !has_normals => {
                ColorSource::UnlitWithEmission
            }
            _ if !has_normals => ColorSource::Unlit,
            (_, Shading::Normals, _) => ColorSource::Normals,
            (_, Shading::Unlit, _) => ColorSource::Unlit,
            _ if self.has_physical_light && material.is_gltf_default => {
                ColorSource::Lit(&GLTF_DEFAULT_BRDF)
            }
            _ if self.is_studio && material.is_stand_in && !mesh.has_colors() => {
                ColorSource::Lit(&STUDIO_BRDF)
            }
            (.., brdf) => ColorSource::Lit(brdf),
        }
    }

    fn base(
        &self,
        mesh: &Mesh,
        kind: DrawKind,
        material: &Material,
        source: ColorSource<'_>,
    ) -> [f32; 4] {
        let uses_default_color = self.is_studio && mesh.is_uncolored(material);
        let is_lit = matches!(source, ColorSource::Lit(_));
        let has_relief = kind == DrawKind::Points && self.settings.has_relief();
        let color = match (kind, self.settings.edge_color, self.settings.edges) {
            (DrawKind::Edges, Some(chosen), _) => chosen,
            (DrawKind::Edges, None, Edges::Wireframe) if mesh.is_recolored() => material.base,
            (DrawKind::Edges, None, Edges::Wireframe) => self.line_color,
            (DrawKind::Edges, None, _) => DARK_LINES,
            _ if is_lit
                && self.has_physical_light
                && material.is_gltf_default
                && !mesh.is_recolored() =>
            {
                Color::WHITE
            }
            _ if uses_default_color && (is_lit || has_relief) => STUDIO_GREY,
            _ if has_relief => material.base,
            _ if uses_default_color
                || kind != DrawKind::Faces && self.would_vanish(mesh, material) =>
            {
                self.line_color
            }
            _ => material.base,
        };
        color.to_linear()
    }

    /// Whether lines or points in the file's own colour would be lost against the studio's background.
    fn would_vanish(&self, mesh: &Mesh, material: &Material) -> bool {
        let is_plain = !mesh.has_colors() && material.base_map.is_none() && !mesh.is_recolored();
        let (color, emits) = (material.base.to_srgb8(), material.emission.rgb() != [0.0; 3]);
        self.is_studio && is_plain && !emits && (0..3).all(|k| color[k].abs_diff(self.page[k]) < 32)
    }

    /// How a surface hides others, and its cutoff. Unless its alpha `varies`, it is `alpha`.
    /// Transmission multiplies the opacity by `glass`.
    fn opacity(&self, mode: AlphaMode, alpha: f32, varies: bool, glass: f32) -> (Opacity, f32) {
        let least_opacity = match self.pass {
            PassKind::Picture | PassKind::Backdrop if glass < 1.0 => {
                return (Opacity::Blended, 0.0);
            }
            PassKind::Picture | PassKind::Backdrop => 0.0,
            PassKind::GBuffer => GBUFFER_ALPHA_CUTOFF,
            _ => DEPTH_PASS_ALPHA_CUTOFF,
        };
        let cutoff = match mode {
            _ if glass < least_opacity => return (Opacity::Invisible, 0.0),
            AlphaMode::Opaque => return (Opacity::Opaque, 0.0),
            AlphaMode::Cutout(cutoff) => cutoff,
            AlphaMode::Blend if self.pass.has_colors() && (alpha < 1.0 || varies) => {
                return (Opacity::Blended, 0.0);
            }
            AlphaMode::Blend => least_opacity / glass,
        };
        match (alpha >= cutoff, varies) {
            (false, _) => (Opacity::Invisible, cutoff),
            (true, true) => (Opacity::Cutout, cutoff),
            (true, false) => (Opacity::Opaque, cutoff),
        }
    }

    /// What the pass interpolates for a surface. The caller adds the varyings for alpha.
    fn varyings(&self, material: &Material, source: ColorSource<'_>, has_colors: bool) -> Varyings {
        let colored =
            Varyings { color: has_colors, ..Varyings::default() }.with_maps(&material.base_map);
        let tangents = material.normal_map.is_some();
        let oriented =
            Varyings { normal: true, tangents, ..colored }.with_maps(&material.normal_map);
        match (self.pass, source) {
            (PassKind::CameraDepths | PassKind::ShadowDepths | PassKind::CloudDepths, _) => {
                Varyings::default()
            }
            (PassKind::GBuffer, _) => {
                Varyings { normal: true, position: true, ..Varyings::default() }
            }
            (_, ColorSource::Unlit) => colored,
            (_, ColorSource::UnlitWithEmission) => colored.with_maps(&material.emission_map),
            (_, ColorSource::Normals) => oriented,
            (_, ColorSource::Custom(_)) => {
                Varyings { position: true, uvs: [true, oriented.uvs[1]], ..oriented }
            }
            (_, ColorSource::Lit(_)) => {
                let tangents = material.tangent_map().is_some();
                Varyings { position: self.needs_position, tangents, ..oriented }
                    .with_maps(material.maps())
            }
        }
    }
}
