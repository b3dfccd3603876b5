//! Positions that keep their precision until it is known where the model lies.
//!
//! A survey's coordinates are millions of units from zero, where an f32 steps by half a unit. An
//! origin must be subtracted first, but a streaming reader cannot know it in advance. So each
//! coordinate keeps the next fifteen bits beside its f32, at half the cost of an f64's 29.

use glam::{DVec3, Vec3};

use crate::error::Result;
use crate::import::limits;
use crate::parallel::{self, CHUNK};
use crate::scene::assembly::FAR;
use crate::scene::instance::Placement;

/// Rounding to f32 moves an f64's bit pattern by at most 2^28, which this shift fits in an i16.
const DROPPED_BITS: u32 = Placement::DROPPED_BITS;

#[derive(Clone, Default)]
pub struct Positions {
    rounded: Vec<[f32; 3]>,
    /// What rounding lost. Empty if the file had only f32 to begin with.
    remainders: Vec<[i16; 3]>,
}

impl From<Vec<[f32; 3]>> for Positions {
    fn from(rounded: Vec<[f32; 3]>) -> Self {
        Self { rounded, remainders: Vec::new() }
    }
}

impl Positions {
    /// From what [`split`](Self::split) made of each.
    pub fn from_parts(rounded: Vec<[f32; 3]>, remainders: Vec<[i16; 3]>) -> Self {
        Self { rounded, remainders }
    }

    /// A position's f32, and what that leaves out.
    #[inline]
    pub fn split(exact: [f64; 3]) -> ([f32; 3], [i16; 3]) {
        let rounded = exact.map(|c| c as f32);
        (rounded, std::array::from_fn(|k| remainder(exact[k], rounded[k])))
    }
    pub fn len(&self) -> usize {
        self.rounded.len()
    }

    pub fn rounded(&self) -> &[[f32; 3]] {
        &self.rounded
    }

    /// One position, as exactly as it is kept.
    pub fn exact(&self, index: usize) -> DVec3 {
        let remainder = self.remainders.get(index).unwrap_or(&[0; 3]);
        [0, 1, 2].map(|k| restore(self.rounded[index][k], remainder[k])).into()
    }

    pub fn reserve(&mut self, more: usize) -> Result<()> {
        limits::check_vertices((self.len() + more) as u64)?;
        limits::reserve(&mut self.rounded, more)?;
        limits::reserve(&mut self.remainders, more)
    }

    /// Adds a copy of a position, and returns its index.
    pub fn duplicate(&mut self, index: usize) -> usize {
        self.rounded.push(self.rounded[index]);
        self.remainders.extend(self.remainders.get(index).copied());
        self.len() - 1
    }

    /// Adds a position, and returns whether it is finite.
    #[inline]
    pub fn push(&mut self, exact: [f64; 3]) -> bool {
        let (rounded, remainder) = Self::split(exact);
        self.rounded.push(rounded);
        self.remainders.push(remainder);
        Vec3::from(rounded).is_finite()
    }

    pub fn append(&mut self, more: &Self) -> Result<()> {
        limits::check_vertices((self.len() + more.len()) as u64)?;
        limits::append(&mut self.rounded, &more.rounded)?;
        limits::append(&mut self.remainders, &more.remainders)
    }

    /// An origin, and the positions relative to it. It is zero unless the `used` ones lie far away.
    pub fn finish(self, mut used: impl Iterator<Item = u32>) -> (DVec3, Vec<[f32; 3]>) {
        let Self { mut rounded, remainders } = self;
        let at = |index: u32| Vec3::from(rounded[index as usize]);
        let first = used.next().map_or(Vec3::ZERO, at);
        let near = first.abs().max_element() / FAR;
        if remainders.is_empty() || used.any(|i| (at(i) - first).abs().max_element() >= near) {
            return (DVec3::ZERO, rounded);
        }
        let origin = first.as_dvec3();
        parallel::for_each(
            rounded.chunks_mut(CHUNK).zip(remainders.chunks(CHUNK)),
            |(positions, remainders)| {
                for (position, remainder) in positions.iter_mut().zip(remainders) {
                    let exact = std::array::from_fn(|k| restore(position[k], remainder[k]));
                    *position = (DVec3::from(exact) - origin).as_vec3().into();
                }
            },
        );
        (origin, rounded)
    }
}

#[inline]
fn remainder(exact: f64, rounded: f32) -> i16 {
    let lost = exact.to_bits().wrapping_sub(f64::from(rounded).to_bits()) as i64;
    // It does not fit where the f32 overflowed or underflowed.
    i16::try_from(lost >> DROPPED_BITS).unwrap_or(0)
}

fn restore(rounded: f32, remainder: i16) -> f64 {
    let lost = i64::from(remainder) << DROPPED_BITS;
    f64::from_bits(f64::from(rounded).to_bits().wrapping_add_signed(lost))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finish(exact: &[[f64; 3]], used: std::ops::Range<u32>) -> (DVec3, Vec<[f32; 3]>) {
        let mut positions = Positions::default();
        assert!(exact.iter().all(|&position| positions.push(position)));
        positions.finish(used)
    }

    #[test]
    fn a_survey_keeps_a_tenth_of_a_millimetre_despite_a_stray_vertex() {
        let exact =
            [[0.0; 3], [612_345.013, -5_412_345.678, 300.0], [612_346.2, -5_412_344.9, 1e-60]];
        let (origin, relative) = finish(&exact, 1..3);
        for k in 1..3 {
            assert!((origin + Vec3::from(relative[k]).as_dvec3()).distance(exact[k].into()) < 1e-4);
        }
    }

    #[test]
    fn a_model_near_zero_is_only_rounded() {
        let (origin, positions) = finish(&[[3.1, 0.0, 0.0], [4.0, 0.7, 0.0]], 0..2);
        assert_eq!((origin, positions), (DVec3::ZERO, vec![[3.1, 0.0, 0.0], [4.0, 0.7, 0.0]]));
    }
}
