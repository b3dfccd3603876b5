//! KTX2 textures with Basis Universal: ETC1S, or UASTC with or without Zstandard.
//!
//! Only the largest level is read. The mip chain is made as for any other image.

use super::pixels::Pixels;
use crate::error::{Error, Result};
use crate::import::decoder::damaged;

pub const SIGNATURE: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";

/// Where the header has each field.
const WIDTH: usize = 20;
const HEIGHT: usize = 24;
const LAYER_COUNT: usize = 32;
const FACE_COUNT: usize = 36;
const FIRST_LEVEL_UNPACKED_LEN: usize = 96;

/// The most bytes of a block of 4x4 texels, in any of the codecs.
const BLOCK_LEN: u64 = 16;

/// Width and height. It also checks that the level unpacks to no more than these can need.
pub fn size(file: &[u8]) -> Result<[u32; 2]> {
    let header: &[u8; 104] = file.first_chunk().ok_or_else(|| damaged("it is truncated"))?;
    let word = |at: usize| u32::from_le_bytes(header.as_chunks().0[at / 4]);
    if word(LAYER_COUNT) > 1 || word(FACE_COUNT) > 1 {
        return Err(Error::format("it is a KTX2 array or cube map"));
    }
    let size = [word(WIDTH), word(HEIGHT)];
    let blocks: u64 = size.iter().map(|side| u64::from(side.div_ceil(4))).product();
    let unpacked = u64::from_le_bytes(header.as_chunks().0[FIRST_LEVEL_UNPACKED_LEN / 8]);
    if unpacked / BLOCK_LEN > blocks {
        return Err(damaged("it claims more data than its size can hold"));
    }
    Ok(size)
}

#[cfg(feature = "ktx2")]
pub fn decode(file: &[u8]) -> Result<Pixels> {
    use basisu::{DecodeFlags, TargetFormat, Transcoder};
    // The transcoder reports damaged data as a feature that it lacks, so its own words would mislead.
    let refused = |_| damaged("it is damaged, or not Basis Universal");
    let (size, transcoder) = (size(file)?, Transcoder::new(file).map_err(refused)?);
    let mut bytes = super::pixels::zeroed(size[0] as usize * size[1] as usize * 4)?;
    (transcoder.transcode_into(0, TargetFormat::Rgba32, DecodeFlags::NONE, &mut bytes))
        .map_err(refused)?;
    Ok(Pixels::new(size, 4, bytes))
}

#[cfg(not(feature = "ktx2"))]
pub fn decode(_: &[u8]) -> Result<Pixels> {
    Err(crate::import::decoder::lacks("ktx2"))
}
