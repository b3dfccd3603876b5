//! Sharing out an image's tiles among threads.

use std::array;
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
    /// The tile's part of each row, in elements.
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

    /// Sets the `N` elements of a pixel, counted from the tile's top left.
    #[inline(always)]
    pub fn set<const N: usize>(&mut self, [x, y]: [usize; 2], values: [T; N]) {
        self.rows[y][self.columns.start..].as_chunks_mut().0[x] = values;
    }

    /// Whether its image is not wanted.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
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

/// Runs `draw` on every tile, in parallel. Each call has its part of all `images`, and its scratch
/// memory, to itself. An image may have any number of elements for each pixel, or none.
pub(crate) fn for_each_tile<T: Send, Scratch: Default + Send, const N: usize>(
    grid: &Grid,
    mut images: [&mut [T]; N],
    scratch: &Pool<Scratch>,
    draw: impl Fn(&mut Scratch, [Target<'_, '_, T>; N]) + Sync,
) {
    let ([width, height], [tile_width, tile_height]) =
        (grid.size, grid.tile_bits().map(|bits| 1 << bits));
    let per_pixel = images.each_ref().map(|image| image.len() / (width * height));
    let bands = (0..height).step_by(tile_height).map(|top| -> [&mut [T]; N] {
        let pixels = width * tile_height.min(height - top);
        array::from_fn(|k| images[k].split_off_mut(..pixels * per_pixel[k]).unwrap_or_default())
    });
    parallel::for_each(bands.enumerate(), |(band, images)| {
        let mut spans: Vec<[Vec<&mut [T]>; N]> = Vec::new();
        spans.resize_with(width.div_ceil(SPAN), || {
            array::from_fn(|_| Vec::with_capacity(tile_height))
        });
        for (k, image) in images.into_iter().enumerate().filter(|(_, image)| !image.is_empty()) {
            for row in image.chunks_mut(width * per_pixel[k]) {
                let parts = spans.iter_mut().zip(row.chunks_mut(SPAN * per_pixel[k]));
                parts.for_each(|(span, part)| span[k].push(part));
            }
        }
        parallel::for_each(spans.iter_mut().enumerate(), |(span, images)| {
            let span_width = SPAN.min(width - span * SPAN);
            scratch.with(|scratch| {
                for left in (0..span_width).step_by(tile_width) {
                    let (tile, right) = (
                        [(span * SPAN + left) / tile_width, band],
                        span_width.min(left + tile_width),
                    );
                    let mut per_pixel = per_pixel.iter().copied();
                    draw(
                        scratch,
                        images.each_mut().map(|rows| {
                            let elements = per_pixel.next().unwrap_or(0);
                            Target { tile, rows, columns: left * elements..right * elements }
                        }),
                    );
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
