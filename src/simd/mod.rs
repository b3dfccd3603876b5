//! Vectors of sixteen lanes, at every level of CPU.
//!
//! Each kernel is written once, generic over the level. The lane count never changes: a narrower
//! CPU spends two or four registers on a vector. With only exactly rounded operations in use,
//! every level then computes the same bits.

mod gather;
mod level;
pub(crate) mod math;
mod shuffle;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::{Deref, DerefMut};

pub(crate) use fearless_simd::prelude::*;
pub(crate) use fearless_simd::{Level, dispatch};
pub(crate) use fearless_simd_macros::simd;
pub(crate) use gather::{Quad, gather, gather_run, gather_vectors, gather_with, prefetch};
pub use level::SimdLevel;
pub(crate) use shuffle::{look_up, scatter};
pub(crate) use vector::V3;

pub(crate) const LANES: usize = 16;

pub(crate) type F32<S> = fearless_simd::f32x16<S>;
pub(crate) type I32<S> = fearless_simd::i32x16<S>;
pub(crate) type U32<S> = fearless_simd::u32x16<S>;
pub(crate) type Mask<S> = fearless_simd::mask32x16<S>;

/// A vector at rest, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Row<T>(pub [T; LANES]);

impl<T: Copy> Row<T> {
    /// From one to sixteen values. The first is repeated in the lanes that are left.
    #[inline(always)]
    pub fn padded(values: &[T]) -> Self {
        Self(
            values.first_chunk().copied().unwrap_or_else(|| {
                std::array::from_fn(|lane| *values.get(lane).unwrap_or(&values[0]))
            }),
        )
    }
}

impl<T> Deref for Row<T> {
    type Target = [T; LANES];

    #[inline(always)]
    fn deref(&self) -> &[T; LANES] {
        &self.0
    }
}

impl<T> DerefMut for Row<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; LANES] {
        &mut self.0
    }
}

const LANE_NUMBERS: Row<u32> = Row([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

/// 0 to 15.
#[inline(always)]
pub(crate) fn lane_numbers<S: Simd>(simd: S) -> U32<S> {
    U32::load_array(simd, *LANE_NUMBERS)
}

/// A set of lanes as bits. It iterates over their numbers, lowest first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LaneSet(pub u32);

impl LaneSet {
    pub const ALL: Self = Self(0xffff);

    #[inline(always)]
    pub fn of<S: Simd>(mask: Mask<S>) -> Self {
        Self(mask.to_bitmask() as u32)
    }

    /// The first `count` lanes, or all if there are fewer.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        Self((1 << count.min(LANES)) - 1)
    }

    #[inline(always)]
    pub fn mask<S: Simd>(self, simd: S) -> Mask<S> {
        Mask::from_bitmask(simd, self.0.into())
    }

    #[inline(always)]
    pub fn has(self, lane: usize) -> bool {
        self.0 >> lane & 1 != 0
    }
}

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % LANES);
        self.0 &= self.0.wrapping_sub(1);
        lane
    }
}

/// `each!(k in 0..N => expression)` is `array::from_fn(|k| expression)`, for N from 2 to 4.
///
/// A closure is a function of its own, compiled for the lowest level unless it happens to be
/// inlined. This expands in place, so the code is always built for the kernel's level.
macro_rules! each {
    ($k:ident in 0..2 => $value:expr) => { $crate::simd::each!(@ $k, $value, 0 1) };
    ($k:ident in 0..3 => $value:expr) => { $crate::simd::each!(@ $k, $value, 0 1 2) };
    ($k:ident in 0..4 => $value:expr) => { $crate::simd::each!(@ $k, $value, 0 1 2 3) };
    (@ $k:ident, $value:expr, $($index:literal)+) => {
        [$({ let $k: usize = $index; $value }),+]
    };
}
pub(crate) use each;
