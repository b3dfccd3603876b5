//! One zlib stream from pieces that were compressed independently.
//!
//! `fdeflate` does the compressing; [`png`](super::png) has the timings. It refers
//! back only one byte, so cutting its input costs next to nothing. But it writes only whole
//! streams: a header, one final block, a checksum. A [`Piece`] is such a block, marked as not
//! final and brought to a byte boundary by an empty stored block (RFC 1951, section 3.2.4).
//! Pieces can then be laid end to end between [`HEADER`] and [`Checksum::trailer`].

use std::io;

/// Deflate with a 32 KiB window, at the fastest level.
pub(super) const HEADER: [u8; 2] = [0x78, 0x01];

/// The length of an empty stored block, and its complement.
const NO_BYTES: [u8; 4] = [0x00, 0x00, 0xff, 0xff];
const BLOCK_HEADER_BITS: u32 = 3;
const FINAL_BLOCK: u8 = 1;

pub(super) struct Piece {
    pub blocks: Vec<u8>,
    pub checksum: Checksum,
}

/// Compresses one [`Piece`].
pub(super) struct Compressor {
    inner: fdeflate::Compressor<Vec<u8>>,
    length: u64,
}

impl Compressor {
    pub fn new() -> io::Result<Self> {
        Ok(Self { inner: fdeflate::Compressor::new(Vec::new())?, length: 0 })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.length += bytes.len() as u64;
        self.inner.write_data(bytes)
    }

    pub fn finish(self) -> io::Result<Piece> {
        let stream = self.inner.finish()?;
        let [_, _, first, ref middle @ .., last, b1, b0, a1, a0] = stream[..] else {
            return Err(io::Error::other("the compressor gave no block"));
        };
        // The end-of-block code of the pinned `fdeflate` ends in a one, so the zeros above it are
        // padding. They serve as the stored block's header if there are enough of them.
        let more_padding: &[u8] = if last.leading_zeros() < BLOCK_HEADER_BITS { &[0] } else { &[] };
        Ok(Piece {
            blocks: [&[first & !FINAL_BLOCK], middle, &[last], more_padding, &NO_BYTES].concat(),
            checksum: Checksum {
                a: u16::from_be_bytes([a1, a0]).into(),
                b: u16::from_be_bytes([b1, b0]).into(),
                length: self.length,
            },
        })
    }
}

/// Adler-32 of `length` bytes: `a` is one plus their sum, and `b` the sum of every running `a`.
#[derive(Clone, Copy)]
pub(super) struct Checksum {
    a: u64,
    b: u64,
    length: u64,
}

impl Checksum {
    pub const EMPTY: Self = Self { a: 1, b: 0, length: 0 };
    const MODULUS: u64 = 65_521;

    /// The checksum of these bytes followed by `next`'s, whose every running sum grows by ours.
    pub fn then(self, next: Self) -> Self {
        let sum = self.a + Self::MODULUS - 1;
        Self {
            a: (next.a + sum) % Self::MODULUS,
            b: (self.b + next.b + sum * (next.length % Self::MODULUS)) % Self::MODULUS,
            length: self.length + next.length,
        }
    }

    /// What ends the stream: an empty final block, then the checksum.
    pub fn trailer(self) -> Vec<u8> {
        let adler = (self.b << 16 | self.a) as u32;
        [&[FINAL_BLOCK][..], &NO_BYTES, &adler.to_be_bytes()].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_join_wherever_in_a_byte_they_end() {
        let (mut plain, mut stream, mut checksum) = (Vec::new(), HEADER.to_vec(), Checksum::EMPTY);
        // A one takes three bits, so these lengths end at each of the eight bit positions.
        for bytes in (0..16).map(|length| vec![1; length]).chain([vec![200; 70_000]]) {
            let mut compressor = Compressor::new().unwrap();
            compressor.write(&bytes).unwrap();
            let piece = compressor.finish().unwrap();
            plain.extend(bytes);
            stream.extend(piece.blocks);
            checksum = checksum.then(piece.checksum);
        }
        stream.extend(checksum.trailer());
        assert_eq!(fdeflate::decompress_to_vec(&stream).unwrap(), plain);
    }
}
