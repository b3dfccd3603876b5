//! A job from start to finish.

use std::path::Path;

use super::description::{Description, Shot};
use super::environments::Environments;
use super::loaded::{LoadedJob, Report};
use super::options::Options;
use super::outputs::Outputs;
use super::parse::is_standard_stream;
use super::scene_file::is_scene_file;
use super::unused;
use crate::error::{Error, Result};
use crate::geometry::{ModelTransform, Pipeline};
use crate::parallel;
use crate::{Loader, Mesh, Model, Renderer, Scene};

/// A model or a scene file, with options. The input `-` is a model on standard input, and the output
/// `-` is standard output.
#[derive(Debug, Clone)]
pub struct Job(Description);

impl Job {
    /// Reads a scene file, whose name ends in `.toml`, with `options` over its keys. Any other input
    /// is a model. No model is read yet.
    pub fn new(input: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Description::read(input.as_ref(), options).map(Self)
    }

    /// The same, where a scene file is an error.
    #[doc(hidden)]
    pub fn of_model(model: impl AsRef<Path>, options: &Options) -> Self {
        Self(Description::of_model(model.as_ref(), options))
    }

    /// A scene that is in memory. The options that apply while a model is read have no effect on it.
    pub fn of_scene(scene: &Scene, options: &Options) -> Result<Self> {
        Description::of_scene(scene, options).map(Self)
    }

    /// Reads the models, draws every picture, and writes the files that the options name. The report
    /// starts with the [`LoadedJob`]'s warnings and notes.
    pub fn run(self) -> Result<Report> {
        self.check_outputs()?;
        let job = self.load()?;
        Ok(job.write(&mut Renderer::new())?.after(job.warnings(), job.notes()))
    }

    /// Fails if the outputs' names do not suit the options, which is better known before a long load.
    #[doc(hidden)]
    pub fn check_outputs(&self) -> Result<()> {
        Outputs::plan(&self.0.options, &self.0, None).map(drop)
    }

    /// Reads the models and the environment, each once and in parallel.
    pub fn load(self) -> Result<LoadedJob> {
        self.load_with(&mut Environments::default())
    }

    /// The same, where an environment that an earlier job prepared is used again.
    #[doc(hidden)]
    pub fn load_with(self, environments: &mut Environments) -> Result<LoadedJob> {
        let options = self.0.options.clone();
        let (job, environment) =
            rayon::join(|| self.load_by(&options.loader()), || environments.get(&options));
        Ok(job?.lit_by(environment?))
    }

    /// Reads the models without their materials.
    pub(super) fn load_shapes(self) -> Result<LoadedJob> {
        let loader = self.0.options.loader().shape_only();
        self.load_by(&loader)
    }

    fn load_by(self, loader: &Loader) -> Result<LoadedJob> {
        // All results are gathered first, so that the error is the first in the file every time.
        LoadedJob::new(self.0, |paths| {
            parallel::map(paths, |path| load(loader, path)).into_iter().collect()
        })
    }

    pub(super) fn input(&self) -> &Path {
        &self.0.input
    }
}

impl Options {
    /// Reads one model with the reading options. `-` is standard input.
    #[doc(hidden)]
    pub fn load(&self, model: impl AsRef<Path>) -> Result<Model> {
        load(&self.loader(), model.as_ref())
    }

    /// The stages without a model: the camera is fitted to the cube from -1 to 1, under the model
    /// transform.
    #[doc(hidden)]
    pub fn pipeline(&self) -> Result<Pipeline> {
        self.pipeline_of(Shot::default())
    }

    /// A warning for each option that has no effect beside the others.
    #[doc(hidden)]
    pub fn warnings(&self) -> Vec<String> {
        unused::for_options(self, std::slice::from_ref(self)).into_messages()
    }

    pub(crate) fn pipeline_of(&self, shot: Shot) -> Result<Pipeline> {
        let settings = Description::of_model(Path::new(""), self).settings(shot, None)?;
        let corners: [[f32; 3]; 8] = std::array::from_fn(|k| {
            [0, 1, 2].map(|axis| if k >> axis & 1 == 0 { -1.0 } else { 1.0 })
        });
        let cube = Mesh::builder(&corners).points(&[0, 1, 2, 3, 4, 5, 6, 7]).build()?;
        let (model, fit) =
            (self.transform()?, |transform| settings.pipelines(Scene::new().add(&cube, transform)));
        // A projective matrix may send part of the cube to infinity, where no camera can frame it.
        Ok(fit(model).or_else(|_| fit(ModelTransform::IDENTITY))?[0].with_model(model))
    }
}

fn load(loader: &Loader, path: &Path) -> Result<Model> {
    let refuse = |cause| Err(Error::invalid(cause).in_file(path));
    if is_standard_stream(path) {
        loader.read(std::io::stdin(), "<stdin>")
    } else if is_scene_file(path) {
        refuse("one model is wanted here, and this is a scene file")
    } else if path.is_dir() {
        refuse("this is a folder; `rastrum batch` draws the models in one")
    } else {
        loader.load(path)
    }
}
