//! Tiles of geometry instead of colour: what is at each pixel's centre.

use glam::Vec3;

use super::{Scratch, Shader};
use crate::raster::{Bins, DepthMap, Target};
use crate::simd::*;

/// The surface at one pixel's centre.
#[derive(Clone, Copy)]
pub(crate) struct SurfaceSample {
    pub draw: usize,
    /// Its number in the draw.
    pub primitive: usize,
    /// Along the view axis, in world units.
    pub distance: f32,
    pub normal: Vec3,
}

impl Shader<'_> {
    /// Samples every pixel of a tile, and passes those that show a surface to `found`, with their
    /// place in the tile. The grid has one sample per pixel.
    pub fn sample_surfaces(
        &self,
        level: Level,
        bins: &Bins,
        scratch: &mut Scratch,
        tile: [usize; 2],
        found: &mut dyn FnMut([usize; 2], SurfaceSample),
    ) {
        scratch.tile.open(bins, tile);
        if scratch.tile.has_more() {
            dispatch!(level, simd => self.sample_open_tile(simd, bins, scratch, found));
        }
    }

    #[simd]
    fn sample_open_tile<S: Simd>(
        &self,
        simd: S,
        bins: &Bins,
        scratch: &mut Scratch,
        found: &mut dyn FnMut([usize; 2], SurfaceSample),
    ) {
        self.draw_opaque(simd, bins, scratch);
        let Scratch { tile, zbuffer, planes, fragments, .. } = scratch;
        fragments.collect::<S, 1>(simd, zbuffer);
        let prepared = self.prepare(simd, bins, tile, fragments, planes);
        for row in 0..fragments.rows() {
            let points = prepared.points(simd, fragments, row, LaneSet::ALL);
            let (position, normal) = (points.position(), points.normal().normalize());
            for lane in LaneSet::first(fragments.len - row * LANES) {
                let triangle = &tile.triangles[points.slot(lane)];
                let space = &self.views[self.attributes[triangle.draw as usize].ids.view].space;
                let sample = SurfaceSample {
                    draw: triangle.draw as usize,
                    primitive: triangle.primitive as usize,
                    distance: position.lane(lane).dot(space.forward) * space.unit as f32,
                    normal: normal.lane(lane),
                };
                found(each!(k in 0..2 => points.at[k][lane] as usize), sample);
            }
        }
    }

    /// Draws one tile of a [`DepthMap`]. The grid has one sample per pixel.
    pub fn draw_depths(
        &self,
        level: Level,
        bins: &Bins,
        scratch: &mut Scratch,
        target: &mut Target<'_, '_, f32>,
    ) {
        scratch.tile.open(bins, target.tile);
        if !scratch.tile.has_more() {
            return target.fill(DepthMap::EMPTY);
        }
        dispatch!(level, simd => {
            self.draw_opaque(simd, bins, scratch);
            scratch.zbuffer.copy_depths(target);
        });
    }
}
