//! Measuring how two pictures differ.

use std::fmt;

use image::RgbaImage;
use image::math::Rect;

use super::Tolerance;
use crate::export::pixels;

/// How two pictures differ. It prints as one line.
///
/// Places are `(x, y)` from the top left. Pictures of different sizes always fail, and their
/// pixels are not compared.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Comparison {
    tolerance: Tolerance,
    actual_size: (u32, u32),
    expected_size: (u32, u32),
    differing: u64,
    largest: u8,
    largest_at: Option<(u32, u32)>,
    bounds: Option<Rect>,
    passing_levels: u8,
}

/// Compares every channel of every pixel. Colour under a fully transparent pixel does not count.
pub fn compare(actual: &RgbaImage, expected: &RgbaImage, tolerance: Tolerance) -> Comparison {
    let mut result = Comparison {
        tolerance,
        actual_size: actual.dimensions(),
        expected_size: expected.dimensions(),
        differing: 0,
        largest: 0,
        largest_at: None,
        bounds: None,
        passing_levels: 0,
    };
    if !result.sizes_match() {
        return result;
    }

    let mut histogram = [0u64; 256];
    let width = actual.width().max(1) as usize;
    let rows = pixels(actual).chunks(width).zip(pixels(expected).chunks(width));
    for (y, (actual, expected)) in (0..).zip(rows).filter(|(_, (a, b))| a != b) {
        for (x, (&actual, &expected)) in (0..).zip(actual.iter().zip(expected)) {
            let levels = difference(actual, expected);
            histogram[usize::from(levels)] += 1;
            result.record(x, y, levels);
        }
    }

    let (allowed, mut outliers) = (result.allowed(), 0);
    let first_with_too_many = (1..=u8::MAX).rev().find(|&levels| {
        outliers += histogram[usize::from(levels)];
        outliers > allowed
    });
    result.passing_levels = first_with_too_many.unwrap_or(0);
    result
}

/// The largest difference in any channel that can be seen.
pub(super) fn difference(a: [u8; 4], b: [u8; 4]) -> u8 {
    let first_channel = if a[3] == 0 || b[3] == 0 { 3 } else { 0 };
    (first_channel..4).map(|channel| a[channel].abs_diff(b[channel])).fold(0, u8::max)
}

impl Comparison {
    /// Whether the pictures agree within the tolerance.
    pub fn passed(&self) -> bool {
        self.sizes_match() && self.differing <= self.allowed()
    }

    /// The actual picture's width and height.
    pub fn actual_size(&self) -> (u32, u32) {
        self.actual_size
    }

    /// The expected picture's width and height.
    pub fn expected_size(&self) -> (u32, u32) {
        self.expected_size
    }

    /// How many pixels differ by more than the tolerance's levels.
    pub fn differing_pixels(&self) -> u64 {
        self.differing
    }

    /// The smallest box that holds those pixels, if there are any.
    pub fn bounds(&self) -> Option<Rect> {
        self.bounds
    }

    /// The largest difference in any channel, in levels of 255.
    pub fn largest_difference(&self) -> u8 {
        self.largest
    }

    /// The first pixel with that difference, unless it is zero.
    pub fn largest_difference_at(&self) -> Option<(u32, u32)> {
        self.largest_at
    }

    /// The given tolerance with the fewest levels that pass; `None` if the sizes differ.
    pub fn passing_tolerance(&self) -> Option<Tolerance> {
        self.sizes_match().then(|| self.tolerance.with_levels(self.passing_levels))
    }

    fn sizes_match(&self) -> bool {
        self.actual_size == self.expected_size
    }

    fn total(&self) -> u64 {
        u64::from(self.actual_size.0) * u64::from(self.actual_size.1)
    }

    fn allowed(&self) -> u64 {
        self.tolerance.max_pixels(self.total())
    }

    /// Pixels come row by row, so the box never grows upwards.
    fn record(&mut self, x: u32, y: u32, levels: u8) {
        if levels > self.largest {
            (self.largest, self.largest_at) = (levels, Some((x, y)));
        }
        if levels > self.tolerance.levels() {
            self.differing += 1;
            let bounds = self.bounds.get_or_insert(Rect { x, y, width: 1, height: 1 });
            let right = (bounds.x + bounds.width).max(x + 1);
            bounds.x = bounds.x.min(x);
            (bounds.width, bounds.height) = (right - bounds.x, y + 1 - bounds.y);
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.sizes_match() {
            let (actual, expected) = (self.actual_size, self.expected_size);
            write!(f, "the picture is {}x{}, ", actual.0, actual.1)?;
            return write!(f, "but {}x{} was expected", expected.0, expected.1);
        }
        let Self { differing, largest, passing_levels, .. } = *self;
        let (total, levels) = (self.total(), self.tolerance.levels());
        let Some((worst_x, worst_y)) = self.largest_at else {
            return f.write_str("the pictures are the same");
        };
        let Some(Rect { x, y, width, height }) = self.bounds else {
            return write!(
                f,
                "the pictures differ by at most {largest}, within tolerance {levels}"
            );
        };
        let verb = if differing == 1 { "differs" } else { "differ" };
        write!(f, "{differing} of {total} pixels {verb} by more than {levels}, ")?;
        write!(f, "in a {width}x{height} box at ({x}, {y}); ")?;
        write!(f, "the largest difference is {largest}, at ({worst_x}, {worst_y}); ")?;
        if self.passed() {
            write!(f, "max-pixels {} allows this", self.allowed())
        } else {
            write!(f, "tolerance {passing_levels} or max-pixels {differing} would pass")
        }
    }
}
