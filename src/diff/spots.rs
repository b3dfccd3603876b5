//! The places in a picture that have changed, for pointing at the small ones.

use glam::DVec2;

use super::changes::Changes;
use super::pair::Change;

/// The cells along a picture's longer side. Changes in neighbouring cells are one spot.
const CELLS: usize = 48;

/// A group of changed pixels, in pixels from the top left.
#[derive(Clone, Copy)]
pub struct Spot {
    min: DVec2,
    max: DVec2,
    pixels: usize,
}

impl Spot {
    pub fn centre(&self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    pub fn radius(&self) -> f64 {
        self.min.distance(self.max) / 2.0
    }

    fn join(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            pixels: self.pixels + other.pixels,
        }
    }
}

/// The one with the most pixels comes first. `scale` is the size of one of the changes' pixels.
pub fn find(changes: &Changes, scale: f64) -> Vec<Spot> {
    let width = changes.width;
    let side = width.max(changes.pixels.len() / width).div_ceil(CELLS);
    let mut cells: Vec<Option<Spot>> = vec![None; CELLS * CELLS];
    for (k, _) in changes.pixels.iter().enumerate().filter(|&(_, &pixel)| pixel != Change::None) {
        let (x, y) = (k % width, k / width);
        let min = DVec2::new(x as f64, y as f64) * scale;
        let (cell, pixel) =
            (&mut cells[y / side * CELLS + x / side], Spot { min, max: min + scale, pixels: 1 });
        *cell = Some(cell.map_or(pixel, |spot| spot.join(pixel)));
    }

    // Flood filling, which empties each cell that it reaches.
    let mut spots = Vec::new();
    for start in 0..cells.len() {
        let Some(mut spot) = cells[start].take() else { continue };
        let mut open = vec![start];
        while let Some(cell) = open.pop() {
            let around = |at: usize| at.saturating_sub(1)..CELLS.min(at + 2);
            for neighbour in
                around(cell / CELLS).flat_map(|y| around(cell % CELLS).map(move |x| y * CELLS + x))
            {
                if let Some(more) = cells[neighbour].take() {
                    spot = spot.join(more);
                    open.push(neighbour);
                }
            }
        }
        spots.push(spot);
    }
    spots.sort_by_key(|spot| std::cmp::Reverse(spot.pixels));
    spots
}
