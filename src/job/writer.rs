//! Writing what was drawn. A shot's files are all staged before any gets its name, so a failure
//! leaves none of them.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use image::RgbaImage;

use super::description::Shot;
use super::outputs::{Outputs, format_of, is_array};
use crate::compare::{self, Comparison};
use crate::error::{Error, ErrorKind, Result};
use crate::export::{self, Animation, CameraFile, ImageFormat, Layers, StagedFile};
use crate::{Buffers, Frame};

/// All that was drawn for one shot.
pub struct Drawn {
    pub shot: Shot,
    pub frame: Frame,
    pub buffers: Option<Buffers>,
    pub mask: Option<Vec<f32>>,
}

pub struct Writer<'a> {
    outputs: &'a Outputs,
    animation: Option<Animation>,
    cameras: BTreeMap<PathBuf, CameraFile>,
    /// The files of the last shot that have no name yet.
    staged: Vec<StagedFile>,
    written: Written,
}

/// What came of writing.
#[derive(Debug, Clone, Default)]
pub struct Written {
    /// The time spent on each shot.
    pub times: Vec<Duration>,
    pub comparisons: Vec<(PathBuf, Comparison)>,
}

impl<'a> Writer<'a> {
    pub fn new(outputs: &'a Outputs) -> Self {
        let (cameras, staged, written) = Default::default();
        Self { outputs, animation: None, cameras, staged, written }
    }

    pub fn write(&mut self, Drawn { shot, frame, buffers, mask }: &Drawn) -> Result<()> {
        let start = Instant::now();
        self.commit()?;
        let (outputs, options) = (self.outputs, &self.outputs.options);
        let name = |pattern: &Option<PathBuf>| Some(outputs.name(*shot, pattern.as_ref()?));
        if let Some(reference) = name(&options.reference) {
            self.compare(frame.image(), reference, name(&options.diff))?;
        }
        let size = frame.image().dimensions().into();
        let layers = Layers { size, buffers: buffers.as_ref(), mask: mask.as_deref() };
        for (layer, pattern) in outputs.layers() {
            let path = outputs.name(*shot, pattern);
            self.stage(&path, |file| layers.write(layer, file, is_array(&path)))?;
        }
        let picture = outputs.name(*shot, &outputs.picture);
        if let Some(path) = name(&options.cameras) {
            let file = self.cameras.entry(path).or_insert_with_key(|path| CameraFile::new(path));
            file.add(frame, shot.frame, shot.view, &picture);
        }
        self.write_picture(&picture, frame.image(), shot.frame)?;
        self.written.times.push(start.elapsed());
        Ok(())
    }

    pub fn finish(mut self) -> Result<Written> {
        for (path, cameras) in std::mem::take(&mut self.cameras) {
            self.stage(&path, |file| cameras.write(file))?;
            // There may be one for each frame, which is more files than can be open at once.
            self.commit()?;
        }
        self.commit()?;
        Ok(self.written)
    }

    fn commit(&mut self) -> Result<()> {
        self.staged.drain(..).try_for_each(StagedFile::commit)
    }

    /// `write` flushes the file.
    fn stage(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut StagedFile) -> Result<()>,
    ) -> Result<()> {
        let mut file = StagedFile::create(path)?;
        write(&mut file)?;
        self.staged.push(file);
        Ok(())
    }

    fn write_picture(&mut self, path: &Path, image: &RgbaImage, frame: u32) -> Result<()> {
        let Outputs { options, format, is_animated, frames: count, .. } = self.outputs;
        if self.outputs.uses_standard_output() {
            return write_to_standard_output(image, *format);
        }
        if !is_animated {
            return self.stage(path, |file| export::write_image(file, image, *format));
        }
        let (count, rate) = (*count, options.frame_rate());
        let mut animation = match self.animation.take() {
            Some(animation) => animation,
            None => Animation::create_as(path, *format, image.dimensions(), count, rate)?,
        };
        animation.push(image)?;
        if frame + 1 == count {
            return animation.finish();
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
            (compare::read_image(&reference)?, self.outputs.options.tolerance());
        if let Some(path) = diff {
            let (diff, format) =
                (compare::diff_image(image, &expected, tolerance), format_of(&path)?);
            self.stage(&path, |file| export::write_image(file, &diff, format))?;
        }
        self.written.comparisons.push((reference, compare::compare(image, &expected, tolerance)));
        Ok(())
    }
}

/// A reader that has had enough, such as `head`, is no error.
pub fn write_to_standard_output(image: &RgbaImage, format: ImageFormat) -> Result<()> {
    let mut bytes = Vec::new();
    export::write_image(&mut bytes, image, format)?;
    let mut out = io::stdout().lock();
    match out.write_all(&bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Io, format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
