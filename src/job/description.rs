//! What to draw, before any model is read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::options::Options;
use super::playback::Playback;
use crate::error::{Result, bail};
use crate::geometry::ModelTransform;
use crate::{Camera, Color, Mesh, NamedView, Scene, Settings};

/// The objects, views and options of a scene file or of one model.
#[derive(Debug, Clone)]
pub struct Description {
    pub input: PathBuf,
    /// The caller's options over the scene file's own.
    pub options: Options,
    /// At least one. Only their camera options count.
    pub views: Vec<Options>,
    pub objects: Vec<Placement>,
    /// Further objects, which are in memory already.
    pub meshes: Vec<(Mesh, ModelTransform)>,
}

#[derive(Debug, Clone)]
pub struct Placement {
    pub model: PathBuf,
    pub transform: ModelTransform,
    pub color: Option<Color>,
}

/// One picture out of the several that a run may take.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shot {
    /// One of several named views.
    pub view: Option<NamedView>,
    pub frame: u32,
    /// The turntable's angle in degrees, or the seconds into the animation that plays.
    pub angle: Option<f64>,
    pub time: Option<f64>,
}

impl Description {
    pub fn of_model(model: &Path, options: &Options) -> Self {
        let (transform, color) = (ModelTransform::IDENTITY, options.color);
        Self {
            input: model.to_owned(),
            options: options.clone(),
            views: vec![options.clone()],
            objects: vec![Placement { model: model.to_owned(), transform, color }],
            meshes: Vec::new(),
        }
    }

    pub fn of_scene(scene: &Scene, options: &Options) -> Result<Self> {
        let placed =
            |(mesh, matrix): (&Mesh, _)| Ok((mesh.clone(), ModelTransform::from_matrix(matrix)?));
        let meshes = scene.meshes().map(placed).collect::<Result<_>>()?;
        Ok(Self { objects: Vec::new(), meshes, ..Self::of_model(Path::new("<scene>"), options) })
    }

    /// The bytes of its files and of this many pictures: a rough measure of the memory it takes.
    pub fn weight(&self, pictures: u64) -> u64 {
        let bytes = |path: &Path| path.metadata().map_or(0, |file| file.len());
        let models: HashSet<&PathBuf> = self.objects.iter().map(|object| &object.model).collect();
        // A glTF file keeps its geometry beside it, and most often under its own name.
        let files = models.iter().map(|model| bytes(model) + bytes(&model.with_extension("bin")));
        let [width, height] = self.options.image_size().map(u64::from);
        files.fold((width * height).saturating_mul(4 * pictures), u64::saturating_add)
    }

    /// The number of frames that `outputs` ask for, and the shots: view by view, and in each frame by
    /// frame. Without a `playback`, an animation is assumed to have several.
    pub fn shots(
        &self,
        outputs: &Options,
        playback: Option<&Playback>,
    ) -> Result<(u32, Vec<Shot>)> {
        let turntable = outputs.turntable.map(|count| count.0);
        let (plays, fps) = (outputs.play == Some(true), outputs.frame_rate());
        if plays && turntable.is_some() {
            bail!("--play and --turntable both choose the frames; give one of them");
        }
        let frames = match playback {
            _ if !plays => turntable.unwrap_or(1),
            Some(playback) => playback.frame_count(fps)?,
            None => 2,
        };
        let named = self.options.views();
        let views = named.iter().copied().map(Some).chain(named.is_empty().then_some(None));
        let shot = |view: Option<NamedView>, frame: u32| {
            let angle = turntable.map(|count| 360.0 * f64::from(frame) / f64::from(count));
            Shot { view, frame, angle, time: plays.then(|| f64::from(frame) / fps) }
        };
        Ok((
            frames,
            views.flat_map(|view| (0..frames).map(move |frame| shot(view, frame))).collect(),
        ))
    }

    /// All but the environment. Without the `scene`, none of its cameras is looked through.
    pub fn settings(&self, shot: Shot, scene: Option<&Scene>) -> Result<Settings> {
        let view = |options: &Options| {
            let viewport = options.viewport_in(self.options.image_size())?;
            let camera = options.camera_in(scene.map(|scene| (scene, viewport)), shot.view);
            let camera = camera.map_err(|error| {
                if options.camera.is_some() { error.in_file(&self.input) } else { error }
            })?;
            Ok((shot.angle.into_iter().fold(camera, Camera::turntable), viewport))
        };
        let views = self.views.iter().map(view).collect::<Result<Vec<_>>>()?;
        Ok(self.options.settings_without_views().views(views))
    }
}
