//! A mesh's geometry as a flat list of instances, which is what a frame draws.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::batching::StaticBatch;
use super::bounds::{NO_BOUNDS, union};
use super::camera::ModelCamera;
use super::instance::{Instance, Placement};
use super::light::{MAX_LIGHTS, ModelLight};
use super::part::{Axis, Part, Topology};
use super::pose::{Occurrence, Pose};
use crate::error::{Result, ensure};
use crate::parallel;

/// A model is far from zero when its distance is this many times its size.
pub(crate) const FAR: f32 = 16.0;

/// Instances in the order that numbers their primitives. Either all have vertex colours or none has.
pub(crate) struct Assembly {
    /// At least one.
    pub instances: Vec<Instance>,
    /// The numbers of triangles, lines and points.
    pub counts: [usize; 3],
    /// The box around the placed positions.
    pub bounds: [Vec3; 2],
    /// Added to a placed position to give the file's coordinates.
    pub origin: DVec3,
    pub up: Axis,
    /// In the file's coordinates. If there are too many lights, one past the limit is kept.
    pub cameras: Vec<ModelCamera>,
    pub lights: Vec<ModelLight>,
}

impl Assembly {
    /// One part, where it stands.
    pub fn of_part(part: Part) -> Self {
        Self::new(part.data().origin, vec![instance(Arc::new(part), None)])
    }

    /// Every occurrence of a part in a pose, or `None` if none can be drawn.
    pub fn of_pose(pose: &Pose<'_>) -> Result<Option<Self>> {
        let (origin, mut mirrored) = (local_origin(pose), HashMap::new());
        let (mut instances, mut batch) = (Vec::new(), StaticBatch::default());
        let flush = |batch: &mut StaticBatch| {
            batch.take().map(|data| Ok(instance(Arc::new(Part::new(data)?), None))).transpose()
        };
        for Occurrence { part: number, transform, is_mirrored } in pose.occurrences() {
            let (mut part, placement) = (&pose.parts[number], Placement { transform, origin });
            if is_mirrored {
                part =
                    mirrored.entry(number).or_insert_with(|| part.with_reversed_winding().into());
            }
            let is_small = StaticBatch::takes(part.data());
            if !is_small || !batch.has_room_for(part.data()) {
                instances.extend(flush(&mut batch)?);
            }
            if is_small {
                batch.add(part.data(), &placement);
            } else {
                let moves = transform != DAffine3::IDENTITY || origin != DVec3::ZERO;
                instances.push(instance(Arc::clone(part), moves.then_some(placement)));
            }
        }
        instances.extend(flush(&mut batch)?);
        if instances.is_empty() {
            return Ok(None);
        }
        let origin = origin + pose.graph.origin;
        ensure!(origin.is_finite(), "a position is not a finite number");

        parallel::for_each(instances.iter_mut().filter(|one| one.placement.is_some()), |one| {
            one.bounds = one.placed_bounds();
        });
        let (cameras, lights) = (pose.cameras(), pose.lights().take(MAX_LIGHTS + 1).collect());
        Ok(Some(Self { cameras, lights, ..Self::new(origin, instances) }))
    }

    fn new(origin: DVec3, mut instances: Vec<Instance>) -> Self {
        let (mut counts, mut bounds) = ([0; 3], NO_BOUNDS);
        for instance in &mut instances {
            (instance.first, bounds) = (counts, union(bounds, instance.bounds));
            counts.iter_mut().zip(instance.part.data().counts()).for_each(|(sum, n)| *sum += n);
        }
        let (up, cameras, lights) = (instances[0].part.data().up, Vec::new(), Vec::new());
        Self { instances, counts, bounds, origin, up, cameras, lights }
    }

    pub fn has_colors(&self) -> bool {
        self.instances[0].part.data().colors.is_some()
    }

    /// Of the triangles, lines and points, numbered in that order: one's instance, its topology, and
    /// its number in the instance's part.
    pub(super) fn locate(&self, mut number: usize) -> (&Instance, Topology, usize) {
        let mut k = 0;
        while number >= self.counts[k] {
            (number, k) = (number - self.counts[k], k + 1);
        }
        let after = self.instances.partition_point(|instance| instance.first[k] <= number);
        let instance = &self.instances[after - 1];
        (instance, Topology::ALL[k], number - instance.first[k])
    }
}

/// Its `first` is still to be set, and with a placement its `bounds`.
fn instance(part: Arc<Part>, placement: Option<Placement>) -> Instance {
    Instance { bounds: part.bounds(), part, placement, first: [0; 3] }
}

/// The first primitive's first corner if the whole graph lies far from zero, and else zero.
fn local_origin(pose: &Pose<'_>) -> DVec3 {
    let from_zero = |one: Occurrence| {
        (pose.parts[one.part].data(), Placement { transform: one.transform, origin: DVec3::ZERO })
    };
    let first_of = |topology: Topology| {
        let (part, placement) = pose
            .occurrences()
            .map(from_zero)
            .find(|(part, _)| part.counts()[topology as usize] > 0)?;
        Some(placement.apply(part.positions[part.primitive(topology, 0).0[0] as usize]))
    };
    let first = Topology::ALL.into_iter().find_map(first_of).unwrap_or_default();
    let reach = first.abs().max_element() / FAR;
    let is_far = pose.occurrences().map(from_zero).all(|(part, placement)| {
        part.positions.iter().all(|&p| (placement.apply(p) - first).abs().max_element() < reach)
    });
    if is_far { first.as_dvec3() } else { DVec3::ZERO }
}
