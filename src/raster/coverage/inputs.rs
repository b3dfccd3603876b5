//! What both paths of the rasterizer read: triangles after set-up, and the sample positions.

use crate::simd::*;

/// Sixteen triangles after set-up, with coordinates from the tile's top left.
#[derive(Default)]
pub(super) struct Triangles {
    pub first_slot: u32,
    /// For each edge: a, b, and the function's value at the origin. That value wraps around for all
    /// but small triangles.
    pub edges: [[Row<i32>; 3]; 3],
    /// For each edge: where it starts, and the 0 or -1 of the fill rule.
    pub starts: [[Row<i32>; 3]; 3],
    /// The first and the last cell, across and then down.
    pub cells: [[Row<i32>; 2]; 2],
    /// At the origin, per pixel across, and per pixel down.
    pub depth: [Row<f32>; 3],
    pub tolerance: Row<f32>,
    pub nearest: Row<f32>,
    /// If any lane is a parallelogram: what the first two edge functions must stay below. They reach
    /// a parallelogram's area on its opposite sides, and its third function is 0 everywhere.
    pub limits: Option<Row<u32>>,
}

/// The grid's sample positions, loaded once for a tile.
#[derive(Clone, Copy)]
pub(super) struct Samples<S: Simd> {
    pub simd: S,
    /// x and y in sixteenths of a pixel from the cell's top left.
    pub sixteenths: [I32<S>; 2],
    /// The same in pixels.
    pub pixels: [F32<S>; 2],
    pub cell_bits: [u32; 2],
}

impl<S: Simd> ExtractToken for Samples<S> {
    type S = S;

    #[inline(always)]
    fn token(&self) -> S {
        self.simd
    }
}
