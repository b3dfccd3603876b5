//! One tile from start to finish, while it is in the cache.

use super::alpha::AlphaTest;
use super::blend::BlendedLayers;
use super::fragments::{Fragments, GROUP_SIDE, Groups};
use super::planes::{Planes, Prepared, Purpose};
use super::resolve::{Background, Resolve};
use super::wave::{Colors, SpareWaveState};
use super::{FrameSummary, Shader};
use crate::raster::{
    ABuffer, AlphaQueue, Bins, BlendedPass, MAX_HITS, NO_TRIANGLE, Target, Tile, ZBuffer,
};
use crate::simd::*;

/// The hits of blended triangles above which a region of a tile is halved.
const HITS_PER_REGION: usize = 1 << 15;

/// A thread's memory for one tile.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) tile: Tile,
    pub(super) zbuffer: Box<ZBuffer>,
    pub(super) planes: Planes,
    pub(super) fragments: Box<Fragments>,
    wave: SpareWaveState,
    colors: Box<Colors>,
    alpha_queue: AlphaQueue,
    /// It is made when the first transparent surface turns up.
    blending: Option<Box<Blending>>,
}

#[derive(Default)]
struct Blending {
    abuffer: ABuffer,
    /// For each cell of a group, its layers.
    layers: [Vec<Row<u32>>; 8],
    blended: BlendedLayers,
}

impl Shader<'_> {
    /// Draws one tile of the picture, and of the mask if that is wanted. The mask starts as zeros.
    pub fn paint(
        &self,
        level: Level,
        bins: &Bins,
        background: &Background,
        summary: &FrameSummary,
        scratch: &mut Scratch,
        targets: &mut [Target<'_, '_, [u8; 4]>; 2],
    ) {
        scratch.tile.open(bins, targets[0].tile);
        dispatch!(level, simd => match bins.grid.samples {
            1 => self.paint_opened::<_, 1>(simd, bins, background, summary, scratch, targets),
            4 => self.paint_opened::<_, 4>(simd, bins, background, summary, scratch, targets),
            _ => self.paint_opened::<_, 8>(simd, bins, background, summary, scratch, targets),
        });
    }

    #[simd]
    fn paint_opened<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        bins: &Bins,
        background: &Background,
        summary: &FrameSummary,
        scratch: &mut Scratch,
        [target, mask]: &mut [Target<'_, '_, [u8; 4]>; 2],
    ) {
        let is_empty = !scratch.tile.has_more();
        if is_empty && !background.has_ground {
            return target.fill(background.pixel);
        }
        target.prefetch();
        if is_empty {
            scratch.fragments.clear();
        } else {
            self.draw_opaque(simd, bins, scratch);
            if scratch.tile.has_blended() {
                self.blend::<S, SAMPLES>(simd, bins, target.tile, summary, scratch);
            }
            let Scratch { tile, zbuffer, planes, fragments, wave, colors, .. } = scratch;
            fragments.collect::<S, SAMPLES>(simd, zbuffer);
            self.prepare(simd, bins, tile, fragments, planes).shade(simd, fragments, wave, colors);
            summary.observe(simd, fragments, colors);
            summary.shows_a_surface.set_if(fragments.len > 0);
        }
        let Scratch { tile, fragments, colors, blending, .. } = scratch;
        let blended =
            blending.as_ref().filter(|_| tile.has_blended()).map(|blending| &blending.blended);
        let resolve =
            Resolve { shader: self, background, rect: tile.rect, fragments, colors, blended };
        resolve.run::<S, SAMPLES>(simd, target);
        if !mask.is_empty() {
            resolve.write_coverage::<S, SAMPLES>(simd, mask);
        }
    }

    /// Fills the Z-buffer with the solid surfaces of the tile that is open.
    #[simd]
    pub(super) fn draw_opaque<S: Simd>(&self, simd: S, bins: &Bins, scratch: &mut Scratch) {
        let Scratch { tile, zbuffer, planes, wave, alpha_queue, .. } = scratch;
        zbuffer.clear(simd, &bins.grid, tile.rect);
        while tile.has_more() {
            let first_slot = tile.load_chunk(simd.level(), bins, self.draws);
            if tile.has_cutouts() {
                planes.prepare_from(simd, self, bins, tile, first_slot, Purpose::AlphaTest);
            }
            let cutouts =
                &mut AlphaTest { prepared: Prepared { shader: self, tile, planes }, wave };
            tile.rasterize(
                simd,
                &bins.grid,
                self.draws,
                first_slot,
                (cutouts, alpha_queue),
                zbuffer,
            );
            if tile.has_more() {
                tile.keep_visible(zbuffer);
            }
        }
    }

    /// Sorts and shades the blended surfaces in front of those, and composites them front to back.
    #[simd]
    fn blend<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        bins: &Bins,
        tile: [usize; 2],
        summary: &FrameSummary,
        scratch: &mut Scratch,
    ) {
        let Scratch { tile: opaque, zbuffer, planes, fragments, wave, colors, blending, .. } =
            scratch;
        let Blending { abuffer, layers, blended } = &mut **blending.get_or_insert_default();
        let pass = BlendedPass { bins, draws: self.draws, tile, opaque, zbuffer };
        blended.clear(Groups::<SAMPLES>::COUNT);
        fragments.clear();

        let mut regions = vec![opaque.rect];
        while let Some(region) = regions.pop() {
            let halves = region.halves(GROUP_SIDE);
            let most_hits = if halves.is_some() { HITS_PER_REGION } else { MAX_HITS };
            if !abuffer.fill(simd, pass, region, most_hits) {
                summary.overflowed.set_if(halves.is_none());
                regions.extend(halves.into_iter().flatten());
                continue;
            }
            planes.prepare_from(simd, self, bins, &abuffer.tile, 0, Purpose::Shading);
            // Gaps merge fragments, which moves the centroids that they are shaded at. So they are kept
            // only where that makes no difference.
            let keep_gaps = planes.are_uniform;
            let mut composite =
                |fragments: &mut Fragments, tile: &Tile, blended: &mut BlendedLayers| {
                    fragments.pad();
                    Prepared { shader: self, tile, planes }.shade(simd, fragments, wave, colors);
                    summary.observe(simd, fragments, colors);
                    blended.add::<S, SAMPLES>(simd, fragments, colors);
                    fragments.clear();
                };
            for group in 0..Groups::<SAMPLES>::COUNT {
                let mut depth = 0;
                for (k, layers) in layers[..SAMPLES].iter_mut().enumerate() {
                    abuffer.sort_cell(
                        simd,
                        &bins.grid,
                        Groups::<SAMPLES>::cell(group, k),
                        keep_gaps,
                        layers,
                    );
                    depth = depth.max(layers.len());
                }
                for layer in 0..depth {
                    if !fragments.has_room(SAMPLES) {
                        composite(fragments, &abuffer.tile, blended);
                        if blended.hides::<SAMPLES>(group) {
                            break;
                        }
                    }
                    let mut cells = [U32::splat(simd, NO_TRIANGLE); SAMPLES];
                    for (cell, layers) in cells.iter_mut().zip(&*layers) {
                        if let Some(slots) = layers.get(layer) {
                            *cell = U32::load_array(simd, **slots);
                        }
                    }
                    fragments.add_group(group, cells);
                }
            }
            composite(fragments, &abuffer.tile, blended);
        }
        summary.shows_a_surface.set_if(!summary.shows_a_surface.get() && blended.shows());
    }

    #[inline(always)]
    pub(super) fn prepare<'a, S: Simd>(
        &'a self,
        simd: S,
        bins: &Bins,
        tile: &'a Tile,
        fragments: &Fragments,
        planes: &'a mut Planes,
    ) -> Prepared<'a> {
        planes.prepare_visible(simd, self, bins, tile, &fragments.slots.0[..fragments.rows()]);
        Prepared { shader: self, tile, planes }
    }
}
