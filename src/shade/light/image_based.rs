//! Image-based lighting: reading a prefiltered [`Environment`].

use glam::Vec3;

use super::point::ShadingPoint;
use super::shadow::{self, Shadow};
use crate::scene::Environment;
use crate::scene::environment::{LEVELS, LUMINANCE};
use crate::simd::math::{at_least, clamp, complement, saturate};
use crate::simd::*;

/// The most of the light on a surface that the key's shadow may take.
const DEEPEST_SHADOW: f32 = 0.9;

/// An environment, turned as one view has it.
pub(super) struct ImageBasedLight<'a> {
    pub environment: Environment,
    /// The columns of the rotation from the world to the environment.
    pub to_map: [Vec3; 3],
    /// Towards its key light, in the world.
    pub to_key: Vec3,
    pub shadows: Vec<Shadow<'a>>,
}

impl ImageBasedLight<'_> {
    /// The shade of a white matte surface with this normal.
    #[simd]
    pub fn irradiance<S: Simd>(&self, simd: S, normal: V3<S>) -> V3<S> {
        self.bilinear(simd, self.place(normal), U32::splat(simd, LEVELS as u32 - 1))
    }

    /// What a surface of this roughness mirrors from a direction, which may have any length.
    #[simd]
    pub fn radiance<S: Simd>(&self, simd: S, direction: V3<S>, roughness: F32<S>) -> V3<S> {
        let (place, last) = (self.place(direction), (LEVELS - 1) as f32);
        // A trace of blur keeps a curved mirror from sparkling.
        let detail = clamp(roughness * last, 0.25, last);
        let finer = detail.floor().min(last - 1.0);
        let level = finer.to_int::<I32<S>>().cast_unsigned();
        self.bilinear(simd, place, level).mix(self.bilinear(simd, place, level + 1), detail - finer)
    }

    /// The share of its light that reaches a point past the key's shadow.
    #[simd]
    pub fn visibility<S: Simd>(&self, simd: S, point: &ShadingPoint<S>) -> F32<S> {
        let (normal, to_key) = (point.smooth_normal, V3::splat(simd, self.to_key));
        let of_key = at_least(normal.dot(to_key), 0.0) * self.environment.0.key_luminance;
        let of_all = self.irradiance(simd, normal).dot(V3::splat(simd, LUMINANCE));
        let lit = shadow::visibility(simd, &self.shadows, point.position, normal, to_key);
        complement(complement(lit) * clamp(of_key / of_all, 0.0, DEEPEST_SHADOW))
    }

    /// Where a direction of the world lies in an octahedral map, from 0 to 1.
    #[inline(always)]
    fn place<S: Simd>(&self, direction: V3<S>) -> [F32<S>; 2] {
        let [x, y, z] = direction.transformed(&self.to_map).0;
        let scale = (x.abs() + y.abs() + z.abs()).recip();
        let upper = [x * scale, z * scale];
        each!(k in 0..2 => {
            let lower = complement(upper[1 - k].abs()).copysign(upper[k]);
            saturate(y.simd_lt(0.0).select(lower, upper[k]) * 0.5 + 0.5)
        })
    }

    #[simd]
    fn bilinear<S: Simd>(&self, _: S, place: [F32<S>; 2], level: U32<S>) -> V3<S> {
        let (simd, map) = (level.token(), &*self.environment.0);
        let side = look_up(&map.sides, level).cast_signed();
        let last = (side - 1).to_float::<F32<S>>();
        let [(left, across), (top, down)] = each!(k in 0..2 => {
            let first = (place[k] * last).floor().min(last - 1.0);
            (first.to_int::<I32<S>>(), place[k] * last - first)
        });
        let top_left = look_up(&map.starts, level).cast_signed() + top * side + left;
        let [upper, lower] = each!(row in 0..2 => {
            let first = Row(*[top_left, top_left + side][row].cast_unsigned());
            let words = gather(simd, &map.texels, &first);
            let [left, right] = each!(k in 0..2 => {
                let (red_green, blue) = (words[2 * k], words[2 * k + 1]);
                V3([(red_green << 16).bitcast(), (red_green & 0xffff_0000).bitcast(), (blue << 16).bitcast()])
            });
            left.mix(right, across)
        });
        upper.mix(lower, down)
    }
}
