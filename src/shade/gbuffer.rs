//! Tiles of geometry instead of colour: what is at each pixel's centre.

use glam::Vec3;

use super::fragments::Fragments;
use super::interpolate::Interpolator;
use super::light::Lighting;
use super::planes::Prepared;
use super::{Scratch, Shader};
use crate::raster::{Bins, DepthMap, Target, Tile};
use crate::simd::*;

/// The surface at one pixel's centre.
#[derive(Clone, Copy, Default)]
pub(crate) struct SurfaceSample {
    /// From the tile's top left.
    pub pixel: [usize; 2],
    pub draw: usize,
    /// Its number in the draw.
    pub primitive: usize,
    /// Along the view axis, in world units.
    pub distance: f32,
    pub normal: Vec3,
}

impl Shader<'_> {
    /// Samples every pixel of a tile, and passes those that show a surface to `found`, a few at a time.
    /// The grid has one sample per pixel.
    pub fn sample_surfaces(
        &self,
        level: Level,
        bins: &Bins,
        scratch: &mut Scratch,
        tile: [usize; 2],
        found: &mut dyn FnMut(&[SurfaceSample]),
    ) {
        scratch.tile.open(bins, tile);
        if scratch.tile.has_more() {
            dispatch!(level, simd => self.sample_open_tile(simd, bins, scratch, found));
        }
    }

    /// Writes only the samples' [distances](SurfaceSample::distance).
    pub fn sample_distances(
        &self,
        level: Level,
        bins: &Bins,
        scratch: &mut Scratch,
        target: &mut Target<'_, '_, f32>,
    ) {
        scratch.tile.open(bins, target.tile);
        if scratch.tile.has_more() {
            target.prefetch();
            dispatch!(level, simd => self.distances_of_open_tile(simd, bins, scratch, target));
        }
    }

    #[simd]
    fn distances_of_open_tile<S: Simd>(
        &self,
        simd: S,
        bins: &Bins,
        scratch: &mut Scratch,
        target: &mut Target<'_, '_, f32>,
    ) {
        let (prepared, fragments) = self.visible(simd, bins, scratch);
        for row in 0..fragments.rows() {
            let points = prepared.points(simd, fragments, row, LaneSet::ALL);
            let [x, y] = each!(axis in 0..2 => Row(*points.at[axis].to_int::<I32<S>>()));
            let distances = self.distances(simd, prepared.tile, &points);
            for lane in 0..LANES.min(fragments.len - row * LANES) {
                target.set([x[lane] as usize, y[lane] as usize], [distances[lane]]);
            }
        }
    }

    /// A fragment for each pixel of the open tile that shows a surface.
    #[inline(always)]
    fn visible<'a, S: Simd>(
        &'a self,
        simd: S,
        bins: &Bins,
        scratch: &'a mut Scratch,
    ) -> (Prepared<'a>, &'a Fragments) {
        self.draw_opaque(simd, bins, scratch);
        let Scratch { tile, zbuffer, planes, fragments, .. } = scratch;
        fragments.collect::<S, 1>(simd, zbuffer);
        (self.prepare(simd, bins, tile, fragments, planes), fragments)
    }

    /// Along each point's view axis, in world units.
    #[inline(always)]
    fn distances<S: Simd>(&self, simd: S, tile: &Tile, points: &Interpolator<'_, S>) -> Row<f32> {
        let (position, mut distances) = (points.position(), Row([0.0; LANES]));
        for (number, Lighting { space, .. }) in self.views.iter().enumerate() {
            let in_view = Row(*(position.dot(V3::splat(simd, space.forward)) * space.unit as f32));
            if self.views.len() == 1 {
                return in_view;
            }
            let view =
                |lane| self.attributes[tile.triangles[points.slot(lane)].draw as usize].ids.view;
            (0..LANES)
                .filter(|&lane| view(lane) == number)
                .for_each(|lane| distances[lane] = in_view[lane]);
        }
        distances
    }

    #[simd]
    fn sample_open_tile<S: Simd>(
        &self,
        simd: S,
        bins: &Bins,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(&[SurfaceSample]),
    ) {
        let (prepared, fragments) = self.visible(simd, bins, scratch);
        let mut samples = [SurfaceSample::default(); LANES];
        for row in 0..fragments.rows() {
            let points = prepared.points(simd, fragments, row, LaneSet::ALL);
            // Each vector is stored once. Indexing it would store it again for every lane.
            let V3(normal) = points.normal().normalize();
            let normal = each!(axis in 0..3 => Row(*normal[axis]));
            let distances = self.distances(simd, prepared.tile, &points);
            let pixel = each!(axis in 0..2 => Row(*points.at[axis].to_int::<I32<S>>()));
            let samples = &mut samples[..LANES.min(fragments.len - row * LANES)];
            for (lane, sample) in samples.iter_mut().enumerate() {
                let triangle = &prepared.tile.triangles[points.slot(lane)];
                *sample = SurfaceSample {
                    pixel: each!(axis in 0..2 => pixel[axis][lane] as usize),
                    draw: triangle.draw as usize,
                    primitive: triangle.primitive as usize,
                    distance: distances[lane],
                    normal: each!(axis in 0..3 => normal[axis][lane]).into(),
                };
            }
            found(samples);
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
