//! Integrals that are tabulated over the angle of view and the roughness.

use crate::simd::math::{mix, saturate};
use crate::simd::*;

/// The cells along each axis.
const STEPS: usize = 16;
pub(super) const NODES: usize = STEPS + 1;

/// The cosines that the nodes stand for: closer together towards grazing angles.
pub(super) fn cosines() -> [f32; NODES] {
    std::array::from_fn(|step| ((step * step) as f32 / (STEPS * STEPS) as f32).max(2e-3))
}

/// Two functions from 0 to 1. Each cell holds both at its four corners, so a lookup is one load.
pub(super) struct Table(Vec<[[u16; 2]; 4]>);

impl Table {
    /// From the values at each of the [`cosines`], given a roughness.
    pub fn new(row: impl Fn(f32) -> [[f32; 2]; NODES]) -> Self {
        let nodes: [_; NODES] = std::array::from_fn(|step| row(step as f32 / STEPS as f32));
        let corner = |cell: usize, k: usize| {
            nodes[cell / STEPS + k / 2][cell % STEPS + k % 2]
                .map(|value| (value * 65535.0 + 0.5) as u16)
        };
        Self((0..STEPS * STEPS).map(|cell| [0, 1, 2, 3].map(|k| corner(cell, k))).collect())
    }

    #[simd]
    pub fn at<S: Simd>(&self, n_dot_v: F32<S>, roughness: F32<S>) -> [F32<S>; 2] {
        let [(column, across), (row, down)] = each!(k in 0..2 => {
            let at = saturate([n_dot_v.sqrt(), roughness][k]) * STEPS as f32;
            let cell = at.floor().min(STEPS as f32 - 1.0);
            (cell.to_int::<I32<S>>(), at - cell)
        });
        let cells = Row(*(row * STEPS as i32 + column).cast_unsigned());
        let corners = gather(n_dot_v.token(), &self.0, &cells);
        each!(half in 0..2 => {
            let [a, b, c, d] = each!(k in 0..4 => {
                (corners[k] >> (16 * half as u32) & 0xffff).cast_signed().to_float::<F32<S>>()
            });
            mix(mix(a, b, across), mix(c, d, across), down) * (1.0 / 65535.0)
        })
    }
}
