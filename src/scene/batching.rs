//! Static batching. A draw takes more memory than a copy of a tiny part would, so consecutive
//! instances of such parts are drawn from one transformed copy.

use super::instance::{Placement, normal_matrix, transform_normal};
use super::part::{Attribute, MeshData, Primitives};

const MOST_VERTICES: usize = 64;
const MOST_PRIMITIVES: usize = 2 * MOST_VERTICES;

/// A batch ends at this many vertices, which leaves its box of some use for culling.
const BATCH_VERTICES: usize = 1 << 16;

/// Small parts in their mesh's coordinates, joined.
#[derive(Default)]
pub(super) struct StaticBatch(MeshData);

impl StaticBatch {
    /// Whether a part is small, has one value of each attribute for each vertex, and needs nothing
    /// else of its transform.
    pub fn takes(part: &MeshData) -> bool {
        part.positions.len() <= MOST_VERTICES
            && part.counts().iter().sum::<usize>() <= MOST_PRIMITIVES
            && part.normals.iter().all(|normals| normals.corners.is_none())
            && part.uvs.iter().flatten().all(|uvs| uvs.corners.is_none())
            && part.diagonals.is_empty()
            && part.tangents.is_none()
            && !part.is_volume
    }

    /// Points are lit if their part has normals, so they join only parts that agree on that.
    pub fn has_room_for(&self, part: &MeshData) -> bool {
        let has_points = self.0.points.len() + part.points.len() > 0;
        self.0.positions.len() < BATCH_VERTICES
            && (!has_points || self.0.normals.is_some() == part.normals.is_some())
    }

    pub fn add(&mut self, part: &MeshData, placement: &Placement) {
        let (first, batch) = (self.0.positions.len(), &mut self.0);
        (batch.has_downward_v, batch.up) = (part.has_downward_v, part.up);
        batch.positions.extend(part.positions.iter().map(|&p| placement.apply(p).to_array()));
        if let Some(normals) = &part.normals {
            let matrix = normal_matrix(placement.transform.matrix3);
            let turned = normals.values.iter().map(|&normal| transform_normal(&matrix, normal));
            padded(&mut batch.normals, first).extend(turned);
        }
        for (all, more) in batch.uvs.iter_mut().zip(&part.uvs) {
            more.iter().for_each(|more| padded(all, first).extend(&more.values));
        }
        if let Some(colors) = &part.colors {
            batch.colors.get_or_insert_default().extend(colors);
        }
        append(&mut batch.triangles, &part.triangles, first as u32);
        append(&mut batch.lines, &part.lines, first as u32);
        append(&mut batch.points, &part.points, first as u32);
    }

    /// The arrays so far, if there are any. The batch starts anew.
    pub fn take(&mut self) -> Option<MeshData> {
        let mut data = std::mem::take(&mut self.0);
        let len = data.positions.len();
        data.normals.iter_mut().for_each(|normals| normals.values.resize(len, [0.0; 3]));
        data.uvs.iter_mut().flatten().for_each(|uvs| uvs.values.resize(len, [0.0; 2]));
        (len > 0).then_some(data)
    }
}

/// An attribute's values, with zeros for those of the first `len` vertices that have none.
fn padded<const N: usize>(attribute: &mut Option<Attribute<N>>, len: usize) -> &mut Vec<[f32; N]> {
    let values = &mut attribute.get_or_insert_default().values;
    values.resize(len, [0.0; N]);
    values
}

fn append<const N: usize>(all: &mut Primitives<N>, more: &Primitives<N>, first_vertex: u32) {
    all.indices.extend(more.indices.iter().map(|corners| corners.map(|k| k + first_vertex)));
    all.materials.extend((0..more.len()).map(|primitive| more.material(primitive)));
}
