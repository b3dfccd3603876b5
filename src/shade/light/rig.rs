//! Which lights there are: the caller's, the models' and an environment, or else the studio's.
//!
//! The studio follows the camera. A warm key from the upper left models the form, a cool fill from
//! the right opens its shade, a rim light from behind parts the far edges from the rest, and the
//! sky and the floor leave no side black. Together they give a white surface just under full white
//! at its brightest, so nothing burns out and no tone mapping is needed.

use glam::{DMat3, DVec3, DVec4, Vec3};

use super::image_based::ImageBasedLight;
use super::lighting::Lighting;
use super::punctual::{Falloff, PunctualLight};
use crate::geometry::{ViewTransform, front_view_right};
use crate::scene::light::ModelLight;
use crate::scene::material::Brdf;
use crate::scene::{Color, Environment, Light};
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

/// What lights a frame. If there is nothing but `ambient`, the studio does.
pub(crate) struct LightSources<'a> {
    pub lights: &'a [Light],
    /// In the world.
    pub model_lights: Vec<ModelLight>,
    pub environment: Option<Environment>,
    /// In degrees about the up axis.
    pub environment_angle: f64,
    /// It takes the place of the studio's sky and floor.
    pub ambient: Option<f32>,
}

/// The lights of one view, in the world.
pub(crate) struct LightRig<'a> {
    sources: &'a LightSources<'a>,
    /// A unit direction with w = 0 or a position with w = 1, a colour, and how it falls off.
    lights: Vec<(DVec4, Vec3, Option<&'a ModelLight>)>,
    /// From the environment to the world.
    rotation: DMat3,
    top: DVec3,
}

impl LightSources<'_> {
    /// Whether nobody has placed a light.
    pub fn is_studio(&self) -> bool {
        self.lights.is_empty() && self.model_lights.is_empty()
    }

    fn has_studio_lamps(&self) -> bool {
        self.is_studio() && self.environment.is_none()
    }
}

impl<'a> LightRig<'a> {
    pub fn new(sources: &'a LightSources<'a>, view: &ViewTransform, up: DVec3) -> Self {
        let of_camera = DMat3::from_cols(view.right(), view.top(), -view.forward());
        let in_world =
            |(at, color): (DVec3, Vec3)| ((of_camera * at).normalize().extend(0.0), color, None);
        let studio = STUDIO_LIGHTS.into_iter().filter(|_| sources.has_studio_lamps()).map(in_world);
        let own =
            sources.lights.iter().map(|light| (light.position, Vec3::splat(light.intensity), None));
        let of_models =
            sources.model_lights.iter().map(|light| (light.position, light.color, Some(light)));

        let right = front_view_right(up);
        let unturned = match &sources.environment {
            Some(environment) if environment.0.is_studio => of_camera,
            _ => DMat3::from_cols(right, up, right.cross(up)),
        };
        let rotation =
            DMat3::from_axis_angle(up, sources.environment_angle.to_radians()) * unturned;
        Self {
            sources,
            lights: studio.chain(own).chain(of_models).collect(),
            rotation,
            top: view.top(),
        }
    }

    /// Where the lights that cast shadows are: the first of the lights, and an environment's key.
    pub fn casters(&self) -> impl Iterator<Item = DVec4> {
        let count = if self.sources.has_studio_lamps() { 1 } else { usize::MAX };
        let key =
            self.sources.environment.iter().map(|environment| self.to_key(environment).extend(0.0));
        self.lights.iter().take(count).map(|light| light.0).chain(key)
    }

    fn to_key(&self, environment: &Environment) -> DVec3 {
        self.rotation * environment.0.key_direction.as_dvec3()
    }

    /// The same lights in a shading space, without any effect that needs a pass of its own.
    pub fn in_space<'b>(&self, space: ShadingSpace) -> Lighting<'b> {
        let (sources, casters) = (self.sources, self.casters().count());
        let light = |(number, &(position, color, of_model)): (usize, &(DVec4, Vec3, Option<_>))| {
            let is_point = position.w != 0.0;
            let position = if is_point { space.matrix() * position } else { position };
            PunctualLight {
                // Farther away, a light is as good as directional, and its distance would overflow.
                position: position.truncate().clamp_length_max(1e12).as_vec3(),
                is_point,
                color,
                falloff: of_model.map(|light| falloff(light, &space)),
                is_fill: number >= casters,
                shadows: Vec::new(),
            }
        };
        let environment = sources.environment.as_ref().map(|environment| ImageBasedLight {
            environment: environment.clone(),
            to_map: [0, 1, 2].map(|k| self.rotation.row(k).as_vec3()),
            to_key: self.to_key(environment).as_vec3(),
            shadows: Vec::new(),
        });
        let [sky, floor] = match sources.ambient {
            Some(ambient) => [Vec3::splat(ambient); 2],
            None if sources.has_studio_lamps() => [STUDIO_SKY, STUDIO_FLOOR],
            None if environment.is_none() && sources.model_lights.is_empty() => {
                [Vec3::splat(DEFAULT_AMBIENT); 2]
            }
            None => [Vec3::ZERO; 2],
        };
        Lighting {
            space,
            lights: self.lights.iter().enumerate().map(light).collect(),
            sky,
            floor,
            up: self.top.as_vec3(),
            environment,
            is_studio: sources.is_studio(),
            relief: None,
            backdrop: None,
            occlusion: None,
            ground: None,
        }
    }
}

fn falloff(light: &ModelLight, space: &ShadingSpace) -> Falloff {
    let (cone_axis, cone_offset) = light.cone.map_or((Vec3::ZERO, 1.0), |cone| {
        let scale = (cone.inner - cone.outer).max(1e-3).recip();
        (cone.axis.as_vec3() * -scale, cone.outer * -scale)
    });
    let unit = light.unit / space.unit;
    Falloff {
        unit_squared: (unit * unit) as f32,
        per_range_squared: (light.range * light.range).recip() as f32,
        cone_axis,
        cone_offset,
    }
}
