//! From the polygons and indices that a file wrote to arrays that can be drawn.
//!
//! A reader fills a [`Soup`] without checking anything, and `finish` makes it sound.

mod channel;
mod colors;
mod corners;
mod finish;
mod polygon;
mod positions;
mod runs;
mod sweep;

pub use channel::{ABSENT, Channel, Corners, unit_normal};
pub use colors::{Colors, UNSET, unorm16};
pub use corners::{Corner, CornerColors};
pub use finish::Geometry;
pub use polygon::{fan, strip};
pub use positions::Positions;
use runs::Runs;

use super::limits;
use super::warnings::Warnings;
use crate::error::Result;
use crate::parallel::{self, CHUNK};

/// The number that a reader gives to faces without a material.
pub const NO_MATERIAL: u32 = 0;

/// The linear colour of a vertex that has neither a colour nor a material, where others have colours.
pub const PLAIN_GREY: f32 = 0.8;

/// Warnings that read the same in every format.
pub const BAD_POSITION: &str = "a position is not a finite number; whatever uses it is dropped";
pub const BAD_NORMAL: &str = "a normal is not a finite number, and is recomputed";
const BAD_UV: &str = "a texture coordinate is not a finite number, and is read as 0";
pub const BAD_INDEX: &str =
    "a face, line or point names a vertex that does not exist, and is dropped";
pub const TOO_FEW_CORNERS: &str = "a face has fewer than three corners, and is dropped";

/// Geometry as the file wrote it. Any index may dangle, and any position may be NaN.
#[derive(Default)]
pub struct Soup {
    pub positions: Positions,
    pub colors: Colors,
    /// Of unit length, or zero.
    pub normals: Channel<3>,
    pub uvs: Channel<2>,
    /// Polygons are stored as [`fan`] gives them.
    pub triangles: List<3>,
    /// For each triangle, or empty if there are no polygons.
    pub diagonals: Vec<u8>,
    pub lines: List<2>,
    pub points: List<1>,
    /// The triangles' smoothing groups, of which 0 is flat. If unset, the crease angle decides.
    pub smoothing: Runs,
    /// The reader vouches that every index is in range, and that every position is used and finite.
    pub is_sound: bool,
}

/// Primitives, and the reader's own numbers for their materials.
#[derive(Default)]
pub struct List<const N: usize> {
    pub indices: Vec<[u32; N]>,
    pub materials: Runs,
}

impl Soup {
    /// The numbers of triangles, lines and points.
    pub fn counts(&self) -> [usize; 3] {
        [self.triangles.indices.len(), self.lines.indices.len(), self.points.indices.len()]
    }

    /// Warns if a face, a line or a point names no vertex, or one that is not finite.
    pub(super) fn warn_of_faults(&self, warnings: &mut Warnings) {
        let lists = [self.triangles.corners(), self.lines.corners(), self.points.corners()];
        if lists
            .iter()
            .any(|list| parallel::any(list, |&index| index as usize >= self.positions.len()))
        {
            warnings.add(None, BAD_INDEX);
        }
        if !all_finite(self.positions.rounded().as_flattened()) {
            warnings.add(None, BAD_POSITION);
        }
    }

    /// Sets the material from the given triangle, line and point on.
    pub fn set_material(&mut self, first: [usize; 3], material: u32) {
        self.material_runs().into_iter().zip(first).for_each(|(runs, at)| runs.set(at, material));
    }

    pub fn material_runs(&mut self) -> [&mut Runs; 3] {
        [&mut self.triangles.materials, &mut self.lines.materials, &mut self.points.materials]
    }

    /// Adds a polygon of `count` corners, which is at least three.
    #[inline]
    pub fn add_polygon(&mut self, count: usize, corner: impl Fn(usize) -> u32) -> Result<()> {
        limits::check_corners(count)?;
        limits::reserve(&mut self.triangles.indices, count - 2)?;
        limits::reserve(&mut self.diagonals, count - 2)?;
        for (corners, diagonals) in fan(count, corner) {
            self.triangles.indices.push(corners);
            self.diagonals.push(diagonals);
        }
        self.check_size()
    }

    /// Colours the first triangles and the first lines, each on vertices of its own.
    pub fn paint(&mut self, triangles: &Colors, lines: &Colors) -> Result<()> {
        let (triangles, lines) = (triangles.as_written(), lines.as_written());
        if triangles.is_empty() && lines.is_empty() {
            return Ok(());
        }
        self.keep_attributes_to_triangles()?;
        let Self { positions, colors, .. } = self;
        let known = positions.len();
        positions.reserve(3 * triangles.len() + 2 * lines.len())?;
        let mut paint = |corners: &mut [u32], color: Option<&[f32; 4]>| {
            for index in corners {
                if *index as usize >= known {
                    // It would otherwise come to name one of the copies.
                    *index = ABSENT;
                } else if let Some(&color) = color {
                    let copy = positions.duplicate(*index as usize);
                    colors.set(copy, color)?;
                    *index = copy as u32;
                }
            }
            Ok(())
        };
        for (number, corners) in self.triangles.indices.iter_mut().enumerate() {
            paint(corners, triangles.get(number))?;
        }
        let mut ends = self.lines.indices.iter_mut().enumerate();
        ends.try_for_each(|(number, ends)| paint(ends, lines.get(number)))
    }

    /// Leaves the triangles that have no normals flat.
    pub fn make_flat(&mut self) {
        self.smoothing.set(0, 0);
    }

    /// Makes a point of every vertex, with its normal if each has one.
    pub fn make_point_cloud(&mut self) -> Result<()> {
        self.points.indices = limits::zeroed(self.positions.len())?;
        parallel::for_each(self.points.indices.chunks_mut(CHUNK).enumerate(), |(chunk, points)| {
            points.iter_mut().zip((chunk * CHUNK) as u32..).for_each(|(point, k)| *point = [k]);
        });
        if self.normals.values.len() == self.positions.len() {
            self.normals.corners = Corners::Shared;
        }
        Ok(())
    }

    /// Keeps lines and points from sharing the normals and uvs that only triangles named.
    pub fn keep_attributes_to_triangles(&mut self) -> Result<()> {
        self.normals.corners.unshare(&self.triangles.indices)?;
        self.uvs.corners.unshare(&self.triangles.indices)
    }

    pub fn check_size(&self) -> Result<()> {
        limits::check_primitives(self.counts().iter().sum::<usize>() as u64)
    }
}

impl<const N: usize> List<N> {
    pub fn corners(&self) -> &[u32] {
        self.indices.as_flattened()
    }
}

/// A normal of unit length. One that is not finite becomes zero, with a warning.
#[inline]
pub(super) fn normal(written: [f64; 3], warnings: &mut Warnings, line: Option<u64>) -> [f32; 3] {
    unit_normal(finite_or_zero(written, warnings, line, BAD_NORMAL))
}

/// Texture coordinates, likewise.
#[inline]
pub(super) fn uv(written: [f64; 2], warnings: &mut Warnings, line: Option<u64>) -> [f32; 2] {
    finite_or_zero(written, warnings, line, BAD_UV)
}

#[inline]
fn finite_or_zero<const N: usize>(
    numbers: [f64; N],
    warnings: &mut Warnings,
    line: Option<u64>,
    cause: &'static str,
) -> [f32; N] {
    let numbers = numbers.map(|number| number as f32);
    if all_finite(&numbers) {
        return numbers;
    }
    warnings.add(line, cause);
    [0.0; N]
}

#[inline]
pub fn all_finite(numbers: &[f32]) -> bool {
    numbers.iter().fold(true, |all, number| all & number.is_finite())
}
