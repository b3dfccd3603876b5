//! One side of a comparison: a scene without its materials, and the same as one list of primitives.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{DMat4, DVec3};

use super::tree::Tree;
use crate::error::{Error, Result};
use crate::geometry::subject::{Member, Subject};
use crate::parallel::{self, CHUNK};
use crate::scene::Scene;
use crate::scene::part::MAX_PRIMITIVES;

pub struct Shape {
    /// Opaque and grey.
    pub scene: Scene,
    /// Both sides count their positions from here, so that a tree's f32 is precise enough.
    pub centre: DVec3,
    positions: Vec<DVec3>,
    /// The triangles, and then the lines and points, which repeat their last vertex.
    primitives: Vec<[u32; 3]>,
    pub triangle_count: usize,
    tree: OnceLock<Tree>,
}

/// The corners of a triangle, a line or a point.
#[derive(Clone, Copy)]
pub struct Primitive(pub [DVec3; 3]);

impl Shape {
    pub fn new(original: &Scene, centre: DVec3) -> Result<Self> {
        let total: usize = original.meshes().map(|(mesh, _)| mesh.primitive_count()).sum();
        let too_large = || Error::limit("a shape has too many primitives or vertices to compare");
        let (mut scene, mut positions) = (Scene::new(), Vec::new());
        let (mut primitives, mut others) = (Vec::new(), Vec::new());
        if total > MAX_PRIMITIVES || primitives.try_reserve_exact(total).is_err() {
            return Err(too_large());
        }
        for (mesh, model) in original.meshes() {
            scene.add(&mesh.without_materials(), model);
            let (first, matrix) =
                (positions.len() as u32, DMat4::from_translation(-centre) * model);
            let vertices = mesh.instances().iter().map(|one| one.positions().stored.len()).sum();
            if positions.len() + vertices > 3 * MAX_PRIMITIVES
                || positions.try_reserve(vertices).is_err()
            {
                return Err(too_large());
            }
            mesh.positions().for_each(|position| positions.push(matrix.project_point3(position)));
            let is_mirrored = model.determinant() < 0.0;
            mesh.triangles().for_each(|[a, b, c]| {
                let (b, c) = if is_mirrored { (c, b) } else { (b, c) };
                primitives.push([first + a, first + b, first + c]);
            });
            others.extend(mesh.lines().map(|[a, b]| [first + a, first + b, first + b]));
            others.extend(mesh.points().map(|a| [first + a; 3]));
        }
        let triangle_count = primitives.len();
        primitives.append(&mut others);
        Ok(Self { scene, centre, positions, primitives, triangle_count, tree: OnceLock::new() })
    }

    pub fn len(&self) -> usize {
        self.primitives.len()
    }

    pub fn is_all_triangles(&self) -> bool {
        self.triangle_count == self.len()
    }

    #[inline]
    pub fn primitive(&self, number: usize) -> Primitive {
        let ([a, b, c], at) = (self.primitives[number], |k: u32| self.positions[k as usize]);
        Primitive([at(a), at(b), at(c)])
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
    #[inline]
    pub fn area(&self) -> f64 {
        let [a, b, c] = self.0;
        (b - a).cross(c - a).length() / 2.0
    }

    #[inline]
    pub fn centroid(&self) -> DVec3 {
        (self.0[0] + self.0[1] + self.0[2]) * (1.0 / 3.0)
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
