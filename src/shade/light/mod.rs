//! The light that reaches a point, and the part of it that goes to the eye.

mod ground;
mod lighting;
mod microfacet;
mod occlusion;
mod reflect;
mod rig;
mod shadow;

pub(crate) use self::ground::Ground;
pub(crate) use self::lighting::Lighting;
pub(super) use self::lighting::ShadingPoint;
pub(crate) use self::occlusion::Occlusion;
pub(super) use self::reflect::Specular;
pub(crate) use self::rig::{LightRig, STUDIO_BRDF, STUDIO_GREY};
pub(crate) use self::shadow::{Shadow, ShadowMap};
