//! Shading by the caller's own function.

use std::fmt;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use super::Surface;
use super::color::Steps;
use super::interpolate::Points;
use super::wave::Prepared;
use crate::scene::Color;
use crate::simd::*;

/// A visible point of a surface, as a [custom shader](crate::Settings::shader) gets it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// In the world.
    pub position: DVec3,
    /// A unit vector in the world, on the side that is seen, with any normal map applied. It is
    /// zero on lines and points that have none.
    pub normal: Vec3,
    /// The texture coordinates as the file gives them, or zero.
    pub uv: Vec2,
    /// The base colour: the material's, times its texture and the vertex colour.
    pub color: Color,
    /// The triangle's number in the scene, as in [`Buffers::ids`](crate::Buffers::ids).
    pub triangle: usize,
    /// The index into the mesh's [`materials`](crate::Mesh::materials).
    pub material: usize,
    /// The object's number, in the order of adding.
    pub object: usize,
}

#[derive(Clone)]
pub(crate) struct CustomShader(pub Arc<dyn Fn(&SurfacePoint) -> Color + Send + Sync>);

impl fmt::Debug for CustomShader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CustomShader")
    }
}

/// Replaces a wave's base colours with what the function makes of them.
#[inline(always)]
pub(super) fn run<S: Simd>(
    shader: &CustomShader,
    prepared: &Prepared<'_>,
    surface: &Surface<'_>,
    points: &[Points<'_, S>],
    steps: &mut Steps<S>,
) {
    let (tile, skin) = (prepared.tile, &prepared.shader.skins[surface.draw]);
    let to_world = prepared.shader.views[skin.view].space.inverse();
    for (k, points) in points.iter().enumerate() {
        let (facet, [u, v]) = (&steps.facets[k], steps.uvs[0][k].at);
        for lane in 0..LANES {
            let base = steps.colors[k].lane(lane);
            let alpha = if surface.blended { steps.alphas[k][lane] } else { 1.0 };
            let color = shader.0(&SurfacePoint {
                position: to_world.transform_point3(facet.position.lane(lane).as_dvec3()),
                normal: facet.normal.lane(lane),
                uv: Vec2::new(u[lane], v[lane]),
                color: Color::linear(base.x, base.y, base.z).with_alpha(alpha),
                triangle: skin.first_id + tile.triangles[points.slot(lane)].primitive as usize,
                material: surface.index,
                object: skin.object,
            });
            let [red, green, blue] = &mut steps.colors[k].0;
            [red[lane], green[lane], blue[lane], steps.alphas[k][lane]] = color.to_linear();
        }
    }
}
