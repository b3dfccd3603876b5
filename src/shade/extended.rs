//! Shading with glTF's material extensions: their maps are read, and their terms put together.
//!
//! From the inside out, a surface is a base of [microfacets](Microfacets), through which glass shows
//! the backdrop; then a sheen; then the emission; and then a clearcoat. A term whose factor is 0 costs
//! nothing.

use super::Surface;
use super::color::{WAVE, WaveState, apply_normal_map};
use super::interpolate::Interpolator;
use super::light::{
    Anisotropy, Backdrop, Microfacets, ShadingPoint, ThinFilm, attenuation, clearcoat, refract,
    sheen,
};
use super::planes::Prepared;
use super::sampler::{Sampler, Uv};
use crate::scene::MapKind;
use crate::scene::extensions::Extensions;
use crate::scene::material::Brdf;
use crate::simd::math::{at_least, complement, saturate};
use crate::simd::*;

/// One vector of a surface, and what reads its maps.
struct Inputs<'a, S: Simd> {
    simd: S,
    material: &'a Extensions,
    points: &'a Interpolator<'a, S>,
    point: &'a ShadingPoint<S>,
    sampler: &'a mut Sampler<S, WAVE>,
    /// For each set.
    uvs: [&'a Uv<S>; 2],
}

impl<S: Simd> WaveState<S> {
    /// Turns base `colors` into all the light that leaves towards the eye. `factors` has the
    /// roughness and the metalness.
    #[simd]
    pub fn reflect_extended(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        surface: &Surface<'_>,
        brdf: &Brdf,
        points: &[Interpolator<'_, S>],
    ) {
        let (lighting, material) =
            (&prepared.shader.views[surface.view], surface.material.extensions());
        for (k, points) in points.iter().enumerate() {
            let (point, uvs) = (&self.shading_points[k], [&self.uvs[0][k], &self.uvs[1][k]]);
            let mut inputs =
                Inputs { simd, material, points, point, sampler: &mut self.sampler, uvs };
            let mut base = inputs.base(simd, brdf, self.colors[k], self.factors[k]);
            let mut color = V3::splat(simd, [0.0; 3]);
            if let Some(backdrop) = lighting.backdrop.as_ref().filter(|_| surface.refracts) {
                let share = inputs.map(MapKind::Transmission)[0] * surface.material.transmission;
                let tint = base.transmit(simd, share, point);
                [color, self.clear[k]] =
                    inputs.behind(simd, prepared, backdrop, tint, base.roughness);
            }
            color = color + base.reflected(simd, lighting, point);
            if material.sheen_color.rgb() != [0.0; 3] {
                let tint = inputs.color(MapKind::SheenColor, material.sheen_color.rgb());
                let roughness = inputs.map(MapKind::SheenRoughness)[3] * material.sheen_roughness;
                color = sheen::over(simd, color, tint, roughness, lighting, point);
            }
            self.colors[k] = color;
        }
        self.emit(simd, surface.material, points.len());
        for (k, points) in points.iter().enumerate().filter(|_| material.clearcoat > 0.0) {
            let (point, uvs) = (&self.shading_points[k], [&self.uvs[0][k], &self.uvs[1][k]]);
            let mut inputs =
                Inputs { simd, material, points, point, sampler: &mut self.sampler, uvs };
            let strength = inputs.map(MapKind::Clearcoat)[0] * material.clearcoat;
            let roughness =
                inputs.map(MapKind::ClearcoatRoughness)[1] * material.clearcoat_roughness;
            let point = ShadingPoint { normal: inputs.clearcoat_normal(), ..*point };
            self.colors[k] =
                clearcoat::over(simd, self.colors[k], strength, roughness, lighting, &point);
        }
    }

    /// Sets `alphas` in a see-through frame, once `colors` are final.
    ///
    /// One alpha cannot tint what lies behind it. So glass lets through what its darkest channel does,
    /// and adds the rest as if the picture were going to lie on white.
    #[simd]
    pub fn find_glass_alphas(&mut self, simd: S, surface: &Surface<'_>, len: usize) {
        if !surface.blended {
            self.alphas[..len].fill(F32::splat(simd, 1.0));
        }
        for k in (0..len).filter(|_| surface.refracts) {
            let clear = V3(each!(c in 0..3 => saturate(self.clear[k].0[c])));
            let color = self.colors[k] + clear - V3::grey(clear.min_element());
            let color = V3(each!(c in 0..3 => saturate(color.0[c])));
            let alpha = complement(clear.min_element()).max(color.max_element());
            self.colors[k] = color * at_least(alpha, 1e-6).recip();
            self.alphas[k] *= alpha;
        }
    }
}

impl<S: Simd> Inputs<'_, S> {
    /// A map's channels, or ones if the material lacks it.
    #[inline(always)]
    fn map(&mut self, kind: MapKind) -> [F32<S>; 4] {
        match self.material.map(kind) {
            Some(map) => self.sampler.rgba(self.simd, map, self.uvs[map.uv_set]),
            None => [F32::splat(self.simd, 1.0); 4],
        }
    }

    #[inline(always)]
    fn color(&mut self, kind: MapKind, factor: [f32; 3]) -> V3<S> {
        let rgba = self.map(kind);
        V3(each!(k in 0..3 => rgba[k] * factor[k]))
    }

    #[simd]
    fn base(&mut self, simd: S, brdf: &Brdf, color: V3<S>, factors: V3<S>) -> Microfacets<S> {
        let material = self.material;
        let mut base = if let Brdf::SpecularGlossiness { specular, glossiness, map } = brdf {
            let rgba = match map {
                Some(map) => self.sampler.rgba(simd, map, self.uvs[map.uv_set]),
                None => [F32::splat(simd, 1.0); 4],
            };
            let f0 = V3(each!(k in 0..3 => saturate(rgba[k] * specular.rgb()[k])));
            let (metallic, roughness) = (F32::splat(simd, 0.0), complement(rgba[3] * *glossiness));
            Microfacets::with_dielectric(color, metallic, roughness, f0, F32::splat(simd, 1.0))
        } else {
            let root = (material.ior - 1.0) / (material.ior + 1.0);
            let tint = self.color(MapKind::SpecularColor, material.specular_color.rgb());
            let f90 = self.map(MapKind::Specular)[3] * material.specular;
            let f0 = V3(each!(k in 0..3 => saturate(tint.0[k] * (root * root)) * f90));
            Microfacets::with_dielectric(color, factors.0[2], factors.0[1], f0, f90)
        };
        if material.iridescence > 0.0 {
            let [least, greatest] = material.film_thickness;
            let thickness = self.map(MapKind::IridescenceThickness)[1] * (greatest - least) + least;
            let strength = self.map(MapKind::Iridescence)[0] * material.iridescence;
            let film = ThinFilm { ior: material.film_ior, thickness };
            base.shift_f0(film.equivalent_f0(simd, base.f0, self.point.n_dot_v()), strength);
        }
        if material.anisotropy > 0.0 {
            base.anisotropy = Some(self.anisotropy());
        }
        base
    }

    #[inline(always)]
    fn anisotropy(&mut self) -> Anisotropy<S> {
        let (simd, turn) = (self.simd, self.material.anisotropy_direction);
        let [red, green, blue, _] = self.map(MapKind::Anisotropy);
        let [x, y] = match self.material.map(MapKind::Anisotropy) {
            Some(_) => [red * 2.0 - 1.0, green * 2.0 - 1.0],
            None => [F32::splat(simd, 1.0), F32::splat(simd, 0.0)],
        };
        let [right, top] = self.points.tangent_frame(simd, self.point.normal);
        let direction = right * (x * turn.x - y * turn.y) + top * (x * turn.y + y * turn.x);
        Anisotropy::new(self.point.normal, direction, blue * self.material.anisotropy)
    }

    /// The base's normal map does not bend the coat.
    #[inline(always)]
    fn clearcoat_normal(&mut self) -> V3<S> {
        let normal = self.points.normal().normalize();
        let Some(map) = self.material.map(MapKind::ClearcoatNormal) else { return normal };
        let texel = self.color(MapKind::ClearcoatNormal, [2.0; 3]);
        apply_normal_map(normal, self.points.tangent_frame(self.simd, normal), texel, map)
    }

    /// What glass of this `tint` passes on: the backdrop's light, and the share of what lies behind
    /// the picture.
    #[simd]
    fn behind(
        &mut self,
        simd: S,
        prepared: &Prepared<'_>,
        backdrop: &Backdrop,
        mut tint: V3<S>,
        roughness: F32<S>,
    ) -> [V3<S>; 2] {
        let (material, mut pixel) = (self.material, self.point.pixel);
        if material.thickness > 0.0 {
            let thickness = self.map(MapKind::Thickness)[1] * material.thickness;
            let [in_file, in_space] = self.unit_lengths(prepared);
            let ray = refract(self.point, material.ior) * (thickness * in_space);
            pixel = backdrop.project(self.point.position + ray);
            let distances = thickness * in_file / material.attenuation_distance;
            tint = tint * attenuation(material.attenuation_color, distances);
        }
        // Glass that bends no light does not blur it either.
        let blur = roughness * (material.ior * 2.0 - 2.0).min(1.0);
        let (light, coverage) = backdrop.sample(simd, self.sampler, pixel, blur);
        [tint * light, tint * complement(coverage)]
    }

    /// See [`DrawAttributes::unit_lengths`](super::DrawAttributes::unit_lengths).
    #[inline(always)]
    fn unit_lengths(&self, prepared: &Prepared<'_>) -> [F32<S>; 2] {
        let (mut lengths, mut last) = ([[0.0; 2]; LANES], (u32::MAX, [0.0; 2]));
        for (lane, lengths) in lengths.iter_mut().enumerate() {
            let draw = prepared.tile.triangles[self.points.slot(lane)].draw;
            if draw != last.0 {
                last = (draw, prepared.shader.attributes[draw as usize].unit_lengths());
            }
            *lengths = last.1;
        }
        each!(k in 0..2 => F32::from_fn(self.simd, |lane| lengths[lane][k]))
    }
}
