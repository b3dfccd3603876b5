//! The data beside a picture: depths, ids, normals and the mask, as arrays or as pictures to look at.

use std::io::Write;

use image::codecs::png::PngEncoder;
use image::{GrayImage, RgbaImage};

use super::file::{StagedFile, write_error};
use super::npy::write_npy;
use super::still::{ImageFormat, write_image};
use crate::error::{Error, Result};
use crate::render::Buffers;

/// One kind of data for each pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layer {
    Depth,
    Ids,
    ObjectIds,
    Normals,
    Mask,
}

impl Layer {
    pub const ALL: [Self; 5] = [Self::Depth, Self::Ids, Self::ObjectIds, Self::Normals, Self::Mask];

    /// The name of its option.
    pub fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Ids => "ids",
            Self::ObjectIds => "object-ids",
            Self::Normals => "normals",
            Self::Mask => "mask",
        }
    }
}

/// What the layers of one picture are made from.
pub(crate) struct Layers<'a> {
    pub size: [u32; 2],
    pub buffers: Option<&'a Buffers>,
    pub mask: Option<&'a [f32]>,
}

impl Layers<'_> {
    /// Writes a layer as a NumPy array or else as a PNG, and flushes the file.
    pub fn write(&self, layer: Layer, file: &mut StagedFile, as_array: bool) -> Result<()> {
        let not_drawn = || Error::invalid(format_args!("the {} layer was not drawn", layer.name()));
        if layer == Layer::Mask {
            return write_mask(file, self.mask.ok_or_else(not_drawn)?, self.size, as_array);
        }
        let buffers = self.buffers.ok_or_else(not_drawn)?;
        let [width, height] = buffers.size().map(|side| side as usize);
        let ids = if layer == Layer::ObjectIds { buffers.object_ids() } else { buffers.ids() };
        let picture = match (layer, as_array) {
            (Layer::Depth, true) => return write_npy(file, &[height, width], buffers.depths()),
            (Layer::Normals, true) => {
                return write_npy(file, &[height, width, 3], buffers.normals().as_flattened());
            }
            (_, true) => return write_npy(file, &[height, width], ids),
            (Layer::Depth, false) => depth_picture(buffers),
            // x, y and z as red, green and blue, with -1 to 1 as 0 to 255.
            (Layer::Normals, false) => paint(buffers, &|pixel| {
                buffers.normals()[pixel].map(|part| (part * 127.5 + 128.0) as u8)
            }),
            (_, false) => paint(buffers, &|pixel| id_color(ids[pixel])),
        };
        write_image(file, &picture, ImageFormat::Png)
    }
}

fn write_mask(
    file: &mut StagedFile,
    mask: &[f32],
    [width, height]: [u32; 2],
    as_array: bool,
) -> Result<()> {
    if as_array {
        return write_npy(file, &[height as usize, width as usize], mask);
    }
    let level =
        |x, y| [(mask[y as usize * width as usize + x as usize] * 255.0 + 0.5) as u8].into();
    let (grey, mut png) = (GrayImage::from_fn(width, height, level), Vec::new());
    grey.write_with_encoder(PngEncoder::new(&mut png)).map_err(Error::format)?;
    file.write_all(&png).and_then(|()| file.flush()).map_err(write_error)
}

/// The nearest point is white, and the farthest a dark grey.
fn depth_picture(buffers: &Buffers) -> RgbaImage {
    let seen = buffers.depths().iter().zip(buffers.ids()).filter(|&(_, &id)| id >= 0);
    let (near, far) = seen
        .fold((f32::MAX, f32::MIN), |(near, far), (&depth, _)| (near.min(depth), far.max(depth)));
    let per_unit = 207.0 / (far - near).max(f32::MIN_POSITIVE * 1e3);
    paint(buffers, &|pixel| [(255.5 - (buffers.depths()[pixel] - near) * per_unit) as u8; 3])
}

/// A bright colour for each number, unlike its neighbours'.
fn id_color(id: i32) -> [u8; 3] {
    let scrambled = (id.cast_unsigned() + 1).wrapping_mul(0x9e37_79b9);
    let [red, green, blue, _] =
        (scrambled ^ scrambled >> 13).wrapping_mul(0x85eb_ca6b).to_be_bytes();
    [red, green, blue].map(|level| 64 + level / 4 * 3)
}

/// Empty pixels are black.
fn paint(buffers: &Buffers, color: &dyn Fn(usize) -> [u8; 3]) -> RgbaImage {
    let [width, height] = buffers.size();
    RgbaImage::from_fn(width, height, |x, y| {
        let pixel = y as usize * width as usize + x as usize;
        let [red, green, blue] = if buffers.ids()[pixel] < 0 { [0; 3] } else { color(pixel) };
        [red, green, blue, 255].into()
    })
}
