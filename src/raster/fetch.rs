//! From a bin's four-byte entries back to triangles in the image.

use bytemuck::{Pod, Zeroable};

use super::batch::Entry;
use super::bins::Run;
use super::vertex::{self, Vertex};
use super::{Bins, Draw, Rect, SUBPIXELS, Shape, sprite};
use crate::simd::{Level, each, prefetch};

/// A triangle with all that rasterizing it needs, in one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct TileTriangle {
    pub(super) corners: [Vertex; 3],
    pub(super) entry: Entry,
    pub(super) batch: u32,
    pub draw: u32,
    /// The number of the triangle, line or point in its draw.
    pub primitive: u32,
}

impl TileTriangle {
    #[inline(always)]
    pub fn is_cutout(&self) -> bool {
        self.entry.is(Entry::CUTOUT)
    }

    /// Whether its box reaches into these pixels.
    pub(super) fn meets(&self, rect: Rect) -> bool {
        (0..2).all(|axis| {
            let [a, b, c] = each!(k in 0..3 => [self.corners[k].x, self.corners[k].y][axis]);
            let d = if self.entry.is(Entry::PARALLELOGRAM) { a - b + c } else { a };
            a.min(b).min(c).min(d) < rect.max[axis] * SUBPIXELS
                && a.max(b).max(c).max(d) >= rect.min[axis] * SUBPIXELS
        })
    }
}

/// Room for the corners of a [transient](Draw::is_transient) draw, which are transformed again.
#[derive(Default)]
pub(super) struct Fetcher {
    indices: Vec<u32>,
    corners: Vec<Vertex>,
}

impl Fetcher {
    /// Appends a triangle for each entry of a run. `flags` is the union of theirs.
    pub fn fetch(
        &mut self,
        level: Level,
        bins: &Bins,
        draws: &[Draw<'_>],
        run: Run,
        flags: u32,
        triangles: &mut Vec<TileTriangle>,
    ) {
        let (batch, entries) = bins.entries(run);
        let (draw, vertices) = (&draws[batch.draw], &bins.vertices[batch.draw][..]);
        let first = batch.primitives.start;
        let primitive = |entry: Entry| match entry.is(Entry::PIECE) {
            true => first + batch.pieces[entry.index()].index,
            false => first + entry.index(),
        };
        if draw.is_transient() {
            self.transform(level, draw, entries.iter().map(|&entry| primitive(entry)));
        }

        // What these loops make of a piece is corrected after them, which keeps them short.
        let index = |entry: Entry| first + if entry.is(Entry::PIECE) { 0 } else { entry.index() };
        let triangle = |entry: Entry, corners: [Vertex; 3]| TileTriangle {
            corners,
            entry,
            batch: run.batch,
            draw: batch.draw as u32,
            primitive: index(entry) as u32,
        };
        let (start, entries) = (triangles.len(), entries.iter().copied());
        match draw.shape {
            Shape::Triangles(_) if draw.is_transient() => {
                let pairs = entries.zip(self.corners.as_chunks().0);
                triangles.extend(pairs.map(|(entry, &corners)| triangle(entry, corners)));
            }
            Shape::Triangles(list) => {
                let indices = &list.indices[..];
                triangles.extend(entries.map(|entry| {
                    let indices = &indices[index(entry)];
                    triangle(entry, each!(k in 0..3 => vertices[indices[k] as usize]))
                }));
            }
            Shape::Lines(list, width) => triangles.extend(entries.map(|entry| {
                let corners = match entry.is(Entry::PIECE) {
                    true => Zeroable::zeroed(),
                    false => {
                        let ends =
                            each!(k in 0..2 => vertices[list.indices[index(entry)][k] as usize]);
                        sprite::half_of_line(ends, width, entry.half())
                    }
                };
                triangle(entry, corners)
            })),
            Shape::Points(_, width) => {
                let half = |(entry, &centre): (Entry, _)| {
                    triangle(entry, sprite::half_of_point(centre, width, entry.half()))
                };
                triangles.extend(entries.zip(&self.corners).map(half));
            }
        }
        if flags & Entry::PIECE != 0 {
            for piece in triangles[start..].iter_mut().filter(|one| one.entry.is(Entry::PIECE)) {
                piece.corners = batch.pieces[piece.entry.index()].corners;
                piece.primitive = primitive(piece.entry) as u32;
            }
        }
    }

    /// Sets `corners` to three vertices for each triangle, or one for each point.
    fn transform(
        &mut self,
        level: Level,
        draw: &Draw<'_>,
        primitives: impl ExactSizeIterator<Item = usize>,
    ) {
        self.indices.clear();
        if let Shape::Points(points, _) = draw.shape {
            self.indices.extend(primitives.map(|point| points.indices[point][0]));
        } else {
            self.indices.resize(3 * primitives.len(), 0);
            for (corners, triangle) in self.indices.as_chunks_mut().0.iter_mut().zip(primitives) {
                *corners = draw.shape.vertices(triangle);
            }
        }
        vertex::project_indexed(level, draw, &self.indices, &mut self.corners);
    }
}

/// A tile's triangles lie scattered through arrays that are larger than the cache. Asking for
/// the indices of the first `most` entries, and then for their vertices, lets the misses overlap.
pub(super) fn prefetch_corners<'a>(
    bins: &Bins,
    draws: &[Draw<'_>],
    runs: impl Iterator<Item = &'a Run> + Clone,
    most: usize,
) {
    let runs = || {
        let chunk = runs.clone().scan(most, |room, &run| {
            let (batch, entries) = bins.entries(run);
            let entries = &entries[..entries.len().min(*room)];
            *room -= entries.len();
            (!entries.is_empty()).then_some((batch, entries))
        });
        chunk.filter_map(|(batch, entries)| {
            let draw = Some(&draws[batch.draw]).filter(|draw| !draw.is_transient())?;
            let Shape::Triangles(triangles) = draw.shape else { return None };
            let indices = &triangles.indices[batch.primitives.clone()];
            Some((entries, indices, &bins.vertices[batch.draw][..]))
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
