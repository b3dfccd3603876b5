//! The colour of fragments: from a surface's maps and attributes, through the light.

use super::fragments::{Column, Fragments};
use super::interpolate::Points;
use super::light::{Facet, Gloss};
use super::planes::Planes;
use super::sampler::{self, Uv};
use super::{Look, Shader, Surface, custom};
use crate::raster::{Cutouts, Tile};
use crate::scene::material::{Finish, Map};
use crate::simd::math::{saturate, srgb_to_linear};
use crate::simd::*;

/// Linear red, green and blue, and straight alpha, for each fragment.
pub(super) type Colors = [Column<f32>; 4];

/// A tile whose triangles have their planes.
#[derive(Clone, Copy)]
pub(super) struct Prepared<'a> {
    pub shader: &'a Shader<'a>,
    pub tile: &'a Tile,
    pub planes: &'a Planes,
}

impl<'a> Prepared<'a> {
    #[inline(always)]
    pub fn points<S: Simd>(&self, simd: S, fragments: &Fragments, row: usize) -> Points<'a, S> {
        let at = each!(k in 0..2 => F32::load_array(simd, fragments.at[k].0[row]));
        Points::new(self.shader, self.planes, U32::load_array(simd, fragments.slots.0[row]), at)
    }

    #[simd]
    pub fn shade<S: Simd>(&self, simd: S, fragments: &Fragments, colors: &mut Colors) {
        for row in 0..fragments.rows() {
            // Neighbours mostly share a surface. Where they do not, each surface has its turn.
            let mut points = self.points(simd, fragments, row);
            let (all, mut left) = (points.surfaces, LaneSet::ALL);
            while let Some(lane) = left.clone().next() {
                let same = LaneSet::of(all.simd_eq(all[lane]));
                if same != LaneSet::ALL {
                    points = self.points(simd, fragments, row).only(self.planes, same);
                }
                let (rgb, alpha) = self.color(&points, &self.shader.surfaces[all[lane] as usize]);
                for (k, column) in colors.iter_mut().enumerate() {
                    let value = saturate(if k < 3 { rgb.0[k] } else { alpha });
                    let earlier = F32::load_array(simd, column.0[row]);
                    column.0[row] = *left.mask(simd).select(value, earlier);
                }
                left.0 &= !same.0;
            }
        }
    }

    #[inline(always)]
    fn color<S: Simd>(&self, points: &Points<'_, S>, surface: &Surface<'_>) -> (V3<S>, F32<S>) {
        let simd = points.simd;
        let maps = Maps::new(points, surface);
        let [red, green, blue, _] = surface.base;
        let mut base = maps.times(V3::splat(simd, [red, green, blue]), &surface.material.base_map);
        if surface.needs.color {
            base = base * points.color().0;
        }
        let alpha =
            if surface.blended { opacity(simd, points, surface) } else { F32::splat(simd, 1.0) };
        match surface.look {
            Look::Unlit => (base, alpha),
            Look::Lit(finish) => (self.lit(points, surface, &maps, base, finish), alpha),
            Look::Normals | Look::Custom(_) => self.special(simd, points, surface, base, alpha),
        }
    }

    #[inline(always)]
    fn lit<S: Simd>(
        &self,
        points: &Points<'_, S>,
        surface: &Surface<'_>,
        maps: &Maps<S>,
        base: V3<S>,
        finish: &Finish,
    ) -> V3<S> {
        let (simd, material) = (points.simd, surface.material);
        let lighting = &self.shader.views[self.shader.skins[surface.draw].view];
        let pixel = each!(k in 0..2 => points.at[k] + self.tile.rect.min[k] as f32);
        let to_eye = -lighting.space.ray_directions(pixel).normalize();
        let smooth_normal = points.normal();
        let smooth_normal = smooth_normal.or(smooth_normal.dot(smooth_normal).simd_gt(0.5), to_eye);
        let (zero, one) = (V3::splat(simd, [0.0; 3]), F32::splat(simd, 1.0));
        let facet = Facet {
            pixel,
            position: if surface.needs.position { points.position() } else { zero },
            to_eye,
            smooth_normal,
            normal: match &material.normal_map {
                Some(map) => bend(simd, points, map, &maps.uvs[map.uv_set], smooth_normal),
                None => smooth_normal,
            },
            openness: match &material.occlusion_map {
                Some(map) => (maps.sample(map).0[0] - 1.0) * map.strength + 1.0,
                None => one,
            },
        };
        let gloss = match finish {
            Finish::BlinnPhong { specular, exponent, map } if specular.rgb() != [0.0; 3] => {
                let specular = maps.times(V3::splat(simd, specular.rgb()), map);
                Gloss::BlinnPhong { specular, exponent: *exponent }
            }
            Finish::MetallicRoughness { metallic, roughness, map } => {
                let factors = maps.times(V3::splat(simd, [0.0, *roughness, *metallic]), map);
                Gloss::Microfacet { roughness: factors.0[1], metallic: factors.0[2] }
            }
            Finish::BlinnPhong { .. } | Finish::Unlit => Gloss::None,
        };
        let emission = maps.times(V3::splat(simd, material.emission.rgb()), &material.emission_map);
        lighting.reflected(&facet, base, gloss) + emission
    }

    /// The looks that are not worth room in the main loop.
    #[simd]
    fn special<S: Simd>(
        &self,
        simd: S,
        points: &Points<'_, S>,
        surface: &Surface<'_>,
        base: V3<S>,
        alpha: F32<S>,
    ) -> (V3<S>, F32<S>) {
        let (maps, mut normal) = (Maps::new(points, surface), points.normal());
        if let Some(map) = &surface.material.normal_map {
            normal = bend(simd, points, map, &maps.uvs[map.uv_set], normal);
        }
        if let Look::Custom(shader) = surface.look {
            let inputs = custom::Inputs { normal, uv: maps.uvs[0].at, base, alpha };
            return custom::run(shader, self, points, surface, &inputs);
        }
        // The stored value is the normal itself, so the sRGB curve is undone in advance.
        (V3(each!(k in 0..3 => srgb_to_linear(saturate(normal.0[k] * 0.5 + 0.5)))), alpha)
    }
}

impl<S: Simd> Cutouts<S> for Prepared<'_> {
    #[inline(always)]
    fn is_solid(&self, simd: S, slot: u32, x: F32<S>, y: F32<S>) -> Mask<S> {
        let points = Points::new(self.shader, self.planes, U32::splat(simd, slot), [x, y]);
        let surface = &self.shader.surfaces[points.surfaces[0] as usize];
        opacity(simd, &points, surface).simd_ge(surface.cutoff)
    }
}

/// The texture coordinates that a surface's maps read.
struct Maps<S: Simd> {
    uvs: [Uv<S>; 2],
}

impl<S: Simd> Maps<S> {
    #[inline(always)]
    fn new(points: &Points<'_, S>, surface: &Surface<'_>) -> Self {
        let zero = [F32::splat(points.simd, 0.0); 2];
        let unused = Uv { at: zero, per_x: zero, per_y: zero };
        Self {
            uvs: each!(set in 0..2 => if surface.needs.uvs[set] { points.uv(set) } else { unused }),
        }
    }

    #[inline(always)]
    fn sample(&self, map: &Map) -> V3<S> {
        sampler::rgb(map, &self.uvs[map.uv_set])
    }

    #[inline(always)]
    fn times(&self, factor: V3<S>, map: &Option<Map>) -> V3<S> {
        match map {
            Some(map) => factor * self.sample(map),
            None => factor,
        }
    }
}

#[simd]
fn opacity<S: Simd>(simd: S, points: &Points<'_, S>, surface: &Surface<'_>) -> F32<S> {
    let mut opacity = F32::splat(simd, surface.base[3]);
    if surface.needs.color {
        opacity *= points.color().1;
    }
    if let Some(map) = &surface.material.opacity_map {
        opacity *= sampler::alpha(map, &points.uv(map.uv_set));
    }
    opacity
}

/// Applies a normal map.
#[simd]
fn bend<S: Simd>(simd: S, points: &Points<'_, S>, map: &Map, uv: &Uv<S>, normal: V3<S>) -> V3<S> {
    let (texel, [right, top]) = (sampler::rgb(map, uv), points.tangents());
    let [x, y, z] = each!(k in 0..3 => texel.0[k] * 2.0 - 1.0);
    // The frame is squared up around the interpolated normal, and keeps the image's handedness.
    let right = (right - normal * normal.dot(right)).normalize();
    let across = normal.cross(right);
    let top = across * F32::splat(simd, 1.0).copysign(across.dot(top));
    ((right * x + top * y) * F32::splat(simd, map.strength) + normal * z.max(1e-3)).normalize()
}
