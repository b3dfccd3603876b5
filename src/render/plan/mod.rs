//! From objects, views and settings to a list of draws.

mod materials;

use glam::{DMat4, DVec4};

pub(super) use self::materials::PassKind;
use self::materials::{DrawKind, MaterialResolver};
use super::Edges;
use super::frame_setup::{FrameSetup, View};
use crate::geometry::{Convention, RasterViewport};
use crate::raster::{Draw, Rect, Shape};
use crate::shade::light::Lighting;
use crate::shade::{DrawAttributes, Shader, Surface};

/// The draws of one pass, with what shading needs for each.
pub(super) struct Plan<'a> {
    pub draws: Vec<Draw<'a>>,
    pub attributes: Vec<DrawAttributes<'a>>,
    pub surfaces: Vec<Surface<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(setup: &FrameSetup<'a>, views: &[View], pass: PassKind) -> Self {
        let mut plan = Self { draws: Vec::new(), attributes: Vec::new(), surfaces: Vec::new() };
        let resolver = MaterialResolver::new(setup.settings, pass);
        for (view_number, view) in views.iter().enumerate() {
            // Lines and points are numbered after all the triangles, so that triangles keep theirs.
            let mut next_id = 0;
            for kind in draw_kinds(setup.settings.edges, pass) {
                for (number, object) in setup.scene.objects().iter().enumerate() {
                    let (mesh, to_world) = (&object.mesh, setup.to_world[number]);
                    let shape = resolver.shape(mesh, kind);
                    let first_id = next_id;
                    next_id += shape.len();
                    if shape.len() == 0 {
                        continue;
                    }
                    let mut attributes = DrawAttributes::new(mesh, to_world, &view.space);
                    (attributes.view, attributes.object) = (view_number, number);
                    (attributes.first_id, attributes.first_surface) =
                        (first_id, plan.surfaces.len());
                    let (surfaces, states): (Vec<_>, _) = (0..mesh.materials().len())
                        .map(|index| resolver.resolve(mesh, kind, index, plan.draws.len()))
                        .unzip();
                    let viewport = view.viewport();
                    plan.draws.push(Draw {
                        positions: &mesh.data().positions,
                        shape,
                        model_to_clip: model_to_clip(view, to_world, mesh.stored_bounds()),
                        viewport: RasterViewport::new(&view.pipeline, depth_bias(&shape)),
                        scissor: viewport.into(),
                        mirrored: is_mirrored(view, to_world),
                        states,
                    });
                    plan.attributes.push(attributes);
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
            draw.model_to_clip =
                DMat4::from_diagonal(DVec4::new(scale, scale, 1.0, 1.0)) * draw.model_to_clip;
            draw.viewport = RasterViewport::centred_on(view.viewport().half_size() * scale);
            draw.scissor = Rect::new([0, 0], size.map(u32::cast_signed));
        }
        self
    }

    pub fn shader<'b>(&'b self, lighting: &'b [Lighting<'b>]) -> Shader<'b> {
        Shader::new(&self.draws, &self.attributes, &self.surfaces, lighting)
    }
}

fn draw_kinds(edges: Edges, pass: PassKind) -> Vec<DrawKind> {
    match (pass, edges) {
        (PassKind::CameraDepths | PassKind::ShadowDepths, _) => vec![DrawKind::Faces],
        (PassKind::GBuffer, _) | (_, Edges::Off) => {
            vec![DrawKind::Faces, DrawKind::Lines, DrawKind::Points]
        }
        (_, Edges::Overlay) => {
            vec![DrawKind::Faces, DrawKind::Lines, DrawKind::Points, DrawKind::Edges]
        }
        (_, Edges::Wireframe) => vec![DrawKind::Lines, DrawKind::Points, DrawKind::Edges],
    }
}

/// P·V·M, scaled so that w is at most about 1. Then 1/w fits in an f32 in any units.
fn model_to_clip(view: &View, model_to_world: DMat4, [min, max]: [glam::Vec3; 2]) -> DMat4 {
    let world_to_view = view.pipeline.view().matrix();
    let view_to_clip =
        RasterViewport::scale_clip(&view.pipeline) * view.pipeline.projection().matrix();
    // V·M comes first: in it, a distant model's origin and the eye's position cancel.
    let matrix = view_to_clip * (world_to_view * model_to_world);
    let greatest_w = matrix.row(3).abs().dot(min.abs().max(max.abs()).as_dvec3().extend(1.0));
    let power_of_two = f64::from_bits(greatest_w.to_bits() & f64::INFINITY.to_bits());
    if power_of_two > 0.0 { matrix / power_of_two } else { matrix }
}

fn is_mirrored(view: &View, to_world: DMat4) -> bool {
    (to_world.determinant() < 0.0) != (view.pipeline.convention() == Convention::D3d)
}

/// In pixels. Lines and points are brought forward by a little more than their width, so that the
/// surface they lie on does not cut into them.
fn depth_bias(shape: &Shape<'_>) -> f64 {
    match *shape {
        Shape::Triangles(_) => 0.0,
        Shape::Lines(_, width) | Shape::Points(_, width) => f64::from(width) + 0.5,
    }
}
