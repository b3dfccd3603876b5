//! The edges of a mesh's polygons, as lines.

use super::adjacency::{Adjacency, BLOCK};
use super::part::{MeshData, Primitives};
use crate::{memory, parallel};

/// Each edge of the file's own polygons, once, with the first material of the faces that it bounds.
/// They are ordered by their lower vertex, and then by the higher.
pub(super) fn polygon_edges(mesh: &MeshData) -> Primitives<2> {
    let (triangles, adjacency) = (&mesh.triangles, Adjacency::new(&mesh.triangles.indices));
    let blocks = parallel::map(mesh.positions.chunks(BLOCK).enumerate(), |(block, vertices)| {
        let block = adjacency.block(block, vertices.len());
        let (mut edges, mut ends) = (Primitives::<2>::default(), Vec::new());
        block.for_each_vertex(&vec![true; vertices.len()], |vertex, corners| {
            let vertex = block.first_vertex + vertex as u32;
            ends.clear();
            for (triangle, k) in corners.iter().map(|&c| (c as usize / 3, c as usize % 3)) {
                let diagonals = mesh.diagonals.get(triangle).copied().unwrap_or(0);
                let material = triangles.materials.get(triangle).copied().unwrap_or(0);
                for (edge, end) in [(k, (k + 1) % 3), ((k + 2) % 3, (k + 2) % 3)] {
                    let end = triangles.indices[triangle][end];
                    if end >= vertex && diagonals >> edge & 1 == 0 {
                        ends.push(u64::from(end) << 32 | u64::from(material));
                    }
                }
            }
            ends.sort_unstable();
            ends.dedup_by_key(|end| *end >> 32);
            edges.indices.extend(ends.iter().map(|end| [vertex, (end >> 32) as u32]));
            if !triangles.materials.is_empty() {
                edges.materials.extend(ends.iter().map(|&end| end as u32));
            }
        });
        edges
    });
    let mut indices = Vec::with_capacity(blocks.iter().map(Primitives::len).sum());
    memory::prefer_huge_pages(&mut indices);
    blocks.iter().for_each(|block| indices.extend(&block.indices));
    let materials = blocks.into_iter().flat_map(|block| block.materials).collect();
    Primitives { indices, base_material: triangles.base_material, materials }
}
