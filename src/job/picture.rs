//! One picture of a job, for a front end that keeps it in memory.

use super::description::Shot;
use crate::error::Result;
use crate::export::camera_entry;
use crate::{Scene, Settings};

/// One view of one frame: all that a [`Renderer`](crate::Renderer) needs to draw it.
#[derive(Debug, Clone)]
pub struct Picture {
    pub(super) scene: Scene,
    pub(super) settings: Settings,
    pub(super) shot: Shot,
}

impl Picture {
    /// The objects at this moment.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The camera, the light and the look.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What a camera file's `frames` would hold for it: an entry for each viewport, whose `image` is
    /// null.
    pub fn cameras(&self) -> Result<Vec<serde_json::Value>> {
        let Self { scene, settings, shot } = self;
        let entry = |pipeline| camera_entry(pipeline, settings.size, shot.frame, shot.view);
        Ok(settings.pipelines(scene)?.iter().map(entry).collect())
    }
}
