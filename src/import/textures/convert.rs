//! From pixels to a texture, by what the material uses the image for.

use std::sync::Arc;

use glam::Vec3;

use super::pixels::Pixels;
use crate::error::Result;
use crate::parallel;
use crate::scene::Texture;
use crate::scene::texture::{TEXEL_ONE, TopLevel, texel_from_unorm16};

/// What an image is used for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// sRGB colour, with linear alpha.
    Color,
    /// Linear numbers.
    Data,
    /// One channel as alpha. By default it is the image's alpha if it has any, and else its luma.
    Opacity(Option<Channel>),
    /// A normal map or a height map, as a normal map. Heights are in this channel, or the luma.
    Bump(Option<Channel>),
}

/// The part of a pixel that gives a single number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Luma,
}

impl Channel {
    #[inline]
    fn of(self, [r, g, b, a]: [u8; 4]) -> u8 {
        match self {
            Self::Red => r,
            Self::Green => g,
            Self::Blue => b,
            Self::Alpha => a,
            // Rec. 709.
            Self::Luma => ((u16::from(r) * 54 + u16::from(g) * 183 + u16::from(b) * 19) >> 8) as u8,
        }
    }
}

/// How a texture's alpha is spread.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Solid,
    /// All or nothing, apart from antialiased rims.
    Cutout,
    Soft,
}

/// A texture that is ready for a material.
#[derive(Debug, Clone)]
pub struct Converted {
    pub texture: Texture,
    pub coverage: Coverage,
}

/// Makes textures of one image.
pub struct Converter<'a> {
    pixels: &'a Arc<Pixels>,
    /// The colour texture, if it has been made. Its alpha may serve as opacity too.
    color: Option<Converted>,
}

impl<'a> Converter<'a> {
    pub fn new(pixels: &'a Arc<Pixels>) -> Self {
        Self { pixels, color: None }
    }

    pub fn convert(&mut self, role: Role) -> Result<Converted> {
        let pixels = self.pixels;
        let solid = |texture| Converted { texture, coverage: Coverage::Solid };
        match role {
            Role::Color => self.color(),
            Role::Opacity(None | Some(Channel::Alpha)) if pixels.has_alpha() => self.color(),
            Role::Opacity(channel) => {
                let channel = scalar_channel(pixels, channel);
                let opacity = |rgba| channel.of(rgba);
                let texel = |rgba| {
                    texel_from_unorm16([
                        u16::MAX,
                        u16::MAX,
                        u16::MAX,
                        u16::from(opacity(rgba)) * 257,
                    ])
                };
                Ok(Converted {
                    texture: Texture::from_rows(pixels.size, &|at, row| {
                        pixels.map_row(at, row, texel)
                    })?,
                    coverage: coverage(pixels, opacity),
                })
            }
            Role::Bump(channel) if !is_normal_map(pixels) => {
                normals_from_heights(pixels, scalar_channel(pixels, channel)).map(solid)
            }
            Role::Data | Role::Bump(_) => {
                Texture::from_top_level(TopLevel::of_numbers(pixels)).map(solid)
            }
        }
    }

    fn color(&mut self) -> Result<Converted> {
        if let Some(color) = &self.color {
            return Ok(color.clone());
        }
        let pixels = self.pixels;
        let texture = Texture::from_top_level(TopLevel::of_colors(pixels))?;
        let coverage = if pixels.has_alpha() {
            coverage(pixels, |[.., alpha]| alpha)
        } else {
            Coverage::Solid
        };
        Ok(self.color.insert(Converted { texture, coverage }).clone())
    }
}

/// The chosen channel, or the luma if there is none or the image lacks it.
fn scalar_channel(pixels: &Pixels, chosen: Option<Channel>) -> Channel {
    let is_there = |&channel: &Channel| channel != Channel::Alpha || pixels.has_alpha();
    chosen.filter(is_there).unwrap_or(Channel::Luma)
}

/// An antialiased rim is partly opaque too, but unlike a translucent area it is steep.
fn coverage(pixels: &Pixels, opacity: impl Fn([u8; 4]) -> u8 + Sync) -> Coverage {
    /// Levels this near to nothing or to all are compression noise.
    const NOISE: u8 = 24;
    const REACH: usize = 2;
    const STEEP: u8 = 96;
    let [width, height] = pixels.size.map(|side| side as usize);
    let at = |x: usize, y: usize| opacity(pixels.at(y.min(height - 1) * width + x.min(width - 1)));
    let is_rim = |x: usize, y: usize| {
        let across = at(x.saturating_sub(REACH), y).abs_diff(at(x + REACH, y));
        let down = at(x, y.saturating_sub(REACH)).abs_diff(at(x, y + REACH));
        across.max(down) >= STEEP
    };
    let count_row = |y: usize| {
        let [mut clear, mut solid, mut translucent] = [0_usize; 3];
        for x in 0..width {
            match at(x, y) {
                ..NOISE => clear += 1,
                level if level > 255 - NOISE => solid += 1,
                _ => translucent += usize::from(!is_rim(x, y)),
            }
        }
        [clear, solid, translucent]
    };
    let add = |a: [usize; 3], b: [usize; 3]| std::array::from_fn(|k| a[k] + b[k]);
    let [clear, solid, translucent] =
        parallel::map(0..height, count_row).into_iter().fold([0; 3], add);
    if solid == pixels.len() {
        Coverage::Solid
    } else if clear > 0 && solid > 20 * translucent {
        Coverage::Cutout
    } else {
        Coverage::Soft
    }
}

/// Normals average to straight out, which is lavender; heights are grey.
fn is_normal_map(pixels: &Pixels) -> bool {
    let samples = (0..pixels.len()).step_by((pixels.len() / 4096) | 1).map(|k| pixels.at(k));
    // The parts of an atlas that no face uses are often black.
    let painted = samples.filter(|&[r, g, b, _]| r.max(g).max(b) > 16);
    let is_normal = |[r, g, b, _]: [u8; 4]| {
        let normal = Vec3::from([r, g, b].map(f32::from)) / 127.5 - 1.0;
        let is_grey = r.abs_diff(b) < 8 && g.abs_diff(b) < 8;
        !is_grey && normal.z > 0.0 && (0.5..1.6).contains(&normal.length_squared())
    };
    painted.map(|rgba| if is_normal(rgba) { 1 } else { -1 }).sum::<i32>() > 0
}

/// The slopes of a repeating relief, by central differences.
fn normals_from_heights(pixels: &Pixels, channel: Channel) -> Result<Texture> {
    /// From black to white, the surface rises by this share of the image's longer side.
    const RELIEF: f32 = 1.0 / 128.0;
    let [width, height] = pixels.size.map(|side| side as usize);
    let slope_per_level = width.max(height) as f32 * RELIEF / 255.0 / 2.0;
    Texture::from_rows(pixels.size, &|[_, y], row| {
        let [above, here, below] = [y + height - 1, y, y + 1].map(|y| {
            let mut levels = vec![0.0; width];
            pixels.map_row([0, y % height], &mut levels, |rgba| f32::from(channel.of(rgba)));
            levels
        });
        for (x, texel) in row.iter_mut().enumerate() {
            let (left, right) = (here[(x + width - 1) % width], here[(x + 1) % width]);
            let [dx, dy] = [left - right, below[x] - above[x]].map(|fall| fall * slope_per_level);
            let encoded = (Vec3::new(dx, dy, 1.0).normalize() * 0.5 + 0.5) * f32::from(TEXEL_ONE);
            let [r, g, b] = encoded.to_array().map(|c| (c + 0.5) as i16);
            *texel = [r, g, b, TEXEL_ONE];
        }
    })
}

#[cfg(test)]
mod tests {
    use image::{ImageFormat, RgbaImage};

    use super::super::decode::decode;
    use super::*;

    fn convert(role: Role, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Converted {
        let mut file = std::io::Cursor::new(Vec::new());
        let image = RgbaImage::from_fn(64, 64, |x, y| pixel(x, y).into());
        image.write_to(&mut file, ImageFormat::Png).unwrap();
        Converter::new(&decode(file.get_ref()).unwrap().into()).convert(role).unwrap()
    }

    fn middle(converted: &Converted) -> [f32; 4] {
        let ((texels, first), number) = (converted.texture.resident(), 32 * 65 + 32);
        let deferred = converted.texture.deferred_pairs(&[number; 16], crate::simd::LaneSet(1));
        (if first == 0 { texels[number as usize] } else { deferred[0][0] })
            .map(|c| f32::from(c) / f32::from(TEXEL_ONE))
    }

    #[test]
    fn a_hard_edge_is_a_cutout_and_a_gradient_is_not() {
        let ramp = |steepness: u32| move |x: u32, _| [9, 9, 9, (x * steepness).min(255) as u8];
        assert_eq!(convert(Role::Color, ramp(80)).coverage, Coverage::Cutout);
        assert_eq!(convert(Role::Color, ramp(4)).coverage, Coverage::Soft);
        assert_eq!(convert(Role::Color, ramp(0)).coverage, Coverage::Soft);
        assert_eq!(convert(Role::Color, |_, _| [255; 4]).coverage, Coverage::Solid);
    }

    #[test]
    fn opacity_is_alpha_or_else_linear_brightness() {
        assert!(
            (middle(&convert(Role::Opacity(None), |_, _| [0, 0, 0, 51]))[3] - 0.2).abs() < 1e-3
        );
        assert!(
            (middle(&convert(Role::Opacity(None), |_, _| [51, 51, 51, 255]))[3] - 0.2).abs() < 1e-3
        );
    }

    #[test]
    fn a_normal_map_is_kept_as_it_is() {
        assert!(
            (middle(&convert(Role::Bump(None), |_, _| [153, 128, 250, 255]))[0] - 0.6).abs() < 1e-3
        );
    }

    #[test]
    fn heights_that_rise_to_the_right_and_down_face_left_and_up() {
        let level = |x: u32, y: u32| (x + y) as u8 * 2;
        let [r, g, b, _] =
            middle(&convert(Role::Bump(None), |x, y| [level(x, y), level(x, y), level(x, y), 255]));
        assert!(r < 0.499 && g > 0.501 && b > 0.99, "{r} {g} {b}");
    }
}
