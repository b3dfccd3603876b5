//! A finished picture.

use image::RgbaImage;

use super::{Edges, FrameSetup, Settings, Shading};
use crate::error::{Error, Result};
use crate::geometry::Pipeline;
use crate::raster::CullReason;
use crate::scene::Mesh;
use crate::shade::{FrameSummary, Surface};

/// A picture, and the cameras that took it. [`export::save`](crate::export::save) writes its image.
#[derive(Debug, Clone)]
pub struct Frame {
    image: RgbaImage,
    pipelines: Vec<Pipeline>,
    why_empty: Option<&'static str>,
    notes: Vec<String>,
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

    /// What else may surprise in the picture: strays that the framing leaves out, or a model that
    /// its own colours make hard to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A frame whose pixels are all still to be written. It uses `spare` if that has their size.
    pub(super) fn blank(setup: &FrameSetup<'_>, spare: Vec<u8>) -> Result<Self> {
        let [width, height] = setup.settings.size;
        let fits = spare.len() == width as usize * height as usize * 4;
        let spare = RgbaImage::from_raw(width, height, spare).filter(|_| fits);
        let image = spare.map_or_else(|| setup.settings.blank_image(), Ok)?;
        let notes = setup.left_out.iter().cloned().collect();
        Ok(Self { image, pipelines: setup.pipelines(), why_empty: None, notes })
    }

    pub(super) fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        self.image.as_chunks_mut().0
    }

    /// Notes a model that is all black or all background, unless the caller's colour or lights did it.
    pub(super) fn explain_colors(
        &mut self,
        setup: &FrameSetup<'_>,
        surfaces: &[Surface<'_>],
        summary: &FrameSummary,
    ) {
        let (settings, meshes) = (setup.settings, || setup.scene.objects().iter().map(|o| &o.mesh));
        let is_studio = setup.is_studio() && !setup.has_physical_light();
        let is_unlit = settings.shading == Shading::Unlit && settings.shader.is_none();
        let has_own_colors = meshes().any(|mesh| !mesh.is_recolored())
            && surfaces.iter().all(|surface| surface.base == surface.material.base.to_linear());
        let is_usual = settings.edges == Edges::Off && settings.exposure == 1.0;
        if !((is_studio || is_unlit) && is_usual && has_own_colors) {
            return;
        }
        let source = if meshes().any(Mesh::has_colors) {
            "vertex colours"
        } else if meshes().flat_map(Mesh::materials).any(|material| material.base_map.is_some()) {
            "textures"
        } else {
            "materials"
        };
        if !summary.has_contrast.get() {
            self.notes.push(format!(
                "the model's {source} give it the background's colour; another --background or a \
                 --color shows it"
            ));
        } else if !summary.has_light.get() {
            self.notes.push(format!(
                "the model's {source} make it black all over; --color cccccc shows its shape"
            ));
        }
    }

    pub(super) fn explain_emptiness(&mut self, cull_reason: CullReason) {
        self.why_empty = Some(match cull_reason {
            CullReason::OutOfView => {
                "nothing is in the view volume: the model is beside or behind the camera, or not \
                 between near and far, or so far away that its size is lost in rounding"
            }
            CullReason::BetweenSamples => {
                "every face in view is seen edge-on, or is too small to see"
            }
            CullReason::Culled => "every face in view is culled; cull none draws both sides",
            CullReason::Binned => {
                "every face in view is too thin or small to cover a sample, or is fully transparent"
            }
        });
    }
}

impl Settings {
    /// A transparent image of the picture's size.
    pub(super) fn blank_image(&self) -> Result<RgbaImage> {
        self.check()?;
        let [width, height] = self.size;
        let pixels = zeroed(width as usize * height as usize * 4)?;
        RgbaImage::from_raw(width, height, pixels).ok_or_else(out_of_memory)
    }
}

/// Memory for an image. The system hands it over untouched, so the threads that draw fault it in.
pub(super) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    crate::memory::zeroed(len).ok_or_else(out_of_memory)
}

fn out_of_memory() -> Error {
    Error::limit("not enough memory for an image of this size")
}
