//! From an input and options to a scene and its settings.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rastrum::geometry::ModelTransform;
use rastrum::{Camera, Color, Loader, Mesh, Model, NamedView, Scene, Settings, Warning};
use rayon::prelude::*;

use super::console::{self, Result, fail};
use super::options::values::is_standard_stream;
use super::options::{CameraOptions, Options};
use super::render::OutputOptions;
use super::{advice, scene_file};

/// What to draw, before any model is read.
#[derive(Clone)]
pub struct Description {
    /// The flags over the scene file's own keys.
    pub options: Options,
    /// The outputs that the scene file names.
    pub outputs: OutputOptions,
    /// At least one, each with all its layers applied.
    pub views: Vec<CameraOptions>,
    pub objects: Vec<Placement>,
    /// The scene file, if there is one.
    pub file: Option<PathBuf>,
}

#[derive(Clone)]
pub struct Placement {
    pub model: PathBuf,
    pub transform: ModelTransform,
    pub color: Option<Color>,
}

/// A description with its models.
pub struct Job {
    pub description: Description,
    pub scene: Scene,
    /// For each object.
    pub meshes: Vec<Mesh>,
    /// Each model once.
    pub models: Vec<Model>,
}

/// One picture out of the several that a run may take.
#[derive(Clone, Copy, Default)]
pub struct Shot {
    /// One of several named views.
    pub view: Option<NamedView>,
    /// The turntable's angle.
    pub turn: Option<f64>,
}

impl Description {
    /// A scene file, or a scene of one model.
    pub fn read(input: &Path, flags: &Options) -> Result<Self> {
        if scene_file::is_scene_file(input) {
            return scene_file::read(input, flags);
        }
        Ok(Self::of_model(input, flags))
    }

    pub fn of_model(model: &Path, flags: &Options) -> Self {
        let (model, transform, color) =
            (model.to_owned(), ModelTransform::IDENTITY, flags.look.color);
        Self {
            options: flags.clone(),
            outputs: OutputOptions::default(),
            views: vec![flags.camera.clone()],
            objects: vec![Placement { model, transform, color }],
            file: None,
        }
    }

    /// Reads the models, each once.
    pub fn load(self) -> Result<Job> {
        let loader = self.options.reading.loader();
        self.load_with(|paths| {
            // All results are gathered first, so that the error is the first in the file every time.
            let models: Vec<_> = paths.par_iter().map(|path| load_model(&loader, path)).collect();
            models.into_iter().collect()
        })
    }

    /// The same, one after another, with models from `load`.
    pub fn load_in_turn(self, load: impl Fn(&Path) -> Result<Model>) -> Result<Job> {
        self.load_with(|paths| paths.iter().map(|path| load(path)).collect())
    }

    fn load_with(self, load: impl FnOnce(&[&PathBuf]) -> Result<Vec<Model>>) -> Result<Job> {
        let (mut paths, mut known) = (Vec::new(), HashMap::new());
        let numbers: Vec<usize> = (self.objects.iter().map(|object| &object.model))
            .map(|path| {
                *known.entry(path.canonicalize().unwrap_or_else(|_| path.clone())).or_insert_with(
                    || {
                        paths.push(path);
                        paths.len() - 1
                    },
                )
            })
            .collect();
        let models = load(&paths)?;

        let (whole, mut scene, mut meshes) =
            (self.options.transform.transform()?, Scene::new(), Vec::new());
        for (object, number) in self.objects.iter().zip(numbers) {
            let mesh = models[number].mesh();
            let mesh = object.color.map_or_else(|| mesh.clone(), |color| mesh.with_color(color));
            scene.add(&mesh, object.transform.then(whole)?);
            meshes.push(mesh);
        }
        Ok(Job { description: self, scene, meshes, models })
    }

    /// The bytes of its files and of this many pictures: a rough measure of the memory it takes.
    pub fn weight(&self, pictures: u64) -> u64 {
        let bytes = |path: &Path| path.metadata().map_or(0, |file| file.len());
        let models: HashSet<&PathBuf> = self.objects.iter().map(|object| &object.model).collect();
        // A glTF file keeps its geometry beside it, and most often under its own name.
        let files = models.iter().map(|model| bytes(model) + bytes(&model.with_extension("bin")));
        let [width, height] = self.options.image.size().map(u64::from);
        files.fold((width * height).saturating_mul(4 * pictures), u64::saturating_add)
    }

    pub fn settings(&self, shot: Shot) -> Result<Settings> {
        let view = |options: &CameraOptions| {
            let camera = options.camera(shot.view)?;
            let camera = shot.turn.into_iter().fold(camera, Camera::turntable);
            Ok((camera, options.viewport(self.options.image.size())?))
        };
        Ok(self.options.settings().views(self.views.iter().map(view).collect::<Result<Vec<_>>>()?))
    }
}

impl Job {
    /// Every file that was read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.description.file.iter().chain(self.models.iter().flat_map(Model::files))
    }

    /// What the readers had to guess, drop or do without.
    pub fn warnings(&self) -> impl Iterator<Item = &Warning> {
        self.models.iter().flat_map(Model::warnings)
    }

    pub fn notes(&self) -> impl Iterator<Item = &Warning> {
        self.models.iter().flat_map(Model::notes)
    }

    /// Prints those warnings and notes, and one for each option that has no effect.
    pub fn warn(&self) {
        self.warnings().for_each(console::warn);
        self.notes().for_each(console::note);
        let Description { options, views, .. } = &self.description;
        let idle = advice::for_options(options, views).into_iter();
        idle.chain(advice::for_models(options, &self.models)).for_each(console::warn);
    }
}

/// Reads a model from a file, or from standard input for `-`.
pub fn load_model(loader: &Loader, path: &Path) -> Result<Model> {
    if is_standard_stream(path) {
        return Ok(loader.read(std::io::stdin().lock(), "<stdin>")?);
    }
    if scene_file::is_scene_file(path) {
        fail!("{}: one model is wanted here, and this is a scene file", path.display());
    }
    if path.is_dir() {
        fail!("{}: this is a folder; `rastrum batch` draws the models in one", path.display());
    }
    Ok(loader.load(path)?)
}

/// The corners of the cube from -1 to 1, which stands in where there is no model.
pub fn unit_cube() -> rastrum::Result<Mesh> {
    let corners: [[f32; 3]; 8] =
        std::array::from_fn(|k| [0, 1, 2].map(|axis| if k >> axis & 1 == 0 { -1.0 } else { 1.0 }));
    Mesh::builder(&corners).points(&[0, 1, 2, 3, 4, 5, 6, 7]).build()
}
