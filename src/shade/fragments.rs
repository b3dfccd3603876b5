//! From samples to fragments: one for each triangle that is visible in a pixel.
//!
//! Pixels are taken in *groups* of 4x4, one to a lane. A group's first *layer* holds each pixel's
//! first triangle, its second layer the next triangle of the pixels that have two, and so on. The
//! layers are packed end to end, so shading never meets an idle lane.
//!
//! A fragment is shaded at the mean of the samples that it covers (centroid sampling). That is the
//! pixel's centre when it covers all, and is never outside the triangle, so a sliver cannot sparkle.

use crate::raster::{CELLS, CELLS_ACROSS, Grid, NO_TRIANGLE, ZBuffer};
use crate::simd::*;

/// A group's side, in pixels.
pub(super) const GROUP_SIDE: usize = 4;

/// The pixels of a tile with `SAMPLES` samples each.
pub(super) struct Groups<const SAMPLES: usize>;

impl<const SAMPLES: usize> Groups<SAMPLES> {
    const CELL: [usize; 2] = Grid::cell_size(SAMPLES);
    /// A group's width and height in cells.
    const SIZE: [usize; 2] = [GROUP_SIDE / Self::CELL[0], GROUP_SIDE / Self::CELL[1]];
    pub const ACROSS: usize = CELLS_ACROSS / Self::SIZE[0];
    pub const COUNT: usize = CELLS / SAMPLES;

    /// x and y of each lane's pixel in its group.
    pub const PIXELS: [[i32; LANES]; 2] = {
        let mut pixels = [[0; LANES]; 2];
        let mut lane = 0;
        while lane < LANES {
            let (cell, pixel) = (lane * SAMPLES / LANES, lane % (LANES / SAMPLES));
            pixels[0][lane] = (cell % Self::SIZE[0] * Self::CELL[0] + pixel % Self::CELL[0]) as i32;
            pixels[1][lane] = (cell / Self::SIZE[0] * Self::CELL[1] + pixel / Self::CELL[0]) as i32;
            lane += 1;
        }
        pixels
    };

    /// x and y of a group's top left in the tile.
    #[inline(always)]
    pub fn corner(group: usize) -> [usize; 2] {
        [group % Self::ACROSS * GROUP_SIDE, group / Self::ACROSS * GROUP_SIDE]
    }

    /// The centres of a group's pixels, from the tile's top left.
    #[inline(always)]
    pub fn centres<S: Simd>(simd: S, group: usize) -> [F32<S>; 2] {
        each!(k in 0..2 => {
            let in_group = I32::load_array(simd, Self::PIXELS[k]).to_float::<F32<S>>() + 0.5;
            in_group + Self::corner(group)[k] as i32 as f32
        })
    }

    /// The number in the tile of a group's `k`th cell.
    #[inline(always)]
    pub fn cell(group: usize, k: usize) -> usize {
        let [x, y] = Self::corner(group);
        let first = y / Self::CELL[1] * CELLS_ACROSS + x / Self::CELL[0];
        (first + k / Self::SIZE[0] * CELLS_ACROSS + k % Self::SIZE[0]) % CELLS
    }

    /// From a vector for each cell to a vector for each sample, with a lane for each pixel.
    #[inline(always)]
    fn by_sample<S: Simd>(mut vectors: [U32<S>; SAMPLES]) -> [U32<S>; SAMPLES] {
        for _ in 0..SAMPLES.ilog2() {
            let before = vectors;
            for k in 0..SAMPLES / 2 {
                (vectors[k], vectors[k + SAMPLES / 2]) =
                    before[2 * k].deinterleave(before[2 * k + 1]);
            }
        }
        vectors
    }
}

/// A tally of a pixel's samples is one word, so that one addition counts a sample in all four
/// fields. From the lowest byte: a bit for each sample, their number, and the sums of their x and y
/// in sixteenths.
const fn tally(samples: usize, sample: usize) -> u32 {
    let [x, y] = Grid::pattern(samples)[sample];
    u32::from_le_bytes([1 << sample, 1, x as u8, y as u8])
}

/// Up to sixteen fragments of one group.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    /// The [`tally`] of each pixel's fragment; 0 where there is none.
    pub tallies: Row<u32>,
    pub lanes: LaneSet,
    pub group: usize,
    /// The number of its first fragment.
    pub first: usize,
}

impl Layer {
    /// How many of each pixel's samples its fragment covers.
    #[inline(always)]
    pub fn counts<S: Simd>(&self, simd: S) -> F32<S> {
        field(U32::load_array(simd, *self.tallies), 1)
    }

    /// The pixels whose fragment covers this sample.
    #[inline(always)]
    pub fn covers<S: Simd>(&self, simd: S, sample: usize) -> Mask<S> {
        (U32::load_array(simd, *self.tallies) & (1 << sample)).simd_ne(0)
    }

    /// Takes the layer's part of a column of [`Fragments`] to the lanes of its pixels. The other
    /// lanes are 0.
    #[inline(always)]
    pub fn unpack<S: Simd>(&self, simd: S, column: &Column<f32>) -> F32<S> {
        let packed = F32::from_slice(simd, &column.flat()[self.first..][..LANES]);
        if self.lanes == LaneSet::ALL { packed } else { packed.expand(self.lanes.mask(simd)) }
    }
}

#[inline]
#[simd]
fn field<S: Simd>(tallies: U32<S>, byte: u32) -> F32<S> {
    ((tallies >> (8 * byte)) & 0xff).cast_signed().to_float()
}

/// A value for each fragment of a tile, with a vector's room to spare.
#[repr(C, align(64))]
pub(super) struct Column<T>(pub [[T; LANES]; CELLS + 1]);

impl<T: Copy + Default> Default for Column<T> {
    fn default() -> Self {
        Self([[T::default(); LANES]; _])
    }
}

impl<T: Copy> Column<T> {
    #[inline(always)]
    fn flat(&self) -> &[T] {
        self.0.as_flattened()
    }

    #[inline(always)]
    fn write(&mut self, first: usize, values: [T; LANES]) {
        self.0.as_flattened_mut()[first..].as_chunks_mut().0[0] = values;
    }
}

/// Fragments that are shaded together: those of a Z-buffer, or some layers of an A-buffer.
#[derive(Default)]
pub(super) struct Fragments {
    pub len: usize,
    /// In the order of their groups.
    pub layers: Vec<Layer>,
    pub slots: Column<u32>,
    /// x and y in pixels from the tile's top left.
    pub at: [Column<f32>; 2],
}

impl Fragments {
    /// Lists the fragments of a Z-buffer.
    #[simd]
    pub fn collect<S: Simd, const SAMPLES: usize>(&mut self, simd: S, zbuffer: &ZBuffer) {
        self.clear();
        for group in 0..Groups::<SAMPLES>::COUNT {
            let mut cells = [U32::splat(simd, 0); SAMPLES];
            for (k, cell) in cells.iter_mut().enumerate() {
                *cell = U32::load_array(simd, *zbuffer.slots[Groups::<SAMPLES>::cell(group, k)]);
            }
            self.add_group(group, cells);
        }
        self.pad();
    }

    pub fn clear(&mut self) {
        self.len = 0;
        self.layers.clear();
    }

    /// Whether any group with this many samples to a pixel can still be added.
    pub fn has_room(&self, samples: usize) -> bool {
        self.len + samples * LANES <= CELLS * LANES
    }

    /// Adds the fragments of a group whose cells hold these slots.
    #[inline(always)]
    pub fn add_group<S: Simd, const SAMPLES: usize>(
        &mut self,
        group: usize,
        cells: [U32<S>; SAMPLES],
    ) {
        let simd = cells[0].token();
        let (first, mut differences) = (cells[0][0], U32::splat(simd, 0));
        for cell in cells {
            differences |= cell ^ first;
        }
        if !differences.simd_eq(0).all_true() {
            self.add_mixed_group(group, Groups::<SAMPLES>::by_sample(cells));
        } else if first != NO_TRIANGLE {
            let whole = U32::splat(simd, (0..SAMPLES).map(|sample| tally(SAMPLES, sample)).sum());
            let at = Groups::<SAMPLES>::centres(simd, group);
            self.add_layer(group, LaneSet::ALL, whole, cells[0], at);
        }
    }

    /// Fills the last vector with copies of the last fragment.
    #[inline(always)]
    pub fn pad(&mut self) {
        if let Some(last) = self.len.checked_sub(1) {
            self.slots.write(self.len, [self.slots.flat()[last]; LANES]);
            for column in &mut self.at {
                column.write(self.len, [column.flat()[last]; LANES]);
            }
        }
    }

    /// The vectors that hold fragments.
    pub fn rows(&self) -> usize {
        self.len.div_ceil(LANES)
    }

    #[inline(always)]
    fn add_mixed_group<S: Simd, const SAMPLES: usize>(
        &mut self,
        group: usize,
        mut samples: [U32<S>; SAMPLES],
    ) {
        let simd = samples[0].token();
        let (centres, none) =
            (Groups::<SAMPLES>::centres(simd, group), U32::splat(simd, NO_TRIANGLE));
        for _ in 0..SAMPLES {
            // Each pixel's lowest slot that is left. `NO_TRIANGLE` is the highest of all.
            let mut slots = none;
            for sample in samples {
                slots = slots.min(sample);
            }
            let present = slots.simd_ne(NO_TRIANGLE);
            if !present.any_true() {
                return;
            }
            let mut tallies = U32::splat(simd, 0);
            for (k, sample) in samples.iter_mut().enumerate() {
                let taken = sample.simd_eq(slots) & present;
                tallies = taken.select(tallies + tally(SAMPLES, k), tallies);
                *sample = taken.select(none, *sample);
            }
            let at = if SAMPLES == 1 {
                centres
            } else {
                let per_sixteenth = (field(tallies, 1) * 16.0).max(1.0).recip();
                each!(k in 0..2 => centres[k] + (field(tallies, 2 + k as u32) * per_sixteenth - 0.5))
            };
            self.add_layer(group, LaneSet::of(present), tallies, slots, at);
        }
    }

    #[inline(always)]
    fn add_layer<S: Simd>(
        &mut self,
        group: usize,
        lanes: LaneSet,
        tallies: U32<S>,
        mut slots: U32<S>,
        mut at: [F32<S>; 2],
    ) {
        if lanes != LaneSet::ALL {
            let mask = lanes.mask(slots.token());
            (slots, at) = (slots.compress(mask), each!(k in 0..2 => at[k].compress(mask)));
        }
        self.layers.push(Layer { tallies: Row(*tallies), lanes, group, first: self.len });
        self.slots.write(self.len, *slots);
        self.at[0].write(self.len, *at[0]);
        self.at[1].write(self.len, *at[1]);
        self.len += lanes.0.count_ones() as usize;
    }
}
