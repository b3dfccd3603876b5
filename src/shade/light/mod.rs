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
use crate::simd::math::{at_least, pow};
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
pub(super) struct Facet<S: Simd> {
    /// Where they are in the image.
    pub pixel: [F32<S>; 2],
    /// Only set where a lamp, a shadow or occlusion needs it.
    pub position: V3<S>,
    pub to_eye: V3<S>,
    pub normal: V3<S>,
    /// The normal before a normal map bent it.
    pub smooth_normal: V3<S>,
    /// The share of the ambient light that the material's own occlusion map lets in.
    pub openness: F32<S>,
}

/// How a surface shines.
#[derive(Clone, Copy)]
pub(super) enum Gloss<S: Simd> {
    None,
    BlinnPhong { specular: V3<S>, exponent: f32 },
    Microfacet { metallic: F32<S>, roughness: F32<S> },
}

impl Lighting<'_> {
    /// The light that leaves towards the eye, without the surface's own emission.
    #[inline(always)]
    pub(super) fn reflected<S: Simd>(
        &self,
        facet: &Facet<S>,
        base: V3<S>,
        gloss: Gloss<S>,
    ) -> V3<S> {
        let simd = facet.openness.token();
        let openness = match self.occlusion {
            Some(map) => {
                facet.openness * map.openness(simd, &self.space, facet.pixel, facet.position)
            }
            None => facet.openness,
        };
        if let Gloss::Microfacet { metallic, roughness } = gloss {
            let surface = Microfacets::new(base, metallic, roughness);
            return surface.reflected(simd, self, facet, openness);
        }

        let (mut diffuse, mut highlight) =
            (self.ambient(facet.normal) * openness, V3::splat(simd, Vec3::ZERO));
        let towards_eye = facet.normal.dot(facet.to_eye);
        for lamp in &self.lamps {
            let (to_lamp, light) = lamp.arriving(facet, openness);
            let facing = facet.normal.dot(to_lamp);
            diffuse = diffuse + light * at_least(facing, 0.0);
            if let Gloss::BlinnPhong { exponent, .. } = gloss {
                // N·H = (N·L + N·V) / |L + V|. Its square needs no root, and takes half the power.
                let sum = at_least(facing + towards_eye, 0.0);
                let length_squared = at_least(to_lamp.dot(facet.to_eye) * 2.0 + 2.0, 1e-12);
                let shine = pow((sum * sum / length_squared).min(1.0), exponent / 2.0);
                highlight = highlight + light * self.sheen(shine, facing, exponent);
            }
        }
        match gloss {
            Gloss::BlinnPhong { specular, .. } => base * diffuse + specular * highlight,
            _ => base * diffuse,
        }
    }

    /// A Blinn-Phong highlight, where the lamp is above the surface.
    ///
    /// Files often pair a strong `Ks` with a tiny `Ns`, which would wash the whole surface white.
    /// The studio dims a highlight as it widens, and fades it out towards the terminator.
    #[inline(always)]
    fn sheen<S: Simd>(&self, shine: F32<S>, facing: F32<S>, exponent: f32) -> F32<S> {
        if self.is_studio {
            shine * math::saturate(facing * 4.0) * ((exponent + 1.0) / (exponent + 40.0))
        } else {
            facing.simd_gt(0.0).select(shine, F32::splat(shine.token(), 0.0))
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
    fn arriving<S: Simd>(&self, facet: &Facet<S>, openness: F32<S>) -> (V3<S>, V3<S>) {
        let simd = openness.token();
        let (to_lamp, light) = (self.direction(facet.position), V3::splat(simd, self.color));
        if self.is_fill {
            (to_lamp, light * openness)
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
