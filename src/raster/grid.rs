//! Where the samples are, and how they are grouped.
//!
//! A *cell* is the 16 samples of one vector: 4x4 pixels with one sample each, 2x2 with four, or
//! 2x1 with eight. A *block* is 4x4 cells and a *tile* is 4x4 blocks. So one vector operation
//! tests all the blocks of a tile, all the cells of a block, or all the samples of a cell, and a
//! tile's Z-buffer is 32 KiB whatever the sample count.

use std::array;

use super::Rect;
use crate::simd::{LANES, Row, each};

/// Vertices snap to 1/256 pixel.
pub(crate) const SUBPIXEL_BITS: u32 = 8;
pub(crate) const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;

/// Cells along a tile's side.
pub(crate) const CELLS_ACROSS: usize = 16;
/// Cells in a tile, stored row by row.
pub(crate) const CELLS: usize = CELLS_ACROSS * CELLS_ACROSS;

/// Direct3D's standard patterns, in sixteenths of a pixel from its top left. In each, the samples'
/// columns are evenly spaced, and so are their rows.
const PATTERN_1: [[i32; 2]; 1] = [[8, 8]];
const PATTERN_4: [[i32; 2]; 4] = [[6, 2], [14, 6], [2, 10], [10, 14]];
const PATTERN_8: [[i32; 2]; 8] =
    [[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]];

/// The samples of one image.
#[derive(Clone, Default)]
pub(crate) struct Grid {
    /// In pixels.
    pub size: [usize; 2],
    pub samples: usize,
    /// A cell's width and height in pixels, as powers of two.
    pub(super) cell_bits: [u32; 2],
    /// x and y of each lane's sample, in sixteenths of a pixel from the cell's top left. A pixel's
    /// samples are in neighbouring lanes.
    pub(super) lanes: [Row<i32>; 2],
    /// A pixel has as many columns and rows of samples as it has samples. This is the row of the
    /// sample in each of sixteen columns.
    pub(super) row_of_column: Row<u32>,
}

impl Grid {
    /// `samples` is 1, 4 or 8.
    pub fn new(size: [u32; 2], samples: usize) -> Self {
        let (cell, pattern) = (Self::cell_size(samples), Self::pattern(samples));
        let lanes = [0, 1].map(|axis| {
            Row(array::from_fn(|lane| {
                let pixel = [lane / samples % cell[0], lane / samples / cell[0]];
                pixel[axis] as i32 * 16 + pattern[lane % samples][axis]
            }))
        });
        let size = size.map(|side| side as usize);
        let mut row_of_column = Row::default();
        for [column, row] in
            pattern.iter().map(|at| at.map(|sixteenths| sixteenths as usize * samples / 16))
        {
            row_of_column[column..]
                .iter_mut()
                .step_by(samples)
                .for_each(|entry| *entry = row as u32);
        }
        Self { size, samples, cell_bits: cell.map(usize::ilog2), lanes, row_of_column }
    }

    pub const fn pattern(samples: usize) -> &'static [[i32; 2]] {
        match samples {
            1 => &PATTERN_1,
            4 => &PATTERN_4,
            _ => &PATTERN_8,
        }
    }

    /// A cell's width and height in pixels.
    pub const fn cell_size(samples: usize) -> [usize; 2] {
        let width = if samples == 1 { 4 } else { 2 };
        [width, LANES / samples / width]
    }

    /// A tile's width and height in pixels, as powers of two.
    #[inline(always)]
    pub(super) fn tile_bits(&self) -> [u32; 2] {
        each!(k in 0..2 => self.cell_bits[k] + CELLS_ACROSS.ilog2())
    }

    /// The same for the bins of a level. Level 0 has one tile in each, and every level after it
    /// has 4x4 bins of the one before.
    pub(super) fn bin_bits(&self, level: usize) -> [u32; 2] {
        self.tile_bits().map(|bits| bits + 2 * level as u32)
    }

    /// Bins across and down.
    pub(super) fn bins(&self, level: usize) -> [usize; 2] {
        [0, 1].map(|k| self.size[k].div_ceil(1 << self.bin_bits(level)[k]))
    }

    /// The tile that holds a pixel, and the pixel's place in it.
    pub fn locate(&self, pixel: [u32; 2]) -> ([usize; 2], [usize; 2]) {
        let bits = self.tile_bits();
        let tile = [0, 1].map(|k| pixel[k] as usize >> bits[k]);
        (tile, [0, 1].map(|k| pixel[k] as usize - (tile[k] << bits[k])))
    }

    /// The pixels of a tile that are in the image.
    pub(super) fn tile_rect(&self, tile: [usize; 2]) -> Rect {
        let bits = self.tile_bits();
        let edge =
            |step: usize| [0, 1].map(|k| ((tile[k] + step) << bits[k]).min(self.size[k]) as i32);
        Rect { min: edge(0), max: edge(1) }
    }

    /// The distance between columns of samples, and between rows, in subpixels as a power of two.
    #[inline(always)]
    pub(super) fn pitch_bits(&self) -> u32 {
        SUBPIXEL_BITS - self.samples.trailing_zeros()
    }
}
