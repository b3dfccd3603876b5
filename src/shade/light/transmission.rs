//! `KHR_materials_transmission` and `KHR_materials_volume`, in screen space: glass shows a picture of
//! the scene without it, at the point where the refracted ray leaves.

use glam::{DAffine2, DMat4, DVec4, Vec4};
use image::RgbaImage;

use super::point::ShadingPoint;
use crate::error::Result;
use crate::geometry::{Pipeline, RasterViewport};
use crate::raster::Rect;
use crate::scene::texture::texel_from_unorm16;
use crate::scene::{Color, Texture, TextureMap, Wrap, srgb8_to_unorm16};
use crate::shade::ShadingSpace;
use crate::shade::sampler::{Sampler, Uv};
use crate::simd::math::{at_least, clamp, complement, exp2, saturate};
use crate::simd::*;

/// What lies behind the glass of one view.
pub(crate) struct Backdrop {
    /// The whole image, premultiplied.
    map: TextureMap,
    /// From its texels to the light that left the surfaces.
    gain: f32,
    pub(in crate::shade) is_opaque: bool,
    /// The rows for x, y and w of the matrix from the shading space to pixels.
    to_pixel: [Vec4; 3],
    /// What lies outside this is another view's.
    viewport: Rect,
    /// The mip level that the roughest glass shows.
    most_blur: f32,
}

impl Backdrop {
    /// The texture of a picture.
    pub fn texture(picture: &RgbaImage) -> Result<Texture> {
        let (width, linear) = (picture.width() as usize, srgb8_to_unorm16());
        let pixels = picture.as_raw().as_chunks::<4>().0;
        Texture::from_rows(picture.dimensions().into(), &|[x, y], row| {
            for (texel, &[r, g, b, a]) in row.iter_mut().zip(&pixels[y * width + x..]) {
                let weigh =
                    |level: u8| (u32::from(linear[usize::from(level)]) * u32::from(a) / 255) as u16;
                *texel = texel_from_unorm16([weigh(r), weigh(g), weigh(b), u16::from(a) * 257]);
            }
        })
    }

    /// The picture in `texture` was drawn at this `exposure`.
    pub fn new(
        texture: Texture,
        exposure: f32,
        is_opaque: bool,
        pipeline: &Pipeline,
        space: &ShadingSpace,
    ) -> Self {
        let to_view: DMat4 = pipeline.view().matrix() * space.inverse();
        let to_clip =
            RasterViewport::scale_clip(pipeline) * pipeline.projection().matrix() * to_view;
        let (viewport, w) = (pipeline.viewport().viewport(), to_clip.row(3));
        let rows: [DVec4; 3] =
            [to_clip.row(0) + w * viewport.centre().x, to_clip.row(1) + w * viewport.centre().y, w];
        let map = TextureMap::new(texture).wrap(Wrap::Clamp, Wrap::Clamp);
        Self {
            map: TextureMap { uv_to_image: DAffine2::IDENTITY, ..map },
            gain: exposure.recip(),
            is_opaque,
            to_pixel: rows.map(|row| (row / w.abs().max_element()).as_vec4()),
            viewport: viewport.into(),
            most_blur: libm::log2f(viewport.size()[0] as f32),
        }
    }

    /// Where a point of the shading space is in the image.
    #[inline(always)]
    pub(in crate::shade) fn project<S: Simd>(&self, point: V3<S>) -> [F32<S>; 2] {
        let [x, y, w] = each!(k in 0..3 => {
            point.dot(V3::splat(point.token(), self.to_pixel[k].truncate())) + self.to_pixel[k].w
        });
        [x / w, y / w]
    }

    /// The light there, and the share that is covered. `blur` runs from 0 to 1.
    #[simd]
    pub(in crate::shade) fn sample<S: Simd, const N: usize>(
        &self,
        simd: S,
        sampler: &mut Sampler<S, N>,
        pixel: [F32<S>; 2],
        blur: F32<S>,
    ) -> (V3<S>, F32<S>) {
        let (level, size, zero) =
            (blur * self.most_blur, self.map.texture.size(), F32::splat(simd, 0.0));
        let texel = each!(k in 0..2 => exp2(level) / size[k] as f32);
        // Four taps round off the squares of a small level.
        let corners: &[[f32; 2]] = match level.simd_gt(0.0).any_true() {
            true => &[[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]],
            false => &[[0.0; 2]],
        };
        let Rect { min, max } = self.viewport;
        let pixel = each!(k in 0..2 => clamp(pixel[k], min[k] as f32 + 0.5, max[k] as f32 - 0.5));
        let mut sum = [zero; 4];
        for corner in corners {
            let at = each!(k in 0..2 => pixel[k] / size[k] as f32 + texel[k] * saturate(level) * corner[k]);
            let uv = Uv { at, per_x: [texel[0], zero], per_y: [zero, texel[1]] };
            let rgba = sampler.rgba(simd, &self.map, &uv);
            sum = each!(k in 0..4 => sum[k] + rgba[k] / corners.len() as f32);
        }
        (V3(each!(k in 0..3 => sum[k] * self.gain)), sum[3])
    }
}

/// The unit direction in which the line of sight goes on, by Snell's law. `ior` is at least 1.
#[inline(always)]
pub(in crate::shade) fn refract<S: Simd>(point: &ShadingPoint<S>, ior: f32) -> V3<S> {
    let (cosine, ratio) = (point.n_dot_v(), ior.recip());
    let inner_cosine =
        at_least(complement(complement(cosine * cosine) * (ratio * ratio)), 0.0).sqrt();
    point.normal * (cosine * ratio - inner_cosine)
        - point.to_eye * F32::splat(cosine.token(), ratio)
}

/// Beer's law: what is left of white light after so many times the distance that leaves `color`.
#[inline(always)]
pub(in crate::shade) fn attenuation<S: Simd>(color: Color, distances: F32<S>) -> V3<S> {
    V3(each!(k in 0..3 => exp2(distances * libm::log2f(color.rgb()[k].clamp(1e-9, 1.0)))))
}
