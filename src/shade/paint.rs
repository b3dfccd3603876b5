//! One tile from start to finish, while it is in the cache.

use super::Shader;
use super::fragments::{Fragments, Groups};
use super::planes::Planes;
use super::resolve::Resolve;
use super::veil::Veil;
use super::wave::{Colors, Prepared, SpareSteps};
use crate::raster::{Bins, Target, Tile, ZBuffer};
use crate::scene::Color;
use crate::simd::*;

/// What is behind everything.
pub(crate) struct Backdrop {
    pub(super) premultiplied: [f32; 4],
    pub(super) pixel: [u8; 4],
    /// Some view has a ground that may darken it.
    pub(super) has_ground: bool,
}

impl Backdrop {
    pub fn new(color: Color, has_ground: bool) -> Self {
        let ([r, g, b], alpha) = (color.rgb().map(|c| c.min(1.0)), color.alpha());
        let pixel = Some(color.to_srgb8()).filter(|pixel| pixel[3] > 0).unwrap_or_default();
        Self { premultiplied: [r * alpha, g * alpha, b * alpha, alpha], pixel, has_ground }
    }
}

/// A thread's memory for one tile.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) tile: Tile,
    pub(super) solid: Box<ZBuffer>,
    pub(super) planes: Planes,
    pub(super) fragments: Box<Fragments>,
    steps: SpareSteps,
    colors: Box<Colors>,
    /// It is made when the first transparent surface turns up.
    peeling: Option<Peeling>,
}

#[derive(Default)]
struct Peeling {
    layer: Box<ZBuffer>,
    previous: Box<ZBuffer>,
    veil: Box<Veil>,
}

impl Shader<'_> {
    /// Draws one tile of the picture. Returns whether any surface shows in it.
    pub fn paint(
        &self,
        level: Level,
        bins: &Bins,
        backdrop: &Backdrop,
        scratch: &mut Scratch,
        target: &mut Target<'_, '_, [u8; 4]>,
    ) -> bool {
        scratch.tile.load(bins, self.draws, target.tile);
        dispatch!(level, simd => match bins.grid.samples {
            1 => self.paint_loaded::<_, 1>(simd, bins, backdrop, scratch, target),
            4 => self.paint_loaded::<_, 4>(simd, bins, backdrop, scratch, target),
            _ => self.paint_loaded::<_, 8>(simd, bins, backdrop, scratch, target),
        })
    }

    #[simd]
    fn paint_loaded<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        bins: &Bins,
        backdrop: &Backdrop,
        scratch: &mut Scratch,
        target: &mut Target<'_, '_, [u8; 4]>,
    ) -> bool {
        let (is_empty, is_veiled) = (scratch.tile.triangles.is_empty(), scratch.tile.has_blended());
        if is_empty && !backdrop.has_ground {
            target.fill(backdrop.pixel);
            return false;
        }
        target.prefetch();
        let mut shows = false;
        if is_empty {
            scratch.fragments.layers.clear();
        } else {
            self.find_solid(simd, bins, scratch);
            shows = is_veiled && self.veil::<S, SAMPLES>(simd, bins, scratch);
            let Scratch { tile, solid, planes, fragments, steps, colors, .. } = scratch;
            fragments.collect::<S, SAMPLES>(simd, solid);
            self.prepare(simd, bins, tile, fragments, planes).shade(simd, fragments, steps, colors);
            shows |= fragments.len > 0;
        }
        let Scratch { tile, fragments, colors, peeling, .. } = scratch;
        let veil = peeling.as_ref().filter(|_| is_veiled).map(|peeling| &*peeling.veil);
        Resolve { shader: self, backdrop, rect: tile.rect, fragments, colors, veil }
            .run::<S, SAMPLES>(simd, target);
        shows
    }

    /// Fills the Z-buffer of the solid surfaces.
    #[simd]
    pub(super) fn find_solid<S: Simd>(&self, simd: S, bins: &Bins, scratch: &mut Scratch) {
        let Scratch { tile, solid, planes, .. } = scratch;
        if tile.has_cutouts() {
            planes.prepare_cutouts(simd, self, bins, tile);
        }
        tile.rasterize(
            simd,
            &bins.grid,
            self.draws,
            &Prepared { shader: self, tile, planes },
            solid,
        );
    }

    /// Peels and shades the transparent surfaces, front to back. Returns whether any shows.
    #[inline(always)]
    fn veil<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        bins: &Bins,
        scratch: &mut Scratch,
    ) -> bool {
        let Scratch { tile, solid, planes, fragments, steps, colors, peeling } = scratch;
        let Peeling { layer, previous, veil } = peeling.get_or_insert_default();
        veil.clear(Groups::<SAMPLES>::COUNT);
        let mut first = true;
        loop {
            tile.peel(simd, &bins.grid, self.draws, solid, [layer, previous], first);
            fragments.collect::<S, SAMPLES>(simd, layer);
            self.prepare(simd, bins, tile, fragments, planes).shade(simd, fragments, steps, colors);
            if !veil.add::<S, SAMPLES>(simd, fragments, colors) {
                return veil.shows();
            }
            first = false;
        }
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
