//! Sixteen three-component vectors, or colours, at once.

use std::ops::{Add, Mul, Neg, Sub};

use super::*;

/// A vector or a colour in each lane.
#[derive(Clone, Copy)]
pub(crate) struct V3<S: Simd>(pub [F32<S>; 3]);

impl<S: Simd> V3<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: impl Into<[f32; 3]>) -> Self {
        let value = value.into();
        Self(each!(k in 0..3 => F32::splat(simd, value[k])))
    }

    /// The same number in all three components.
    #[inline(always)]
    pub fn grey(value: F32<S>) -> Self {
        Self([value; 3])
    }

    #[inline]
    #[simd]
    pub fn dot(self, other: Self) -> F32<S> {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    #[inline]
    #[simd]
    pub fn cross(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self(each!(k in 0..3 => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]))
    }

    /// The unit vector. Zero stays zero.
    #[inline(always)]
    pub fn normalize(self) -> Self {
        self * (self.dot(self) + f32::MIN_POSITIVE).sqrt().recip()
    }

    /// `self` where `share` is 0, and `other` where it is 1.
    #[inline]
    #[simd]
    pub fn mix(self, other: Self, share: F32<S>) -> Self {
        self + (other - self) * share
    }

    /// `self` in the lanes of `mask`, and `other` in the rest.
    #[inline]
    #[simd]
    pub fn or(self, mask: Mask<S>, other: Self) -> Self {
        Self(each!(k in 0..3 => mask.select(self.0[k], other.0[k])))
    }

    /// The greatest component. None may be NaN.
    #[inline(always)]
    pub fn max_element(self) -> F32<S> {
        self.0[0].max(self.0[1]).max(self.0[2])
    }

    /// The least, likewise.
    #[inline(always)]
    pub fn min_element(self) -> F32<S> {
        self.0[0].min(self.0[1]).min(self.0[2])
    }

    /// The product of the matrix with these columns and itself.
    #[inline(always)]
    pub fn transformed(self, columns: &[glam::Vec3; 3]) -> Self {
        Self(
            each!(row in 0..3 => self.dot(Self::splat(self.token(), each!(k in 0..3 => columns[k][row])))),
        )
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> glam::Vec3 {
        each!(k in 0..3 => self.0[k][lane]).into()
    }
}

impl<S: Simd> ExtractToken for V3<S> {
    type S = S;

    #[inline(always)]
    fn token(&self) -> S {
        self.0[0].token()
    }
}

macro_rules! componentwise {
    ($($trait:ident $method:ident),+) => {$(
        impl<S: Simd> $trait for V3<S> {
            type Output = Self;

            #[inline]
            #[simd]
            fn $method(self, other: Self) -> Self {
                Self(each!(k in 0..3 => self.0[k].$method(other.0[k])))
            }
        }
    )+};
}
componentwise!(Add add, Sub sub, Mul mul);

impl<S: Simd> Mul<F32<S>> for V3<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: F32<S>) -> Self {
        self * Self::grey(factor)
    }
}

impl<S: Simd> Neg for V3<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(each!(k in 0..3 => -self.0[k]))
    }
}
