//! The models' own animations: one moment of them, or all their frames.

use super::options::Options;
use super::parse::MOST_FRAMES;
use crate::error::{Result, ensure};
use crate::{Animation, Mesh, Scene, names};

const DEFAULT_FPS: f64 = 25.0;

/// A scene, and the animation that each of its objects plays.
#[derive(Debug, Clone)]
pub struct Playback {
    scene: Scene,
    animations: Vec<Option<usize>>,
}

impl Playback {
    /// Each object plays its animation with this name or number, or its first if none is chosen. It is
    /// an error if no object has the one that is.
    pub fn new(scene: Scene, chosen: Option<&str>) -> Result<Self> {
        let names: Vec<Vec<&str>> = scene
            .meshes()
            .map(|(mesh, _)| mesh.animations().iter().map(Animation::name).collect())
            .collect();
        let animations: Vec<_> = match chosen {
            Some(word) => {
                names.iter().map(|names| names::choose(names, word, "animation").ok()).collect()
            }
            None => names.iter().map(|names| (!names.is_empty()).then_some(0)).collect(),
        };
        if let Some(word) = chosen.filter(|_| animations.iter().all(Option::is_none)) {
            names::choose(
                names.iter().find(|names| !names.is_empty()).map_or(&[], |names| names),
                word,
                "animation",
            )?;
        }
        Ok(Self { scene, animations })
    }

    /// The frames from time 0 up to the end of the longest animation. The end itself is left out, so
    /// that a loop does not stall.
    pub fn frame_count(&self, fps: f64) -> Result<u32> {
        let objects = self.scene.meshes().zip(&self.animations);
        let lengths = objects
            .filter_map(|((mesh, _), &animation)| Some(mesh.animations()[animation?].seconds()));
        let seconds = lengths.fold(0.0, f64::max);
        // Keyframes are f32, so the length may be a trifle over a whole number of frames.
        let count = (seconds * fps - 1e-3).ceil().max(1.0);
        ensure!(
            count <= MOST_FRAMES.into(),
            "the animation lasts {seconds} s, which is more than {MOST_FRAMES} frames"
        );
        Ok(count as u32)
    }

    /// The same, for which cameras frame all those frames.
    pub fn with_one_framing(&self, fps: f64) -> Result<Self> {
        let frames = self.frame_count(fps)?;
        let scene = self.map(|mesh, animation| mesh.framing_poses(animation, frames, fps))?;
        Ok(Self { scene, animations: self.animations.clone() })
    }

    pub fn at(&self, seconds: f64) -> Result<Scene> {
        self.map(|mesh, animation| mesh.posed(animation, seconds))
    }

    fn map(&self, change: impl Fn(&Mesh, usize) -> Result<Mesh>) -> Result<Scene> {
        let mut scene = Scene::new();
        for ((mesh, model), animation) in self.scene.meshes().zip(&self.animations) {
            scene.add(&animation.map_or_else(|| Ok(mesh.clone()), |one| change(mesh, one))?, model);
        }
        Ok(scene)
    }
}

impl Options {
    pub(super) fn frame_rate(&self) -> f64 {
        self.fps.map_or(DEFAULT_FPS, |rate| rate.0)
    }
}
