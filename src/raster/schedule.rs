//! Sharing out an image's tiles among threads.

use std::sync::{Mutex, PoisonError};

use super::Grid;
use crate::parallel;
use crate::simd::{LANES, prefetch};

/// The width in pixels of the row of tiles that one rayon task draws.
const SPAN: usize = 256;

/// One tile's part of an image.
pub(crate) struct Target<'a, 'image, T> {
    /// The tile's column and row.
    pub tile: [usize; 2],
    rows: &'a mut [&'image mut [T]],
    columns: std::ops::Range<usize>,
}

impl<T: Copy> Target<'_, '_, T> {
    /// The tile's rows of pixels, cut off at the image's edges.
    #[inline(always)]
    pub fn rows(&mut self) -> impl Iterator<Item = &mut [T]> {
        self.rows.iter_mut().map(|row| &mut row[self.columns.clone()])
    }

    /// Asks for the pixels' memory, so that it is there by the time that they are written.
    #[inline(always)]
    pub fn prefetch(&mut self) {
        for row in self.rows() {
            for line in row.chunks(LANES) {
                prefetch(line, 0);
            }
        }
    }

    /// Sets a pixel, counted from the tile's top left.
    pub fn set(&mut self, [x, y]: [usize; 2], value: T) {
        self.rows[y][self.columns.start + x] = value;
    }

    #[inline(always)]
    pub fn fill(&mut self, value: T) {
        for row in self.rows() {
            let (vectors, rest) = row.as_chunks_mut();
            for vector in vectors {
                *vector = [value; LANES];
            }
            rest.fill(value);
        }
    }
}

/// Runs `draw` on every tile of `image`, in parallel. Each call has its pixels and its scratch
/// memory to itself.
pub(crate) fn for_each_tile<T: Send, Scratch: Default + Send>(
    grid: &Grid,
    image: &mut [T],
    scratch: &Pool<Scratch>,
    draw: impl Fn(&mut Scratch, Target<'_, '_, T>) + Sync,
) {
    let (width, [tile_width, tile_height]) = (grid.size[0], grid.tile_bits().map(|bits| 1 << bits));
    parallel::for_each(image.chunks_mut(width * tile_height).enumerate(), |(band, pixels)| {
        let mut spans: Vec<Vec<&mut [T]>> = Vec::new();
        spans.resize_with(width.div_ceil(SPAN), || Vec::with_capacity(tile_height));
        for row in pixels.chunks_mut(width) {
            spans.iter_mut().zip(row.chunks_mut(SPAN)).for_each(|(span, part)| span.push(part));
        }
        parallel::for_each(spans.iter_mut().enumerate(), |(span, rows)| {
            scratch.with(|scratch| {
                let span_width = rows[0].len();
                for left in (0..span_width).step_by(tile_width) {
                    let tile = [(span * SPAN + left) / tile_width, band];
                    let columns = left..span_width.min(left + tile_width);
                    draw(scratch, Target { tile, rows, columns });
                }
            });
        });
    });
}

/// Scratch memory that threads borrow, so that a frame allocates nothing that the last one had.
pub(crate) struct Pool<T> {
    /// A shelf for each thread, so that a thread gets back what is warm in its cache.
    shelves: [Mutex<Option<Box<T>>>; SHELVES],
}

const SHELVES: usize = 256;

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { shelves: [const { Mutex::new(None) }; SHELVES] }
    }
}

impl<T: Default> Pool<T> {
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let shelf = &self.shelves[rayon::current_thread_index().unwrap_or(0) % SHELVES];
        let lock = || shelf.lock().unwrap_or_else(PoisonError::into_inner);
        let mut item = lock().take().unwrap_or_default();
        let result = work(&mut item);
        *lock() = Some(item);
        result
    }
}
