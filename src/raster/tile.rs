//! A tile's triangles, fetched once for rasterizing and for shading.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::bins::{Batch, Entry};
use super::edges::Corners;
use super::vertex::Vertex;
use super::{Bins, Draw, Rect, SUBPIXELS, Shape, sprite};
use crate::simd::*;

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
    corners: [Vertex; 3],
    pub(super) entry: Entry,
    batch: u32,
    pub draw: u32,
    /// The number of the triangle, line or point in its draw.
    pub primitive: u32,
}

impl TileTriangle {
    #[inline(always)]
    pub fn is_cutout(&self) -> bool {
        self.entry.is(Entry::CUTOUT)
    }
}

impl Tile {
    /// Fetches the triangles of the tile in this column and row.
    pub fn load(&mut self, bins: &Bins, draws: &[Draw<'_>], tile: [usize; 2]) {
        self.triangles.clear();
        (self.rect, self.flags, self.scissored) = (bins.grid.tile_rect(tile), 0, false);
        prefetch_corners(bins, draws, tile);
        for (number, entries) in bins.runs(tile) {
            let batch = &bins.batches[number];
            let (draw, vertices) = (&draws[batch.draw], &bins.vertices[batch.draw][..]);
            let flags = entries.iter().fold(0, |flags, entry| flags | entry.0);
            self.flags |= flags;
            self.scissored |= !draw.scissor.contains(&self.rect);

            let (batch_number, draw_number) = (number as u32, batch.draw as u32);
            let triangle =
                move |entry: Entry, primitive: usize, corners: [Vertex; 3]| TileTriangle {
                    corners,
                    entry,
                    batch: batch_number,
                    draw: draw_number,
                    primitive: primitive as u32,
                };
            match draw.shape {
                Shape::Triangles(triangles) if flags & Entry::PIECE == 0 => {
                    let (first, indices) = (batch.primitives.start, &triangles.indices[..]);
                    self.triangles.extend(entries.iter().map(move |&entry| {
                        let primitive = first + entry.index();
                        let indices = &indices[primitive];
                        triangle(
                            entry,
                            primitive,
                            each!(k in 0..3 => vertices[indices[k] as usize]),
                        )
                    }));
                }
                _ => self.triangles.extend(entries.iter().map(|&entry| {
                    let (primitive, corners) = fetch_any(entry, batch, draw, vertices);
                    triangle(entry, primitive, corners)
                })),
            }
        }
    }

    /// The corners of the triangles in these slots, from the tile's top left, and their 1/w.
    #[inline(always)]
    pub fn corners<S: Simd>(&self, simd: S, slots: &Row<u32>) -> (Corners<S>, [F32<S>; 3]) {
        let words = each!(k in 0..3 => self.words(simd, slots, k));
        (self.relative(&words), each!(k in 0..3 => words[k][3].bitcast()))
    }

    /// Their primitives' numbers, and which show their backs.
    #[inline(always)]
    pub fn primitives<S: Simd>(&self, simd: S, slots: &Row<u32>) -> (Row<u32>, Mask<S>) {
        let [entries, _, _, primitives] = self.words(simd, slots, 3);
        (Row(*primitives), (entries & Entry::BACK).simd_ne(0))
    }

    /// Each of their corners as a mix of the primitive's own three. `None` if they are the same.
    #[inline(always)]
    pub fn weights(
        &self,
        bins: &Bins,
        shape: &Shape<'_>,
        slots: &Row<u32>,
    ) -> Option<[[Row<f32>; 3]; 3]> {
        let is_line = matches!(shape, Shape::Lines(..));
        if !is_line && self.flags & Entry::PIECE == 0 {
            return None;
        }
        let mut rows = [[Row::default(); 3]; 3];
        for (lane, &slot) in slots.iter().enumerate() {
            let TileTriangle { entry, batch, .. } = self.triangles[slot as usize];
            let weights = if entry.is(Entry::PIECE) {
                bins.batches[batch as usize].pieces[entry.index()].weights
            } else if is_line {
                sprite::ENDS[usize::from(entry.is(Entry::SECOND_HALF))].map(|end| Vec3::AXES[end])
            } else {
                Vec3::AXES
            };
            for (row, weights) in rows.iter_mut().zip(weights) {
                [row[0][lane], row[1][lane], row[2][lane]] = weights.to_array();
            }
        }
        Some(rows)
    }

    /// One of the four 16-byte parts of the triangles in these slots.
    #[inline(always)]
    fn words<S: Simd>(&self, simd: S, slots: &Row<u32>, part: usize) -> [U32<S>; 4] {
        let records: &[Quad] = bytemuck::cast_slice(&self.triangles);
        gather(simd, &records[part..], &Row(*(U32::load_array(simd, **slots) << 2)))
    }

    /// The same for sixteen slots in a row. Those past the last repeat it.
    #[inline(always)]
    pub(super) fn run_of_words<S: Simd>(&self, simd: S, first: usize, part: usize) -> [U32<S>; 4] {
        let slots = lane_numbers(simd) + first as u32;
        self.words(simd, &Row(*slots.min(self.triangles.len() as u32 - 1)), part)
    }

    /// Three vectors of vertices, from the tile's top left.
    #[inline(always)]
    pub(super) fn relative<S: Simd>(&self, vertices: &[[U32<S>; 4]]) -> Corners<S> {
        let [x, y] = each!(axis in 0..2 => {
            each!(k in 0..3 => vertices[k][axis].cast_signed() - self.rect.min[axis] * SUBPIXELS)
        });
        Corners { x, y }
    }

    pub fn has_cutouts(&self) -> bool {
        self.flags & Entry::CUTOUT != 0
    }

    pub fn has_blended(&self) -> bool {
        self.flags & Entry::BLENDED != 0
    }
}

/// A tile's triangles lie scattered through arrays that are larger than the cache. Asking for all
/// their indices and then for all their vertices lets the misses overlap.
fn prefetch_corners(bins: &Bins, draws: &[Draw<'_>], tile: [usize; 2]) {
    let runs = || {
        bins.runs(tile).filter_map(|(number, entries)| {
            let batch = &bins.batches[number];
            let Shape::Triangles(triangles) = draws[batch.draw].shape else { return None };
            Some((
                entries,
                &triangles.indices[batch.primitives.clone()],
                &bins.vertices[batch.draw][..],
            ))
        })
    };
    // Neighbours in a run mostly share their cache lines.
    for (entries, indices, _) in runs() {
        for few in entries.chunks(4) {
            prefetch(indices, few[0].index());
        }
    }
    for (entries, indices, vertices) in runs() {
        for few in entries.chunks(4) {
            for &vertex in indices.get(few[0].index()).unwrap_or(&[0; 3]) {
                prefetch(vertices, vertex as usize);
            }
        }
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
