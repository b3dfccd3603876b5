//! Jobs, their pictures, and what is done with pixels. Arrays leave flat, and without a copy.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rastrum::Scene;
use rastrum::export::{self, ImageFormat};
use rastrum::golden::{self, Golden, Outcome};
use rastrum::image::RgbaImage;
use rastrum::job::{self, LoadedJob, Options};

use crate::error::{Failure, Result};
use crate::mesh::Object;
use crate::options::{Keywords, options};
use crate::threads;

/// Rows of RGBA pixels, in C order.
pub type Pixels<'py> = PyReadonlyArray3<'py, u8>;

pub type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// The image's height and width, the image, the mask, why it is empty, and its notes.
type Drawn<'py> = ([u32; 2], Flat<'py, u8>, Flat<'py, f32>, Option<String>, Vec<String>);

/// A job with its models, and the pictures that are still to be taken from it.
#[pyclass(module = "rastrum._native")]
pub struct Job {
    job: LoadedJob,
    pictures: Box<dyn ExactSizeIterator<Item = rastrum::Result<job::Picture>> + Send + Sync>,
    threads: Option<usize>,
}

#[derive(FromPyObject)]
pub enum Input<'py> {
    Objects(Vec<Bound<'py, Object>>),
    File(PathBuf),
}

impl Input<'_> {
    pub fn job(self, options: &Options) -> Result<job::Job> {
        let objects = match self {
            Self::File(path) => return Ok(job::Job::new(path, options)?),
            Self::Objects(objects) => objects,
        };
        let mut scene = Scene::new();
        for Object { mesh, matrix } in objects.iter().map(Bound::get) {
            scene.add(mesh, *matrix);
        }
        Ok(job::Job::of_scene(&scene, options)?)
    }
}

#[pyclass(frozen, module = "rastrum._native")]
pub struct Picture {
    picture: job::Picture,
    threads: Option<usize>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        py: Python<'_>,
        input: Input<'_>,
        keywords: Keywords,
        threads: Option<usize>,
    ) -> Result<Self> {
        let job = input.job(&options(keywords)?)?;
        threads::run(py, threads, |memory| {
            let job = job.load_with(&mut memory.environments)?;
            Ok(Self { pictures: Box::new(job.pictures()?), job, threads })
        })
    }

    fn warnings(&self) -> Vec<String> {
        self.job.warnings()
    }

    fn notes(&self) -> Vec<String> {
        self.job.notes()
    }

    fn pictures_left(&self) -> usize {
        self.pictures.len()
    }

    fn next_picture(&mut self, py: Python<'_>) -> Result<Option<Picture>> {
        let (pictures, threads) = (&mut self.pictures, self.threads);
        let picture = threads::run(py, threads, |_| Ok(pictures.next().transpose()?))?;
        Ok(picture.map(|picture| Picture { picture, threads }))
    }

    /// Writes the files that the options name, and returns the warnings. A picture that differs from
    /// its reference is an error.
    fn write(&self, py: Python<'_>) -> Result<Vec<String>> {
        let job = &self.job;
        let report = threads::run(py, self.threads, |memory| Ok(job.write(&mut memory.renderer)?))?;
        match report.comparisons().iter().find(|(_, comparison)| !comparison.passed()) {
            Some((path, comparison)) => {
                Err(Failure::new(format_args!("{}: {comparison}", path.display())))
            }
            None => Ok(report.warnings().to_vec()),
        }
    }
}

#[pymethods]
impl Picture {
    fn draw<'py>(&self, py: Python<'py>) -> Result<Drawn<'py>> {
        let (scene, settings) = (self.picture.scene(), self.picture.settings());
        let (frame, mask) = threads::run(py, self.threads, |memory| {
            Ok(memory.renderer.render_with_mask(scene, settings)?)
        })?;
        let (why_empty, notes) = (frame.why_empty().map(String::from), frame.notes().to_vec());
        let image = frame.into_image();
        Ok((
            [image.height(), image.width()],
            image.into_raw().into_pyarray(py),
            mask.into_pyarray(py),
            why_empty,
            notes,
        ))
    }

    fn depths<'py>(&self, py: Python<'py>) -> Result<Flat<'py, f32>> {
        let (scene, settings) = (self.picture.scene(), self.picture.settings());
        let depths = threads::run(py, self.threads, |memory| {
            Ok(memory.renderer.depths(scene, settings)?)
        })?;
        Ok(depths.into_pyarray(py))
    }

    /// The depths, ids, object ids and normals.
    #[expect(clippy::type_complexity)]
    fn buffers<'py>(
        &self,
        py: Python<'py>,
    ) -> Result<(Flat<'py, f32>, Flat<'py, i32>, Flat<'py, i32>, Flat<'py, f32>)> {
        let (scene, settings) = (self.picture.scene(), self.picture.settings());
        let buffers = threads::run(py, self.threads, |memory| {
            Ok(memory.renderer.buffers(scene, settings)?)
        })?;
        let (depths, ids, object_ids, normals) = buffers.into_vecs();
        Ok((
            depths.into_pyarray(py),
            ids.into_pyarray(py),
            object_ids.into_pyarray(py),
            normals.into_flattened().into_pyarray(py),
        ))
    }

    /// The first view's, as JSON.
    fn camera(&self, py: Python<'_>) -> Result<String> {
        threads::run(py, self.threads, |_| Ok(self.picture.cameras()?[0].to_string()))
    }
}

pub fn to_image(pixels: &Pixels<'_>) -> Result<RgbaImage> {
    let [height, width] = [0, 1].map(|axis| pixels.shape()[axis] as u32);
    let image =
        RgbaImage::from_raw(width, height, pixels.as_slice().map_err(Failure::new)?.to_vec());
    image.ok_or_else(|| Failure::new("an image needs four channels"))
}

/// The image's height and width, and its pixels.
#[pyfunction]
pub fn read_image(py: Python<'_>, path: PathBuf) -> Result<([u32; 2], Flat<'_, u8>)> {
    let image = threads::run(py, None, |_| Ok(golden::read_image(path)?))?;
    Ok(([image.height(), image.width()], image.into_raw().into_pyarray(py)))
}

#[pyfunction]
pub fn save(pixels: Pixels<'_>, path: PathBuf, threads: Option<usize>) -> Result<()> {
    let image = to_image(&pixels)?;
    threads::run(pixels.py(), threads, |_| Ok(export::save(&image, path)?))
}

#[pyfunction]
pub fn encode_png(pixels: Pixels<'_>, threads: Option<usize>) -> Result<Vec<u8>> {
    let (image, mut png) = (to_image(&pixels)?, Vec::new());
    threads::run(pixels.py(), threads, |_| {
        Ok(export::write_image(&mut png, &image, ImageFormat::Png)?)
    })?;
    Ok(png)
}

/// The outcome in one word and in one line, and the picture to look at if it is a failure.
#[pyfunction]
pub fn check_golden(
    pixels: Pixels<'_>,
    path: PathBuf,
    keywords: Keywords,
    update: bool,
) -> Result<(&'static str, String, Option<PathBuf>)> {
    let golden =
        Golden::new(path).with_tolerance(options(keywords)?.tolerance()).with_update(update);
    let image = to_image(&pixels)?;
    let outcome = threads::run(pixels.py(), None, |_| Ok(golden.check(&image)?))?;
    let evidence = match outcome {
        Outcome::Failed(_) => Some(golden.diff_path()),
        _ => (!outcome.is_success()).then(|| golden.actual_path()),
    };
    Ok((outcome.status(), outcome.to_string(), evidence))
}
