//! The mesh: checked once when it is made, so that no later stage has to.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::bulk::Bulk;
use super::material::AlphaMode;
use super::{Color, Material};
use crate::error::{Error, Result, ensure};

/// The most triangles, lines and points in one mesh, taken together.
pub(crate) const MAX_PRIMITIVES: usize = 200_000_000;

/// Elements that one rayon task checks.
const CHUNK: usize = 1 << 16;

/// Triangles, lines and points with their materials. Clones share the data.
#[derive(Clone)]
pub struct Mesh {
    shared: Arc<Shared>,
    materials: Arc<[Material]>,
    /// Vertex colours are ignored, because one colour replaces them.
    recolored: bool,
    /// It depends on the materials, which say what is invisible.
    bulk: Arc<OnceLock<Option<Bulk>>>,
}

struct Shared {
    data: MeshData,
    /// Of the stored positions.
    bounds: [Vec3; 2],
    polygon_edges: OnceLock<Primitives<2>>,
}

/// The axis that a file format takes to be up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// +y, as in OBJ, PLY and glTF.
    #[default]
    Y,
    /// +z, as in STL.
    Z,
}

/// A mesh's arrays. Inside a [`Mesh`], every index is in range, every number that an index reaches
/// is finite, and every position is one that is drawn.
#[derive(Default)]
pub(crate) struct MeshData {
    /// Added to each position to give the file's coordinates. It keeps the precision of a model
    /// that lies far from zero.
    pub origin: DVec3,
    pub positions: Vec<[f32; 3]>,
    /// Linear RGBA scaled to 65535, one for each position.
    pub colors: Option<Vec<[u16; 4]>>,
    /// Unit vectors. A corner whose normal is zero, or absent, takes its face's.
    pub normals: Option<Attribute<3>>,
    pub uvs: [Option<Attribute<2>>; 2],
    pub triangles: Primitives<3>,
    pub lines: Primitives<2>,
    pub points: Primitives<1>,
    /// Per triangle, bit `k` is set if the edge from corner `k` to the next only divides a polygon.
    /// Empty if no edge does.
    pub diagonals: Vec<u8>,
    pub up: Axis,
}

/// Values at the corners of triangles. As in OBJ they may have indices of their own, which spares
/// the readers a search for equal corners.
#[derive(Default)]
pub(crate) struct Attribute<const N: usize> {
    pub values: Vec<[f32; N]>,
    /// Indices into `values` for each triangle. With `None` there is a value for each position,
    /// and lines and points have the attribute too.
    pub corners: Option<Vec<[u32; 3]>>,
}

/// Primitives of `N` corners each, in file order.
#[derive(Default)]
pub(crate) struct Primitives<const N: usize> {
    pub indices: Vec<[u32; N]>,
    /// A material's index for each primitive. Empty if all use the first material.
    pub materials: Vec<u32>,
}

impl<const N: usize> Primitives<N> {
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    fn check(&self, position_count: usize, material_count: usize) -> Result<()> {
        check_indices(self.indices.as_flattened(), position_count, "vertex")?;
        let one_each = self.materials.is_empty() || self.materials.len() == self.len();
        ensure!(one_each, "{} material indices for {} faces", self.materials.len(), self.len());
        check_indices(&self.materials, material_count, "material")
    }
}

impl<const N: usize> Attribute<N> {
    fn check(&self, mesh: &MeshData, name: &str) -> Result<()> {
        let count = self.values.len();
        match &self.corners {
            None => {
                let wanted = mesh.positions.len();
                ensure!(count == wanted, "{count} {name}s for {wanted} positions");
            }
            Some(corners) => {
                ensure!(corners.len() == mesh.triangles.len(), "a triangle lacks {name} indices");
                check_indices(corners.as_flattened(), count, name)?;
            }
        }
        ensure!(all_finite(self.values.as_flattened()), "a {name} is not a finite number");
        Ok(())
    }
}

impl MeshData {
    /// The vertices, the material and the number of corners of one of the triangles, lines and
    /// points, numbered in that order. A line or a point repeats its last vertex.
    pub(super) fn primitive(&self, number: usize) -> ([u32; 3], usize, usize) {
        fn of<const N: usize>(list: &Primitives<N>, number: usize) -> ([u32; 3], usize, usize) {
            let vertices = std::array::from_fn(|k| list.indices[number][k.min(N - 1)]);
            (vertices, list.materials.get(number).map_or(0, |&index| index as usize), N)
        }
        let (triangles, lines) = (self.triangles.len(), self.lines.len());
        match number.checked_sub(triangles) {
            None => of(&self.triangles, number),
            Some(line) if line < lines => of(&self.lines, line),
            Some(line) => of(&self.points, line - lines),
        }
    }
    pub(super) fn check(&self, material_count: usize) -> Result<()> {
        let count = self.triangles.len() + self.lines.len() + self.points.len();
        ensure!(count > 0, "nothing to draw: there are no faces, lines or points");
        if count > MAX_PRIMITIVES {
            let cause =
                format!("{count} triangles, lines and points; the limit is {MAX_PRIMITIVES}");
            return Err(Error::limit(cause));
        }
        ensure!(material_count > 0, "a mesh needs a material");
        let positions = self.positions.len();
        self.triangles.check(positions, material_count)?;
        self.lines.check(positions, material_count)?;
        self.points.check(positions, material_count)?;
        let colors = self.colors.as_ref().map_or(positions, Vec::len);
        ensure!(colors == positions, "{colors} colours for {positions} positions");
        let flags = self.diagonals.len();
        ensure!(flags == 0 || flags == self.triangles.len(), "a triangle lacks edge flags");
        self.normals.iter().try_for_each(|normals| normals.check(self, "normal"))?;
        self.uvs.iter().flatten().try_for_each(|uvs| uvs.check(self, "uv"))
    }

    /// Moves positions that nothing uses onto one that is used. Bounds and framing can then read
    /// the plain array, and no index has to change.
    fn hide_unused_positions(&mut self) {
        let corners = [
            self.triangles.indices.as_flattened(),
            self.lines.indices.as_flattened(),
            self.points.indices.as_flattened(),
        ];
        let used: Vec<AtomicBool> = self.positions.iter().map(|_| AtomicBool::new(false)).collect();
        for list in corners {
            list.par_chunks(CHUNK).for_each(|chunk| {
                chunk.iter().for_each(|&index| used[index as usize].store(true, Relaxed));
            });
        }
        let Some(first_used) = used.iter().position(|used| used.load(Relaxed)) else { return };
        let stand_in = self.positions[first_used];
        let positions = self.positions.par_iter_mut().zip(&used).with_min_len(CHUNK);
        positions
            .filter(|(_, used)| !used.load(Relaxed))
            .for_each(|(unused, _)| *unused = stand_in);
    }
}

impl Mesh {
    /// Checks `data` and seals it.
    pub(crate) fn new(mut data: MeshData, materials: Vec<Material>) -> Result<Self> {
        data.check(materials.len())?;
        data.hide_unused_positions();
        let finite = data.origin.is_finite() && all_finite(data.positions.as_flattened());
        ensure!(finite, "a position is not a finite number");
        let bounds = bounds_of(&data.positions);
        let shared = Arc::new(Shared { data, bounds, polygon_edges: OnceLock::new() });
        Ok(Self { shared, materials: materials.into(), recolored: false, bulk: Arc::default() })
    }

    /// The number of triangles, after polygons are divided.
    pub fn triangle_count(&self) -> usize {
        self.data().triangles.len()
    }

    /// The number of line segments.
    pub fn line_count(&self) -> usize {
        self.data().lines.len()
    }

    /// The number of points that are drawn as points.
    pub fn point_count(&self) -> usize {
        self.data().points.len()
    }

    /// The least and the greatest corner of the box around what is drawn, in the file's coordinates.
    pub fn bounds(&self) -> [DVec3; 2] {
        self.shared.bounds.map(|corner| corner.as_dvec3() + self.data().origin)
    }

    /// The materials. Faces that have none in the file share a nameless one.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// The up axis that the mesh's file format suggests.
    pub fn up(&self) -> Axis {
        self.data().up
    }

    /// The same mesh with `color` in place of all base colours, base textures and vertex colours.
    /// A transparent colour makes the whole mesh transparent.
    #[must_use]
    pub fn with_color(&self, color: Color) -> Self {
        let recolor = |material: &Material| {
            let base = color.with_alpha(color.alpha() * material.base.alpha());
            let see_through = color.alpha() < 1.0;
            let alpha_mode = if see_through { AlphaMode::Blend } else { material.alpha_mode };
            Material { base, alpha_mode, base_map: None, ..material.clone() }
        };
        let materials = self.materials.iter().map(recolor).collect();
        Self { shared: Arc::clone(&self.shared), materials, recolored: true, bulk: Arc::default() }
    }

    pub(crate) fn data(&self) -> &MeshData {
        &self.shared.data
    }

    /// The box around the stored positions.
    pub(crate) fn stored_bounds(&self) -> [Vec3; 2] {
        self.shared.bounds
    }

    /// The vertex colours that are in force.
    pub(crate) fn colors(&self) -> Option<&[[u16; 4]]> {
        self.data().colors.as_deref().filter(|_| !self.recolored)
    }

    pub(crate) fn is_recolored(&self) -> bool {
        self.recolored
    }

    /// Whether neither the file nor the caller chose a colour for this material.
    pub(crate) fn is_uncolored(&self, material: &Material) -> bool {
        material.is_stand_in && !self.recolored && self.data().colors.is_none()
    }

    /// Each edge of the file's own polygons, once, with the material of a face that it bounds.
    pub(crate) fn polygon_edges(&self) -> &Primitives<2> {
        cached(&self.shared.polygon_edges, || polygon_edges(self.data()))
    }

    /// What to frame, if that is not all of it.
    pub(crate) fn bulk(&self) -> Option<&Bulk> {
        cached(&self.bulk, || Bulk::find(self)).as_ref()
    }
}

/// `OnceLock::get_or_init` with the work outside the lock. A rayon worker that waited inside it
/// could pick up a task that asks for the same value, and wait for itself.
fn cached<T>(cache: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cache.get().unwrap_or_else(|| {
        let value = compute();
        cache.get_or_init(|| value)
    })
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh")
            .field("triangles", &self.triangle_count())
            .field("lines", &self.line_count())
            .field("points", &self.point_count())
            .field("bounds", &self.bounds())
            .finish_non_exhaustive()
    }
}

fn polygon_edges(mesh: &MeshData) -> Primitives<2> {
    let mut edges: Vec<([u32; 2], u32)> = (mesh.triangles.indices.par_iter().enumerate())
        .flat_map_iter(|(triangle, corners)| {
            let diagonals = mesh.diagonals.get(triangle).copied().unwrap_or(0);
            let material = mesh.triangles.materials.get(triangle).copied().unwrap_or(0);
            (0..3).filter(move |k| diagonals >> k & 1 == 0).map(move |k| {
                let (a, b) = (corners[k], corners[(k + 1) % 3]);
                ([a.min(b), a.max(b)], material)
            })
        })
        .collect();
    edges.par_sort_unstable();
    edges.dedup_by_key(|(ends, _)| *ends);
    let (indices, materials) = edges.into_iter().unzip();
    Primitives { indices, materials }
}

fn check_indices(indices: &[u32], count: usize, name: &str) -> Result<()> {
    let largest =
        indices.par_chunks(CHUNK).map(|chunk| chunk.iter().fold(0, |a, &b| b.max(a))).max();
    if let Some(index) = largest {
        ensure!(
            (index as usize) < count,
            "{name} index {index} is out of range: there are {count}"
        );
    }
    Ok(())
}

fn all_finite(numbers: &[f32]) -> bool {
    // No early exit inside a chunk, so that the loop is vectorized.
    numbers.par_chunks(CHUNK).all(|chunk| chunk.iter().fold(true, |all, n| all & n.is_finite()))
}

fn bounds_of(positions: &[[f32; 3]]) -> [Vec3; 2] {
    const EMPTY: [Vec3; 2] = [Vec3::INFINITY, Vec3::NEG_INFINITY];
    let join = |a: [Vec3; 2], b: [Vec3; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    positions
        .par_chunks(CHUNK)
        .map(|chunk| chunk.iter().map(|&p| [Vec3::from(p); 2]).fold(EMPTY, join))
        .reduce(|| EMPTY, join)
}
