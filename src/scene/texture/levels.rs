//! Mip levels: their sizes, and how each is filtered from the one above.

use std::ops::Range;

use crate::simd::each;

/// Linear red, green, blue and alpha, from 0 to [`TEXEL_ONE`].
pub(crate) type Texel = [i16; 4];

/// The value of a texel component that stands for 1.
pub(crate) const TEXEL_ONE: i16 = i16::MAX;

/// Writes some texels of a row, from the given column and row on.
pub(crate) type Fill<'a> = dyn Fn([usize; 2], &mut [Texel]) + Sync + 'a;

/// A texel from linear components scaled to 65535.
#[inline]
pub(crate) fn texel_from_unorm16(rgba: [u16; 4]) -> Texel {
    each!(k in 0..4 => (rgba[k] >> 1) as i16)
}

#[inline]
pub fn level_size(size: [u32; 2], level: usize) -> [u32; 2] {
    each!(k in 0..2 => (size[k] >> level).max(1))
}

/// The filter from a level of one size to the next. It reads bilinearly at each new texel's centre,
/// which for even sides is the mean of four texels.
#[derive(Clone, Copy)]
pub struct Downsample {
    from: [u32; 2],
    to: [u32; 2],
}

impl Downsample {
    /// The one that makes `level` of a texture of this size.
    pub fn new(size: [u32; 2], level: usize) -> Self {
        Self { from: level_size(size, level - 1), to: level_size(size, level) }
    }

    /// The columns and the two rows that `len` texels from `[x, y]` on are made of.
    pub fn footprint(&self, [x, y]: [usize; 2], len: usize) -> (Range<usize>, [usize; 2]) {
        if self.is_even() {
            return (2 * x..2 * (x + len), [2 * y, 2 * y + 1]);
        }
        (self.tap(0, x).texels[0]..self.tap(0, x + len - 1).texels[1] + 1, self.tap(1, y).texels)
    }

    /// Makes those texels from the two rows of their footprint.
    pub fn run(&self, [x, y]: [usize; 2], rows @ [top, bottom]: [&[Texel]; 2], out: &mut [Texel]) {
        if self.is_even() {
            return halve(top, bottom, out);
        }
        let (left, down) = (self.tap(0, x).texels[0], self.tap(1, y));
        for (x, texel) in (x..).zip(out) {
            let across = self.tap(0, x);
            *texel = down.mix(each!(y in 0..2 => across.mix(each!(x in 0..2 => rows[y][across.texels[x] - left]))));
        }
    }

    pub fn is_even(&self) -> bool {
        self.from == each!(k in 0..2 => self.to[k] * 2)
    }

    fn tap(&self, axis: usize, index: usize) -> Tap {
        Tap::new(index as u32, self.from[axis], self.to[axis])
    }
}

/// Works out some texels of a level from those of level 0. It costs four times as much for each level.
pub fn evaluate(
    size: [u32; 2],
    level: usize,
    top_level: &Fill<'_>,
    at: [usize; 2],
    out: &mut [Texel],
) {
    match (level, out.len()) {
        (0, _) => top_level(at, out),
        (_, ..=5) => evaluate_in_spans::<16>(size, level, top_level, at, out),
        _ => evaluate_in_spans::<256>(size, level, top_level, at, out),
    }
}

/// With room for `N` texels of each row above. Each new texel moves on by at most three of those.
fn evaluate_in_spans<const N: usize>(
    size: [u32; 2],
    level: usize,
    top_level: &Fill<'_>,
    [x, y]: [usize; 2],
    out: &mut [Texel],
) {
    let (filter, mut rows) = (Downsample::new(size, level), [[[0; 4]; N]; 2]);
    let span = if filter.is_even() { N / 2 } else { N / 3 };
    for (x, out) in (x..).step_by(span).zip(out.chunks_mut(span)) {
        let (columns, above) = filter.footprint([x, y], out.len());
        for (row, y) in rows.iter_mut().zip(above) {
            evaluate(size, level - 1, top_level, [columns.start, y], &mut row[..columns.len()]);
        }
        filter.run([x, y], [&rows[0], &rows[1]], out);
    }
}

/// The rounded mean of each square of four texels.
#[inline(always)]
pub fn halve(top: &[Texel], bottom: &[Texel], row: &mut [Texel]) {
    const ONES: u64 = 0x0001_0001_0001_0001;
    let pairs = top.as_chunks::<2>().0.iter().zip(bottom.as_chunks::<2>().0);
    for (texel, (&[a, b], &[c, d])) in row.iter_mut().zip(pairs) {
        // Each component has 16 bits of a word. A sum of four needs 17, so two sums of two are halved
        // first. What that drops counts only where both are odd.
        let [a, b, c, d] = bytemuck::cast::<_, [u64; 4]>([a, b, c, d]);
        let (left, right) = (a + c, b + d);
        let half =
            (left >> 1 & (0x7fff * ONES)) + (right >> 1 & (0x7fff * ONES)) + (left & right & ONES);
        *texel = bytemuck::cast((half + ONES) >> 1 & (0x7fff * ONES));
    }
}

/// Two neighbours along one axis, and the second one's share in 256ths.
struct Tap {
    texels: [usize; 2],
    share: i32,
}

impl Tap {
    fn new(index: u32, from: u32, to: u32) -> Self {
        let centre = (u64::from(index) * 2 + 1) * u64::from(from) * 128 / u64::from(to) - 128;
        let first = (centre >> 8) as usize;
        Self { texels: [first, (first + 1).min(from as usize - 1)], share: (centre & 255) as i32 }
    }

    fn mix(&self, [a, b]: [Texel; 2]) -> Texel {
        std::array::from_fn(|k| {
            ((i32::from(a[k]) * (256 - self.share) + i32::from(b[k]) * self.share + 128) >> 8)
                as i16
        })
    }
}
