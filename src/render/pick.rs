//! The way back: from a pixel to the point of the model that it shows.

use glam::{DVec2, DVec3, Vec3};

use super::{FrameSetup, Renderer, Settings};
use crate::error::{Result, ensure};
use crate::raster::{Draw, Shape};
use crate::scene::Scene;

/// What lies under a pixel's centre.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The triangle's number, as in [`Buffers::ids`](super::Buffers::ids).
    pub triangle: usize,
    /// The object's number, in the order of adding.
    pub object: usize,
    /// The index into that object's [`materials`](crate::Mesh::materials).
    pub material: usize,
    /// The number of the view that shows it.
    pub view: usize,
    /// The point in the coordinates of the model's file.
    pub model: DVec3,
    /// The point in the world.
    pub world: DVec3,
    /// The unit normal in the world, on the side that is seen.
    pub normal: Vec3,
    /// The distance along the view axis.
    pub depth: f64,
}

impl Renderer {
    /// What the picture shows at the centre of a pixel, counted from the top left.
    pub fn pick(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        pixel: [u32; 2],
    ) -> Result<Option<Hit>> {
        let setup = FrameSetup::new(scene, settings)?;
        let ([x, y], [width, height]) = (pixel, settings.size);
        ensure!(x < width && y < height, "the pixel {x},{y} is outside the {width}x{height} image");

        let (plan, lighting) = self.prepare_gbuffer(&setup)?;
        let (shader, memory, mut found) = (plan.shader(&lighting), &self.memory, None);
        let (tile, wanted) = memory.bins.grid.locate(pixel);
        memory.scratch.with(|scratch| {
            shader.sample_surfaces(memory.level, &memory.bins, scratch, tile, &mut |samples| {
                found = found.or(samples.iter().copied().find(|sample| sample.pixel == wanted));
            });
        });
        Ok(found.map(|sample| {
            let (draw, ids) = (&plan.draws[sample.draw], plan.attributes[sample.draw].ids);
            let stored =
                point_under(draw, sample.primitive, DVec2::from(pixel.map(f64::from)) + 0.5);
            let world = setup.to_world[ids.object].project_point3(stored);
            let camera = setup.views[ids.view].pipeline.view();
            Hit {
                triangle: ids.first_id + sample.primitive,
                object: ids.object,
                material: draw.shape.material(sample.primitive),
                view: ids.view,
                model: stored + scene.objects()[ids.object].mesh.origin(),
                world,
                normal: sample.normal,
                depth: (world - camera.eye()).dot(camera.forward()),
            }
        }))
    }
}

/// The point of a primitive that projects to `pixel`, among the stored positions.
///
/// It is found as a mix of the corners rather than through inverse matrices, so it is exact where
/// a stored depth is not, and exists for a model that was flattened.
fn point_under(draw: &Draw<'_>, primitive: usize, pixel: DVec2) -> DVec3 {
    let corner = |vertex: u32| draw.positions.get(vertex).as_dvec3();
    let corners = draw.shape.vertices(primitive).map(corner);
    // The mix that is wanted makes these offsets from the pixel's ray add up to zero.
    let [a, b, c] = corners.map(|corner| {
        let clip = draw.model_to_clip * corner.extend(1.0);
        DVec2::new(clip.x, clip.y) - (pixel - draw.viewport.centre) * clip.w
    });
    let weights = match draw.shape {
        Shape::Triangles(_) => DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)),
        Shape::Lines(..) | Shape::Points(..) => {
            DVec3::new(b.dot(b - a), a.dot(a - b), 0.0).max(DVec3::ZERO)
        }
    };
    let weights =
        Some(weights / weights.element_sum()).filter(|w| w.is_finite()).unwrap_or(DVec3::X);
    corners[0] * weights.x + corners[1] * weights.y + corners[2] * weights.z
}
