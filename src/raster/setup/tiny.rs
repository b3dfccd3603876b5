//! Culling triangles that fall between the samples.
//!
//! In a dense mesh, most triangles whose boxes hold a column and a row of samples still cover none.
//! A box of about a pixel holds at most four samples, and trying those here costs a small part of
//! listing, fetching and setting up the triangle.

use crate::raster::Grid;
use crate::raster::edges::{Corners, float};
use crate::simd::*;

/// Fewer tiny triangles than this in a vector do not pay for the test.
const FEWEST: u32 = 3;

/// Those of the `wanted` triangles that are tiny and sure to cover no sample. A sample on an edge
/// counts as covered. `area` is as [`Corners::area`] gives it.
#[inline(always)]
pub fn between_samples<S: Simd>(
    simd: S,
    grid: &Grid,
    corners: &Corners<S>,
    area: F32<S>,
    wanted: LaneSet,
) -> LaneSet {
    let [[left, right], [top, bottom]] =
        each!(axis in 0..2 => Corners::sample_span(corners.extent(axis), grid));
    let samples = grid.samples as i32;
    let [columns, rows] = if samples == 1 { [2, 2] } else { [4, samples] };
    let tiny =
        LaneSet::of((right - left).simd_lt(columns) & (bottom - top).simd_lt(rows)).0 & wanted.0;
    if tiny.count_ones() < FEWEST {
        return LaneSet(0);
    }

    // From the first column and row. The numbers are integers below 2¹⁰, so f32 is exact.
    let (bits, pitch) = (grid.pitch_bits(), (1 << grid.pitch_bits()) as f32);
    let [x, y] = each!(axis in 0..2 => {
        let origin = ([left, top][axis] << bits) + (1 << (bits - 1));
        each!(k in 0..3 => float([corners.x, corners.y][axis][k] - origin))
    });
    let sign = F32::splat(simd, 1.0).copysign(area);
    let edges = each!(k in 0..2 => {
        let (a, b) = ((y[k] - y[k + 1]) * sign, (x[k + 1] - x[k]) * sign);
        [a * pitch, b * pitch, -(a * x[k] + b * y[k])]
    });
    let mut innermost = F32::splat(simd, -1.0);
    for k in 0..4 {
        let (column, row) = if samples == 1 {
            (k % 2, I32::splat(simd, k / 2))
        } else {
            let row = look_up(&grid.row_of_column, (left + k).cast_unsigned()).cast_signed();
            (k, (row - top) & (samples - 1))
        };
        let [e0, e1] = each!(k in 0..2 => edges[k][0] * column as f32 + edges[k][1] * float(row) + edges[k][2]);
        // The three edge functions add up to the area.
        innermost = innermost.max(e0.min(e1).min(area.abs() - e0 - e1));
    }
    LaneSet(LaneSet::of(innermost.simd_lt(0.0)).0 & tiny)
}
