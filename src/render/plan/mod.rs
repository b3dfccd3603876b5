//! From objects, views and settings to a list of draws.

mod frustum;
mod materials;

use std::sync::Arc;

use glam::{DMat4, DVec4};

use self::frustum::Frustum;
pub(super) use self::materials::PassKind;
use self::materials::{DrawKind, MaterialResolver};
use super::Edges;
use super::frame_setup::{FrameSetup, View};
use crate::geometry::{Convention, RasterViewport};
use crate::raster::{Draw, RasterState, Rect, Shape};
use crate::scene::Mesh;
use crate::shade::light::Lighting;
use crate::shade::{DrawAttributes, DrawIds, Shader, Surface};

/// Instances are kept up to this many pixels outside the viewport. That is more than a reduced depth
/// map overhangs it.
const CULLING_MARGIN: f64 = 64.0;

/// With more vertices than this in a pass, those of small draws are not kept. Kept, they take 16 MiB.
const CROWD_VERTICES: usize = 1 << 20;

/// The draws of one pass, with what shading needs for each.
pub(super) struct Plan<'a> {
    pub draws: Vec<Draw<'a>>,
    pub attributes: Vec<DrawAttributes<'a>>,
    pub surfaces: Vec<Surface<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(setup: &FrameSetup<'a>, views: &[View], pass: PassKind) -> Self {
        let mut plan = Self { draws: Vec::new(), attributes: Vec::new(), surfaces: Vec::new() };
        let resolver = MaterialResolver::new(setup, pass);
        for (view_number, view) in views.iter().enumerate() {
            // Lines and points are numbered after all the triangles, so that triangles keep theirs.
            let mut next_id = 0;
            for kind in draw_kinds(setup.settings.edges, pass) {
                for object in 0..setup.scene.objects().len() {
                    let first_surface = plan.surfaces.len();
                    let ids =
                        DrawIds { view: view_number, object, first_surface, first_id: next_id };
                    next_id = plan.add_object(setup, view, &resolver, kind, ids);
                }
            }
        }
        let vertices: usize = plan.draws.iter().map(|draw| draw.positions.stored.len()).sum();
        plan.draws.iter_mut().for_each(|draw| draw.is_in_crowd = vertices > CROWD_VERTICES);
        plan
    }

    /// Adds a draw for each instance in view, and the surfaces that they share. Returns the id
    /// after the object's last.
    fn add_object(
        &mut self,
        setup: &FrameSetup<'a>,
        view: &View,
        resolver: &MaterialResolver<'a>,
        kind: DrawKind,
        mut ids: DrawIds,
    ) -> usize {
        let (mesh, to_world) =
            (&setup.scene.objects()[ids.object].mesh, setup.to_world[ids.object]);
        let mut shapes = (mesh.instances().iter())
            .map(|instance| (instance, resolver.shape(&instance.part, kind)))
            .filter(|(_, shape)| shape.len() > 0)
            .peekable();
        let Some(width) = shapes.peek().map(|(_, shape)| padded_width(shape)) else {
            return ids.first_id;
        };

        let model_to_clip = model_to_clip(view, to_world, mesh.model_bounds());
        let reach = view.viewport().half_size() + CULLING_MARGIN + width;
        let frustum = Frustum::new(model_to_clip, reach);
        // Lines and points are biased by their width, so that the surface they lie on does not cut
        // into them.
        let (viewport, scissor) =
            (RasterViewport::new(&view.pipeline, width), view.viewport().into());
        let mirrored = is_mirrored(view, to_world);
        let attributes = DrawAttributes::new(mesh, to_world, &view.space, ids);
        // The first surface and the raster states, for points with normals and for anything else.
        let mut resolved: [Option<(usize, Arc<[RasterState]>)>; 2] = Default::default();
        for (instance, shape) in shapes {
            let kind = kind.of(&instance.part);
            let slot = &mut resolved[usize::from(kind == DrawKind::OrientedPoints)];
            let (first_surface, states) =
                slot.get_or_insert_with(|| self.add_surfaces(resolver, mesh, kind, ids.view));
            ids.first_surface = *first_surface;
            if !frustum.excludes(instance.bounds) {
                let (positions, states) = (instance.positions(), Arc::clone(states));
                self.draws.push(Draw {
                    positions,
                    shape,
                    model_to_clip,
                    viewport,
                    scissor,
                    mirrored,
                    is_in_crowd: false,
                    has_uvs: instance.part.data().uvs.iter().any(Option::is_some)
                        && kind != DrawKind::Edges,
                    states,
                });
                self.attributes.push(attributes.of_instance(instance, ids));
            }
            ids.first_id += shape.len();
        }
        ids.first_id
    }

    /// Adds a surface for each material. Returns the first one's number, and their raster states.
    fn add_surfaces(
        &mut self,
        resolver: &MaterialResolver<'a>,
        mesh: &'a Mesh,
        kind: DrawKind,
        view: usize,
    ) -> (usize, Arc<[RasterState]>) {
        let first = self.surfaces.len();
        let (surfaces, states): (Vec<_>, Vec<_>) =
            (0..mesh.materials().len()).map(|k| resolver.resolve(mesh, kind, k, view)).unzip();
        self.surfaces.extend(surfaces);
        (first, states.into())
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
        (PassKind::CloudDepths, _) => vec![DrawKind::Points],
        (PassKind::GBuffer | PassKind::Backdrop, _) | (_, Edges::Off) => {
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
    let view_to_clip = view.pipeline.projection().matrix();
    let viewport_scale = RasterViewport::scale_clip(&view.pipeline);
    // V·M is grouped: in it, a distant model's origin and the eye's position cancel.
    let matrix = (viewport_scale * view_to_clip) * (world_to_view * model_to_world);
    let greatest_w = matrix.row(3).abs().dot(min.abs().max(max.abs()).as_dvec3().extend(1.0));
    let power_of_two = f64::from_bits(greatest_w.to_bits() & f64::INFINITY.to_bits());
    if power_of_two > 0.0 { matrix / power_of_two } else { matrix }
}

/// The winding flips under a reflection, and in Direct3D's left-handed world.
fn is_mirrored(view: &View, to_world: DMat4) -> bool {
    (to_world.determinant() < 0.0) != (view.pipeline.convention() == Convention::D3d)
}

/// A little more than a line's or a point's width in pixels, and 0 for triangles.
fn padded_width(shape: &Shape<'_>) -> f64 {
    match *shape {
        Shape::Triangles(_) => 0.0,
        Shape::Lines(_, width) | Shape::Points(_, width) => f64::from(width) + 0.5,
    }
}
