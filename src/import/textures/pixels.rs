//! What all decoders need to make [`Pixels`].

use crate::error::{Error, Result};
pub(super) use crate::scene::texture::Pixels;

pub fn zeroed(len: usize) -> Result<Vec<u8>> {
    crate::memory::zeroed(len).ok_or_else(|| Error::limit("there is not enough memory for it"))
}
