//! The diamond tile grid of isometric games.

use glam::DVec2;

use crate::error::{Result, ensure};

/// A grid of diamonds on the screen. Cell (i, j) lies at ((i - j)·w, (i + j)·h).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DiamondGrid {
    half_size: DVec2,
}

impl DiamondGrid {
    /// A grid whose diamonds are twice `half_width` wide and twice `half_height` high.
    pub fn new(half_width: f64, half_height: f64) -> Result<Self> {
        let half_size = DVec2::new(half_width, half_height);
        let usable = half_size.is_finite() && half_size.min_element() > 0.0;
        ensure!(usable, "a diamond's half-width and half-height must be above 0");
        Ok(Self { half_size })
    }

    /// Grid to screen.
    pub fn apply(&self, cell: impl Into<DVec2>) -> DVec2 {
        let DVec2 { x: i, y: j } = cell.into();
        DVec2::new(i - j, i + j) * self.half_size
    }

    /// Screen to grid. Rounding the result gives the cell whose centre is nearest.
    pub fn undo(&self, screen: impl Into<DVec2>) -> DVec2 {
        let DVec2 { x, y } = screen.into() / self.half_size;
        DVec2::new(y + x, y - x) / 2.0
    }
}
