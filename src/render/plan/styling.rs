//! What the settings make of a material.

use std::sync::LazyLock;

use super::Purpose;
use crate::raster::{Cover, Cull, Rule, Shape};
use crate::render::{Edges, Settings, Shading};
use crate::scene::material::{AlphaMode, Finish};
use crate::scene::{Color, Material, Mesh};
use crate::shade::light::{STUDIO_FINISH, STUDIO_GREY};
use crate::shade::{Look, Needs, Surface};

/// The colour of edges, and in the studio of lines and points that have none.
const DARK_INK: Color = Color::known([0.018; 3]);
const LIGHT_INK: Color = Color::known([0.75; 3]);

/// A blended surface counts for ids and depth from the first opacity, and casts a shadow from the
/// second.
const VISIBLE: f32 = 0.5 / 255.0;
const DENSE: f32 = 0.5;

/// The part of a mesh that one draw shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Faces,
    Lines,
    Points,
    Edges,
}

pub(super) struct Stylist<'a> {
    settings: &'a Settings,
    purpose: Purpose,
    is_studio: bool,
    /// Lighting needs to know where a point is, and not only which way it faces.
    needs_position: bool,
    /// What the picture is seen against, and a colour that stands out from that.
    page: [u8; 4],
    ink: Color,
}

impl<'a> Stylist<'a> {
    pub fn new(settings: &'a Settings, purpose: Purpose) -> Self {
        let has_point_light = settings.lights.iter().any(|light| light.place.w != 0.0);
        // A transparent picture mostly ends up on a light page.
        let page =
            if settings.background.alpha() > 0.5 { settings.background } else { Color::WHITE };
        Self {
            settings,
            purpose,
            is_studio: settings.is_lit() && settings.lights.is_empty(),
            needs_position: has_point_light || settings.shadows || settings.occlusion,
            page: page.to_srgb8(),
            ink: if page.rgb().iter().sum::<f32>() < 0.42 { LIGHT_INK } else { DARK_INK },
        }
    }

    pub fn shape(&self, mesh: &'a Mesh, role: Role) -> Shape<'a> {
        match role {
            Role::Faces => Shape::Triangles(&mesh.data().triangles),
            Role::Lines => Shape::Lines(&mesh.data().lines, self.settings.line_width),
            Role::Points => Shape::Points(&mesh.data().points, self.settings.point_size),
            Role::Edges => Shape::Lines(mesh.polygon_edges(), self.settings.line_width),
        }
    }

    /// The mesh's material number `index`, for shading and for rasterizing.
    pub fn style(
        &self,
        mesh: &'a Mesh,
        role: Role,
        index: usize,
        draw: usize,
    ) -> (Surface<'a>, Rule) {
        static PLAIN: LazyLock<Material> = LazyLock::new(|| Material::unlit(Color::WHITE));
        let own = &mesh.materials()[index];
        let (material, has_colors) = match role {
            Role::Edges => (&*PLAIN, false),
            _ => (own, mesh.colors().is_some()),
        };
        let look = self.look(mesh, role, material);
        let base = self.base(mesh, role, own, look);
        let alpha_mode = if role == Role::Edges { AlphaMode::Blend } else { material.alpha_mode };
        let varies = has_colors || material.opacity_map.is_some();
        let (cover, cutoff) = self.cover(alpha_mode, base[3], varies, material.glass_opacity());

        let mut needs = self.needs(material, look, has_colors);
        if matches!(cover, Cover::Cutout | Cover::Blended) {
            needs = Needs { color: has_colors, ..needs }.with_maps(&material.opacity_map);
        }
        if let (Cover::Blended, Finish::MetallicRoughness { map, .. }) = (cover, &material.finish) {
            needs = needs.with_maps(map.iter().filter(|_| material.transmission > 0.0));
        }
        let one_sided = if material.single_sided { Cull::Back } else { Cull::None };
        let has_sides = role == Role::Faces && self.purpose != Purpose::LampDepths;
        let cull = if has_sides { self.settings.cull.unwrap_or(one_sided) } else { Cull::None };
        let flat = role == Role::Faces && self.settings.shading == Shading::Flat;
        let blended = cover == Cover::Blended;
        let surface = Surface { material, base, look, needs, flat, cutoff, blended, draw, index };
        (surface, Rule { cull, cover })
    }

    fn look(&self, mesh: &Mesh, role: Role, material: &'a Material) -> Look<'a> {
        // Lines have no side to light. Points have one if the file gives each a normal.
        let point_normals = mesh.data().normals.as_ref().is_some_and(|n| n.corners.is_none());
        let has_normals = role == Role::Faces || role == Role::Points && point_normals;
        match (&self.settings.shader, self.settings.shading, &material.finish) {
            _ if role == Role::Edges => Look::Unlit,
            (Some(shader), ..) => Look::Custom(shader),
            (_, Shading::Smooth | Shading::Flat, _) if !has_normals => Look::Emissive,
            _ if !has_normals => Look::Unlit,
            (_, Shading::Normals, _) => Look::Normals,
            (_, Shading::Unlit, _) | (_, _, Finish::Unlit) => Look::Unlit,
            _ if self.is_studio && material.is_stand_in && mesh.colors().is_none() => {
                Look::Lit(&STUDIO_FINISH)
            }
            (.., finish) => Look::Lit(finish),
        }
    }

    fn base(&self, mesh: &Mesh, role: Role, material: &Material, look: Look<'_>) -> [f32; 4] {
        let is_free = self.is_studio && mesh.is_uncolored(material);
        let color = match (role, self.settings.edge_color, self.settings.edges) {
            (Role::Edges, Some(chosen), _) => chosen,
            (Role::Edges, None, Edges::Wireframe) if mesh.is_recolored() => material.base,
            (Role::Edges, None, Edges::Wireframe) => self.ink,
            (Role::Edges, None, _) => DARK_INK,
            _ if is_free && matches!(look, Look::Lit(_)) => STUDIO_GREY,
            _ if is_free || role != Role::Faces && self.would_vanish(mesh, material) => self.ink,
            _ => material.base,
        };
        color.to_linear()
    }

    /// Whether lines or points in the file's own colour would be lost against the studio's background.
    fn would_vanish(&self, mesh: &Mesh, material: &Material) -> bool {
        let is_plain =
            mesh.colors().is_none() && material.base_map.is_none() && !mesh.is_recolored();
        let (color, emits) = (material.base.to_srgb8(), material.emission.rgb() != [0.0; 3]);
        self.is_studio && is_plain && !emits && (0..3).all(|k| color[k].abs_diff(self.page[k]) < 32)
    }

    /// How a surface hides others, and its cutoff. Unless its alpha `varies`, it is `alpha`.
    /// Transmission multiplies the opacity by `glass`.
    fn cover(&self, mode: AlphaMode, alpha: f32, varies: bool, glass: f32) -> (Cover, f32) {
        let least_opacity = match self.purpose {
            Purpose::Picture if glass < 1.0 => return (Cover::Blended, 0.0),
            Purpose::Picture => 0.0,
            Purpose::Probe => VISIBLE,
            Purpose::CameraDepths | Purpose::LampDepths => DENSE,
        };
        let cutoff = match (mode, self.purpose) {
            _ if glass < least_opacity => return (Cover::Absent, 0.0),
            (AlphaMode::Opaque, _) => return (Cover::Solid, 0.0),
            (AlphaMode::Cutout(cutoff), _) => cutoff,
            (AlphaMode::Blend, Purpose::Picture) if alpha < 1.0 || varies => {
                return (Cover::Blended, 0.0);
            }
            (AlphaMode::Blend, _) => least_opacity / glass,
        };
        match (alpha >= cutoff, varies) {
            (false, _) => (Cover::Absent, cutoff),
            (true, true) => (Cover::Cutout, cutoff),
            (true, false) => (Cover::Solid, cutoff),
        }
    }

    /// What the surface's colour needs, or its probe. Opacity is apart from this.
    fn needs(&self, material: &Material, look: Look<'_>, has_colors: bool) -> Needs {
        let colored = Needs { color: has_colors, ..Needs::default() }.with_maps(&material.base_map);
        let tangents = material.normal_map.is_some();
        let oriented = Needs { normal: true, tangents, ..colored }.with_maps(&material.normal_map);
        match (self.purpose, look) {
            (Purpose::CameraDepths | Purpose::LampDepths, _) => Needs::default(),
            (Purpose::Probe, _) => Needs { normal: true, position: true, ..Needs::default() },
            (_, Look::Unlit) => colored,
            (_, Look::Emissive) => colored.with_maps(&material.emission_map),
            (_, Look::Normals) => oriented,
            (_, Look::Custom(_)) => {
                Needs { position: true, uvs: [true, oriented.uvs[1]], ..oriented }
            }
            (_, Look::Lit(_)) => {
                Needs { position: self.needs_position, ..oriented }.with_maps(material.maps())
            }
        }
    }
}
