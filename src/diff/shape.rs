//! One side of a comparison: a scene without its materials, as one list of primitives.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{DMat4, DVec3};

use super::tree::Tree;
use crate::error::{Error, Result};
use crate::geometry::subject::{Member, Subject};
use crate::parallel::{self, CHUNK};
use crate::scene::Scene;
use crate::scene::part::MAX_PRIMITIVES;

/// Positions count from a centre that both sides share, where an f32 is most precise.
pub struct Shape {
    /// Opaque and grey.
    pub scene: Scene,
    pub centre: DVec3,
    /// For each object: the number after its last primitive, and what places its stored positions.
    objects: Vec<(usize, DMat4)>,
    tree: OnceLock<Tree>,
}

/// A triangle. A line or a point repeats its last corner.
#[derive(Clone, Copy)]
pub struct Primitive {
    pub corners: [DVec3; 3],
    pub is_triangle: bool,
}

impl Shape {
    pub fn new(original: &Scene, centre: DVec3) -> Result<Self> {
        let (mut scene, mut objects, mut end) = (Scene::new(), Vec::new(), 0);
        for object in original.objects() {
            scene.add(&object.mesh.without_materials(), object.model);
            end += object.mesh.primitive_count();
            if end > MAX_PRIMITIVES {
                return Err(Error::limit(format_args!(
                    "a shape may have {MAX_PRIMITIVES} triangles, lines and points"
                )));
            }
            objects.push((end, DMat4::from_translation(-centre) * object.model_to_world()));
        }
        Ok(Self { scene, centre, objects, tree: OnceLock::new() })
    }

    pub fn len(&self) -> usize {
        self.objects.last().map_or(0, |&(end, _)| end)
    }

    #[inline]
    pub fn primitive(&self, number: usize) -> Primitive {
        let object = self.objects.partition_point(|&(end, _)| end <= number);
        let (mesh, (end, matrix)) = (&self.scene.objects()[object].mesh, &self.objects[object]);
        let (stored, is_triangle) = mesh.primitive(number + mesh.primitive_count() - end);
        let corners = stored.map(|corner| corner.as_dvec3());
        // Most shapes are only moved to the centre.
        let corners = if *matrix == DMat4::from_translation(matrix.w_axis.truncate()) {
            corners.map(|corner| corner + matrix.w_axis.truncate())
        } else {
            corners.map(|corner| matrix.project_point3(corner))
        };
        Primitive { corners, is_triangle }
    }

    /// What `task` makes of each chunk of the primitives' numbers.
    pub fn map_chunks<T: Send>(&self, task: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
        const LEN: usize = CHUNK / 4;
        parallel::map((0..self.len()).step_by(LEN), |first| {
            task(first..self.len().min(first + LEN))
        })
    }

    /// It is built when it is first asked for. Most of the shape lies within `reach` of the centre.
    pub fn tree(&self, reach: f64) -> &Tree {
        parallel::cached(&self.tree, || Tree::new(self, reach))
    }
}

impl Primitive {
    pub fn area(&self) -> f64 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a).length() / 2.0
    }

    pub fn centroid(&self) -> DVec3 {
        self.corners.iter().sum::<DVec3>() / 3.0
    }
}

/// The box around some scenes that are not all empty, with their strays or without.
pub fn bounds(scenes: &[&Scene], with_strays: bool) -> Result<[DVec3; 2]> {
    let members = scenes.iter().flat_map(|scene| scene.objects()).map(|object| {
        match object.mesh.bulk().filter(|bulk| !with_strays && bulk.invisible == 0) {
            Some(bulk) => Member::of_points(&bulk.points, bulk.bounds, object.model_to_world()),
            None => Member::of_mesh(&object.mesh, object.model_to_world()),
        }
    });
    let (subject, [x, y, z]) = (Subject::new(members.collect())?, DVec3::AXES);
    let reach = subject.about(DVec3::ZERO, None).reach([-x, -y, -z, x, y, z]);
    Ok([-DVec3::from_slice(&reach[..3]) + 0.0, DVec3::from_slice(&reach[3..]) + 0.0])
}
