//! The light that reaches a point, and the part of it that goes to the eye.

mod anisotropy;
pub(super) mod clearcoat;
mod ground;
mod image_based;
mod iridescence;
mod lighting;
mod microfacet;
mod occlusion;
mod point;
mod punctual;
mod reflect;
mod relief;
mod rig;
mod shadow;
pub(super) mod sheen;
mod split_sum;
mod table;
mod terms;
mod transmission;

pub(super) use self::anisotropy::Anisotropy;
pub(crate) use self::ground::Ground;
pub(super) use self::iridescence::ThinFilm;
pub(crate) use self::lighting::Lighting;
pub(super) use self::microfacet::Microfacets;
pub(crate) use self::occlusion::Occlusion;
pub(super) use self::point::ShadingPoint;
pub(super) use self::reflect::Specular;
pub(crate) use self::relief::Relief;
pub(crate) use self::rig::{LightRig, LightSources, STUDIO_BRDF, STUDIO_GREY};
pub(crate) use self::shadow::{Shadow, ShadowMap};
pub(crate) use self::transmission::Backdrop;
pub(super) use self::transmission::{attenuation, refract};
