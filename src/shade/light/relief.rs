//! Eye-dome lighting (Boucheny 2009), which shows the shape of a cloud that has no normals: a pixel
//! darkens by how far the points around it stand in front of it.

use crate::geometry::Pipeline;
use crate::parallel;
use crate::raster::DepthMap;
use crate::simd::math::clamp;
use crate::simd::*;

/// The directions of the neighbours.
const AROUND: [[f32; 2]; 8] = [
    [1.0, 0.0],
    [0.7, 0.7],
    [0.0, 1.0],
    [-0.7, 0.7],
    [-1.0, 0.0],
    [-0.7, -0.7],
    [0.0, -1.0],
    [0.7, -0.7],
];

/// The most that one neighbour counts, as a slope. A gap in the cloud is then no black hole.
const STEEPEST: f32 = 5.0;

/// What a neighbour counts that shows nothing, which outlines the cloud.
const OUTLINE: f32 = 1.0;

/// The mean slope at which a pixel has half its light.
const HALF_SHADE: f32 = 1.2;

/// One view's relief.
#[derive(Default)]
pub(crate) struct Relief {
    /// Of the viewport, with the points in it.
    pub depths: DepthMap,
    corner: [u32; 2],
    shades: Vec<f32>,
}

impl Relief {
    /// Works out each pixel's shade, once `depths` is drawn.
    pub fn finish(&mut self, pipeline: &Pipeline, point_size: f32) {
        let reach = point_size.max(1.0);
        let [per_depth, at_zero] = pipeline.depth_of_a_pixel().map(|term| term * reach);

        let DepthMap { size: [width, height], ref depths } = self.depths;
        self.corner = pipeline.viewport().viewport().corner();
        self.shades.resize(depths.len(), 0.0);
        parallel::for_each(self.shades.chunks_mut(width).enumerate(), |(y, shades)| {
            let own = &depths[y * width..][..width];
            shades.fill(0.0);
            for [dx, dy] in AROUND.map(|way| way.map(|step| libm::roundf(step * reach) as isize)) {
                let row = &depths[y.saturating_add_signed(dy).min(height - 1) * width..][..width];
                let [from, theirs] = [-dx, dx].map(|skip| (skip.max(0) as usize).min(width));
                for ((sum, &own), &other) in
                    shades[from..].iter_mut().zip(&own[from..]).zip(&row[theirs..])
                {
                    let slope = (other - own) / (own * per_depth + at_zero);
                    let slope = if slope > 0.0 { slope.min(STEEPEST) } else { 0.0 };
                    *sum += if own > DepthMap::EMPTY && other > DepthMap::EMPTY {
                        slope
                    } else {
                        OUTLINE
                    };
                }
            }
            shades.iter_mut().for_each(|sum| *sum = (1.0 + *sum / (8.0 * HALF_SHADE)).recip());
        });
    }

    /// The factor for the colours at these points of the image.
    #[simd]
    pub(in crate::shade) fn shade<S: Simd>(&self, simd: S, pixel: [F32<S>; 2]) -> F32<S> {
        let size = self.depths.size;
        let [x, y] = each!(k in 0..2 => {
            clamp(pixel[k] - self.corner[k] as f32, 0.0, size[k] as f32 - 1.0).to_int::<I32<S>>()
        });
        gather(simd, &self.shades, &Row(*(y * size[0] as i32 + x).cast_unsigned()))[0].bitcast()
    }
}
