//! `KHR_materials_sheen`: the fibres of cloth, with the "Charlie" distribution (Conty and Kulla 2017)
//! and the visibility of Neubelt and Pettineo (2013).

use std::f32::consts::PI;
use std::sync::LazyLock;

use super::lighting::Lighting;
use super::point::ShadingPoint;
use super::table::{self, Table};
use crate::simd::math::{at_least, complement, exp2, log2, saturate};
use crate::simd::*;

/// Below this, the lobe is too thin to be seen, or to be integrated.
const LEAST_ROUGHNESS: f32 = 0.1;

/// The directional albedo. The table's second function is not used.
static ALBEDO: LazyLock<Table> = LazyLock::new(albedo_table);

/// The light of a sheen, and of what lies `below` it, which gets what the sheen leaves.
#[simd]
pub(in crate::shade) fn over<S: Simd>(
    simd: S,
    below: V3<S>,
    color: V3<S>,
    roughness: F32<S>,
    lighting: &Lighting<'_>,
    point: &ShadingPoint<S>,
) -> V3<S> {
    let (n_dot_v, roughness) = (point.n_dot_v(), at_least(roughness, LEAST_ROUGHNESS));
    let ([albedo, _], per_alpha) = (ALBEDO.at(n_dot_v, roughness), (roughness * roughness).recip());
    let mut sum = lighting.ambient(point.normal) * (albedo * point.ambient_visibility);
    for light in &lighting.lights {
        let (to_light, radiance) = light.arriving(point);
        let n_dot_l = saturate(point.normal.dot(to_light));
        let n_dot_h = point.normal.dot((to_light + point.to_eye).normalize());
        let sine_squared = at_least(complement(n_dot_h * n_dot_h), 1e-9);
        let charlie = (per_alpha * 0.5 + 1.0) * exp2(log2(sine_squared) * per_alpha * 0.5);
        sum =
            sum + radiance * (charlie * n_dot_l / ((n_dot_l + n_dot_v - n_dot_l * n_dot_v) * 4.0));
    }
    below * saturate(complement(color.max_element() * albedo)) + color * sum
}

/// Integrates over half vectors, ring by ring. Only the distribution depends on the roughness.
fn albedo_table() -> Table {
    const RINGS: usize = 32;
    const SECTORS: usize = 16;
    let rings: [_; RINGS] =
        std::array::from_fn(|k| libm::sincosf((k as f32 + 0.5) * PI / (2 * RINGS) as f32));
    let sectors: [_; SECTORS] =
        std::array::from_fn(|k| libm::cosf((k as f32 + 0.5) * PI / SECTORS as f32));
    let visibility = table::cosines().map(|n_dot_v| {
        rings.map(|(sine, cosine)| {
            let of_sector = |azimuth: f32| {
                let v_dot_h = (1.0 - n_dot_v * n_dot_v).sqrt() * sine * azimuth + n_dot_v * cosine;
                let n_dot_l = (2.0 * v_dot_h * cosine - n_dot_v).max(0.0);
                v_dot_h * n_dot_l / (n_dot_l + n_dot_v - n_dot_l * n_dot_v)
            };
            sectors.map(of_sector).iter().sum::<f32>() / SECTORS as f32
        })
    });
    Table::new(|roughness| {
        let roughness = roughness.max(LEAST_ROUGHNESS);
        let power = (roughness * roughness).recip();
        let weights = rings.map(|(sine, _)| {
            (power + 2.0) * libm::powf(sine, power + 1.0) * PI / (2 * RINGS) as f32
        });
        visibility.map(|rings| [rings.iter().zip(weights).map(|(v, d)| v * d).sum(), 0.0])
    })
}
