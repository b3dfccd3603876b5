//! The light from all around, prepared for the split-sum approximation (Karis 2013).
//!
//! It is kept as a stack of octahedral maps, from a mirror's view to that of a surface of roughness 1.
//! The GGX lobe of the last is a cosine, so it is the irradiance too. Texels lie on the maps' very
//! edges, where the two halves of each side meet, so bilinear filtering has no seam.

mod octahedron;
mod panorama;
mod prefilter;
mod studio;

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::Vec3;
use image::Rgb32FImage;

use self::panorama::{Panorama, Radiance};
use self::studio::Studio;
use crate::error::{Result, ensure};
use crate::parallel;
use crate::parallel::cached;
use crate::simd::{LANES, each};

/// The maps, at even steps of roughness.
pub(crate) const LEVELS: usize = 9;

/// The sides of all but the first. Each has about a texel for the half width of its lobe.
const BLURRED_SIDES: [usize; LEVELS - 1] = [128, 64, 32, 24, 24, 24, 24, 32];

/// The side of the first is the panorama's height, and at least this.
const LEAST_MIRROR_SIDE: usize = 256;

/// The share of each channel in the luminance (Rec. 709).
pub(crate) const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

/// Red, green and blue as bfloat16, so that two neighbours are one 16-byte load.
pub(crate) type HdrTexel = [u16; 4];

/// Light from every direction. Preparing it takes some milliseconds, and clones share the result.
#[derive(Clone)]
pub struct Environment(pub(crate) Arc<Prefiltered>);

pub(crate) struct Prefiltered {
    pub texels: Vec<HdrTexel>,
    /// For each level, its first texel and its side.
    pub starts: [u32; LANES],
    pub sides: [u32; LANES],
    /// Where shadows come from: the brightest direction, and how much more light arrives from there
    /// than from the opposite one.
    pub key_direction: Vec3,
    pub key_luminance: f32,
    /// It is the studio, which follows the camera.
    pub is_studio: bool,
}

impl Environment {
    /// From an equirectangular panorama in linear light. Its top row is up, its middle column is
    /// +z, and +x is a quarter of the way across. Negative values and NaN count as 0.
    pub fn from_image(image: &Rgb32FImage) -> Result<Self> {
        ensure!(image.width() > 0 && image.height() > 0, "the environment has no pixels");
        let panorama = Panorama::from_image(image);
        Ok(Self::new(&panorama, &|direction| panorama.towards(direction), false))
    }

    /// A photographer's studio with soft boxes, which follows the camera.
    pub fn studio() -> Self {
        static STUDIO: OnceLock<Environment> = OnceLock::new();
        let prepare = || {
            let studio = Studio::new();
            let radiance = |direction| studio.radiance(direction);
            Self::new(&Panorama::from_fn(&radiance), &radiance, true)
        };
        cached(&STUDIO, prepare).clone()
    }

    /// The mirror's map comes from `radiance`, and the others from the panorama.
    fn new(panorama: &Panorama, radiance: &Radiance<'_>, is_studio: bool) -> Self {
        let side = panorama.height().max(LEAST_MIRROR_SIDE);
        let mirror = parallel::map(0..side, |y| -> Vec<_> {
            (0..side).map(|x| to_texel(radiance(octahedron::direction([x, y], side)))).collect()
        });
        let blurred = prefilter::blur(panorama, BLURRED_SIDES);
        let (key_direction, key_luminance) = find_key(&blurred);

        let (mut texels, mut starts, mut sides) =
            (mirror.concat(), [0; LANES], [side as u32; LANES]);
        for (level, colors) in (1..).zip(blurred) {
            (starts[level], sides[level]) = (texels.len() as u32, colors.len().isqrt() as u32);
            texels.extend(colors.into_iter().map(to_texel));
        }
        Self(Arc::new(Prefiltered {
            texels,
            starts,
            sides,
            key_direction,
            key_luminance,
            is_studio,
        }))
    }
}

#[inline]
fn to_texel(color: Vec3) -> HdrTexel {
    each!(k in 0..4 => ((color.extend(0.0)[k].to_bits() + 0x8000) >> 16) as u16)
}

fn find_key(blurred: &[Vec<Vec3>]) -> (Vec3, f32) {
    // Under this much blur, a large window outshines a small lamp, as its shadow does.
    let (wide, irradiance) = (&blurred[blurred.len() / 2], &blurred[blurred.len() - 1]);
    let luminance = |texel: &usize| wide[*texel].dot(LUMINANCE);
    let brightest =
        (0..wide.len()).max_by(|a, b| luminance(a).total_cmp(&luminance(b))).unwrap_or(0);
    let side = wide.len().isqrt();
    let direction = octahedron::direction([brightest % side, brightest / side], side);
    let [towards, away] = [direction, -direction]
        .map(|direction| irradiance[octahedron::nearest(direction, irradiance.len().isqrt())]);
    (direction, (towards - away).dot(LUMINANCE).max(0.0))
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment").field("is_studio", &self.0.is_studio).finish_non_exhaustive()
    }
}
