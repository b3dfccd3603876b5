//! Which triangles meet at each vertex.
//!
//! Triangles are first binned by the blocks of vertices that they use. Each block is then a task of
//! its own, whose counters stay in the cache and need no atomics.

use crate::parallel::{self, CHUNK};
use crate::simd::each;

/// The vertices in a block.
pub(super) const BLOCK: usize = 1 << 13;

pub(super) struct Adjacency<'a> {
    triangles: &'a [[u32; 3]],
    /// For each chunk of triangles: the first block that it uses, and the triangles by block.
    chunks: Vec<(usize, Groups<u32>)>,
}

/// Some consecutive vertices, and the triangles that use any of them.
pub(super) struct Block<'a> {
    pub first_vertex: u32,
    pub vertex_count: usize,
    /// The mesh's triangles, and the numbers of the block's in rising order.
    pub triangles: &'a [[u32; 3]],
    pub numbers: Vec<u32>,
}

impl<'a> Adjacency<'a> {
    pub fn new(triangles: &'a [[u32; 3]]) -> Self {
        let chunks = parallel::map(triangles.chunks(CHUNK).enumerate(), |(chunk, triangles)| {
            let vertices = triangles.as_flattened().iter();
            let (least, most) = vertices.fold((u32::MAX, 0), |(a, b), &k| (a.min(k), b.max(k)));
            let [first, last] = [least, most].map(|vertex| vertex as usize / BLOCK);
            let mut pairs = Vec::with_capacity(triangles.len() * 5 / 4);
            for (corners, number) in triangles.iter().zip((chunk * CHUNK) as u32..) {
                let [a, b, c] = each!(k in 0..3 => corners[k] / BLOCK as u32 - first as u32);
                pairs.push((a, number));
                if (a ^ b) | (a ^ c) != 0 {
                    pairs.extend((b != a).then_some((b, number)));
                    pairs.extend((c != a && c != b).then_some((c, number)));
                }
            }
            (first, Groups::new(last + 1 - first, &pairs))
        });
        Self { triangles, chunks }
    }

    /// The block with this number, which has this many vertices.
    pub fn block(&self, number: usize, vertex_count: usize) -> Block<'a> {
        let lists =
            self.chunks.iter().map(|(first, groups)| groups.get(number.wrapping_sub(*first)));
        let numbers = lists.collect::<Vec<_>>().concat();
        Block {
            first_vertex: (number * BLOCK) as u32,
            vertex_count,
            triangles: self.triangles,
            numbers,
        }
    }
}

impl Block<'_> {
    /// Visits each `wanted` vertex, counted from the block's first, with its corners in rising order.
    /// Corner `3t + k` is triangle `t`'s `k`th.
    pub fn for_each_vertex(&self, wanted: &[bool], mut visit: impl FnMut(usize, &[u32])) {
        if !wanted.contains(&true) {
            return;
        }
        let mut pairs = Vec::new();
        for &triangle in &self.numbers {
            for (vertex, corner) in
                self.triangles[triangle as usize].into_iter().zip(3 * triangle..)
            {
                let vertex = vertex.wrapping_sub(self.first_vertex);
                if wanted.get(vertex as usize) == Some(&true) {
                    pairs.push((vertex, corner));
                }
            }
        }
        let corners = Groups::new(self.vertex_count, &pairs);
        (0..self.vertex_count).filter(|&k| wanted[k]).for_each(|k| visit(k, corners.get(k)));
    }
}

/// Values grouped by a small key, by a stable counting sort.
pub(super) struct Groups<T> {
    /// Where each key's values start, and where the last one's end.
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// From pairs of a key below `keys` and a value.
    pub fn new(keys: usize, pairs: &[(u32, T)]) -> Self {
        let (mut starts, mut values) = (vec![0; keys + 2], vec![T::default(); pairs.len()]);
        // Counts go two places up and cursors one, so that the cursors end where the groups start.
        pairs.iter().for_each(|&(key, _)| starts[key as usize + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        for &(key, value) in pairs {
            let cursor = &mut starts[key as usize + 1];
            (values[*cursor as usize], *cursor) = (value, *cursor + 1);
        }
        starts.pop();
        Self { starts, values }
    }

    pub fn get_mut(&mut self, key: usize) -> &mut [T] {
        &mut self.values[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    /// Empty for a key out of range.
    fn get(&self, key: usize) -> &[T] {
        match self.starts.get(key..) {
            Some(&[start, end, ..]) => &self.values[start as usize..end as usize],
            _ => &[],
        }
    }
}
