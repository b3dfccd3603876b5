//! Making a mesh from slices.

use super::assembly::Assembly;
use super::material::AlphaMode;
use super::part::{Attribute, MeshData, Part};
use super::{Color, Material, Mesh, normals};
use crate::error::Result;

/// Collects a mesh's arrays; [`build`](Self::build) checks them. Start with [`Mesh::builder`].
///
/// ```
/// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
/// let mesh = rastrum::Mesh::builder(&corners).triangles(&[[0, 1, 2]]).build()?;
/// assert_eq!(mesh.triangle_count(), 1);
/// # Ok::<(), rastrum::Error>(())
/// ```
#[must_use]
pub struct MeshBuilder {
    data: MeshData,
    materials: Vec<Material>,
}

impl Mesh {
    /// Starts a mesh from its vertex positions.
    pub fn builder(positions: &[[f32; 3]]) -> MeshBuilder {
        let data = MeshData { positions: positions.to_vec(), ..MeshData::default() };
        MeshBuilder { data, materials: Vec::new() }
    }
}

impl MeshBuilder {
    /// Triangles, as indices of positions, counter-clockwise seen from the front.
    pub fn triangles(mut self, triangles: &[[u32; 3]]) -> Self {
        self.data.triangles.indices = triangles.to_vec();
        self
    }

    /// Line segments, as indices of positions. They use the first material.
    pub fn lines(mut self, lines: &[[u32; 2]]) -> Self {
        self.data.lines.indices = lines.to_vec();
        self
    }

    /// Points, as indices of positions. They use the first material.
    pub fn points(mut self, points: &[u32]) -> Self {
        self.data.points.indices = points.iter().map(|&index| [index]).collect();
        self
    }

    /// A normal for each position. Without them, the surface is smooth across edges that are
    /// flatter than 30°. Where one is zero, each face takes its own.
    pub fn normals(mut self, normals: &[[f32; 3]]) -> Self {
        let unit = |&normal: &[f32; 3]| glam::Vec3::from(normal).normalize_or_zero().to_array();
        let values = normals.iter().map(unit).collect();
        self.data.normals = Some(Attribute { values, corners: None });
        self
    }

    /// Texture coordinates for each position. v = 0 is a texture's bottom row.
    pub fn uvs(mut self, uvs: &[[f32; 2]]) -> Self {
        self.data.uvs[0] = Some(Attribute { values: uvs.to_vec(), corners: None });
        self
    }

    /// A second set, for maps that [ask for it](crate::TextureMap::on_second_uvs).
    pub fn second_uvs(mut self, uvs: &[[f32; 2]]) -> Self {
        self.data.uvs[1] = Some(Attribute { values: uvs.to_vec(), corners: None });
        self
    }

    /// A colour for each position. It multiplies the material's.
    pub fn colors(mut self, colors: &[Color]) -> Self {
        let pack = |color: &Color| color.to_linear().map(|c| (c * 65535.0 + 0.5) as u16);
        self.data.colors = Some(colors.iter().map(pack).collect());
        self
    }

    /// One material for everything.
    pub fn material(self, material: Material) -> Self {
        self.materials([material], &[])
    }

    /// Several materials, and the index of one for each triangle.
    pub fn materials(
        mut self,
        materials: impl IntoIterator<Item = Material>,
        of_triangle: &[u32],
    ) -> Self {
        self.materials = materials.into_iter().collect();
        self.data.triangles.materials = of_triangle.to_vec();
        self
    }

    /// The mesh, or an error if an index is out of range, lengths disagree, a number is not
    /// finite, or there is nothing to draw.
    pub fn build(self) -> Result<Mesh> {
        let Self { mut data, mut materials } = self;
        if materials.is_empty() {
            materials.push(Material::stand_in(data.colors.is_some()));
        }
        if data.colors.iter().flatten().any(|&[.., alpha]| alpha < u16::MAX) {
            materials.iter_mut().for_each(|material| material.alpha_mode = AlphaMode::Blend);
        }
        if data.normals.is_none() {
            data.check()?;
            data.normals = normals::by_crease_angle(&data.positions, &data.triangles.indices);
        }
        Mesh::new(Assembly::of_part(Part::new(data)?), materials)
    }
}

impl std::fmt::Debug for MeshBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MeshBuilder").finish_non_exhaustive()
    }
}
