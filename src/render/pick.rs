//! The way back: from a pixel to the point of the model that it shows.

use glam::{DVec2, DVec3, Vec3};

use super::{Renderer, Settings, Stage};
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
        let stage = Stage::new(scene, settings)?;
        let ([x, y], [width, height]) = (pixel, settings.size);
        ensure!(x < width && y < height, "the pixel {x},{y} is outside the {width}x{height} image");

        let (plan, lighting) = self.prepare_probes(&stage)?;
        let (shader, bench, mut found) = (plan.shader(&lighting), &self.bench, None);
        let (tile, wanted) = bench.bins.grid.locate(pixel);
        bench.scratch.with(|scratch| {
            shader.probe(bench.level, &bench.bins, scratch, tile, &mut |at, probe| {
                found = found.or((at == wanted).then_some(probe));
            });
        });
        Ok(found.map(|probe| {
            let (draw, skin) = (&plan.draws[probe.draw], &plan.skins[probe.draw]);
            let stored =
                point_under(draw, probe.primitive, DVec2::from(pixel.map(f64::from)) + 0.5);
            let world = stage.to_world[skin.object].project_point3(stored);
            let camera = stage.views[skin.view].pipeline.view();
            Hit {
                triangle: skin.first_id + probe.primitive,
                object: skin.object,
                material: draw.shape.material(probe.primitive),
                view: skin.view,
                model: stored + scene.objects()[skin.object].mesh.data().origin,
                world,
                normal: probe.normal,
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
    let corner = |vertex: u32| Vec3::from(draw.positions[vertex as usize]).as_dvec3();
    let corners = draw.shape.vertices(primitive).map(corner);
    // The mix that is wanted makes these offsets from the pixel's ray add up to zero.
    let [a, b, c] = corners.map(|corner| {
        let clip = draw.to_clip * corner.extend(1.0);
        DVec2::new(clip.x, clip.y) - (pixel - draw.centre) * clip.w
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
