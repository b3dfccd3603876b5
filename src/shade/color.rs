//! The colour of a wave of fragments: from a surface's maps and attributes, through the light.

use super::interpolate::Points;
use super::light::{Facet, Gloss};
use super::sampler::{Sampler, Uv};
use super::wave::{Prepared, WAVE};
use super::{Look, Surface, custom};
use crate::raster::Cutouts;
use crate::scene::Material;
use crate::scene::material::{AlphaMode, CLEAREST_GLASS, Finish, Map};
use crate::simd::math::{complement, saturate, srgb_to_linear};
use crate::simd::*;

/// The steps of shading, and the values that pass between them. Each array has an element for each
/// vector of the wave.
pub(super) struct Steps<S: Simd> {
    /// The base colour, and in the end the result.
    pub colors: [V3<S>; WAVE],
    /// Only set for a surface that is blended or custom.
    pub alphas: [F32<S>; WAVE],
    pub facets: [Facet<S>; WAVE],
    /// For each set.
    pub uvs: [[Uv<S>; WAVE]; 2],
    /// Where the finish's and the emission's factors are made.
    factors: [V3<S>; WAVE],
    sampler: Sampler<S, WAVE>,
}

impl<S: Simd> Steps<S> {
    pub fn new(simd: S) -> Self {
        let zero = F32::splat(simd, 0.0);
        let (colors, uv) =
            ([V3::grey(zero); WAVE], Uv { at: [zero; 2], per_x: [zero; 2], per_y: [zero; 2] });
        let (facets, sampler) = ([Facet::blank(simd); WAVE], Sampler::new(simd));
        Self {
            colors,
            alphas: [zero; WAVE],
            facets,
            uvs: [[uv; WAVE]; 2],
            factors: colors,
            sampler,
        }
    }

    /// Leaves the result in `colors` and `alphas`.
    #[simd]
    pub fn run(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        surface: &Surface<'_>,
        points: &[Points<'_, S>],
    ) {
        self.find_base(simd, surface, points);
        if surface.blended {
            let uvs = &self.uvs[surface.material.opacity_map.as_ref().map_or(0, |map| map.uv_set)];
            opacity(simd, surface, points, uvs, &mut self.sampler, &mut self.alphas);
            if surface.material.transmission > 0.0 {
                self.transmit(simd, surface.material, points.len());
            }
        }
        if surface.needs.normal {
            self.find_facets(simd, prepared, surface, points);
        }
        match surface.look {
            Look::Unlit => {}
            Look::Emissive => self.emit(simd, surface.material, points.len()),
            Look::Lit(finish) => {
                self.light(simd, prepared, surface, finish, points);
                self.emit(simd, surface.material, points.len());
            }
            Look::Custom(shader) => custom::run(shader, prepared, surface, points, self),
            Look::Normals => {
                // The stored value is the normal itself, so the sRGB curve is undone in advance.
                for (color, facet) in self.colors.iter_mut().zip(&self.facets[..points.len()]) {
                    *color = V3(
                        each!(k in 0..3 => srgb_to_linear(saturate(facet.normal.0[k] * 0.5 + 0.5))),
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn find_base(&mut self, simd: S, surface: &Surface<'_>, points: &[Points<'_, S>]) {
        for set in 0..2 {
            if surface.needs.uvs[set] {
                for (uv, points) in self.uvs[set].iter_mut().zip(points) {
                    *uv = points.uv(set);
                }
            }
        }
        let ([red, green, blue, _], colors) = (surface.base, &mut self.colors[..points.len()]);
        self.sampler.times(simd, [red, green, blue], &surface.material.base_map, &self.uvs, colors);
        if surface.needs.color {
            for (color, points) in colors.iter_mut().zip(points) {
                *color = *color * points.color();
            }
        }
    }

    #[simd]
    fn find_facets(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        surface: &Surface<'_>,
        points: &[Points<'_, S>],
    ) {
        let (shader, facets) = (prepared.shader, &mut self.facets[..points.len()]);
        // Where a mesh has no direction to give, a lit surface faces the camera.
        let forward = shader.views[shader.skins[surface.draw].view].space.forward;
        let is_lit = matches!(surface.look, Look::Lit(_));
        let fallback = V3::splat(simd, if is_lit { -forward } else { glam::Vec3::ZERO });
        for (facet, points) in facets.iter_mut().zip(points) {
            facet.normal = points.normal();
        }
        for (facet, points) in facets.iter_mut().zip(points) {
            let squared = facet.normal.dot(facet.normal);
            facet.normal =
                (facet.normal * squared.sqrt().recip()).or(squared.simd_gt(1e-30), fallback);
            facet.smooth_normal = facet.normal;
            facet.pixel = each!(k in 0..2 => points.at[k] + prepared.tile.rect.min[k] as f32);
        }
        if surface.needs.position {
            for (facet, points) in facets.iter_mut().zip(points) {
                facet.position = points.position();
            }
        }
        if let Some(map) = &surface.material.normal_map {
            let texels = &mut self.factors[..points.len()];
            self.sampler.rgb(simd, map, &self.uvs[map.uv_set], [2.0; 3], texels);
            for ((facet, points), &texel) in facets.iter_mut().zip(points).zip(&*texels) {
                facet.normal = bend(facet.normal, points.tangents(), texel, map);
            }
        }
    }

    #[inline(always)]
    fn light(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        surface: &Surface<'_>,
        finish: &Finish,
        points: &[Points<'_, S>],
    ) {
        let (shader, material, len) = (prepared.shader, surface.material, points.len());
        let (facets, colors) = (&mut self.facets[..len], &mut self.colors[..len]);
        let (factors, uvs, sampler) = (&mut self.factors[..len], &self.uvs, &mut self.sampler);

        if let Some(map) = &material.occlusion_map {
            sampler.rgb(simd, map, &uvs[map.uv_set], [map.strength; 3], factors);
            for (facet, factor) in facets.iter_mut().zip(&*factors) {
                facet.openness = factor.0[0] + (1.0 - map.strength);
            }
        } else {
            for facet in facets.iter_mut() {
                facet.openness = F32::splat(simd, 1.0);
            }
        }
        let gloss = match finish {
            Finish::BlinnPhong { specular, exponent, map } if specular.rgb() != [0.0; 3] => {
                sampler.times(simd, specular.rgb(), map, uvs, factors);
                Gloss::BlinnPhong { specular: factors, exponent: *exponent }
            }
            Finish::MetallicRoughness { metallic, roughness, map } => {
                sampler.times(simd, [0.0, *roughness, *metallic], map, uvs, factors);
                Gloss::Microfacet(factors)
            }
            Finish::BlinnPhong { .. } | Finish::Unlit => Gloss::None,
        };
        shader.views[shader.skins[surface.draw].view].reflect(simd, facets, gloss, colors);
    }

    #[simd]
    fn emit(&mut self, simd: S, material: &Material, len: usize) {
        if material.emission.rgb() != [0.0; 3] {
            let (factor, emitted) = (material.emission.rgb(), &mut self.factors[..len]);
            self.sampler.times(simd, factor, &material.emission_map, &self.uvs, emitted);
            for (color, &emission) in self.colors.iter_mut().zip(&*emitted) {
                *color = *color + emission;
            }
        }
    }

    /// Turns `alphas` from the material's alpha into the opacity of glass. The alpha mode says where
    /// the surface is present, and transmission thins it there, except where it is a metal.
    #[simd]
    fn transmit(&mut self, simd: S, material: &Material, len: usize) {
        let (metallic, map) = match &material.finish {
            Finish::MetallicRoughness { metallic, map, .. } => (*metallic, map),
            _ => (0.0, &None),
        };
        let factors = &mut self.factors[..len];
        self.sampler.times(simd, [0.0, 0.0, metallic], map, &self.uvs, factors);
        let (absent, present) = (F32::splat(simd, 0.0), F32::splat(simd, 1.0));
        for (alpha, factor) in self.alphas.iter_mut().zip(&*factors) {
            let coverage = match material.alpha_mode {
                AlphaMode::Opaque => present,
                AlphaMode::Cutout(cutoff) => alpha.simd_ge(cutoff).select(present, absent),
                AlphaMode::Blend => *alpha,
            };
            let passed = complement(factor.0[2]) * material.transmission * CLEAREST_GLASS;
            *alpha = coverage * complement(passed);
        }
    }
}

impl<S: Simd> Cutouts<S> for Prepared<'_> {
    #[simd]
    fn is_solid(&self, simd: S, slot: u32, x: F32<S>, y: F32<S>) -> Mask<S> {
        let points = Points::new(&self.shader.layout, self.planes, U32::splat(simd, slot), [x, y]);
        let surface = &self.shader.surfaces[points.surfaces()[0] as usize];
        let (mut alpha, mut uv) = ([x], Uv { at: [x; 2], per_x: [x; 2], per_y: [x; 2] });
        if let Some(map) = &surface.material.opacity_map {
            uv = points.uv(map.uv_set);
        }
        opacity(simd, surface, &[points], &[uv], &mut Sampler::new(simd), &mut alpha);
        alpha[0].simd_ge(surface.cutoff)
    }
}

/// `uvs` are those of the opacity map, if there is one.
#[simd]
fn opacity<S: Simd, const N: usize>(
    simd: S,
    surface: &Surface<'_>,
    points: &[Points<'_, S>],
    uvs: &[Uv<S>; N],
    sampler: &mut Sampler<S, N>,
    alphas: &mut [F32<S>; N],
) {
    let alphas = &mut alphas[..points.len()];
    match &surface.material.opacity_map {
        Some(map) => sampler.alpha(simd, map, uvs, surface.base[3], alphas),
        None => alphas.fill(F32::splat(simd, surface.base[3])),
    }
    if surface.needs.color {
        for (alpha, points) in alphas.iter_mut().zip(points) {
            *alpha *= points.alpha();
        }
    }
}

/// Applies a normal map's texel, which runs from 0 to 2.
#[inline(always)]
fn bend<S: Simd>(normal: V3<S>, [right, top]: [V3<S>; 2], texel: V3<S>, map: &Map) -> V3<S> {
    let [x, y, z] = each!(k in 0..3 => texel.0[k] - 1.0);
    // The frame is squared up around the interpolated normal, and keeps the image's handedness.
    let right = (right - normal * normal.dot(right)).normalize();
    let across = normal.cross(right);
    let y = across.dot(top).simd_lt(0.0).select(-y, y);
    (right * (x * map.strength) + across * (y * map.strength) + normal * z.max(1e-3)).normalize()
}
