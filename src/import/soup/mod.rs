//! From the polygons and indices that a file wrote to arrays that can be drawn.
//!
//! A reader fills a [`Soup`] without checking anything. Finishing it drops what is broken, cuts
//! concave polygons, makes the normals that are missing, and finds the materials in use. Each step
//! first tests in parallel whether it has work to do, so a clean file is never copied.

mod channel;
mod colors;
mod polygon;
mod positions;
mod runs;

pub use channel::{ABSENT, Channel, Corners, unit_normal};
pub use colors::{Colors, UNSET, unorm16};
pub use polygon::{fan, strip};
pub use positions::Positions;
use rayon::prelude::*;
use runs::Runs;

use super::limits;
use super::model::Context;
use super::textures::Textures;
use super::warnings::Warnings;
use crate::error::Result;
use crate::scene::material::AlphaMode;
use crate::scene::mesh::{Attribute, MeshData, Primitives};
use crate::scene::{Material, Mesh, normals};

/// The number that a reader gives to faces without a material.
pub const NO_MATERIAL: u32 = 0;

/// The linear colour of a vertex that has neither a colour nor a material, where others have colours.
pub const PLAIN_GREY: f32 = 0.8;

/// Warnings that read the same in every format.
pub const BAD_POSITION: &str = "a position is not a finite number; whatever uses it is dropped";
pub const BAD_NORMAL: &str = "a normal is not a finite number, and is recomputed";
pub const BAD_UV: &str = "a texture coordinate is not a finite number, and is read as 0";
pub const BAD_INDEX: &str =
    "a face, line or point names a vertex that does not exist, and is dropped";
pub const TOO_FEW_CORNERS: &str = "a face has fewer than three corners, and is dropped";

/// Elements that one rayon task tests.
const CHUNK: usize = 1 << 16;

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
}

/// Primitives, and the reader's own numbers for their materials.
#[derive(Default)]
pub struct List<const N: usize> {
    pub indices: Vec<[u32; N]>,
    pub materials: Runs,
}

/// Finished arrays that wait for their materials, whose textures may still be decoding.
pub struct Geometry {
    pub data: MeshData,
    /// The reader's number for each material that `data` counts.
    materials: Vec<u32>,
    /// Some vertex colours are transparent, in a format whose materials do not say what that means.
    needs_blending: bool,
}

impl Soup {
    /// The numbers of triangles, lines and points.
    pub fn counts(&self) -> [usize; 3] {
        [self.triangles.indices.len(), self.lines.indices.len(), self.points.indices.len()]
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

    /// Colours the first triangles, each on vertices of its own.
    pub fn paint_triangles(&mut self, colors: &[[f32; 4]]) -> Result<()> {
        if colors.is_empty() {
            return Ok(());
        }
        self.keep_attributes_to_triangles()?;
        let known = self.positions.len();
        self.positions.reserve(3 * colors.len())?;
        for (number, corners) in self.triangles.indices.iter_mut().enumerate() {
            for index in corners {
                if *index as usize >= known {
                    *index = ABSENT;
                } else if let Some(&color) = colors.get(number) {
                    let copy = self.positions.duplicate(*index as usize);
                    self.colors.set(copy, color)?;
                    *index = copy as u32;
                }
            }
        }
        Ok(())
    }

    /// Leaves the triangles that have no normals flat.
    pub fn make_flat(&mut self) {
        self.smoothing.set(0, 0);
    }

    /// Makes a point of every vertex, with its normal if each has one.
    pub fn make_point_cloud(&mut self) -> Result<()> {
        self.points.indices = limits::collect((0..self.positions.len() as u32).map(|k| [k]))?;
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

    pub fn finish(mut self) -> Result<Geometry> {
        self.check_size()?;
        self.drop_broken();
        let materials = self.materials_in_use();
        let Self { mut triangles, lines, points, mut diagonals, mut normals, mut uvs, .. } = self;

        let used = [triangles.corners(), lines.corners(), points.corners()];
        let (origin, positions) = self.positions.finish(used.into_iter().flatten().copied());

        if diagonals.par_chunks(CHUNK).all(|chunk| chunk.iter().fold(0, |a, b| a | b) == 0) {
            diagonals = Vec::new();
        }
        for recut in polygon::recut_concave(&positions, &triangles.indices, &diagonals) {
            let lists = [normals.corners.list_mut(), uvs.corners.list_mut()].into_iter().flatten();
            lists.chain([&mut triangles.indices]).for_each(|list| recut.apply(list));
            recut.mark_diagonals(&mut diagonals);
        }

        let (count, corners) = (positions.len(), &triangles.indices);
        let generate = || generate_normals(&positions, corners, &self.smoothing);
        let unset_color = if materials == [NO_MATERIAL] { PLAIN_GREY } else { 1.0 };
        let data = MeshData {
            normals: channel::complete_normals(normals.finish(count)?, corners, generate)?,
            uvs: [uvs.finish(count)?, None],
            colors: self.colors.finish(count, unset_color)?,
            triangles: triangles.finish(&materials)?,
            lines: lines.finish(&materials)?,
            points: points.finish(&materials)?,
            origin,
            positions,
            diagonals,
            ..MeshData::default()
        };
        let is_transparent = |&[.., alpha]: &[u16; 4]| alpha < u16::MAX;
        let needs_blending =
            data.colors.as_ref().is_some_and(|all| all.par_iter().any(is_transparent));
        Ok(Geometry { data, materials, needs_blending })
    }

    /// Drops each polygon, line and point that has a corner without a finite position.
    fn drop_broken(&mut self) {
        let positions = self.positions.rounded();
        let is_finite = positions.as_flattened().par_chunks(CHUNK).all(all_finite);
        let is_sound = |&index: &u32| positions.get(index as usize).is_some_and(|p| all_finite(p));
        let has_fault = |indices: &[u32]| {
            let largest = |chunk: &[u32]| chunk.iter().fold(0, |a, &b| b.max(a)) as usize;
            !is_finite || indices.par_chunks(CHUNK).any(|chunk| largest(chunk) >= positions.len())
        };
        if has_fault(self.triangles.corners()) {
            let mut keep = Vec::new();
            while keep.len() < self.triangles.indices.len() {
                let fan = polygon::fan_at(&self.diagonals, keep.len());
                let is_kept =
                    self.triangles.indices[fan.clone()].as_flattened().iter().all(is_sound);
                keep.resize(fan.end, is_kept);
            }
            let lists = [self.normals.corners.list_mut(), self.uvs.corners.list_mut()];
            lists.into_iter().flatten().for_each(|list| retain(list, &keep));
            retain(&mut self.diagonals, &keep);
            self.smoothing.retain(&keep);
            self.triangles.retain(&keep);
        }
        self.lines.retain_corners(is_sound);
        self.points.retain_corners(is_sound);
    }

    fn materials_in_use(&mut self) -> Vec<u32> {
        let counts = self.counts();
        let runs = self.material_runs();
        let spans = runs.iter().zip(counts).flat_map(|(runs, count)| runs.spans(count));
        let mut materials: Vec<u32> = spans.map(|(material, _)| material).collect();
        materials.sort_unstable();
        materials.dedup();
        materials
    }
}

impl<const N: usize> List<N> {
    pub fn corners(&self) -> &[u32] {
        self.indices.as_flattened()
    }

    fn retain(&mut self, keep: &[bool]) {
        retain(&mut self.indices, keep);
        self.materials.retain(keep);
    }

    fn retain_corners(&mut self, is_sound: impl Fn(&u32) -> bool + Sync) {
        let all_sound = |corners: &[u32; N]| corners.iter().all(&is_sound);
        self.retain(
            &self.indices.par_iter().with_min_len(CHUNK).map(all_sound).collect::<Vec<_>>(),
        );
    }

    fn finish(self, in_use: &[u32]) -> Result<Primitives<N>> {
        let rank = |material| in_use.partition_point(|&other| other < material) as u32;
        let materials = match in_use {
            [] | [_] => Vec::new(),
            _ => self.materials.expand(self.indices.len(), rank)?,
        };
        Ok(Primitives { indices: self.indices, materials })
    }
}

impl Geometry {
    /// The mesh, with what `material` makes of each of the reader's numbers.
    pub(super) fn into_mesh(
        self,
        cx: &mut Context,
        material: impl Fn(u32, &Textures) -> Option<Material>,
    ) -> Result<Mesh> {
        let has_colors = self.data.colors.is_some();
        let mut materials: Vec<Material> = (self.materials.iter())
            .map(|&number| material(number, &cx.textures))
            .map(|material| material.unwrap_or_else(|| Material::stand_in(has_colors)))
            .collect();
        if self.needs_blending {
            materials.iter_mut().for_each(|material| material.alpha_mode = AlphaMode::Blend);
        }
        cx.mesh(self.data, materials)
    }
}

fn generate_normals(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    smoothing: &Runs,
) -> Option<Attribute<3>> {
    if smoothing.is_unset() {
        return normals::by_crease_angle(positions, triangles);
    }
    if smoothing.spans(triangles.len()).all(|(group, _)| group == 0) {
        return None;
    }
    let groups = smoothing.expand(triangles.len(), |group| group).ok()?;
    normals::by_smoothing_group(positions, triangles, &groups)
}

/// `numbers` if all are finite, and else zeros and the warning `cause`.
#[inline]
pub(super) fn finite_or_zero<const N: usize>(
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

fn retain<T>(list: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    list.retain(|_| keep.next() == Some(&true));
}
