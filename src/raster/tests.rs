//! The tiled vector rasterizer against the plain algorithm, on seeded random input.

use glam::{DMat4, DVec2, DVec4};
use proptest::prelude::*;

use super::*;
use crate::scene::part::Primitives;
use crate::simd::*;

/// A corner: x and y in pixels, and depth from 0 (far) to 1 (near).
type Corner = [f32; 3];

struct NoCutouts;

impl<S: Simd> Cutouts<S> for NoCutouts {
    fn test(&mut self, _: S, _: &[[u32; LANES]], _: [&[[f32; LANES]]; 2], solid: &mut [u16]) {
        solid.fill(u16::MAX);
    }
}

/// The whole of rasterizing. For each sample, row by row: the nearest triangle that covers it, or
/// `None` where two are too close in depth to call.
fn plain(triangles: &[[Corner; 3]], size: [u32; 2], samples: usize) -> Vec<Option<u32>> {
    let snap = |at: f32| (f64::from(at) * 256.0).round_ties_even() as i64;
    let nearest = |x: i64, y: i64| {
        let mut hits = vec![(f64::MIN, 0.0, NO_TRIANGLE)];
        for (number, corners) in triangles.iter().enumerate() {
            let p = corners.map(|[x, y, _]| [snap(x), snap(y)]);
            let edge = |k: usize, x: i64, y: i64| {
                let ([x0, y0], [x1, y1]) = (p[(k + 1) % 3], p[(k + 2) % 3]);
                (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
            };
            let area = edge(0, p[0][0], p[0][1]);
            // The top-left rule: a sample on an edge is nudged right, and a little less down.
            let covers = |k| {
                [(0, 0), (1, 0), (0, 1)].map(|(dx, dy)| edge(k, x + dx, y + dy) * area.signum())
                    > [0; 3]
            };
            if area != 0 && (0..3).all(covers) {
                let depth = |x, y| {
                    (0..3)
                        .map(|k| edge(k, x, y) as f64 / area as f64 * f64::from(corners[k][2]))
                        .sum::<f64>()
                };
                let blur =
                    (depth(x + 4, y) - depth(x, y)).abs() + (depth(x, y + 4) - depth(x, y)).abs();
                hits.push((depth(x, y), blur + 2e-6, number as u32));
            }
        }
        hits.sort_by(|a, b| b.0.total_cmp(&a.0));
        hits[1..].iter().all(|other| hits[0].0 - other.0 > hits[0].1 + other.1).then_some(hits[0].2)
    };
    let pixels = (0..i64::from(size[1])).flat_map(|y| (0..i64::from(size[0])).map(move |x| (x, y)));
    let samples = pixels.flat_map(|(x, y)| {
        Grid::pattern(samples)
            .iter()
            .map(move |at| (x * 16 + i64::from(at[0]), y * 16 + i64::from(at[1])))
    });
    samples.map(|(x, y)| nearest(x * 16, y * 16)).collect()
}

/// The same from the real rasterizer, for triangles that go through `to_clip`.
fn fast(
    triangles: &[[Corner; 3]],
    to_clip: DMat4,
    size: [u32; 2],
    samples: usize,
    cap: SimdLevel,
) -> Vec<u32> {
    let primitives = separate(triangles.len());
    let draws = [draw(triangles, &primitives, to_clip, size)];
    let (level, mut bins) = (SimdLevel::best(Some(cap)).1, Bins::default());
    bins.fill(level, Grid::new(size, samples), &draws).unwrap();

    let mut image = vec![[NO_TRIANGLE; 8]; (size[0] * size[1]) as usize];
    let scratch: Pool<(Tile, ZBuffer)> = Pool::default();
    for_each_tile(&bins.grid, [&mut image], &scratch, |(tile, zbuffer), [mut target]| {
        tile.open(&bins, target.tile);
        dispatch!(level, simd => zbuffer.clear(simd, &bins.grid, tile.rect));
        while tile.has_more() {
            let first = tile.load_chunk(level, &bins, &draws);
            dispatch!(level, simd => tile.rasterize(simd, &bins.grid, &draws, first, (&mut NoCutouts, &mut AlphaQueue::default()), zbuffer));
            tile.keep_visible(zbuffer);
            assert!(tile.triangles.len() <= (size[0] * size[1]) as usize * samples);
        }
        let [width, height] = Grid::cell_size(samples);
        for (y, row) in target.rows().enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                let cell = &zbuffer.slots[y / height * CELLS_ACROSS + x / width];
                let slots = &cell[(y % height * width + x % width) * samples..][..samples];
                for (sample, &slot) in pixel.iter_mut().zip(slots) {
                    *sample = tile
                        .triangles
                        .get(slot as usize)
                        .map_or(NO_TRIANGLE, |found| found.primitive);
                }
            }
        }
    });
    image.iter().flat_map(|pixel| &pixel[..samples]).copied().collect()
}

fn separate(count: usize) -> Primitives<3> {
    let indices = (0..count as u32).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    Primitives { indices, ..Primitives::default() }
}

fn draw<'a>(
    triangles: &'a [[Corner; 3]],
    primitives: &'a Primitives<3>,
    to_clip: DMat4,
    size: [u32; 2],
) -> Draw<'a> {
    Draw {
        positions: crate::scene::instance::Positions {
            stored: triangles.as_flattened(),
            placement: None,
        },
        shape: Shape::Triangles(primitives),
        model_to_clip: to_clip,
        viewport: crate::geometry::RasterViewport::centred_on(
            DVec2::from(size.map(f64::from)) / 2.0,
        ),
        scissor: Rect::new([0, 0], size.map(u32::cast_signed)),
        mirrored: false,
        // Either way of handling vertices gets about half of the cases.
        is_in_crowd: triangles.len().is_multiple_of(2),
        has_uvs: false,
        states: vec![RasterState { cull: Cull::None, opacity: Opacity::Opaque }].into(),
    }
}

/// The matrix under which positions are pixels and depths.
fn in_pixels([width, height]: [u32; 2]) -> DMat4 {
    DMat4::from_translation([-f64::from(width) / 2.0, -f64::from(height) / 2.0, 0.0].into())
}

/// Triangles from a fraction of a pixel to the whole guard band, some with their corners on the
/// samples, where the fill rule decides.
fn triangle() -> impl Strategy<Value = [Corner; 3]> {
    let reach = prop::sample::select(&[0.4f32, 2.0, 6.0, 20.0, 70.0, 300.0, 15_000.0][..]);
    let grid = prop::sample::select(&[2.0f32, 16.0, 4096.0][..]);
    let corners = prop::array::uniform3((-1.0f32..1.0, -1.0f32..1.0, 0.0f32..1.0));
    (0.0f32..100.0, 0.0f32..80.0, reach, grid, corners).prop_map(|(x, y, reach, grid, corners)| {
        let place = |at: f32| (at * grid).round() / grid;
        corners.map(|(dx, dy, depth)| [place(x + dx * reach), place(y + dy * reach), depth])
    })
}

fn sample_count() -> impl Strategy<Value = usize> {
    prop::sample::select(&[1, 4, 8][..])
}

proptest! {
    #![proptest_config(crate::testing::seeded(48))]

    #[test]
    fn equals_the_plain_rasterizer(
        triangles in prop::collection::vec(triangle(), 1..60),
        size in (1u32..110, 1u32..90).prop_map(<[u32; 2]>::from),
        samples in sample_count(),
    ) {
        let expected = plain(&triangles, size, samples);
        let undecided = expected.iter().filter(|sample| sample.is_none()).count();
        prop_assert!(undecided <= 4 + expected.len() / 100, "{undecided} samples are too close to call");
        for &level in crate::testing::simd_levels() {
            let actual = fast(&triangles, in_pixels(size), size, samples, level);
            let wrong = (0..actual.len()).find(|&k| expected[k].is_some_and(|id| id != actual[k]));
            prop_assert_eq!(wrong, None, "at {}", level);
        }
    }

    /// Each triangle is drawn alone, so that one cannot hide another's overlap.
    #[test]
    fn a_jittered_clipped_grid_covers_every_sample_once(
        jitter in prop::collection::vec((-0.24f32..0.24, -0.24f32..0.24), 49),
        spacing in prop::sample::select(&[0.6f32, 3.0, 400.0, 1e6][..]),
        samples in sample_count(),
    ) {
        // A tilted wall around the eye: the near plane and the guard band both cut it.
        let corner = |column: usize, row: usize| {
            let (dx, dy) = jitter[row * 7 + column];
            [(column as f32 - 3.0 + dx) * spacing, (row as f32 - 3.0 + dy) * spacing, 0.0]
        };
        let to_clip = DMat4::from_cols(
            DVec4::new(60.0, 0.0, 0.0, 0.2),
            DVec4::new(0.0, 60.0, 0.0, 0.6),
            DVec4::ZERO,
            DVec4::new(0.0, 0.0, 0.3, 1.0),
        );
        let (size, mut counts) = ([70, 50], vec![0; 70 * 50 * samples]);
        for (column, row) in (0..36).map(|cell| (cell % 6, cell / 6)) {
            let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| corner(column + x, row + y));
            for half in [[a, b, c], [a, c, d]] {
                let ids = fast(&[half], to_clip, size, samples, SimdLevel::Avx512);
                counts.iter_mut().zip(ids).for_each(|(count, id)| *count += u32::from(id == 0));
            }
        }
        prop_assert_eq!(counts.iter().position(|&count| count != 1), None);
    }

    #[test]
    fn wild_triangles_leave_the_nearest_one_whole(
        wild in prop::collection::vec(prop::array::uniform3((any::<u32>(), any::<u32>(), 0u8..6)), 1..50),
        samples in sample_count(),
    ) {
        let corner = |(x, y, kind): (u32, u32, u8)| match kind {
            0 => [f32::NAN, f32::INFINITY, 0.5],
            1 => [20.0, 20.0, 0.25],
            2 => [20.0 + f32::from_bits(x >> 2), 20.0, 0.25],
            _ => [f32::from_bits(x), f32::from_bits(y), 0.25],
        };
        let mut triangles: Vec<[Corner; 3]> = wild.into_iter().map(|corners| corners.map(corner)).collect();
        let front = [[5.0, 5.0, 0.9], [60.0, 10.0, 0.9], [20.0, 45.0, 0.9]];
        triangles.insert(0, front);
        let (size, alone) = ([70, 50], plain(&[front], [70, 50], samples));
        let results = crate::testing::simd_levels().iter().map(|&level| fast(&triangles, in_pixels(size), size, samples, level));
        let results: Vec<Vec<u32>> = results.collect();
        prop_assert!(results.iter().all(|ids| *ids == results[0]));
        prop_assert!(results[0].iter().zip(alone).all(|(&id, alone)| (id == 0) == (alone == Some(0))));
    }
}

#[test]
fn of_coincident_faces_the_front_wins_and_then_the_first() {
    let slope = |[x, y]: [f32; 2]| [x, y, 0.2 + x * 0.004 + y * 0.003];
    let [a, b, c, d] = [[-3.1, -2.7], [-4.3, 55.9], [77.7, 58.2], [74.4, -5.5]].map(slope);
    let (front, other_diagonal, back) =
        ([[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]], [[d, c, b], [d, b, a]]);
    let winners = |layers: &[[[Corner; 3]; 2]]| {
        let ids = fast(layers.as_flattened(), in_pixels([70, 50]), [70, 50], 4, SimdLevel::Avx512);
        ids.into_iter().map(|id| id / 2).collect::<std::collections::BTreeSet<u32>>()
    };
    assert_eq!(winners(&[front, other_diagonal, back]), [0].into());
    assert_eq!(winners(&[back, front, other_diagonal]), [1].into());
}

#[test]
fn large_triangles_take_a_few_entries_each_however_many_tiles_they_fill() {
    let triangles = vec![[[0.0, 0.0, 0.5], [9000.0, 0.0, 0.5], [0.0, 9000.0, 0.5]]; 2000];
    let (primitives, size, mut bins) = (separate(triangles.len()), [4000, 4000], Bins::default());
    let draws = [draw(&triangles, &primitives, in_pixels(size), size)];
    bins.fill(Level::new(), Grid::new(size, 4), &draws).unwrap();
    assert!(bins.batches.iter().map(|batch| batch.entries.len()).sum::<usize>() <= 4 * 2000);
    for tile in [[0, 0], [124, 124]] {
        let mut runs = Vec::new();
        bins.find_runs(tile, &mut runs);
        assert_eq!(runs.iter().map(|&run| bins.entries(run).1.len()).sum::<usize>(), 2000);
    }
}

#[test]
fn a_tile_keeps_no_more_triangles_than_it_has_samples() {
    let nearer =
        |k: u16| [[-1.0, -1.0], [9.0, -1.0], [-1.0, 9.0]].map(|[x, y]| [x, y, f32::from(k) / 1e3]);
    let triangles: Vec<_> = (0..900).map(nearer).collect();
    assert_eq!(fast(&triangles, in_pixels([1, 1]), [1, 1], 1, SimdLevel::Avx512), [899]);
}
