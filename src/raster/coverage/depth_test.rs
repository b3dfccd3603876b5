//! The depth test: which covered samples does a triangle take?

use glam::DVec3;

use super::inputs::Samples;
use crate::raster::vertex::{Vertex, area};
use crate::raster::zbuffer::samples_within;
use crate::raster::{CELLS, Draw, Grid, Tile, ZBuffer};
use crate::simd::*;

/// One triangle in one cell.
#[derive(Clone, Copy)]
pub(super) struct Candidate<S: Simd> {
    pub slot: u32,
    pub cell: usize,
    pub covered: Mask<S>,
    pub depth: F32<S>,
    pub tolerance: f32,
    /// Its depths were summed by block and by cell, as for a large triangle, which rounds differently.
    pub is_stepped: bool,
}

pub(super) trait DepthTest<S: Simd> {
    /// Tests a triangle's samples in one cell, and returns depths that the cell will not fall below.
    fn draw(
        &mut self,
        samples: Samples<S>,
        candidate: Candidate<S>,
        zbuffer: &mut ZBuffer,
    ) -> F32<S>;

    /// Whether it wants no more triangles.
    #[inline(always)]
    fn is_full(&self) -> bool {
        false
    }
}

impl<S: Simd> Candidate<S> {
    #[inline(always)]
    pub fn stored_depths(&self, zbuffer: &ZBuffer) -> F32<S> {
        F32::load_array(self.depth.token(), *zbuffer.depths[self.cell % CELLS])
    }

    /// The nearer surface wins. Triangles come in order, so the one that is there keeps a tie.
    #[inline(always)]
    pub fn nearer(&self, zbuffer: &ZBuffer) -> Mask<S> {
        // Coverage is folded in first, since the next triangle may be waiting for these depths.
        let never = F32::splat(self.depth.token(), f32::NEG_INFINITY);
        self.covered.select(self.depth - self.tolerance, never).simd_gt(self.stored_depths(zbuffer))
    }

    /// Takes these samples, and returns the cell's depths after that.
    #[inline(always)]
    pub fn store(&self, wins: Mask<S>, zbuffer: &mut ZBuffer) -> F32<S> {
        let (simd, cell) = (self.depth.token(), self.cell % CELLS);
        let depths = wins.select(self.depth, self.stored_depths(zbuffer));
        let slots = U32::load_array(simd, *zbuffer.slots[cell]);
        *zbuffer.slots[cell] = *wins.select(U32::splat(simd, self.slot), slots);
        *zbuffer.depths[cell] = *depths;
        depths
    }

    /// Moves the samples outside its draw's viewport behind everything. A mask that is set in a
    /// branch would be packed and unpacked again below AVX-512.
    #[inline(always)]
    pub fn scissor(&mut self, grid: &Grid, tile: &Tile, draws: &[Draw<'_>]) {
        if tile.scissored {
            let scissor = draws[tile.triangles[self.slot as usize].draw as usize].scissor;
            let simd = self.depth.token();
            let within = samples_within(simd, grid, tile.rect.min, self.cell, scissor);
            self.depth = within.select(self.depth, F32::splat(simd, f32::NEG_INFINITY));
        }
    }
}

/// The depth test alone.
pub(super) struct Plain;

impl<S: Simd> DepthTest<S> for Plain {
    #[inline(always)]
    fn draw(&mut self, _: Samples<S>, candidate: Candidate<S>, zbuffer: &mut ZBuffer) -> F32<S> {
        candidate.store(candidate.nearer(zbuffer), zbuffer)
    }
}

/// A blended triangle's visible samples in one cell.
#[derive(Clone, Copy, Default)]
pub(in crate::raster) struct Hit {
    pub slot: u32,
    pub cell: u8,
    /// See [`Candidate::is_stepped`].
    pub is_stepped: bool,
    /// A bit for each lane.
    pub samples: u16,
}

/// The test for blended triangles, which lists what passes and stores no depth.
pub(in crate::raster) struct Collect<'a> {
    pub grid: &'a Grid,
    pub draws: &'a [Draw<'a>],
    pub blended: &'a Tile,
    /// The triangles that the Z-buffer's slots stand for.
    pub opaque: &'a Tile,
    pub hits: &'a mut Vec<Hit>,
    pub most_hits: usize,
}

impl<S: Simd> DepthTest<S> for Collect<'_> {
    #[inline(always)]
    fn draw(
        &mut self,
        _: Samples<S>,
        mut candidate: Candidate<S>,
        zbuffer: &mut ZBuffer,
    ) -> F32<S> {
        candidate.scissor(self.grid, self.blended, self.draws);
        let Candidate { slot, cell, covered, depth, tolerance, is_stepped } = candidate;
        let stored = candidate.stored_depths(zbuffer);
        let mut passed = LaneSet::of(candidate.nearer(zbuffer)).0;
        let ties = LaneSet::of(covered & (depth + tolerance).simd_gt(stored)).0 & !passed;
        if ties != 0 {
            passed |= self.ties_won(slot, LaneSet(ties), &zbuffer.slots[cell]);
        }
        if passed != 0 {
            self.hits.push(Hit { slot, cell: cell as u8, is_stepped, samples: passed as u16 });
        }
        stored
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.hits.len() > self.most_hits
    }
}

impl Collect<'_> {
    /// A blended face wins a tie with an opaque one that comes later in the file, like any face. It
    /// also wins where it lies on an earlier one as a decal, but not where it only crosses it.
    #[inline(never)]
    fn ties_won(&self, slot: u32, ties: LaneSet, opaque_slots: &Row<u32>) -> u32 {
        let ours = &self.blended.triangles[slot as usize];
        let (mut won, mut last) = (0, None);
        for lane in ties {
            let slot = opaque_slots[lane];
            let (_, wins) =
                *last.insert(last.filter(|&(known, _)| known == slot).unwrap_or_else(|| {
                    let theirs = &self.opaque.triangles[slot as usize];
                    let is_first = (ours.draw, ours.primitive) < (theirs.draw, theirs.primitive);
                    (slot, is_first || are_parallel([ours.corners, theirs.corners]))
                }));
            won |= u32::from(wins) << lane;
        }
        won
    }
}

/// Whether two triangles' depth gradients agree as far as snapping and rounding let one tell.
fn are_parallel(triangles: [[Vertex; 3]; 2]) -> bool {
    let [(a, a_error), (b, b_error)] = triangles.map(|corners| {
        let [p, q, r] = corners.map(|at| DVec3::new(at.x.into(), at.y.into(), at.depth.into()));
        let twice_area = area(corners) as f64;
        let gradient = (q - p).cross(r - p).truncate() / twice_area;
        // A corner's depth is off by up to one subpixel's worth, which tilts the triangle by that
        // much over its least altitude.
        let depth_error = gradient.abs().element_sum() + p.z.abs() * f64::from(2.0 * f32::EPSILON);
        let longest = [q - p, r - q, p - r].map(|edge| edge.truncate().length());
        (gradient, depth_error * DVec3::from(longest).max_element() / twice_area.abs())
    });
    (a - b).length() <= 4.0 * (a_error + b_error)
}
