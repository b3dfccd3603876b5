//! A mesh's arrays for the caller, as if every instance were a copy.

use glam::{DMat3, DVec3};

use super::instance::{Instance, normal_matrix, transform_normal};
use super::part::{Attribute, MeshData, Primitives};
use super::{Color, Mesh};

impl Mesh {
    /// The vertices, in the file's coordinates. A part that the file places several times comes as
    /// often. A vertex that nothing uses has the position of one that is used.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        let placed = self.instances().iter().flat_map(|instance| instance.positions().iter());
        placed.map(|position| position.as_dvec3() + self.origin())
    }

    /// The triangles as indices of [`positions`](Self::positions), counter-clockwise seen from the
    /// front, in the order of their [ids](crate::Buffers::ids).
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.indices(|part| &part.triangles)
    }

    /// The line segments, likewise.
    pub fn lines(&self) -> impl Iterator<Item = [u32; 2]> {
        self.indices(|part| &part.lines)
    }

    /// The vertices that are drawn as points.
    pub fn points(&self) -> impl Iterator<Item = u32> {
        self.indices(|part| &part.points).map(|[vertex]| vertex)
    }

    /// For each triangle, its index into [`materials`](Self::materials).
    pub fn triangle_materials(&self) -> impl Iterator<Item = usize> {
        let lists = self.instances().iter().map(|instance| &instance.part.data().triangles);
        lists.flat_map(|list| (0..list.len()).map(|triangle| list.material(triangle) as usize))
    }

    /// For each triangle, the unit normals at its corners. Zero stands for the triangle's own.
    pub fn triangle_normals(&self) -> impl Iterator<Item = [[f32; 3]; 3]> {
        self.instances().iter().flat_map(|instance| {
            let (part, transform) = (instance.part.data(), normal_transform(instance));
            at_corners(part, part.normals.as_ref()).map(move |normals| normals.map(&transform))
        })
    }

    /// For each point, its unit normal, or zero.
    pub fn point_normals(&self) -> impl Iterator<Item = [f32; 3]> {
        self.instances().iter().flat_map(|instance| {
            let (part, transform) = (instance.part.data(), normal_transform(instance));
            let normals = part.vertex_normals();
            let normal =
                move |&[k]: &[u32; 1]| normals.map_or([0.0; 3], |n| transform(n[k as usize]));
            part.points.indices.iter().map(normal)
        })
    }

    /// For each triangle, the texture coordinates of set 0 or 1 at its corners, as the file gives
    /// them. They are zero where it gives none.
    pub fn triangle_uvs(&self, set: usize) -> impl Iterator<Item = [[f32; 2]; 3]> {
        let parts = self.instances().iter().map(|instance| instance.part.data());
        parts.flat_map(move |part| at_corners(part, part.uvs.get(set).and_then(Option::as_ref)))
    }

    /// The colour of each vertex, if the mesh has vertex colours.
    pub fn colors(&self) -> Option<impl Iterator<Item = Color>> {
        let packed =
            self.instances().iter().flat_map(|one| one.part.data().colors.iter().flatten());
        self.has_colors().then_some(packed.map(|color| {
            let [red, green, blue, alpha] = color.map(|level| f32::from(level) / 65535.0);
            Color::linear(red, green, blue).with_alpha(alpha)
        }))
    }

    fn indices<const N: usize>(
        &self,
        list: fn(&MeshData) -> &Primitives<N>,
    ) -> impl Iterator<Item = [u32; N]> {
        let mut next = 0;
        self.instances().iter().flat_map(move |instance| {
            let (part, first) = (instance.part.data(), next);
            next += part.positions.len() as u32;
            list(part).indices.iter().map(move |corners| corners.map(|vertex| first + vertex))
        })
    }
}

/// Takes a part's normals to the mesh's coordinates.
fn normal_transform(instance: &Instance) -> impl Fn([f32; 3]) -> [f32; 3] + use<> {
    let matrix: Option<DMat3> = instance.placement.map(|p| normal_matrix(p.transform.matrix3));
    move |normal| matrix.map_or(normal, |matrix| transform_normal(&matrix, normal))
}

fn at_corners<'a, const N: usize>(
    part: &'a MeshData,
    attribute: Option<&'a Attribute<N>>,
) -> impl Iterator<Item = [[f32; N]; 3]> {
    let own = attribute.and_then(|attribute| attribute.corners.as_ref());
    let value = move |index: u32| attribute.map_or([0.0; N], |all| all.values[index as usize]);
    own.unwrap_or(&part.triangles.indices).iter().map(move |corners| corners.map(value))
}
