//! A whole image of depths, as shadows and occlusion need.

use super::zbuffer::EMPTY;
use super::{CELLS_ACROSS, Grid, Target, ZBuffer};

/// The depth of the nearest solid surface at each pixel's centre. Greater is nearer.
#[derive(Default)]
pub(crate) struct DepthMap {
    pub size: [usize; 2],
    pub depths: Vec<f32>,
}

impl DepthMap {
    /// The depth of a pixel that shows nothing. It is less than any other.
    pub const EMPTY: f32 = EMPTY;

    /// Gives it a size. The depths are left to be written.
    pub fn resize(&mut self, size: [usize; 2]) {
        self.size = size;
        self.depths.resize(size[0] * size[1], 0.0);
    }
}

impl ZBuffer {
    /// Copies the depths of a tile with one sample per pixel.
    #[inline(always)]
    pub fn copy_depths(&self, target: &mut Target<'_, '_, f32>) {
        const SIDE: usize = Grid::cell_size(1)[0];
        for (y, row) in target.rows().enumerate() {
            let cells = &self.depths[y / SIDE * CELLS_ACROSS..][..CELLS_ACROSS];
            let whole_row: [[f32; SIDE]; CELLS_ACROSS] =
                std::array::from_fn(|cell| cells[cell].as_chunks().0[y % SIDE]);
            row.copy_from_slice(&whole_row.as_flattened()[..row.len()]);
        }
    }
}
