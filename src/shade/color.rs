//! The colour of a wave of fragments: from a surface's maps and attributes, through the light.

use super::interpolate::Interpolator;
use super::light::{ShadingPoint, Specular};
use super::planes::Prepared;
use super::sampler::{Sampler, Uv};
use super::{ColorSource, CustomShader, Surface, SurfacePoint, Tone};
use crate::scene::material::{AlphaMode, Brdf, CLEAREST_GLASS};
use crate::scene::{Color, Material, TextureMap};
use crate::simd::math::{complement, saturate, srgb_to_linear};
use crate::simd::*;

/// The most vectors in a wave. All its intermediate values fit in the first-level cache.
pub(super) const WAVE: usize = 4;

/// The steps of shading, and the values that pass between them. Each array has an element for each
/// vector of the wave.
pub(super) struct WaveState<S: Simd> {
    /// The base colour, and in the end the result.
    pub colors: [V3<S>; WAVE],
    /// Only set for a surface that is blended or custom, or in a frame that is see-through.
    pub alphas: [F32<S>; WAVE],
    pub shading_points: [ShadingPoint<S>; WAVE],
    /// For each set.
    pub uvs: [[Uv<S>; WAVE]; 2],
    /// Scratch for sampled material parameters.
    pub factors: [V3<S>; WAVE],
    /// For glass in a see-through frame: the share of what lies behind the picture that shows.
    pub clear: [V3<S>; WAVE],
    pub sampler: Sampler<S, WAVE>,
    /// The base map's texels are on their way while the other steps run.
    base_sampler: Sampler<S, WAVE>,
}

impl<S: Simd> WaveState<S> {
    pub fn new(simd: S) -> Self {
        let zero = F32::splat(simd, 0.0);
        let (colors, uv) =
            ([V3::grey(zero); WAVE], Uv { at: [zero; 2], per_x: [zero; 2], per_y: [zero; 2] });
        let (shading_points, sampler) = ([ShadingPoint::blank(simd); WAVE], Sampler::new(simd));
        Self {
            colors,
            alphas: [zero; WAVE],
            shading_points,
            uvs: [[uv; WAVE]; 2],
            factors: colors,
            clear: colors,
            sampler,
            base_sampler: Sampler::new(simd),
        }
    }

    /// Leaves the result in `colors` and `alphas`.
    #[simd]
    pub fn run(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        surface: &Surface<'_>,
        points: &[Interpolator<'_, S>],
    ) {
        self.find_uvs(surface, points);
        (self.sampler.anisotropy, self.base_sampler.anisotropy) =
            (surface.anisotropy, surface.anisotropy);
        if let Some(map) = surface.material.base_map.as_ref().filter(|_| surface.has_plain_base()) {
            self.base_sampler.request(simd, map, &self.uvs[map.uv_set][..points.len()]);
        }
        if surface.blended {
            self.find_alphas(simd, surface, points);
            if surface.material.even_transmission() > 0.0 && !surface.refracts {
                self.transmit(simd, surface.material, points.len());
            }
        }
        if surface.varyings.normal {
            self.find_shading_points(simd, prepared, surface, points);
        }
        if !matches!(surface.source, ColorSource::Lit(_)) {
            self.find_base(simd, surface, points);
        }
        match surface.source {
            ColorSource::Unlit => {}
            ColorSource::UnlitWithEmission => self.emit(simd, surface.material, points.len()),
            ColorSource::Lit(brdf) => self.light(simd, prepared, surface, brdf, points),
            ColorSource::Custom(shader) => run_custom(shader, prepared, surface, points, self),
            ColorSource::Normals => {
                // The stored value is the normal itself, so the sRGB curve is undone in advance.
                for (color, point) in
                    self.colors.iter_mut().zip(&self.shading_points[..points.len()])
                {
                    *color = V3(
                        each!(k in 0..3 => srgb_to_linear(saturate(point.normal.0[k] * 0.5 + 0.5))),
                    );
                }
            }
        }
        if let Some(relief) =
            prepared.shader.views[surface.view].relief.filter(|_| surface.has_relief)
        {
            for (color, points) in self.colors.iter_mut().zip(points) {
                *color = *color * relief.shade(simd, prepared.pixel(points));
            }
        }
        if surface.tone != Tone::UNCHANGED {
            surface.tone.apply(simd, &mut self.colors[..points.len()]);
        }
        if prepared.shader.is_see_through {
            self.find_glass_alphas(simd, surface, points.len());
        }
    }

    #[inline(always)]
    fn find_uvs(&mut self, surface: &Surface<'_>, points: &[Interpolator<'_, S>]) {
        for set in 0..2 {
            if surface.varyings.uvs[set] {
                for (uv, points) in self.uvs[set].iter_mut().zip(points) {
                    *uv = points.uv(set);
                }
            }
        }
    }

    /// Sets `alphas`. The uvs of the opacity map, if there is one, have been found.
    #[simd]
    pub fn find_alphas(&mut self, simd: S, surface: &Surface<'_>, points: &[Interpolator<'_, S>]) {
        let alphas = &mut self.alphas[..points.len()];
        match &surface.material.opacity_map {
            Some(map) => {
                self.sampler.alpha(simd, map, &self.uvs[map.uv_set], surface.base[3], alphas)
            }
            None => alphas.fill(F32::splat(simd, surface.base[3])),
        }
        if surface.varyings.color {
            for (alpha, points) in alphas.iter_mut().zip(points) {
                *alpha *= points.alpha();
            }
        }
    }

    /// Sets `colors` to the base colour. A plain map has been requested.
    #[inline]
    #[simd]
    fn find_base(&mut self, simd: S, surface: &Surface<'_>, points: &[Interpolator<'_, S>]) {
        let ([red, green, blue, _], colors) = (surface.base, &mut self.colors[..points.len()]);
        match &surface.material.base_map {
            Some(map) if surface.has_plain_base() => {
                self.base_sampler.filter_rgb(simd, map, [red, green, blue], colors)
            }
            Some(map) => {
                let weighted = surface.weighted_map.as_ref().filter(|_| surface.has_weighted_base);
                for (color, uv) in colors.iter_mut().zip(&self.uvs[map.uv_set]) {
                    let rgba = self.base_sampler.rgba(simd, weighted.unwrap_or(map), uv);
                    *color = V3(each!(k in 0..3 => rgba[k] * surface.base[k]));
                    if weighted.is_some() {
                        *color = *color * rgba[3].recip();
                    }
                }
            }
            None => colors.fill(V3::splat(simd, [red, green, blue])),
        }
        if surface.varyings.color {
            for (color, points) in colors.iter_mut().zip(points) {
                *color = *color * points.color();
            }
        }
    }

    #[simd]
    fn find_shading_points(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        surface: &Surface<'_>,
        points: &[Interpolator<'_, S>],
    ) {
        let (shader, shading_points) = (prepared.shader, &mut self.shading_points[..points.len()]);
        // Where a mesh has no direction to give, a lit surface faces the camera.
        let forward = shader.views[surface.view].space.forward;
        let is_lit = matches!(surface.source, ColorSource::Lit(_));
        let fallback = V3::splat(simd, if is_lit { -forward } else { glam::Vec3::ZERO });
        for (point, points) in shading_points.iter_mut().zip(points) {
            point.normal = points.normal();
        }
        for (point, points) in shading_points.iter_mut().zip(points) {
            let squared = point.normal.dot(point.normal);
            point.normal =
                (point.normal * squared.sqrt().recip()).or(squared.simd_gt(1e-30), fallback);
            point.pixel = prepared.pixel(points);
        }
        if surface.varyings.position {
            for (point, points) in shading_points.iter_mut().zip(points) {
                (point.position, point.smooth_normal) = (points.position(), point.normal);
            }
        }
        if let Some(map) = &surface.material.normal_map {
            let texels = &mut self.factors[..points.len()];
            self.sampler.rgb(simd, map, &self.uvs[map.uv_set], [2.0; 3], texels);
            for ((point, points), &texel) in shading_points.iter_mut().zip(points).zip(&*texels) {
                let frame = points.tangent_frame(simd, point.normal);
                point.normal = apply_normal_map(point.normal, frame, texel, map);
            }
        }
    }

    #[inline(always)]
    fn light(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        surface: &Surface<'_>,
        brdf: &Brdf,
        points: &[Interpolator<'_, S>],
    ) {
        let (shader, material, len) = (prepared.shader, surface.material, points.len());
        let shading_points = &mut self.shading_points[..len];
        let (factors, uvs, sampler) = (&mut self.factors[..len], &self.uvs, &mut self.sampler);

        // Occlusion, roughness and metalness mostly share one image, which is then sampled once.
        let mut packed = None;
        if let Some(map) = &material.occlusion_map {
            if let Brdf::MetallicRoughness { metallic, roughness, map: Some(other) } = brdf {
                packed = map.reads_like(other).then_some([map.strength, *roughness, *metallic]);
            }
            sampler.rgb(simd, map, &uvs[map.uv_set], packed.unwrap_or([map.strength; 3]), factors);
            for (point, factor) in shading_points.iter_mut().zip(&*factors) {
                point.ambient_visibility = factor.0[0] + (1.0 - map.strength);
            }
        } else {
            for point in shading_points.iter_mut() {
                point.ambient_visibility = F32::splat(simd, 1.0);
            }
        }
        let specular_term = match brdf {
            Brdf::BlinnPhong { specular, exponent, map } if specular.rgb() != [0.0; 3] => {
                sampler.times(simd, specular.rgb(), map, uvs, factors);
                Specular::BlinnPhong { exponent: *exponent }
            }
            Brdf::MetallicRoughness { .. } if packed.is_some() => Specular::Microfacet,
            Brdf::MetallicRoughness { metallic, roughness, map } => {
                sampler.times(simd, [0.0, *roughness, *metallic], map, uvs, factors);
                Specular::Microfacet
            }
            Brdf::SpecularGlossiness { .. } => Specular::Microfacet,
            Brdf::BlinnPhong { .. } | Brdf::Unlit => Specular::None,
        };
        let lighting = &shader.views[surface.view];
        lighting.illuminate(simd, shading_points, specular_term);
        self.find_base(simd, surface, points);
        let is_extended = material.extensions.is_some() || surface.refracts;
        match brdf {
            Brdf::MetallicRoughness { .. } if !is_extended => {}
            Brdf::BlinnPhong { .. } | Brdf::Unlit => {}
            _ => return self.reflect_extended(simd, prepared, surface, brdf, points),
        }
        let Self { shading_points, factors, colors, .. } = self;
        lighting.reflect(simd, shading_points, specular_term, factors, &mut colors[..len]);
        self.emit(simd, material, len);
    }

    #[simd]
    pub fn emit(&mut self, simd: S, material: &Material, len: usize) {
        if material.emission.rgb() != [0.0; 3] {
            let (factor, emitted) = (material.emission.rgb(), &mut self.factors[..len]);
            self.sampler.times(simd, factor, &material.emission_map, &self.uvs, emitted);
            for (color, &emission) in self.colors.iter_mut().zip(&*emitted) {
                *color = *color + emission;
            }
        }
    }

    /// Turns `alphas` from the material's alpha into the opacity of glass that does not refract. The
    /// alpha mode says where the surface is present, and transmission thins it there, except where it
    /// is a metal.
    #[simd]
    fn transmit(&mut self, simd: S, material: &Material, len: usize) {
        let (metallic, map) = match &material.brdf {
            Brdf::MetallicRoughness { metallic, map, .. } => (*metallic, map),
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

/// Applies a normal map's texel, which runs from 0 to 2.
#[inline(always)]
pub(super) fn apply_normal_map<S: Simd>(
    normal: V3<S>,
    [right, top]: [V3<S>; 2],
    texel: V3<S>,
    map: &TextureMap,
) -> V3<S> {
    let [x, y, z] = each!(k in 0..3 => texel.0[k] - 1.0);
    (right * (x * map.strength) + top * (y * map.strength) + normal * z.max(1e-3)).normalize()
}

/// Replaces a wave's base colours with what the caller's function makes of them.
#[inline(always)]
fn run_custom<S: Simd>(
    shader: &CustomShader,
    prepared: &Prepared<'_>,
    surface: &Surface<'_>,
    points: &[Interpolator<'_, S>],
    wave: &mut WaveState<S>,
) {
    let Prepared { shader: frame, tile, .. } = prepared;
    let to_world = frame.views[surface.view].space.inverse();
    for (k, points) in points.iter().enumerate() {
        let (point, [u, v]) = (&wave.shading_points[k], wave.uvs[0][k].at);
        for lane in 0..LANES {
            let (base, triangle) = (wave.colors[k].lane(lane), &tile.triangles[points.slot(lane)]);
            let ids = frame.attributes[triangle.draw as usize].ids;
            let alpha = if surface.blended { wave.alphas[k][lane] } else { 1.0 };
            let color = shader.0(&SurfacePoint {
                position: to_world.transform_point3(point.position.lane(lane).as_dvec3()),
                normal: point.normal.lane(lane),
                uv: glam::Vec2::new(u[lane], v[lane]),
                color: Color::linear(base.x, base.y, base.z).with_alpha(alpha),
                triangle: ids.first_id + triangle.primitive as usize,
                material: surface.index,
                object: ids.object,
            });
            let [red, green, blue] = &mut wave.colors[k].0;
            [red[lane], green[lane], blue[lane], wave.alphas[k][lane]] = color.to_linear();
        }
    }
}
