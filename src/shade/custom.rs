//! Shading by the caller's own function.

use std::fmt;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use super::Surface;
use super::color::Prepared;
use super::interpolate::Points;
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

/// What the built-in stages have already worked out.
pub(super) struct Inputs<S: Simd> {
    pub normal: V3<S>,
    pub uv: [F32<S>; 2],
    pub base: V3<S>,
    pub alpha: F32<S>,
}

#[inline(always)]
pub(super) fn run<S: Simd>(
    shader: &CustomShader,
    prepared: &Prepared<'_>,
    points: &Points<'_, S>,
    surface: &Surface<'_>,
    inputs: &Inputs<S>,
) -> (V3<S>, F32<S>) {
    let skin = &prepared.shader.skins[surface.draw];
    let (to_world, position) =
        (prepared.shader.views[skin.view].space.inverse(), points.position());
    let mut channels = [[0.0; LANES]; 4];
    for lane in 0..LANES {
        let (base, slot) = (inputs.base.lane(lane), points.slots[lane] as usize);
        let color = shader.0(&SurfacePoint {
            position: to_world.transform_point3(position.lane(lane).as_dvec3()),
            normal: inputs.normal.lane(lane),
            uv: Vec2::new(inputs.uv[0][lane], inputs.uv[1][lane]),
            color: Color::linear(base.x, base.y, base.z).with_alpha(inputs.alpha[lane]),
            triangle: skin.first_id + prepared.tile.triangles[slot].primitive as usize,
            material: surface.index,
            object: skin.object,
        });
        for (channel, value) in channels.iter_mut().zip(color.to_linear()) {
            channel[lane] = value;
        }
    }
    let [red, green, blue, alpha] = each!(k in 0..4 => F32::load_array(points.simd, channels[k]));
    (V3([red, green, blue]), if surface.blended { alpha } else { inputs.alpha })
}
