//! A mesh's geometry as a flat list of instances, which is what a frame draws.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::batching::StaticBatch;
use super::bounds::{NO_BOUNDS, union};
use super::graph::{Graph, Occurrence};
use super::instance::{Instance, Placement};
use super::part::{Axis, Part, Topology};
use crate::error::{Result, ensure};
use crate::parallel;

/// A model is far from zero when its distance is this many times its size.
pub(crate) const FAR: f32 = 16.0;

/// Instances in the order that numbers their primitives. Either all have vertex colours or none has.
pub(crate) struct Assembly {
    /// What the instances come from. It has no nodes if the file has none.
    pub graph: Graph,
    /// At least one.
    pub instances: Vec<Instance>,
    /// The numbers of triangles, lines and points.
    pub counts: [usize; 3],
    /// The box around the placed positions.
    pub bounds: [Vec3; 2],
    /// Added to a placed position to give the file's coordinates.
    pub origin: DVec3,
    pub up: Axis,
}

impl Assembly {
    /// One part, where it stands.
    pub fn of_part(part: Part) -> Self {
        let part = Arc::new(part);
        let graph = Graph { parts: vec![Arc::clone(&part)], ..Graph::default() };
        Self::new(graph, part.data().origin, vec![instance(part, None)])
    }

    /// Every occurrence of a part in a graph, or `None` if none can be drawn.
    #[cfg_attr(not(feature = "gltf"), allow(dead_code, reason = "only glTF has nodes"))]
    pub fn of_graph(graph: Graph) -> Result<Option<Self>> {
        let (origin, mut mirrored) = (local_origin(&graph), HashMap::new());
        let (mut instances, mut batch) = (Vec::new(), StaticBatch::default());
        let flush = |batch: &mut StaticBatch| {
            batch.take().map(|data| Ok(instance(Arc::new(Part::new(data)?), None))).transpose()
        };
        for Occurrence { part: number, transform, is_mirrored } in graph.occurrences() {
            let (mut part, placement) = (&graph.parts[number], Placement { transform, origin });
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
        let origin = origin + graph.origin;
        ensure!(origin.is_finite(), "a position is not a finite number");

        parallel::for_each(instances.iter_mut().filter(|one| one.placement.is_some()), |one| {
            one.bounds = one.placed_bounds();
        });
        Ok(Some(Self::new(graph, origin, instances)))
    }

    fn new(graph: Graph, origin: DVec3, mut instances: Vec<Instance>) -> Self {
        let (mut counts, mut bounds) = ([0; 3], NO_BOUNDS);
        for instance in &mut instances {
            (instance.first, bounds) = (counts, union(bounds, instance.bounds));
            counts.iter_mut().zip(instance.part.data().counts()).for_each(|(sum, n)| *sum += n);
        }
        Self { up: instances[0].part.data().up, graph, instances, counts, bounds, origin }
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
fn local_origin(graph: &Graph) -> DVec3 {
    let from_zero = |one: Occurrence| {
        (graph.parts[one.part].data(), Placement { transform: one.transform, origin: DVec3::ZERO })
    };
    let first_of = |topology: Topology| {
        let (part, placement) = graph
            .occurrences()
            .map(from_zero)
            .find(|(part, _)| part.counts()[topology as usize] > 0)?;
        Some(placement.apply(part.positions[part.primitive(topology, 0).0[0] as usize]))
    };
    let first = Topology::ALL.into_iter().find_map(first_of).unwrap_or_default();
    let reach = first.abs().max_element() / FAR;
    let is_far = graph.occurrences().map(from_zero).all(|(part, placement)| {
        part.positions.iter().all(|&p| (placement.apply(p) - first).abs().max_element() < reach)
    });
    if is_far { first.as_dvec3() } else { DVec3::ZERO }
}
