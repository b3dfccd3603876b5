//! A copy of a mesh that is small enough to be cut up and drawn six times whenever a control moves.

use std::collections::HashSet;

use rastrum::glam::{DVec3, Vec2, Vec3, Vec4};
use rastrum::{Color, Material, Mesh};

/// The most primitives of a sketch.
const MOST_PRIMITIVES: usize = 32_768;
/// The cells along the longest side of the first grid that is tried.
const FINEST_GRID: usize = 160;

pub struct Sketch {
    pub primitives: Vec<Primitive>,
    pub bounds: [DVec3; 2],
    /// The middle of the bounds, from which the meshes that are made of it count their positions.
    pub origin: DVec3,
    pub is_simplified: bool,
    materials: Vec<Material>,
    has_colors: bool,
}

/// A point, a line or a triangle.
#[derive(Clone, Copy)]
pub struct Primitive {
    corners: [Vertex; 3],
    len: usize,
    pub material: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Vertex {
    pub position: DVec3,
    normal: Vec3,
    uvs: [Vec2; 2],
    color: Vec4,
}

impl Sketch {
    /// A large mesh is simplified by vertex clustering (Rossignac and Borrel), on the finest grid that
    /// leaves few enough primitives.
    pub fn of(mesh: &Mesh) -> Self {
        let count = mesh.triangle_count() + mesh.line_count() + mesh.point_count();
        let (bounds, is_simplified) = (mesh.bounds(), count > MOST_PRIMITIVES);
        let mut cells = is_simplified.then_some(FINEST_GRID);
        let primitives = loop {
            let primitives = primitives(mesh, &Clusters::new(mesh, cells));
            if primitives.len() <= MOST_PRIMITIVES {
                break primitives;
            }
            // A surface has as many primitives as the square of its cells.
            let factor = (0.9 * MOST_PRIMITIVES as f64 / primitives.len() as f64).sqrt();
            cells = cells.map(|cells| (cells as f64 * factor.max(0.3)) as usize);
        };
        let (materials, has_colors) = (mesh.materials().to_vec(), mesh.colors().is_some());
        let origin = bounds[0].midpoint(bounds[1]);
        Self { primitives, bounds, origin, is_simplified, materials, has_colors }
    }

    /// Pieces of it as a mesh, if there are any: in their own materials, or all in another.
    pub fn mesh(
        &self,
        pieces: &[Primitive],
        instead: Option<&[Material; 1]>,
    ) -> rastrum::Result<Option<Mesh>> {
        let (mut triangles, mut materials, mut lines, mut points) =
            (vec![], vec![], vec![], vec![]);
        let mut vertices: Vec<&Vertex> = Vec::new();
        for piece in pieces {
            let first = vertices.len() as u32;
            vertices.extend(piece.corners());
            match piece.len {
                1 => points.push(first),
                2 => lines.push([first, first + 1]),
                _ => {
                    triangles.push([first, first + 1, first + 2]);
                    materials.push(piece.material);
                }
            }
        }
        fn each<T>(vertices: &[&Vertex], field: impl Fn(&Vertex) -> T) -> Vec<T> {
            vertices.iter().map(|vertex| field(vertex)).collect()
        }
        let positions = each(&vertices, |v| (v.position - self.origin).as_vec3().into());
        let mut builder =
            Mesh::builder(&positions).triangles(&triangles).lines(&lines).points(&points);
        if !triangles.is_empty() || vertices.iter().any(|v| v.normal != Vec3::ZERO) {
            builder = builder.normals(&each(&vertices, |v| v.normal.into()));
        }
        builder = match instead {
            Some([material]) => builder.material(material.clone()),
            None => builder
                .materials(self.materials.clone(), &materials)
                .uvs(&each(&vertices, |v| v.uvs[0].into()))
                .second_uvs(&each(&vertices, |v| v.uvs[1].into())),
        };
        if self.has_colors && instead.is_none() {
            let color =
                |v: &Vertex| Color::linear(v.color.x, v.color.y, v.color.z).with_alpha(v.color.w);
            builder = builder.colors(&each(&vertices, color));
        }
        (!pieces.is_empty()).then(|| builder.build()).transpose()
    }
}

impl Primitive {
    /// From one to three corners.
    pub fn new(given: &[Vertex], material: u32) -> Self {
        let corners = [0, 1, 2].map(|k| given[k.min(given.len() - 1)]);
        Self { corners, len: given.len(), material }
    }

    pub fn corners(&self) -> &[Vertex] {
        &self.corners[..self.len]
    }
}

impl Vertex {
    pub fn lerp(&self, other: &Self, share: f64) -> Self {
        let t = share as f32;
        Self {
            position: self.position.lerp(other.position, share),
            normal: self.normal.lerp(other.normal, t),
            uvs: [0, 1].map(|set| self.uvs[set].lerp(other.uvs[set], t)),
            color: self.color.lerp(other.color, t),
        }
    }
}

/// Groups of vertices, each of which its first vertex stands for.
struct Clusters {
    of_vertex: Vec<u32>,
    firsts: Vec<Vertex>,
}

impl Clusters {
    /// One for each cell of a grid, or without a grid one for each vertex.
    fn new(mesh: &Mesh, cells: Option<usize>) -> Self {
        let ([min, max], side) = (mesh.bounds(), cells.unwrap_or(0) + 1);
        let per_unit = (side - 1) as f64 / (max - min).max_element();
        let (mut of_cell, mut firsts) = (vec![None; side * side * side], Vec::new());
        let mut colors = mesh.colors();
        let cluster = |position: DVec3| {
            let color = colors.as_mut().and_then(Iterator::next).unwrap_or(Color::WHITE);
            let [x, y, z] =
                ((position - min) * per_unit).to_array().map(|at| (at as usize).min(side - 1));
            let known = &mut of_cell[(z * side + y) * side + x];
            known.filter(|_| cells.is_some()).unwrap_or_else(|| {
                firsts.push(Vertex {
                    position,
                    color: color.to_linear().into(),
                    ..Vertex::default()
                });
                *known.insert(firsts.len() as u32 - 1)
            })
        };
        Self { of_vertex: mesh.positions().map(cluster).collect(), firsts }
    }
}

/// Of the primitives that join the same clusters the first stays, and none that has collapsed.
fn primitives(mesh: &Mesh, clusters: &Clusters) -> Vec<Primitive> {
    let (mut primitives, mut seen) = (Vec::new(), HashSet::new());
    let mut add = |vertices: &[u32], material, finish: &dyn Fn(usize, Vertex) -> Vertex| {
        let numbers = [0, 1, 2].map(|k| vertices.get(k).map(|&v| clusters.of_vertex[v as usize]));
        let mut key = numbers;
        key.sort_unstable();
        if key.windows(2).all(|pair| pair[0].is_none() || pair[0] != pair[1]) && seen.insert(key) {
            let corners = numbers.iter().flatten().enumerate();
            let corners: Vec<_> =
                corners.map(|(k, &n)| finish(k, clusters.firsts[n as usize])).collect();
            primitives.push(Primitive::new(&corners, material));
        }
    };
    let uvs = mesh.triangle_uvs(0).zip(mesh.triangle_uvs(1));
    let attributes = mesh.triangle_materials().zip(mesh.triangle_normals()).zip(uvs);
    for (triangle, ((material, normals), (first, second))) in mesh.triangles().zip(attributes) {
        add(&triangle, material as u32, &|k, vertex| Vertex {
            normal: normals[k].into(),
            uvs: [first[k].into(), second[k].into()],
            ..vertex
        });
    }
    mesh.lines().for_each(|line| add(&line, 0, &|_, vertex| vertex));
    for (point, normal) in mesh.points().zip(mesh.point_normals()) {
        add(&[point], 0, &|_, vertex| Vertex { normal: normal.into(), ..vertex });
    }
    primitives
}
