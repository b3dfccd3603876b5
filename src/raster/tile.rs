//! A tile's triangles, and the sharing out of tiles among threads.

use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rayon::prelude::*;

use super::bins::{Batch, Entry};
use super::vertex::Vertex;
use super::{Bins, Draw, Grid, Rect, Shape, setup, sprite};

/// The width in pixels of the row of tiles that one rayon task draws.
const SPAN: usize = 256;

/// The triangles that touch one tile, in file order. A triangle's place here is its *slot*, and
/// the Z-buffer holds slots.
#[derive(Default)]
pub(crate) struct Tile {
    pub rect: Rect,
    pub triangles: Vec<TileTriangle>,
    /// The union of the entries' flags.
    flags: u32,
    /// A viewport's border runs through the tile.
    pub(super) scissored: bool,
}

/// A triangle with all that rasterizing it needs, in one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct TileTriangle {
    pub corners: [Vertex; 3],
    pub(super) entry: Entry,
    batch: u32,
    pub draw: u32,
    /// The number of the triangle, line or point in its draw.
    pub primitive: u32,
}

impl TileTriangle {
    #[inline(always)]
    pub fn is_back(&self) -> bool {
        self.entry.is(Entry::BACK)
    }

    #[inline(always)]
    pub fn is_cutout(&self) -> bool {
        self.entry.is(Entry::CUTOUT)
    }

    /// Twice the signed area in square subpixels. It is not 0.
    #[inline(always)]
    pub fn area(&self) -> i64 {
        setup::area(self.corners)
    }

    /// Each corner as a mix of the primitive's own three, or `None` where they are the same.
    #[inline(always)]
    pub fn weights(&self, bins: &Bins, shape: &Shape<'_>) -> Option<[Vec3; 3]> {
        if self.entry.is(Entry::PIECE) {
            Some(bins.batches[self.batch as usize].pieces[self.entry.index()].weights)
        } else if let Shape::Lines(..) = shape {
            let half = usize::from(self.entry.is(Entry::SECOND_HALF));
            Some(sprite::ENDS[half].map(|end| Vec3::AXES[end]))
        } else {
            None
        }
    }
}

impl Tile {
    /// Fetches the triangles of the tile in this column and row.
    pub fn load(&mut self, bins: &Bins, draws: &[Draw<'_>], tile: [usize; 2]) {
        self.triangles.clear();
        (self.rect, self.flags, self.scissored) = (bins.grid.tile_rect(tile), 0, false);
        for (number, entries) in bins.runs(tile) {
            let batch = &bins.batches[number];
            let (draw, vertices) = (&draws[batch.draw], &bins.vertices[batch.draw][..]);
            let flags = entries.iter().fold(0, |flags, entry| flags | entry.0);
            self.flags |= flags;
            self.scissored |= !draw.scissor.contains(&self.rect);

            let triangle = |entry: Entry, primitive: usize, corners: [Vertex; 3]| TileTriangle {
                corners,
                entry,
                batch: number as u32,
                draw: batch.draw as u32,
                primitive: primitive as u32,
            };
            match draw.shape {
                Shape::Triangles(triangles) if flags & Entry::PIECE == 0 => {
                    self.triangles.extend(entries.iter().map(|&entry| {
                        let primitive = batch.primitives.start + entry.index();
                        let [a, b, c] = triangles.indices[primitive].map(|index| index as usize);
                        triangle(entry, primitive, [vertices[a], vertices[b], vertices[c]])
                    }));
                }
                _ => self.triangles.extend(entries.iter().map(|&entry| {
                    let (primitive, corners) = fetch_any(entry, batch, draw, vertices);
                    triangle(entry, primitive, corners)
                })),
            }
        }
    }

    pub fn has_cutouts(&self) -> bool {
        self.flags & Entry::CUTOUT != 0
    }

    pub fn has_blended(&self) -> bool {
        self.flags & Entry::BLENDED != 0
    }
}

/// The primitive and the corners of any kind of entry.
fn fetch_any(
    entry: Entry,
    batch: &Batch,
    draw: &Draw<'_>,
    vertices: &[Vertex],
) -> (usize, [Vertex; 3]) {
    if entry.is(Entry::PIECE) {
        let piece = &batch.pieces[entry.index()];
        return (batch.primitives.start + piece.index, piece.corners);
    }
    let primitive = batch.primitives.start + entry.index();
    let corners @ [from, to, _] = draw.shape.vertices(primitive).map(|k| vertices[k as usize]);
    match draw.shape {
        Shape::Triangles(_) => (primitive, corners),
        Shape::Lines(_, width) | Shape::Points(_, width) => {
            (primitive, sprite::half([from, to], width, entry.is(Entry::SECOND_HALF).into()))
        }
    }
}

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

    /// Sets a pixel, counted from the tile's top left.
    pub fn set(&mut self, [x, y]: [usize; 2], value: T) {
        self.rows[y][self.columns.start + x] = value;
    }

    #[inline(always)]
    pub fn fill(&mut self, value: T) {
        self.rows().for_each(|row| row.fill(value));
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
    let bands = image.par_chunks_mut(width * tile_height).with_max_len(1);
    bands.enumerate().for_each(|(band, pixels)| {
        let mut spans: Vec<Vec<&mut [T]>> = Vec::new();
        spans.resize_with(width.div_ceil(SPAN), || Vec::with_capacity(tile_height));
        for row in pixels.chunks_mut(width) {
            spans.iter_mut().zip(row.chunks_mut(SPAN)).for_each(|(span, part)| span.push(part));
        }
        spans.par_iter_mut().with_max_len(1).enumerate().for_each(|(span, rows)| {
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
