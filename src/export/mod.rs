//! Pictures, animations and arrays, written to files whole or not at all.
//!
//! Every encoder gives the same bytes on every CPU and at every thread count.
//!
//! ```
//! use rastrum::image::{Rgba, RgbaImage};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("red.png");
//! let picture = RgbaImage::from_pixel(64, 64, Rgba([255, 0, 0, 255]));
//! rastrum::export::save(&picture, &path)?;
//! # Ok::<(), rastrum::Error>(())
//! ```

mod animation;
#[cfg(feature = "jobs")]
mod cameras;
mod deflate;
mod file;
mod gif;
mod guard;
#[cfg(feature = "jobs")]
mod layers;
mod npy;
mod palette;
mod png;
#[cfg(feature = "jobs")]
mod queries;
mod still;

pub use animation::Animation;
#[cfg(feature = "jobs")]
pub(crate) use cameras::{CameraFile, camera_entry};
pub(crate) use file::make_folder_of;
pub use file::{StagedFile, write_file};
#[cfg(feature = "jobs")]
pub(crate) use file::{is_null_device, with_slashes};
pub use guard::OverwriteGuard;
#[cfg(feature = "jobs")]
pub(crate) use layers::{Layer, Layers};
pub use npy::{NpyElement, write_npy};
#[cfg(feature = "jobs")]
pub(crate) use still::save_as;
pub use still::{ImageFormat, save, write_image};

/// A picture's pixels row by row, without any excess that its buffer may have.
pub(crate) fn pixels(image: &image::RgbaImage) -> &[[u8; 4]] {
    &image.as_raw().as_chunks().0[..image.width() as usize * image.height() as usize]
}
