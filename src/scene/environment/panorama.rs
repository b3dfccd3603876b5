//! An equirectangular image, oriented as in the Khronos glTF viewer.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use image::Rgb32FImage;

use crate::parallel;

/// Radiance is held to this, so that no sum of it overflows.
const BRIGHTEST: f32 = 1e9;

/// The radiance in the direction of a unit vector.
pub type Radiance<'a> = dyn Fn(Vec3) -> Vec3 + Sync + 'a;

/// It is twice as wide as it is high.
pub struct Panorama {
    height: usize,
    colors: Vec<Vec3>,
}

impl Panorama {
    /// The least height, to which a smaller image is enlarged.
    pub const LEAST_HEIGHT: usize = 128;
    const MOST_HEIGHT: usize = 512;

    /// With a height that is a power of two, and no more than is of use. Each pixel is the mean of
    /// what it covers, so a small sun keeps its energy.
    pub fn from_image(image: &Rgb32FImage) -> Self {
        let [from_width, from_height] = [image.width(), image.height()].map(|side| side as usize);
        let height = from_height.next_power_of_two().clamp(Self::LEAST_HEIGHT, Self::MOST_HEIGHT);
        let source = image.as_raw().as_chunks::<3>().0;
        let usable = |value: f32| if value > 0.0 { value.min(BRIGHTEST) } else { 0.0 };
        let columns: Vec<Vec<_>> =
            (0..2 * height).map(|x| footprint(x, 2 * height, from_width).collect()).collect();
        let rows = parallel::map(0..height, |y| {
            let mut row = vec![Vec3::ZERO; 2 * height];
            for (from_y, down) in footprint(y, height, from_height) {
                let source = &source[from_y * from_width..];
                for (sum, column) in row.iter_mut().zip(&columns) {
                    for &(from_x, across) in column {
                        *sum += Vec3::from(source[from_x].map(usable)) * (across * down);
                    }
                }
            }
            row
        });
        Self { height, colors: rows.concat() }
    }

    /// With the least height.
    pub fn from_fn(radiance: &Radiance<'_>) -> Self {
        let (height, grid) = (Self::LEAST_HEIGHT, Grid::new(Self::LEAST_HEIGHT));
        let rows = parallel::map(0..height, |y| -> Vec<_> {
            (0..2 * height).map(|x| radiance(grid.direction([x, y]))).collect()
        });
        Self { height, colors: rows.concat() }
    }

    pub fn height(&self) -> usize {
        self.height
    }

    #[inline]
    pub fn at(&self, [x, y]: [usize; 2]) -> Vec3 {
        self.colors[y * 2 * self.height + x]
    }

    /// Its [`Radiance`], read bilinearly.
    pub fn towards(&self, direction: Vec3) -> Vec3 {
        let (width, height) = (2 * self.height, self.height);
        // A whole turn is added, to stay clear of negative columns.
        let x = (1.5 + libm::atan2f(-direction.x, direction.z) / TAU) * width as f32 - 0.5;
        let y = (libm::acosf(direction.y.clamp(-1.0, 1.0)) / PI * height as f32 - 0.5).max(0.0);
        let (left, top) = (x as usize, y as usize);
        let [upper, lower] = [top, top + 1].map(|y| {
            let at = |x: usize| self.at([x & (width - 1), y.min(height - 1)]);
            at(left).lerp(at(left + 1), x - left as f32)
        });
        upper.lerp(lower, y - top as f32)
    }
}

/// The pixels out of `from` that pixel `index` out of `to` covers, each with its share.
fn footprint(index: usize, to: usize, from: usize) -> impl Iterator<Item = (usize, f32)> {
    let (start, end) = (index * from, (index + 1) * from);
    (start / to..end.div_ceil(to)).map(move |pixel| {
        (pixel, (end.min((pixel + 1) * to) - start.max(pixel * to)) as f32 / from as f32)
    })
}

/// The sines and cosines of a panorama's columns and rows.
pub struct Grid {
    columns: Vec<(f32, f32)>,
    rows: Vec<(f32, f32)>,
}

impl Grid {
    pub fn new(height: usize) -> Self {
        let angle = |index: usize| libm::sincosf((index as f32 + 0.5) * PI / height as f32);
        Self {
            columns: (0..2 * height).map(angle).collect(),
            rows: (0..height).map(angle).collect(),
        }
    }

    #[inline]
    pub fn direction(&self, [x, y]: [usize; 2]) -> Vec3 {
        let ((sin, cos), (radius, height)) = (self.columns[x], self.rows[y]);
        Vec3::new(sin * radius, height, -cos * radius)
    }

    /// In proportion to the solid angle of a row's pixels.
    #[inline]
    pub fn area(&self, y: usize) -> f32 {
        self.rows[y].0
    }
}
