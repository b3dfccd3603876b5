//! The edges of a mesh's polygons, as lines.

use super::adjacency::{Adjacency, BLOCK, Groups};
use super::part::{MeshData, Primitives};
use crate::parallel;

/// Each edge of the file's own polygons, once, with the first material of the faces that it bounds.
/// They are ordered by their lower vertex in the file, and then by the higher.
pub(super) fn polygon_edges(mesh: &MeshData) -> Primitives<2> {
    if mesh.is_welded {
        let sides = |&[a, b, c]: &[u32; 3]| [[a, b], [a, c], [b, c]];
        let sides: Vec<_> = mesh.triangles.indices.iter().map(sides).collect();
        return Primitives { indices: sides.into_flattened(), ..Primitives::default() };
    }
    let (triangles, adjacency) = (&mesh.triangles, Adjacency::new(&mesh.triangles.indices));
    let blocks = parallel::map(mesh.positions.chunks(BLOCK).enumerate(), |(block, vertices)| {
        let block = adjacency.block(block, vertices.len());
        let mut pairs = Vec::with_capacity(3 * block.numbers.len());
        // Each edge goes under its lower vertex. Its higher one and its material make one number.
        for &triangle in &block.numbers {
            let corners = triangles.indices[triangle as usize];
            let diagonals = mesh.diagonals.get(triangle as usize).copied().unwrap_or(0);
            let material = triangles.materials.get(triangle as usize).copied().unwrap_or(0);
            for k in (0..3).filter(|k| diagonals >> k & 1 == 0) {
                let (a, b) = (corners[k], corners[(k + 1) % 3]);
                let lower = a.min(b).wrapping_sub(block.first_vertex);
                if (lower as usize) < vertices.len() {
                    pairs.push((lower, u64::from(a.max(b)) << 32 | u64::from(material)));
                }
            }
        }
        let (mut groups, mut edges) =
            (Groups::new(vertices.len(), &pairs), Primitives::<2>::default());
        for (key, vertex) in (0..vertices.len()).zip(block.first_vertex..) {
            let (ends, mut last) = (groups.get_mut(key), None);
            ends.sort_unstable();
            for (end, material) in ends.iter().map(|&end| ((end >> 32) as u32, end as u32)) {
                if last.replace(end) != Some(end) {
                    edges.indices.push([vertex, end]);
                    edges.materials.extend((!triangles.materials.is_empty()).then_some(material));
                }
            }
        }
        edges
    });
    let indices = blocks.iter().map(|block| &block.indices[..]).collect::<Vec<_>>().concat();
    let materials = blocks.into_iter().flat_map(|block| block.materials).collect();
    Primitives { indices, base_material: triangles.base_material, materials }
}
