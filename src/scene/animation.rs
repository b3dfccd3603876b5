//! Keyframe animation, interpolated as in appendix C of glTF's specification.

use std::sync::Arc;

use glam::{DQuat, DVec4};

/// A movement that a model's file holds. [`Mesh::posed`](crate::Mesh::posed) shows a moment of it.
#[derive(Clone)]
pub struct Animation {
    pub(crate) name: String,
    pub(crate) channels: Vec<Channel>,
}

/// The keyframes of one property of one node.
#[derive(Clone)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// At least one. They are finite, and never fall.
    pub times: Arc<[f32]>,
    /// Equally many for each time. A cubic spline has an in-tangent, a value and an out-tangent.
    pub values: Arc<[f32]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

impl Animation {
    /// The name from the file; empty where the file gives none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The time of its last keyframe.
    pub fn seconds(&self) -> f64 {
        let ends = self.channels.iter().filter_map(|channel| channel.times.last());
        // By way of its shortest spelling, so that 0.1 does not become 0.10000000149.
        ends.fold(0.0, |end: f32, &time| end.max(time)).to_string().parse().unwrap_or(0.0)
    }
}

impl std::fmt::Debug for Animation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Animation({:?}, {} s)", self.name, self.seconds())
    }
}

impl Interpolation {
    /// The items that a keyframe has.
    pub fn items_per_key(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}

impl Channel {
    /// The property's value at a time. Outside the keyframes, the nearest one holds.
    pub fn at(&self, seconds: f64) -> Vec<f64> {
        let items = self.interpolation.items_per_key();
        let width = self.values.len() / self.times.len() / items;
        let item = |key: usize, item: usize| {
            self.values[(key * items + item) * width..][..width].iter().map(|&v| f64::from(v))
        };
        let value = |key: usize| item(key, items / 2);

        // The keys are f32, so a time that is typed like a key's must be rounded like it.
        let next = self.times.partition_point(|&time| time <= seconds as f32);
        let last = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return value(last).collect();
        }
        let [start, end] = [last, next].map(|key| f64::from(self.times[key]));
        let t = ((seconds - start) / (end - start)).clamp(0.0, 1.0);
        let ends = value(last).zip(value(next));
        match (self.interpolation, self.property) {
            (Interpolation::CubicSpline, _) => {
                let hermite = |((from, to), (leaving, arriving)): ((f64, f64), (f64, f64))| {
                    let tangents = (leaving * (1.0 - t) - arriving * t) * t * (1.0 - t);
                    from + (to - from) * t * t * (3.0 - 2.0 * t) + tangents * (end - start)
                };
                ends.zip(item(last, 2).zip(item(next, 0))).map(hermite).collect()
            }
            (_, Property::Rotation) => {
                let [from, to] = [last, next].map(|key| {
                    let quaternion = DVec4::from_slice(&value(key).collect::<Vec<_>>());
                    DQuat::from_vec4(quaternion.normalize_or(DVec4::W))
                });
                from.slerp(to, t).to_array().into()
            }
            _ => ends.map(|(from, to)| from + (to - from) * t).collect(),
        }
    }
}
