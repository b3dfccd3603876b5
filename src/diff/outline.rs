//! Dark lines along steps and creases, without which parallel faces of one grey would merge.

use image::RgbaImage;

use crate::geometry::Pipeline;
use crate::parallel;
use crate::raster::DepthMap;

/// A line starts where the slope changes by the first of these, and is darkest from the second on.
const BEND: [f32; 2] = [0.6, 1.6];
/// The share of the light that it takes.
const DARKEST: f32 = 0.5;

/// `map` has the picture's depths. Those of a plane are linear in the image, so their second
/// differences show all else.
pub fn draw(picture: &mut RgbaImage, map: &DepthMap, pipeline: &Pipeline) {
    let ([width, height], [per_depth, at_zero]) = (map.size, pipeline.depth_of_a_pixel());
    let rows = picture.as_chunks_mut::<4>().0.chunks_mut(width).enumerate();
    parallel::for_each(rows.take(height - 1).skip(1), |(y, row)| {
        for (x, pixel) in row.iter_mut().enumerate().take(width - 1).skip(1) {
            let (k, depths) = (y * width + x, &map.depths);
            if depths[k] == DepthMap::EMPTY {
                continue;
            }
            let bend =
                |step: usize| (depths[k - step] - depths[k] + (depths[k + step] - depths[k])).abs();
            let bend = bend(1).max(bend(width)) / (depths[k] * per_depth + at_zero);
            let light = 1.0 - DARKEST * ((bend - BEND[0]) / (BEND[1] - BEND[0])).clamp(0.0, 1.0);
            pixel[..3].iter_mut().for_each(|level| *level = (f32::from(*level) * light) as u8);
        }
    });
}
