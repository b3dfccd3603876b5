//! Attributes at sixteen points of a tile, each on a triangle of its own.

use super::Shader;
use super::planes::Planes;
use super::sampler::Uv;
use crate::simd::*;

/// Sixteen points, and the triangle at each.
#[derive(Clone, Copy)]
pub(super) struct Points<'a, S: Simd> {
    pub simd: S,
    pub shader: &'a Shader<'a>,
    /// x and y in pixels from the tile's top left.
    pub at: [F32<S>; 2],
    pub slots: U32<S>,
    /// The number of each point's surface.
    pub surfaces: U32<S>,
    records: Records<'a>,
    inv_w: Plane<S>,
}

/// Where each lane's record starts.
#[derive(Clone, Copy)]
struct Records<'a> {
    all: &'a [Quad],
    starts: Row<u32>,
    /// One triangle is under all the points, so its planes need no gather.
    shared: bool,
}

#[derive(Clone, Copy)]
struct Plane<S: Simd> {
    value: F32<S>,
    per_x: F32<S>,
    per_y: F32<S>,
}

impl Records<'_> {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, offset: usize) -> [U32<S>; 4] {
        let records = &self.all[offset..];
        if self.shared {
            let words = records[self.starts[0] as usize];
            each!(k in 0..4 => U32::splat(simd, words[k]))
        } else {
            gather(
                simd,
                #[inline(always)]
                |lane| records[self.starts[lane] as usize],
            )
        }
    }
}

impl<S: Simd> Plane<S> {
    #[inline(always)]
    fn at(words: [U32<S>; 4], [x, y]: [F32<S>; 2]) -> Self {
        let [at_origin, per_x, per_y] = each!(k in 0..3 => words[k].bitcast::<F32<S>>());
        Self { value: at_origin + per_x * x + per_y * y, per_x, per_y }
    }
}

impl<'a, S: Simd> Points<'a, S> {
    #[inline(always)]
    pub fn new(shader: &'a Shader<'a>, planes: &'a Planes, slots: U32<S>, at: [F32<S>; 2]) -> Self {
        let simd = slots.token();
        let starts = Row(*(slots * shader.layout.len as u32));
        let shared = slots.simd_eq(slots[0]).all_true();
        let records = Records { all: &planes.records, starts, shared };
        let words = records.load(simd, 0);
        Self { simd, shader, at, slots, surfaces: words[3], records, inv_w: Plane::at(words, at) }
    }

    /// The same in the lanes of `keep`, with copies of one of those in all the others.
    #[inline(always)]
    pub fn only(&self, planes: &'a Planes, keep: LaneSet) -> Self {
        let (lane, mask) = (keep.0.trailing_zeros() as usize % LANES, keep.mask(self.simd));
        let slots = mask.select(self.slots, U32::splat(self.simd, self.slots[lane]));
        let at =
            each!(k in 0..2 => mask.select(self.at[k], F32::splat(self.simd, self.at[k][lane])));
        Self::new(self.shader, planes, slots, at)
    }

    #[inline(always)]
    fn plane(&self, offset: usize) -> Plane<S> {
        Plane::at(self.records.load(self.simd, offset), self.at)
    }

    /// Three attributes, each still divided by w.
    #[inline(always)]
    fn over_w(&self, offset: usize) -> V3<S> {
        V3(each!(k in 0..3 => self.plane(offset + k).value))
    }

    /// The unit normal, or zero where the mesh has no direction to give.
    #[inline(always)]
    pub fn normal(&self) -> V3<S> {
        self.over_w(self.shader.layout.normal).normalize()
    }

    /// The point in the shading space.
    #[inline(always)]
    pub fn position(&self) -> V3<S> {
        position(self.simd, self)
    }

    /// The vertex colour and its alpha.
    #[inline(always)]
    pub fn color(&self) -> (V3<S>, F32<S>) {
        color(self.simd, self)
    }

    /// Towards the right and the top of the normal map's image.
    #[inline(always)]
    pub fn tangents(&self) -> [V3<S>; 2] {
        each!(k in 0..2 => {
            let words = self.records.load(self.simd, self.shader.layout.tangents + k);
            V3(each!(axis in 0..3 => words[axis].bitcast()))
        })
    }

    /// Texture coordinates with their exact derivatives, by the quotient rule.
    #[inline(always)]
    pub fn uv(&self, set: usize) -> Uv<S> {
        let (inv_w, w) = (self.inv_w, self.inv_w.value.recip());
        let planes = each!(k in 0..2 => self.plane(self.shader.layout.uvs[set] + k));
        let at = each!(k in 0..2 => planes[k].value * w);
        Uv {
            at,
            per_x: each!(k in 0..2 => (planes[k].per_x - at[k] * inv_w.per_x) * w),
            per_y: each!(k in 0..2 => (planes[k].per_y - at[k] * inv_w.per_y) * w),
        }
    }
}

// These two are called from several places, and are compiled once for each level.

#[simd]
fn position<S: Simd>(_: S, points: &Points<'_, S>) -> V3<S> {
    let offset = points.shader.layout.position;
    points.over_w(offset) * points.plane(offset + 3).value.recip()
}

#[simd]
fn color<S: Simd>(_: S, points: &Points<'_, S>) -> (V3<S>, F32<S>) {
    let (offset, w) = (points.shader.layout.color, points.inv_w.value.recip());
    (points.over_w(offset) * w, points.plane(offset + 3).value * w)
}
