//! Blended surfaces that coincide are one layer.
//!
//! The rule is that of depth peeling. Each layer is the surface that wins the ordinary depth test
//! among those that lie clearly behind the layer before. Where surfaces are well apart that is just
//! their order, so the rule is applied only to the samples and the layers where two are close.

use std::ops::Range;

use super::ABuffer;
use crate::raster::NO_TRIANGLE;
use crate::raster::edges::BACK_FACE_PUSH;
use crate::simd::*;

/// A surface is clearly behind another by this many of its tolerances. That rules out the back face
/// of a sheet that is listed for both sides.
const CLEARANCE: f32 = BACK_FACE_PUSH + 1.5;

/// Ties are followed from surface to surface for at most so many, which bounds the work for a layer.
const LONGEST_CHAIN: usize = 32;

/// One surface at one sample.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    depth: f32,
    tolerance: f32,
    slot: u32,
}

impl Layer {
    /// It beats a surface that comes earlier in the file only if that is farther than this.
    fn floor(&self) -> f32 {
        self.depth - self.tolerance
    }
}

impl ABuffer {
    /// Merges the surfaces that coincide. `greatest_tolerance` is `None` if the layers are not sorted yet.
    #[inline(always)]
    pub(super) fn merge_coincident<S: Simd>(
        &mut self,
        simd: S,
        layers: &mut [Row<u32>],
        greatest_tolerance: Option<f32>,
        keep_gaps: bool,
    ) {
        let Some(tolerance) = greatest_tolerance else {
            return (0..LANES).for_each(|lane| self.peel(lane, layers, 0..layers.len()));
        };
        // For each lane that has one, the layers from the first pair that may coincide to the last.
        let Self { planes, depths, .. } = &*self;
        let mut unsettled = LaneSet(0);
        let mut spans = [[0; 2]; LANES];
        let (mut nearer, mut nearer_layers) = (F32::splat(simd, f32::MAX), U32::splat(simd, 0));
        for (layer, (depths, slots)) in (0..).zip(depths.iter().zip(&*layers)) {
            let depth = F32::load_array(simd, **depths);
            let is_there = U32::load_array(simd, **slots).simd_ne(NO_TRIANGLE);
            // First by the cell's greatest tolerance, and then by those of the two surfaces.
            for lane in LaneSet::of(is_there & (depth + tolerance * CLEARANCE).simd_ge(nearer)) {
                let above = nearer_layers[lane];
                let [own, other] = each!(k in 0..2 => {
                    planes[layers[[layer, above][k] as usize][lane] as usize].tolerance
                });
                if depths[lane] + (own * CLEARANCE).max(other * 2.0) >= nearer[lane] {
                    let first = if unsettled.has(lane) { spans[lane][0] } else { above };
                    spans[lane] = [first, if keep_gaps { layer + 1 } else { layers.len() as u32 }];
                    unsettled.0 |= 1 << lane;
                }
            }
            nearer = is_there.select(depth, nearer);
            nearer_layers = is_there.select(U32::splat(simd, layer), nearer_layers);
        }
        for lane in unsettled {
            self.peel(lane, layers, spans[lane][0] as usize..spans[lane][1] as usize);
        }
    }

    /// Applies the rule to a span of one sample's layers, and to those after it that tie with them.
    #[inline(never)]
    fn peel(&mut self, lane: usize, layers: &mut [Row<u32>], span: Range<usize>) {
        let Self { planes, depths, column, .. } = self;
        let (layers, mut floor) = (&mut layers[span.start..], f32::MAX);
        column.clear();
        for (k, (depths, slots)) in depths[span.start..].iter().zip(&mut *layers).enumerate() {
            if k >= span.len() && depths[lane] < floor {
                break;
            }
            let slot = std::mem::replace(&mut slots[lane], NO_TRIANGLE);
            if slot != NO_TRIANGLE {
                let layer =
                    Layer { depth: depths[lane], tolerance: planes[slot as usize].tolerance, slot };
                floor = floor.min(layer.floor());
                column.push(layer);
            }
        }
        column.sort_unstable_by(|a, b| b.depth.total_cmp(&a.depth));

        let (mut rest, mut ceiling) = (&mut column[..], f32::MAX);
        for slots in layers {
            let is_behind = |layer: &Layer| layer.depth + layer.tolerance * CLEARANCE < ceiling;
            let Some(nearest) = rest.iter().position(is_behind) else { return };
            rest = &mut rest[nearest..];
            let winner = depth_test(rest, is_behind);
            (slots[lane], ceiling) = (winner.slot, winner.depth);
        }
    }
}

/// The winner among the `wanted` layers, which are sorted and of which the first is one.
fn depth_test(layers: &mut [Layer], wanted: impl Fn(&Layer) -> bool) -> Layer {
    let (nearest, mut floor, mut len) = (layers[0], layers[0].floor(), 1);
    while let Some(next) = layers.get(len).filter(|next| next.depth >= floor) {
        if len < LONGEST_CHAIN && wanted(next) {
            floor = floor.min(next.floor());
        }
        len += 1;
    }
    let ties = &mut layers[..len];
    ties.sort_unstable_by_key(|layer| layer.slot);
    let in_file_order = ties.iter().copied().filter(wanted);
    let winner = in_file_order
        .reduce(|stored, next| if next.floor() > stored.depth { next } else { stored });
    ties.sort_unstable_by(|a, b| b.depth.total_cmp(&a.depth));
    winner.unwrap_or(nearest)
}
