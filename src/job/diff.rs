//! What the `rastrum diff` command does, for any front end.

use std::path::{Path, PathBuf};

use image::RgbaImage;

use super::key::{Group, Key, KeyTable};
use super::options::Options;
use super::outputs::format_of;
use super::parse::Size;
use super::run::Job;
use super::unused::Unused;
use super::writer::write_to_standard_output;
use crate::diff::{Differ, ShapeDiff};
use crate::error::{Result, bail};
use crate::export::{self, OverwriteGuard, is_null_device};
use crate::geometry::Viewport;
use crate::{Scene, Settings};

/// That of each panel, so that the three fit on a screen.
const PANEL: Size = Size([640, 480]);

/// The shapes of two jobs, compared.
#[derive(Debug)]
pub struct Diff {
    shapes: ShapeDiff,
    settings: Settings,
    names: [String; 2],
    files: OverwriteGuard,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Diff {
    /// The options that it takes.
    #[doc(hidden)]
    pub fn keys() -> impl Iterator<Item = &'static Key> {
        Options::keys()
            .iter()
            .filter(|key| matches!(key.group, Group::Image | Group::Camera | Group::Reading))
    }

    /// Reads the models, without their materials, and compares them. A job for `/dev/null` stands for a
    /// model that was added or deleted, as in `git difftool`. The jobs' own options say how they are
    /// read, and `options` how they are drawn.
    pub fn new(jobs: [Job; 2], options: &Options, threshold: Option<f64>) -> Result<Self> {
        if let Some((key, _)) =
            options.given().iter().find(|(key, _)| Self::keys().all(|own| own.name != key.name))
        {
            bail!("`{}` cannot be used in a diff", key.name);
        }
        let names = jobs.each_ref().map(|job| file_name(job.input()));
        let [old, new] = jobs.map(|job| Some(job).filter(|job| !is_null_device(job.input())));
        let load = |job: Option<Job>| job.map(Job::load_shapes).transpose();
        let (old, new) = rayon::join(|| load(old), || load(new));
        let jobs = [old?, new?];
        let (loaded, empty) = (|| jobs.iter().flatten(), Scene::new());
        let [old, new] = jobs.each_ref().map(|job| job.as_ref().map_or(&empty, |job| job.scene()));

        let options = Options { size: options.size.or(Some(PANEL)), ..options.clone() };
        let [width, height] = options.image_size();
        let with_cameras = loaded()
            .next_back()
            .map(|job| job.scene())
            .zip(Viewport::new(0, 0, width, height).ok());
        let settings =
            options.settings_without_views().camera(options.camera_in(with_cameras, None)?);
        settings.check()?;

        let differ = threshold.into_iter().fold(Differ::new(), Differ::threshold);
        let shapes =
            options.up.iter().fold(differ, |differ, up| differ.up(up.0)).compare(old, new)?;

        let mut unused = Unused::among(&options);
        unused.when(true, &["viewport", "depth-range"], "in a diff");
        let of_models = loaded().flat_map(|job| job.model_warnings());
        let warnings = of_models.chain(options.warnings()).chain(unused.into_messages()).collect();
        let notes = loaded().flat_map(|job| job.notes()).collect();
        let files: Vec<&PathBuf> = loaded().flat_map(|job| job.files()).collect();
        Ok(Self { shapes, settings, names, files: OverwriteGuard::new(files), warnings, notes })
    }

    /// What was found.
    pub fn shapes(&self) -> &ShapeDiff {
        &self.shapes
    }

    /// The models' warnings, and one for each option that has no effect.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The models' notes.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// [Its table](ShapeDiff::to_markdown), under the name of the newer file.
    pub fn markdown(&self) -> String {
        let has_new = self.shapes.measures()[1].bounds().is_some();
        self.shapes.to_markdown(&self.names[usize::from(has_new)])
    }

    /// [Its picture](ShapeDiff::picture), with the files' names.
    pub fn picture(&self) -> Result<RgbaImage> {
        self.shapes.picture(&self.settings, self.names.each_ref().map(String::as_str))
    }

    /// Writes that to a file that was not read. `-` is standard output.
    pub fn save(&self, path: &Path) -> Result<()> {
        let format = format_of(path)?;
        if super::parse::is_standard_stream(path) {
            return write_to_standard_output(&self.picture()?, format);
        }
        self.files.refuse_input(path)?;
        export::save_as(&self.picture()?, path, format)
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
