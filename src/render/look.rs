//! What the settings leave to the look, and what lights a frame.

use glam::DMat3;

use super::settings::{Look, Settings};
use crate::error::{Error, Result};
use crate::scene::instance::mean_scale;
use crate::scene::light::{MAX_LIGHTS, ModelLight};
use crate::scene::{Environment, Scene};
use crate::shade::light::LightSources;
use crate::shade::{Tone, ToneMap};

/// The taps of a texture lookup with the photo look.
const PHOTO_ANISOTROPY: u32 = 8;

impl Settings {
    pub(super) fn tone(&self) -> Tone {
        let usual = if self.look == Look::Photo { ToneMap::Neutral } else { ToneMap::None };
        Tone { exposure: self.exposure, map: self.tone_map.unwrap_or(usual), ..Tone::UNCHANGED }
    }

    /// The backdrop has 8 bits, and keeps room for highlights of twice white.
    pub(super) fn backdrop_tone(&self) -> Tone {
        Tone { exposure: self.exposure / 2.0, ..Tone::UNCHANGED }
    }

    pub(super) fn most_taps(&self) -> u32 {
        self.anisotropy.unwrap_or(if self.look == Look::Photo { PHOTO_ANISOTROPY } else { 1 })
    }

    pub(super) fn has_relief(&self) -> bool {
        self.relief.unwrap_or(self.look == Look::Photo) && self.shader.is_none()
    }

    pub(super) fn light_sources(&self, scene: &Scene) -> Result<LightSources<'_>> {
        let objects = scene.objects().iter().filter(|_| self.model_lights);
        let in_world = objects.flat_map(|object| {
            let unit = mean_scale(DMat3::from_mat4(object.model));
            let lights = object.mesh.lights().iter();
            lights.filter_map(move |&light| ModelLight { unit, ..light }.transformed(object.model))
        });
        let mut sources = LightSources {
            lights: &self.lights,
            model_lights: in_world.take(MAX_LIGHTS + 1).collect(),
            environment: self.environment.clone(),
            environment_angle: self.environment_angle,
            ambient: self.ambient,
        };
        if sources.model_lights.len() > MAX_LIGHTS {
            return Err(Error::limit(format_args!(
                "the models have more than {MAX_LIGHTS} lights"
            )));
        }
        if self.look == Look::Photo && sources.is_studio() && (self.is_lit() || self.ground) {
            sources.environment.get_or_insert_with(Environment::studio);
        }
        Ok(sources)
    }
}
