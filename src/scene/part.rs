//! One set of vertex and index arrays: checked once when it is made, so that no later stage has to.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, Vec3};

use super::bounds::{self, NO_BOUNDS, union};
use super::edges::polygon_edges;
use crate::error::{Error, Result, bail, ensure};
use crate::parallel::{self, CHUNK, cached};

/// The most triangles, lines and points in one mesh, taken together.
pub(crate) const MAX_PRIMITIVES: usize = 200_000_000;

/// Arrays that are stored once, however often a mesh places them.
pub(crate) struct Part {
    data: MeshData,
    bounds: [Vec3; 2],
    cluster_bounds: Vec<[Vec3; 2]>,
    polygon_edges: OnceLock<Primitives<2>>,
}

/// The axis that a file format takes to be up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// +y, as in OBJ, PLY and glTF.
    #[default]
    Y,
    /// +z, as in STL and 3MF.
    Z,
    /// +x, which a COLLADA or an FBX file may ask for.
    X,
}

/// The kinds of primitive, in the order in which a mesh numbers them. As a number, each is an index
/// into [`MeshData::counts`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Topology {
    Triangles,
    Lines,
    Points,
}

impl Axis {
    pub(crate) fn direction(self) -> DVec3 {
        match self {
            Self::X => DVec3::X,
            Self::Y => DVec3::Y,
            Self::Z => DVec3::Z,
        }
    }
}

impl Topology {
    pub const ALL: [Self; 3] = [Self::Triangles, Self::Lines, Self::Points];
}

/// A mesh's arrays. Inside a [`Part`], every index is in range, every number that an index reaches
/// is finite, and every position is one that is drawn.
#[derive(Clone, Default)]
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
    /// As in glTF: a unit vector towards the right of the normal map's image, and the sign that
    /// makes normal × tangent point to its top. Without them, each face takes its own.
    pub tangents: Option<Attribute<4>>,
    pub triangles: Primitives<3>,
    pub lines: Primitives<2>,
    pub points: Primitives<1>,
    /// Per triangle, bit `k` is set if the edge from corner `k` to the next only divides a polygon.
    /// Empty if no edge does.
    pub diagonals: Vec<u8>,
    pub up: Axis,
    /// Its maker knows that every position is drawn, which spares a search for those that are not.
    pub uses_all_positions: bool,
    /// The reader joined vertices that the file repeats for each triangle. It has one material.
    pub is_welded: bool,
    /// Its v runs down an image, as in glTF. That counts where there is no map to say so.
    pub has_downward_v: bool,
    /// Its material has a thickness, which is measured in the part's own units.
    pub is_volume: bool,
}

/// Values at the corners of triangles. As in OBJ they may have indices of their own, which spares
/// the readers a search for equal corners.
#[derive(Clone, Default)]
pub(crate) struct Attribute<const N: usize> {
    pub values: Vec<[f32; N]>,
    /// Indices into `values` for each triangle. With `None` there is a value for each position,
    /// and lines and points have the attribute too.
    pub corners: Option<Vec<[u32; 3]>>,
}

/// Primitives of `N` corners each, in file order.
#[derive(Clone, Default)]
pub(crate) struct Primitives<const N: usize> {
    pub indices: Vec<[u32; N]>,
    /// The material of all primitives, or an offset to each entry of `materials`.
    pub base_material: u32,
    /// For each primitive, or empty.
    pub materials: Vec<u32>,
}

impl<const N: usize> Primitives<N> {
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    /// The index of a primitive's material in the mesh.
    pub fn material(&self, primitive: usize) -> u32 {
        self.base_material + self.materials.get(primitive).unwrap_or(&0)
    }

    fn check(&self, position_count: usize) -> Result<()> {
        check_indices(self.indices.as_flattened(), position_count, "vertex")?;
        let one_each = self.materials.is_empty() || self.materials.len() == self.len();
        ensure!(one_each, "{} material indices for {} faces", self.materials.len(), self.len());
        Ok(())
    }

    fn check_materials(&self, count: usize) -> Result<()> {
        check_indices(&[self.base_material], count, "material")?;
        check_indices(&self.materials, count - self.base_material as usize, "material")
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
    /// The numbers of triangles, lines and points.
    pub fn counts(&self) -> [usize; 3] {
        [self.triangles.len(), self.lines.len(), self.points.len()]
    }

    /// The normals, if there is one for each position. Only then do points have any.
    pub fn vertex_normals(&self) -> Option<&[[f32; 3]]> {
        self.normals.as_ref().filter(|normals| normals.corners.is_none()).map(|n| &n.values[..])
    }

    /// A primitive's vertices and its material. A line or a point repeats its last vertex.
    pub(super) fn primitive(&self, topology: Topology, number: usize) -> ([u32; 3], usize) {
        fn of<const N: usize>(list: &Primitives<N>, number: usize) -> ([u32; 3], usize) {
            let vertices = std::array::from_fn(|k| list.indices[number][k.min(N - 1)]);
            (vertices, list.material(number) as usize)
        }
        match topology {
            Topology::Triangles => of(&self.triangles, number),
            Topology::Lines => of(&self.lines, number),
            Topology::Points => of(&self.points, number),
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let count: usize = self.counts().iter().sum();
        ensure!(count > 0, "nothing to draw: there are no faces, lines or points");
        if count > MAX_PRIMITIVES {
            let cause =
                format!("{count} triangles, lines and points; the limit is {MAX_PRIMITIVES}");
            return Err(Error::limit(cause));
        }
        let positions = self.positions.len();
        self.triangles.check(positions)?;
        self.lines.check(positions)?;
        self.points.check(positions)?;
        let colors = self.colors.as_ref().map_or(positions, Vec::len);
        ensure!(colors == positions, "{colors} colours for {positions} positions");
        let flags = self.diagonals.len();
        ensure!(flags == 0 || flags == self.triangles.len(), "a triangle lacks edge flags");
        self.normals.iter().try_for_each(|normals| normals.check(self, "normal"))?;
        self.tangents.iter().try_for_each(|tangents| tangents.check(self, "tangent"))?;
        self.uvs.iter().flatten().try_for_each(|uvs| uvs.check(self, "uv"))
    }

    /// Moves positions that nothing uses onto one that is used. Bounds and framing can then read
    /// the plain array, and no index has to change.
    fn hide_unused_positions(&mut self) -> Result<()> {
        let corners = [
            self.triangles.indices.as_flattened(),
            self.lines.indices.as_flattened(),
            self.points.indices.as_flattened(),
        ];
        let Some(used) = crate::memory::zeroed::<AtomicBool>(self.positions.len()) else {
            return Err(Error::limit("not enough memory for the mesh"));
        };
        parallel::for_each(corners.into_iter().flat_map(|list| list.chunks(CHUNK)), |chunk| {
            chunk.iter().for_each(|&index| used[index as usize].store(true, Relaxed));
        });
        let stand_in = self.positions[used.iter().position(|used| used.load(Relaxed)).unwrap_or(0)];
        parallel::for_each(
            self.positions.chunks_mut(CHUNK).zip(used.chunks(CHUNK)),
            |(positions, used)| {
                let unused = positions.iter_mut().zip(used).filter(|(_, used)| !used.load(Relaxed));
                unused.for_each(|(position, _)| *position = stand_in);
            },
        );
        Ok(())
    }
}

impl Part {
    /// Checks all of `data` but its material indices.
    pub fn new(mut data: MeshData) -> Result<Self> {
        data.check()?;
        if !data.uses_all_positions {
            data.hide_unused_positions()?;
        }
        let cluster_bounds =
            bounds::of_clusters(&data.positions).filter(|_| data.origin.is_finite());
        let Some(cluster_bounds) = cluster_bounds else {
            bail!("a position is not a finite number")
        };
        let bounds = cluster_bounds.iter().copied().fold(NO_BOUNDS, union);
        Ok(Self { data, bounds, cluster_bounds, polygon_edges: OnceLock::new() })
    }

    pub fn data(&self) -> &MeshData {
        &self.data
    }

    /// The least and the greatest corner of the box around the positions.
    pub fn bounds(&self) -> [Vec3; 2] {
        self.bounds
    }

    /// The same for each [cluster](bounds::CLUSTER) of them.
    pub fn cluster_bounds(&self) -> &[[Vec3; 2]] {
        &self.cluster_bounds
    }

    /// See [`polygon_edges`].
    pub fn polygon_edges(&self) -> &Primitives<2> {
        cached(&self.polygon_edges, || polygon_edges(&self.data))
    }

    pub(super) fn check_materials(&self, count: usize) -> Result<()> {
        self.data.triangles.check_materials(count)?;
        self.data.lines.check_materials(count)?;
        self.data.points.check_materials(count)
    }

    /// A copy with the second and the third corner of each triangle exchanged.
    pub(super) fn with_reversed_winding(&self) -> Self {
        let mut data = self.data.clone();
        let normals = data.normals.as_mut().and_then(|normals| normals.corners.as_mut());
        let uvs = data.uvs.iter_mut().flatten().filter_map(|uvs| uvs.corners.as_mut());
        let tangents = data.tangents.as_mut().and_then(|tangents| tangents.corners.as_mut());
        for corners in
            uvs.chain(normals).chain(tangents).chain([&mut data.triangles.indices]).flatten()
        {
            corners.swap(1, 2);
        }
        data.diagonals.iter_mut().for_each(|edges| *edges = edges.reverse_bits() >> 5);
        let cluster_bounds = self.cluster_bounds.clone();
        Self { data, bounds: self.bounds, cluster_bounds, polygon_edges: OnceLock::new() }
    }
}

fn check_indices(indices: &[u32], count: usize, name: &str) -> Result<()> {
    let is_outside = |&index: &u32| index as usize >= count;
    let largest = || indices.iter().max().unwrap_or(&0);
    ensure!(
        !parallel::any(indices, is_outside),
        "{name} index {} is out of range: there are {count}",
        largest()
    );
    Ok(())
}

fn all_finite(numbers: &[f32]) -> bool {
    !parallel::any(numbers, |number| !number.is_finite())
}
