//! Which lights there are: the caller's own, or the studio's.
//!
//! The studio follows the camera. A warm key from the upper left models the form, a cool fill from
//! the right opens its shade, a rim light from behind parts the far edges from the rest, and the
//! sky and the floor leave no side black. Together they give a white surface just under full white
//! at its brightest, so nothing burns out and no tone mapping is needed.

use glam::{DVec3, DVec4, Vec3};

use super::lighting::{Lighting, PunctualLight};
use crate::geometry::ViewTransform;
use crate::scene::material::Brdf;
use crate::scene::{Color, Light};
use crate::shade::ShadingSpace;

/// Each light's direction (right, up, towards the eye) and its colour. The first is the key.
const STUDIO_LIGHTS: [(DVec3, Vec3); 3] = [
    (DVec3::new(-0.48, 0.62, 0.62), Vec3::new(0.69, 0.67, 0.63)),
    (DVec3::new(0.72, -0.08, 0.69), Vec3::new(0.20, 0.215, 0.24)),
    (DVec3::new(0.62, 0.45, -0.64), Vec3::new(0.22, 0.22, 0.22)),
];
const STUDIO_SKY: Vec3 = Vec3::new(0.245, 0.255, 0.275);
const STUDIO_FLOOR: Vec3 = Vec3::new(0.135, 0.128, 0.12);

/// The ambient light beside the caller's own lights, unless it is given.
const DEFAULT_AMBIENT: f32 = 0.15;

/// In the studio, a surface without a material is this satin blue-grey, which stands out from
/// light and dark backgrounds alike.
pub(crate) const STUDIO_GREY: Color = Color::known([0.50, 0.55, 0.62]);
pub(crate) static STUDIO_BRDF: Brdf =
    Brdf::BlinnPhong { specular: Color::known([0.32; 3]), exponent: 40.0, map: None };

/// The lights of one view, in the world.
pub(crate) struct LightRig {
    /// A unit direction with w = 0 or a position with w = 1, and a colour.
    lights: Vec<(DVec4, Vec3)>,
    sky: Vec3,
    floor: Vec3,
    up: Vec3,
    is_studio: bool,
}

impl LightRig {
    /// Without `lights` it is the studio. `ambient` takes the place of its sky and floor.
    pub fn new(lights: &[Light], ambient: Option<f32>, view: &ViewTransform) -> Self {
        let is_studio = lights.is_empty();
        let in_world = |(at, color): (DVec3, Vec3)| {
            let direction = view.right() * at.x + view.top() * at.y - view.forward() * at.z;
            (direction.normalize().extend(0.0), color)
        };
        let lights = if is_studio {
            STUDIO_LIGHTS.map(in_world).to_vec()
        } else {
            lights.iter().map(|light| (light.position, Vec3::splat(light.intensity))).collect()
        };
        let uniform = ambient.or((!is_studio).then_some(DEFAULT_AMBIENT)).map(Vec3::splat);
        let (sky, floor) = (uniform.unwrap_or(STUDIO_SKY), uniform.unwrap_or(STUDIO_FLOOR));
        Self { lights, sky, floor, up: view.top().as_vec3(), is_studio }
    }

    /// Where the lights that cast shadows are. They are the first of [`Lighting::lights`].
    pub fn casters(&self) -> impl Iterator<Item = DVec4> {
        self.lights.iter().take(if self.is_studio { 1 } else { usize::MAX }).map(|light| light.0)
    }

    /// The same lights in a shading space, without shadows, occlusion or ground.
    pub fn in_space<'a>(&self, space: ShadingSpace) -> Lighting<'a> {
        let casters = self.casters().count();
        let light = |(number, &(position, color)): (usize, &(DVec4, Vec3))| {
            let is_point = position.w != 0.0;
            let position = if is_point { space.matrix() * position } else { position };
            // Farther away, a light is as good as directional, and its distance would overflow.
            let position = position.truncate().clamp_length_max(1e12).as_vec3();
            PunctualLight {
                position,
                is_point,
                color,
                is_fill: number >= casters,
                shadows: Vec::new(),
            }
        };
        let Self { sky, floor, up, is_studio, .. } = *self;
        let lights = self.lights.iter().enumerate().map(light).collect();
        Lighting { space, lights, sky, floor, up, is_studio, occlusion: None, ground: None }
    }
}
