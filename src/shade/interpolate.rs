//! Attributes at sixteen points of a tile, each on a triangle of its own.

use super::sampler::Uv;
use super::surface::Layout;
use crate::simd::*;

/// Sixteen points, and the triangle at each.
#[derive(Clone, Copy)]
pub(super) struct Interpolator<'a, S: Simd> {
    /// x and y in pixels from the tile's top left.
    pub at: [F32<S>; 2],
    /// Where each lane's record starts.
    starts: Row<u32>,
    /// One triangle is under all the points, so its planes need no gather.
    shared: bool,
    records: &'a [Quad],
    layout: &'a Layout,
}

#[derive(Clone, Copy)]
struct Plane<S: Simd> {
    value: F32<S>,
    per_x: F32<S>,
    per_y: F32<S>,
}

impl<'a, S: Simd> Interpolator<'a, S> {
    #[inline(always)]
    pub fn new(layout: &'a Layout, records: &'a [Quad], slots: U32<S>, at: [F32<S>; 2]) -> Self {
        let (starts, shared) =
            (Row(*(slots * layout.len as u32)), slots.simd_eq(slots[0]).all_true());
        Self { at, starts, shared, records, layout }
    }

    /// The slot of one lane's triangle.
    pub fn slot(&self, lane: usize) -> usize {
        self.starts[lane] as usize / self.layout.len
    }

    /// The number of the surface, if one triangle is under all the points.
    #[inline(always)]
    pub fn shared_surface(&self) -> Option<u32> {
        self.shared.then(|| self.records[self.starts[0] as usize][3])
    }

    /// The number of each point's surface.
    #[inline(always)]
    pub fn surfaces(&self) -> U32<S> {
        let surface = |lane: usize| self.records[self.starts.load(lane) as usize][3];
        let simd = self.at[0].token();
        if self.shared { U32::splat(simd, surface(0)) } else { U32::from_fn(simd, surface) }
    }

    /// The normal, of any length.
    #[inline(always)]
    pub fn normal(&self) -> V3<S> {
        self.over_w(self.layout.normal)
    }

    /// The point in the shading space.
    #[inline(always)]
    pub fn position(&self) -> V3<S> {
        self.over_w(self.layout.position) * self.plane(self.layout.position + 3).value.recip()
    }

    /// The vertex colour.
    #[inline(always)]
    pub fn color(&self) -> V3<S> {
        self.over_w(self.layout.color) * self.plane(0).value.recip()
    }

    /// The vertex colour's alpha.
    #[inline(always)]
    pub fn alpha(&self) -> F32<S> {
        self.plane(self.layout.color + 3).value / self.plane(0).value
    }

    /// Unit vectors at right angles to `normal`, towards the right and the top of the normal map's
    /// image. The first comes by Gram-Schmidt.
    #[simd]
    pub fn tangent_frame(&self, _: S, normal: V3<S>) -> [V3<S>; 2] {
        let right = self.over_w(self.layout.tangents);
        let right = (right - normal * normal.dot(right)).normalize();
        let top = normal.cross(right);
        [right, (-top).or(self.plane(self.layout.tangents + 3).value.simd_lt(0.0), top)]
    }

    /// Texture coordinates with their exact derivatives, by the quotient rule.
    #[inline(always)]
    pub fn uv(&self, set: usize) -> Uv<S> {
        let (inv_w, planes) =
            (self.plane(0), each!(k in 0..2 => self.plane(self.layout.uvs[set] + k)));
        let w = inv_w.value.recip();
        let at = each!(k in 0..2 => planes[k].value * w);
        Uv {
            at,
            per_x: each!(k in 0..2 => (planes[k].per_x - at[k] * inv_w.per_x) * w),
            per_y: each!(k in 0..2 => (planes[k].per_y - at[k] * inv_w.per_y) * w),
        }
    }

    /// Three attributes, each still divided by w.
    #[inline(always)]
    fn over_w(&self, offset: usize) -> V3<S> {
        V3(each!(k in 0..3 => self.plane(offset + k).value))
    }

    #[inline(always)]
    fn plane(&self, offset: usize) -> Plane<S> {
        let ([at_origin, per_x, per_y], [x, y]) = (self.load(offset), self.at);
        Plane { value: evaluate(at_origin, [per_x, per_y], [x, y]), per_x, per_y }
    }

    #[inline(always)]
    fn load(&self, offset: usize) -> [F32<S>; 3] {
        let (simd, records) = (self.at[0].token(), &self.records[offset..]);
        if self.shared {
            let words = records[self.starts[0] as usize];
            each!(k in 0..3 => F32::splat(simd, f32::from_bits(words[k])))
        } else {
            let words = gather(simd, records, &self.starts);
            each!(k in 0..3 => words[k].bitcast())
        }
    }
}

#[inline]
#[simd]
fn evaluate<S: Simd>(at_origin: F32<S>, gradient: [F32<S>; 2], at: [F32<S>; 2]) -> F32<S> {
    at_origin + gradient[0] * at[0] + gradient[1] * at[1]
}
