//! Writing what was drawn. An exposure's files are all staged before any gets its name, so a
//! failure leaves none of them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rastrum::export::{self, Animation, NpyElement, StagedFile};
use rastrum::golden::{self, Comparison};
use rastrum::image::codecs::png::PngEncoder;
use rastrum::image::{GrayImage, RgbaImage};
use rastrum::{Buffers, Frame};
use serde_json::Value;

use super::outputs::{Outputs, format_of, is_array};
use super::sequence::Drawn;
use super::{cameras, pictures};
use crate::cli::console::{self, Failure, Result};

const DEFAULT_FPS: f64 = 25.0;

pub struct Writer<'a> {
    outputs: &'a Outputs,
    animation: Option<Animation>,
    /// The frames that each camera file lists.
    cameras: BTreeMap<PathBuf, Vec<Value>>,
    /// The files of the last exposure that have no name yet.
    staged: Vec<StagedFile>,
    written: Written,
}

/// What came of writing.
#[derive(Default)]
pub struct Written {
    /// The time spent on each exposure.
    pub times: Vec<Duration>,
    pub comparisons: Vec<(PathBuf, Comparison)>,
}

impl<'a> Writer<'a> {
    pub fn new(outputs: &'a Outputs) -> Self {
        let (cameras, written) = (BTreeMap::new(), Written::default());
        Self { outputs, animation: None, cameras, staged: Vec::new(), written }
    }

    pub fn write(&mut self, drawn: &Drawn<'_>) -> Result<()> {
        let start = Instant::now();
        self.commit()?;
        let (options, image) = (&self.outputs.options, drawn.frame.image());
        let name =
            |pattern: &Option<PathBuf>| Some(self.outputs.name(drawn.exposure, pattern.as_ref()?));
        if let Some(reference) = name(&options.reference) {
            self.compare(image, reference, name(&options.diff))?;
        }
        if let Some(buffers) = &drawn.buffers {
            self.stage_buffers(
                buffers,
                [&options.depth, &options.ids, &options.normals].map(name),
            )?;
        }
        if let (Some(path), Some(mask)) = (name(&options.mask), &drawn.mask) {
            self.stage_mask(&path, mask)?;
        }
        let picture = self.outputs.name(drawn.exposure, &self.outputs.picture);
        if let Some(path) = name(&options.cameras) {
            let picture = cameras::seen_from(&path, &picture);
            self.cameras.entry(path).or_default().extend(cameras::frames(drawn, &picture));
        }
        self.write_picture(&picture, image, drawn.exposure.frame)?;
        self.written.times.push(start.elapsed());
        Ok(())
    }

    pub fn finish(mut self) -> Result<Written> {
        for (path, frames) in std::mem::take(&mut self.cameras) {
            let text = format!("{:#}\n", cameras::document(frames));
            self.stage(&path, |file| file.write_all(text.as_bytes()))?;
            // There may be one for each frame, which is more files than can be open at once.
            self.commit()?;
        }
        self.commit()?;
        Ok(self.written)
    }

    fn commit(&mut self) -> Result<()> {
        Ok(self.staged.drain(..).try_for_each(StagedFile::commit)?)
    }

    /// A staged file's errors carry its name already.
    fn stage<E: Display>(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut StagedFile) -> Result<(), E>,
    ) -> Result<()> {
        let mut file = StagedFile::create(path)?;
        write(&mut file).map_err(Failure::new)?;
        file.flush().map_err(Failure::new)?;
        self.staged.push(file);
        Ok(())
    }

    fn stage_image(&mut self, path: &Path, image: &RgbaImage) -> Result<()> {
        let format = format_of(path)?;
        self.stage(path, |file| export::write_image(file, image, format))
    }

    fn write_picture(&mut self, path: &Path, image: &RgbaImage, frame: u32) -> Result<()> {
        if self.outputs.uses_standard_output() {
            let mut bytes = Vec::new();
            export::write_image(&mut bytes, image, self.outputs.format)?;
            return console::write(&bytes);
        }
        let options = &self.outputs.options;
        let Some(count) = options.turntable.filter(|_| self.outputs.is_animated) else {
            let format = self.outputs.format;
            return self.stage(path, |file| export::write_image(file, image, format));
        };
        let mut animation = match self.animation.take() {
            Some(animation) => animation,
            None => Animation::create_as(
                path,
                self.outputs.format,
                image.dimensions(),
                count,
                options.fps.unwrap_or(DEFAULT_FPS),
            )?,
        };
        animation.push(image)?;
        if frame + 1 == count {
            return Ok(animation.finish()?);
        }
        self.animation = Some(animation);
        Ok(())
    }

    fn compare(
        &mut self,
        image: &RgbaImage,
        reference: PathBuf,
        diff: Option<PathBuf>,
    ) -> Result<()> {
        let (expected, tolerance) =
            (golden::read_image(&reference)?, self.outputs.options.limits.tolerance());
        if let Some(path) = diff {
            self.stage_image(&path, &golden::diff_image(image, &expected, tolerance))?;
        }
        self.written.comparisons.push((reference, golden::compare(image, &expected, tolerance)));
        Ok(())
    }

    fn stage_buffers(
        &mut self,
        buffers: &Buffers,
        [depth, ids, normals]: [Option<PathBuf>; 3],
    ) -> Result<()> {
        let [width, height] = buffers.size().map(|side| side as usize);
        self.stage_layer(depth, &[height, width], buffers.depths(), || pictures::depths(buffers))?;
        self.stage_layer(ids, &[height, width], buffers.ids(), || pictures::ids(buffers))?;
        let values = buffers.normals().as_flattened();
        self.stage_layer(normals, &[height, width, 3], values, || pictures::normals(buffers))
    }

    fn stage_layer<T: NpyElement>(
        &mut self,
        path: Option<PathBuf>,
        shape: &[usize],
        values: &[T],
        picture: impl FnOnce() -> RgbaImage,
    ) -> Result<()> {
        match path {
            Some(path) if is_array(&path) => {
                self.stage(&path, |file| export::write_npy(file, shape, values))
            }
            Some(path) => self.stage_image(&path, &picture()),
            None => Ok(()),
        }
    }

    fn stage_mask(&mut self, path: &Path, mask: &Frame) -> Result<()> {
        let (image, (width, height)) = (mask.image(), mask.image().dimensions());
        if is_array(path) {
            let coverage: Vec<f32> =
                image.pixels().map(|pixel| f32::from(pixel[3]) / 255.0).collect();
            return self.stage(path, |file| {
                export::write_npy(file, &[height as usize, width as usize], &coverage)
            });
        }
        let grey = GrayImage::from_fn(width, height, |x, y| [image[(x, y)][3]].into());
        self.stage(path, |file| grey.write_with_encoder(PngEncoder::new(file)))
    }
}
