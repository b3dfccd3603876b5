//! The light that reaches a point, and the part of it that goes to the eye.

mod ground;
mod microfacet;
mod occlusion;
mod rig;
mod shadow;

use glam::Vec3;

pub(crate) use self::ground::Ground;
use self::microfacet::Microfacets;
pub(crate) use self::occlusion::Occlusion;
pub(crate) use self::rig::{Rig, STUDIO_FINISH, STUDIO_GREY};
pub(crate) use self::shadow::{Shadow, ShadowMap};
use super::ShadingSpace;
use crate::simd::math::{at_least, exp2, pow, saturate};
use crate::simd::*;

/// The lights of one view, in its shading space.
pub(crate) struct Lighting<'a> {
    pub space: ShadingSpace,
    pub lamps: Vec<Lamp<'a>>,
    /// The ambient light on a surface that faces `zenith`, and on one that faces away.
    sky: Vec3,
    floor: Vec3,
    zenith: Vec3,
    /// These are the default lights, which make the best of a careless file.
    pub is_studio: bool,
    pub occlusion: Option<&'a Occlusion>,
    pub ground: Option<Ground>,
}

pub(crate) struct Lamp<'a> {
    /// The point where it is, or the unit vector towards it.
    place: Vec3,
    is_point: bool,
    color: Vec3,
    /// It stands for the light of the room: it casts no shadow, and occlusion dims it.
    is_fill: bool,
    pub shadows: Vec<Shadow<'a>>,
}

/// Sixteen points of a surface.
#[derive(Clone, Copy)]
pub(super) struct Facet<S: Simd> {
    /// Where they are in the image.
    pub pixel: [F32<S>; 2],
    /// Only set where a lamp, a shadow or occlusion needs it.
    pub position: V3<S>,
    pub normal: V3<S>,
    /// The normal before a normal map bent it.
    pub smooth_normal: V3<S>,
    /// The share of the ambient light that arrives.
    pub openness: F32<S>,
    /// Only set for a surface that shines.
    to_eye: V3<S>,
    /// The light that is scattered and that is mirrored, summed lamp by lamp.
    diffuse: V3<S>,
    highlight: V3<S>,
}

impl<S: Simd> Facet<S> {
    #[inline(always)]
    pub fn blank(simd: S) -> Self {
        let (zero, none) = (F32::splat(simd, 0.0), V3::splat(simd, Vec3::ZERO));
        Self {
            pixel: [zero; 2],
            position: none,
            normal: none,
            smooth_normal: none,
            openness: zero,
            to_eye: none,
            diffuse: none,
            highlight: none,
        }
    }
}

/// How the vectors of a wave shine.
#[derive(Clone, Copy)]
pub(super) enum Gloss<'a, S: Simd> {
    None,
    BlinnPhong {
        specular: &'a [V3<S>],
        exponent: f32,
    },
    /// The roughness is in green and the metalness in blue.
    Microfacet(&'a [V3<S>]),
}

/// A highlight below 2 to this power is under half a level even on black, and is left out.
const FAINTEST_HIGHLIGHT: f32 = -14.0;

impl Lighting<'_> {
    /// Turns base `colors` into the light that leaves towards the eye, without any emission.
    #[simd]
    pub(super) fn reflect<S: Simd>(
        &self,
        simd: S,
        facets: &mut [Facet<S>],
        gloss: Gloss<'_, S>,
        colors: &mut [V3<S>],
    ) {
        if let Some(map) = self.occlusion {
            for facet in facets.iter_mut() {
                facet.openness *= map.openness(simd, &self.space, facet.pixel, facet.position);
            }
        }
        if !matches!(gloss, Gloss::None) {
            for facet in facets.iter_mut() {
                facet.to_eye = -self.space.ray_directions(facet.pixel).normalize();
            }
        }
        match gloss {
            Gloss::None => {
                self.sum_lamps(simd, facets, None);
                for (color, facet) in colors.iter_mut().zip(facets) {
                    *color = *color * facet.diffuse;
                }
            }
            Gloss::BlinnPhong { specular, exponent } => {
                self.sum_lamps(simd, facets, Some(exponent));
                for ((color, facet), &specular) in colors.iter_mut().zip(facets).zip(specular) {
                    *color = *color * facet.diffuse + specular * facet.highlight;
                }
            }
            Gloss::Microfacet(factors) => {
                for ((color, facet), factors) in colors.iter_mut().zip(facets).zip(factors) {
                    *color = Microfacets::new(*color, factors.0[2], factors.0[1])
                        .reflected(simd, self, facet);
                }
            }
        }
    }

    /// Lambert's diffuse light, and with an `exponent` Blinn's highlight.
    #[inline(always)]
    fn sum_lamps<S: Simd>(&self, simd: S, facets: &mut [Facet<S>], exponent: Option<f32>) {
        for facet in facets.iter_mut() {
            facet.diffuse = self.ambient(facet.normal) * facet.openness;
            facet.highlight = V3::splat(simd, Vec3::ZERO);
        }
        // (N·H)² must be above this for the highlight to count.
        let least = exp2(F32::splat(simd, 2.0 * FAINTEST_HIGHLIGHT / exponent.unwrap_or(0.0)));
        for lamp in &self.lamps {
            for facet in facets.iter_mut() {
                let (to_lamp, light) = lamp.arriving(facet);
                let facing = facet.normal.dot(to_lamp);
                facet.diffuse = facet.diffuse + light * at_least(facing, 0.0);
                let Some(exponent) = exponent else { continue };
                // N·H = (N·L + N·V) / |L + V|. Its square needs no root, and takes half the power.
                let sum = at_least(facing + facet.normal.dot(facet.to_eye), 0.0);
                let length_squared = at_least(to_lamp.dot(facet.to_eye) * 2.0 + 2.0, 1e-12);
                let shines = facing.simd_gt(0.0) & (sum * sum).simd_ge(length_squared * least);
                if shines.any_true() {
                    let shine = pow((sum * sum / length_squared).min(1.0), exponent / 2.0);
                    let shine = self.tame(shine, facing, exponent);
                    facet.highlight = (facet.highlight + light * shine).or(shines, facet.highlight);
                }
            }
        }
    }

    /// Files often pair a strong `Ks` with a tiny `Ns`, which would wash the whole surface white.
    /// The studio dims a highlight as it widens, and fades it out towards the terminator.
    #[inline(always)]
    fn tame<S: Simd>(&self, shine: F32<S>, facing: F32<S>, exponent: f32) -> F32<S> {
        if self.is_studio {
            shine * saturate(facing * 4.0) * ((exponent + 1.0) / (exponent + 40.0))
        } else {
            shine
        }
    }

    /// The ambient light on a surface with this normal.
    #[inline(always)]
    fn ambient<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        let simd = normal.0[0].token();
        if self.sky == self.floor {
            return V3::splat(simd, self.sky);
        }
        let height = normal.dot(V3::splat(simd, self.zenith)) * 0.5 + 0.5;
        V3::splat(simd, self.floor).mix(V3::splat(simd, self.sky), height)
    }
}

impl Lamp<'_> {
    /// The unit vector towards the lamp, and its light after shadows.
    #[inline(always)]
    fn arriving<S: Simd>(&self, facet: &Facet<S>) -> (V3<S>, V3<S>) {
        let simd = facet.openness.token();
        let (to_lamp, light) = (self.direction(facet.position), V3::splat(simd, self.color));
        if self.is_fill {
            (to_lamp, light * facet.openness)
        } else if self.shadows.is_empty() {
            (to_lamp, light)
        } else {
            let normal = facet.smooth_normal;
            (
                to_lamp,
                light * shadow::visibility(simd, &self.shadows, facet.position, normal, to_lamp),
            )
        }
    }

    #[inline(always)]
    fn direction<S: Simd>(&self, from: V3<S>) -> V3<S> {
        let place = V3::splat(from.0[0].token(), self.place);
        if self.is_point { (place - from).normalize() } else { place }
    }
}
