//! Drawing on a finished picture: rectangles, rings and text.

use glam::DVec2;
use image::RgbaImage;
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

pub type Rgb = [u8; 3];

const FONT: (FontWeight, RasterHeight) = (FontWeight::Regular, RasterHeight::Size20);
/// The width and the height of a letter, in pixels.
pub const LETTER: [u32; 2] = [get_raster_width(FONT.0, FONT.1) as u32, FONT.1.val() as u32];

/// What lies outside the image is left out.
pub struct Canvas(pub RgbaImage);

impl Canvas {
    pub fn fill(&mut self, [left, top]: [u32; 2], [width, height]: [u32; 2], color: Rgb) {
        for y in top..top + height {
            (left..left + width).for_each(|x| self.blend([x, y], color, 255));
        }
    }

    pub fn ring(&mut self, centre: DVec2, radius: f64, width: f64, color: Rgb) {
        let [min, max] = [-1.0, 1.0]
            .map(|sign| (centre + sign * (radius + width + 1.0)).to_array().map(|at| at as u32));
        for (x, y) in (min[1]..=max[1]).flat_map(|y| (min[0]..=max[0]).map(move |x| (x, y))) {
            let off = ((DVec2::new(x.into(), y.into()) + 0.5).distance(centre) - radius).abs();
            self.blend([x, y], color, ((width / 2.0 + 0.5 - off).clamp(0.0, 1.0) * 255.0) as u32);
        }
    }

    /// Each letter is `scale` times its size. One that the font lacks becomes a question mark.
    pub fn write(&mut self, text: &str, [left, top]: [u32; 2], scale: u32, color: Rgb) {
        let raster = |letter| get_raster(letter, FONT.0, FONT.1);
        let [width, height] = LETTER.map(|side| side * scale);
        for (k, glyph) in
            (0..).zip(text.chars().filter_map(|letter| raster(letter).or(raster('?'))))
        {
            for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
                let coverage = glyph.pixel((x / scale) as usize, (y / scale) as usize).unwrap_or(0);
                self.blend([left + k * width + x, top + y], color, coverage.into());
            }
        }
    }

    /// Copies an image, alpha and all.
    pub fn paste(&mut self, image: &RgbaImage, [left, top]: [u32; 2]) {
        let (stride, length) = (4 * self.0.width() as usize, 4 * image.width() as usize);
        let rows = self.0.chunks_mut(stride).skip(top as usize);
        for (row, source) in rows.zip(image.chunks(length)) {
            row[4 * left as usize..][..length].copy_from_slice(source);
        }
    }

    /// Porter and Duff's *over*, with an alpha from 0 to 255.
    fn blend(&mut self, [x, y]: [u32; 2], color: Rgb, alpha: u32) {
        let Some(pixel) = self.0.get_pixel_mut_checked(x, y).filter(|_| alpha > 0) else { return };
        let below = u32::from(pixel[3]) * (255 - alpha) / 255;
        for (level, above) in pixel.0.iter_mut().zip(color) {
            *level =
                ((u32::from(above) * alpha + u32::from(*level) * below) / (alpha + below)) as u8;
        }
        pixel[3] = (alpha + below) as u8;
    }
}

/// A picture of `size` in which each pixel is the mean of `factor`² of those that `pixel` gives.
pub fn reduced(size: [u32; 2], factor: u32, pixel: impl Fn(usize) -> [u8; 4] + Sync) -> RgbaImage {
    let (mut image, width, factor) =
        (RgbaImage::new(size[0], size[1]), size[0] as usize, factor as usize);
    crate::parallel::for_each(image.as_chunks_mut().0.chunks_mut(width).enumerate(), |(y, row)| {
        for (x, mean) in row.iter_mut().enumerate() {
            let mut sums = [0; 4];
            for k in 0..factor * factor {
                let [red, green, blue, alpha] =
                    pixel(((y * factor + k / factor) * width + x) * factor + k % factor)
                        .map(u32::from);
                sums.iter_mut()
                    .zip([red, green, blue, 1])
                    .for_each(|(sum, level)| *sum += level * alpha);
            }
            *mean = sums.map(|sum| (sum / sums[3].max(1)) as u8);
            mean[3] = (sums[3] / (factor * factor) as u32) as u8;
        }
    });
    image
}
