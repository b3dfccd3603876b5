//! A finished picture.

use image::RgbaImage;

use super::Stage;
use crate::error::{Error, Result};
use crate::geometry::Pipeline;
use crate::raster::Fate;

/// A picture, and the cameras that took it. [`export::save`](crate::export::save) writes its image.
#[derive(Debug, Clone)]
pub struct Frame {
    image: RgbaImage,
    pipelines: Vec<Pipeline>,
    why_empty: Option<&'static str>,
}

impl Frame {
    /// 8-bit sRGB with straight alpha, top row first.
    pub fn image(&self) -> &RgbaImage {
        &self.image
    }

    /// The same, without a copy.
    pub fn into_image(self) -> RgbaImage {
        self.image
    }

    /// Each view's stages, with the identity as the model transform.
    pub fn pipelines(&self) -> &[Pipeline] {
        &self.pipelines
    }

    /// If the picture shows only the background, the reason.
    pub fn why_empty(&self) -> Option<&str> {
        self.why_empty
    }

    /// A frame whose pixels are all still to be written. It uses `spare` if that has their size.
    pub(super) fn blank(stage: &Stage<'_>, spare: Vec<u8>) -> Result<Self> {
        let [width, height] = stage.settings.size;
        let len = width as usize * height as usize * 4;
        let pixels = if spare.len() == len { spare } else { zeroed(len)? };
        let image = RgbaImage::from_raw(width, height, pixels).ok_or_else(out_of_memory)?;
        Ok(Self { image, pipelines: stage.pipelines(), why_empty: None })
    }

    pub(super) fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        self.image.as_chunks_mut().0
    }

    pub(super) fn explain_emptiness(&mut self, fate: Fate) {
        self.why_empty = Some(match fate {
            Fate::OutOfView => {
                "nothing is in the view volume: the model is beside or behind the camera, or not \
                 between near and far, or so far away that its size is lost in rounding"
            }
            Fate::BetweenSamples => "every face in view is seen edge-on, or is too small to see",
            Fate::Culled => "every face in view is culled; cull none draws both sides",
            Fate::Binned => {
                "every face in view is too thin or small to cover a sample, or is fully transparent"
            }
        });
    }
}

/// Memory for an image. The system hands it over untouched, so the threads that draw fault it in.
pub(super) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(len).map_err(|()| out_of_memory())
}

fn out_of_memory() -> Error {
    Error::limit("not enough memory for an image of this size")
}
