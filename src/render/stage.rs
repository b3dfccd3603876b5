//! A scene with its cameras in place.

use glam::{DMat4, DVec3};

use super::Settings;
use crate::error::Result;
use crate::geometry::subject::{Part, Subject};
use crate::geometry::{Camera, Pipeline, Viewport};
use crate::scene::{Axis, Scene};
use crate::shade::ShadingSpace;

/// What all the passes of one frame start from.
pub(super) struct Stage<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub subject: Subject<'a>,
    /// For each object: from its stored positions to the world, with a positive w.
    pub to_world: Vec<DMat4>,
    pub views: Vec<View>,
}

/// A fitted camera.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub pipeline: Pipeline,
    pub space: ShadingSpace,
    pub up: DVec3,
}

impl<'a> Stage<'a> {
    pub fn new(scene: &'a Scene, settings: &'a Settings) -> Result<Self> {
        settings.check()?;
        let parts: Vec<Part<'_>> = (scene.objects().iter())
            .map(|object| {
                let (points, bounds) = (&object.mesh.data().positions, object.mesh.stored_bounds());
                Part::new(points, bounds, object.stored_to_world())
            })
            .collect();
        let to_world = parts.iter().map(Part::to_world).collect();
        let mut stage =
            Self { scene, settings, subject: Subject::new(parts)?, to_world, views: vec![] };

        let [width, height] = settings.size;
        let whole = Viewport::new(0, 0, width, height)?;
        let fit = |(camera, viewport): &(Camera, Option<_>)| {
            stage.fit(camera, viewport.unwrap_or(whole), height)
        };
        stage.views = settings.views.iter().map(fit).collect::<Result<_>>()?;
        Ok(stage)
    }

    pub fn fit(&self, camera: &Camera, viewport: Viewport, image_height: u32) -> Result<View> {
        let up = camera.up_or(match self.scene.objects()[0].mesh.up() {
            Axis::Y => DVec3::Y,
            Axis::Z => DVec3::Z,
        })?;
        let pipeline = camera.fit(&self.subject, up, viewport, image_height)?;
        Ok(View { pipeline, space: ShadingSpace::new(&pipeline, self.subject.radius), up })
    }

    pub fn pipelines(&self) -> Vec<Pipeline> {
        self.views.iter().map(|view| view.pipeline).collect()
    }
}

impl View {
    pub fn viewport(&self) -> Viewport {
        self.pipeline.viewport().viewport()
    }
}
