//! From objects, views and settings to a list of draws.

mod styling;

use glam::{DMat4, DVec2, DVec4};

use self::styling::{Role, Stylist};
use super::Edges;
use super::stage::{Stage, View};
use crate::geometry::{Convention, ProjectionKind};
use crate::raster::{Draw, Rect, Shape};
use crate::shade::light::Lighting;
use crate::shade::{Shader, Skin, Surface};

/// What a pass over the scene is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Picture,
    /// Ids, distances and normals. Whatever is not fully transparent counts as solid.
    Probe,
    /// The depths that the camera sees, for occlusion.
    CameraDepths,
    /// The depths that a lamp sees, for shadows.
    LampDepths,
}

/// The draws of one pass, with what shading needs for each.
pub(super) struct Plan<'a> {
    pub draws: Vec<Draw<'a>>,
    pub skins: Vec<Skin<'a>>,
    pub surfaces: Vec<Surface<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(stage: &Stage<'a>, views: &[View], purpose: Purpose) -> Self {
        let mut plan = Self { draws: Vec::new(), skins: Vec::new(), surfaces: Vec::new() };
        let stylist = Stylist::new(stage.settings, purpose);
        for (view_number, view) in views.iter().enumerate() {
            // Lines and points are numbered after all the triangles, so that triangles keep theirs.
            let mut next_id = 0;
            for role in roles(stage.settings.edges, purpose) {
                for (number, object) in stage.scene.objects().iter().enumerate() {
                    let (mesh, to_world) = (&object.mesh, stage.to_world[number]);
                    let shape = stylist.shape(mesh, role);
                    let first_id = next_id;
                    next_id += shape.len();
                    if shape.len() == 0 {
                        continue;
                    }
                    let mut skin = Skin::new(mesh, to_world, &view.space);
                    (skin.view, skin.object) = (view_number, number);
                    (skin.first_id, skin.first_surface) = (first_id, plan.surfaces.len());
                    let (surfaces, rules): (Vec<_>, _) = (0..mesh.materials().len())
                        .map(|index| stylist.style(mesh, role, index, plan.draws.len()))
                        .unzip();
                    let viewport = view.viewport();
                    plan.draws.push(Draw {
                        positions: &mesh.data().positions,
                        shape,
                        to_clip: to_clip(view, to_world, mesh.stored_bounds()),
                        centre: viewport.centre(),
                        scissor: viewport.into(),
                        depth_terms: depth_terms(view, &shape),
                        mirrored: is_mirrored(view, to_world),
                        rules,
                    });
                    plan.skins.push(skin);
                    plan.surfaces.extend(surfaces);
                }
            }
        }
        plan
    }

    /// Redirects a plan for one view to a depth map of this size, on which the viewport is
    /// `factor` times smaller.
    pub fn onto_map(mut self, view: &View, factor: u32, size: [u32; 2]) -> Self {
        let scale = f64::from(factor).recip();
        for draw in &mut self.draws {
            draw.to_clip = DMat4::from_diagonal(DVec4::new(scale, scale, 1.0, 1.0)) * draw.to_clip;
            draw.centre = view.viewport().half_size() * scale;
            draw.scissor = Rect::new([0, 0], size.map(u32::cast_signed));
            draw.depth_terms = [1.0, 0.0];
        }
        self
    }

    pub fn shader<'b>(&'b self, lighting: &'b [Lighting<'b>]) -> Shader<'b> {
        Shader::new(&self.draws, &self.skins, &self.surfaces, lighting)
    }
}

fn roles(edges: Edges, purpose: Purpose) -> Vec<Role> {
    match (purpose, edges) {
        (Purpose::CameraDepths | Purpose::LampDepths, _) => vec![Role::Faces],
        (Purpose::Probe, _) | (_, Edges::Off) => vec![Role::Faces, Role::Lines, Role::Points],
        (_, Edges::Overlay) => vec![Role::Faces, Role::Lines, Role::Points, Role::Edges],
        (_, Edges::Wireframe) => vec![Role::Lines, Role::Points, Role::Edges],
    }
}

/// P·V·M, scaled so that w is at most about 1. Then 1/w fits in an f32 in any units.
fn to_clip(view: &View, to_world: DMat4, [min, max]: [glam::Vec3; 2]) -> DMat4 {
    let projection = view.pipeline.to_raster_clip() * view.pipeline.projection().matrix();
    // V·M comes first: in it, a distant model's origin and the eye's position cancel.
    let matrix = projection * (view.pipeline.view().matrix() * to_world);
    let greatest_w = matrix.row(3).abs().dot(min.abs().max(max.abs()).as_dvec3().extend(1.0));
    let power_of_two = f64::from_bits(greatest_w.to_bits() & f64::INFINITY.to_bits());
    if power_of_two > 0.0 { matrix / power_of_two } else { matrix }
}

fn is_mirrored(view: &View, to_world: DMat4) -> bool {
    (to_world.determinant() < 0.0) != (view.pipeline.convention() == Convention::D3d)
}

/// The depth range, reversed. Lines and points are also brought forward by a little more than their
/// width, so that the surface they lie on does not cut into them.
fn depth_terms(view: &View, shape: &Shape<'_>) -> [f64; 2] {
    let (projection, viewport) = (view.pipeline.projection(), view.viewport());
    let pixels = match *shape {
        Shape::Triangles(_) => 0.0,
        Shape::Lines(_, width) | Shape::Points(_, width) => f64::from(width) + 0.5,
    };
    let [left, right, bottom, top] = projection.window().edges();
    let pixel = DVec2::new(right - left, top - bottom) / (viewport.half_size() * 2.0);
    let on_near_plane = pixels * pixel.min_element();
    let scale = match projection.kind() {
        ProjectionKind::Perspective => 1.0 + on_near_plane / projection.near(),
        ProjectionKind::Orthographic => 1.0,
    };
    let offset = on_near_plane / (projection.far() - projection.near());
    let [min, max] = viewport.depth_range();
    [scale * (max - min), offset * (max - min) + (1.0 - max)]
}
