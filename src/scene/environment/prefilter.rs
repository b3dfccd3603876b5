//! The convolution of a panorama with GGX lobes, for a view along the normal.
//!
//! Importance sampling would turn a sun into a pattern of spots, and the plain sum would take
//! seconds. So the sum is taken as Barnes and Hut take that of gravity: over a quadtree, in which a
//! cell stands for all its pixels where the lobe changes little across it.

use std::f32::consts::PI;

use glam::Vec3;

use super::panorama::{Grid, Panorama};
use super::{LUMINANCE, octahedron};
use crate::parallel;
use crate::simd::math::at_least;
use crate::simd::*;

/// The rows of the tree's leaves, and of its roots.
const LEAF_ROWS: usize = Panorama::LEAST_HEIGHT;
const ROOT_ROWS: usize = 8;

/// A cell is opened if it is larger than this share of its distance, or of the lobe's width.
const OPENING_RATIO: f32 = 0.6;

/// The side of a block of texels, which fills a vector.
const BLOCK: usize = 4;

#[derive(Clone, Copy, Default)]
struct Cell {
    /// Where its light comes from, on average.
    direction: Vec3,
    /// Radiance times solid angle.
    light: Vec3,
    solid_angle: f32,
}

/// The cells of each depth, the roots first. Cell k has the children 4k to 4k + 3.
struct Quadtree(Vec<Vec<Cell>>);

/// An octahedral map of each side. Their roughnesses rise evenly to 1.
pub fn blur<const N: usize>(panorama: &Panorama, sides: [usize; N]) -> Vec<Vec<Vec3>> {
    let tree = &Quadtree::new(panorama);
    let mut maps = sides.map(|side| vec![Vec3::ZERO; side * side]);
    let bands = maps.iter_mut().zip(sides).zip(1..).flat_map(|((map, side), step)| {
        let roughness = step as f32 / N as f32;
        let bands = map.chunks_mut(side * BLOCK).zip((0..).step_by(BLOCK));
        bands.map(move |(band, top)| (band, top, side, roughness * roughness))
    });
    parallel::for_each(bands, |(band, top, side, alpha)| {
        let (mut cells, mut open) = Default::default();
        for left in (0..side).step_by(BLOCK) {
            let normals: [Vec3; LANES] = std::array::from_fn(|lane| {
                octahedron::direction([left + lane % BLOCK, top + lane / BLOCK], side)
            });
            tree.cut(&normals, alpha, &mut open, &mut cells);
            let colors = dispatch!(SimdLevel::for_loading(), simd => convolve(simd, &normals, alpha, &cells));
            for (lane, color) in colors.into_iter().enumerate() {
                band[lane / BLOCK * side + left + lane % BLOCK] = color;
            }
        }
    });
    maps.into()
}

/// For each normal, the mean of the cells' radiance, weighted by D(h) n·l.
#[simd]
fn convolve<S: Simd>(
    simd: S,
    normals: &[Vec3; LANES],
    alpha: f32,
    cells: &[&Cell],
) -> [Vec3; LANES] {
    let normals = V3(each!(k in 0..3 => F32::from_fn(simd, |lane| normals[lane][k])));
    let (mut light, mut total) = (V3::splat(simd, Vec3::ZERO), F32::splat(simd, 0.0));
    for cell in cells {
        let n_dot_l = at_least(normals.dot(V3::splat(simd, cell.direction)), 0.0);
        // GGX is α² over the square of this, since (n·h)² = (1 + n·l) / 2.
        let root = n_dot_l * ((alpha * alpha - 1.0) / 2.0) + (alpha * alpha + 1.0) / 2.0;
        let weight = n_dot_l / (root * root);
        light = light + V3::splat(simd, cell.light) * weight;
        total += weight * cell.solid_angle;
    }
    let mean = light * total.recip();
    std::array::from_fn(|lane| mean.lane(lane))
}

impl Quadtree {
    fn new(panorama: &Panorama) -> Self {
        let (grid, factor) = (Grid::new(panorama.height()), panorama.height() / LEAF_ROWS);
        let pixel = |[x, y]: [usize; 2]| {
            let (direction, solid_angle) = (grid.direction([x, y]), grid.area(y));
            Cell { direction, light: panorama.at([x, y]) * solid_angle, solid_angle }
        };
        let leaves = parallel::map(0..2 * ROOT_ROWS * ROOT_ROWS, |root| -> Vec<_> {
            const SIDE: usize = LEAF_ROWS / ROOT_ROWS;
            let leaf = |k: usize| {
                // Morton order: the bits of x and y take turns.
                let [x, y] = each!(axis in 0..2 => (0..SIDE.ilog2() as usize).fold(0, |at, bit| at | (k >> (2 * bit + axis) & 1) << bit));
                let [x, y] = [root % (2 * ROOT_ROWS) * SIDE + x, root / (2 * ROOT_ROWS) * SIDE + y];
                let rows = y * factor..(y + 1) * factor;
                merge(rows.flat_map(|y| (x * factor..(x + 1) * factor).map(move |x| pixel([x, y]))))
            };
            (0..SIDE * SIDE).map(leaf).collect()
        });
        let mut depths = vec![leaves.concat()];
        while depths[0].len() > 2 * ROOT_ROWS * ROOT_ROWS {
            depths.insert(
                0,
                depths[0].chunks(4).map(|children| merge(children.iter().copied())).collect(),
            );
        }
        Self(depths)
    }

    /// Sets `cells` to those that stand for the whole panorama, as these normals see it. `lists` is
    /// scratch memory.
    fn cut<'a>(
        &'a self,
        normals: &[Vec3; LANES],
        alpha: f32,
        lists: &mut [Vec<u32>; 2],
        cells: &mut Vec<&'a Cell>,
    ) {
        let middle = normals.iter().sum::<Vec3>().normalize();
        let radius = normals.iter().map(|normal| normal.distance(middle)).fold(0.0, f32::max);
        let lobe_width = (1.5 * alpha).min(0.6);
        // The families to look at, at this depth and at the next.
        let [open, next] = lists;
        open.splice(.., 0..self.0[0].len() as u32 / 4);
        cells.clear();
        for (depth, all) in self.0.iter().enumerate() {
            let rows = ROOT_ROWS << depth;
            let reach = PI / rows as f32 / OPENING_RATIO;
            // Cells are opened above this cosine: within that chord of the block's rim, or, for a
            // wide lobe, wherever they may be above the horizon.
            let near = match rows < LEAF_ROWS && reach > lobe_width {
                true if alpha > 0.3 => -0.5,
                true => 1.0 - (radius + reach) * (radius + reach) / 2.0,
                false => f32::INFINITY,
            };
            // Each cell is written to both lists and kept in one at most, which needs no branch.
            let (mut opened, mut kept) = (0, cells.len());
            next.resize(4 * open.len(), 0);
            cells.resize(kept + 4 * open.len(), &all[0]);
            for &family in &*open {
                for (number, cell) in (4 * family..).zip(&all.as_chunks::<4>().0[family as usize]) {
                    let cosine = cell.direction.dot(middle);
                    (next[opened], cells[kept]) = (number, cell);
                    opened += usize::from(cosine > near);
                    kept += usize::from((cosine <= near) & (cosine > -radius));
                }
            }
            next.truncate(opened);
            cells.truncate(kept);
            std::mem::swap(open, next);
        }
    }
}

/// The cell that stands for these.
fn merge(cells: impl Iterator<Item = Cell>) -> Cell {
    let sum = cells.fold(Cell::default(), |sum, Cell { direction, light, solid_angle }| Cell {
        // A black cell lies at its centre.
        direction: sum.direction + direction * (light.dot(LUMINANCE) + solid_angle * 1e-9),
        light: sum.light + light,
        solid_angle: sum.solid_angle + solid_angle,
    });
    Cell { direction: sum.direction.normalize(), ..sum }
}
