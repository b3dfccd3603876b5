//! Making a soup sound: dropping what is broken, cutting concave polygons, making the normals that
//! are missing, and finding the materials in use.
//!
//! Each step first tests in parallel whether it has work to do, so a clean file is never copied.

use super::runs::Runs;
use super::{List, NO_MATERIAL, PLAIN_GREY, Soup, all_finite, channel, polygon};
use crate::error::Result;
use crate::import::context::Context;
use crate::import::textures::Textures;
use crate::import::warnings::Warnings;
use crate::parallel;
use crate::scene::assembly::Assembly;
use crate::scene::material::AlphaMode;
use crate::scene::part::{Attribute, MeshData, Part, Primitives};
use crate::scene::{Material, Mesh, normals};

/// Finished arrays that wait for their materials, whose textures may still be decoding.
pub struct Geometry {
    pub data: MeshData,
    /// The reader's number for each material that `data` counts.
    pub materials: Vec<u32>,
    /// Some vertex colours are transparent, in a format whose materials do not say what that means.
    needs_blending: bool,
    /// A polygon could not be cut, and is still a fan.
    has_self_intersection: bool,
}

impl Soup {
    pub fn finish(mut self) -> Result<Geometry> {
        self.check_size()?;
        if !self.is_sound {
            self.drop_broken();
        }
        let materials = self.materials_in_use();
        let Self { mut triangles, lines, points, mut diagonals, mut normals, mut uvs, .. } = self;

        let used = [triangles.corners(), lines.corners(), points.corners()];
        let (origin, positions) = self.positions.finish(used.into_iter().flatten().copied());

        if !parallel::any(&diagonals, |&flags| flags != 0) {
            diagonals = Vec::new();
        }
        let recuts = polygon::recut_concave(&positions, &triangles.indices, &diagonals);
        let has_self_intersection = recuts.iter().any(Result::is_err);
        for recut in recuts.into_iter().flatten() {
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
            uses_all_positions: self.is_sound,
            ..MeshData::default()
        };
        let is_transparent = |&[.., alpha]: &[u16; 4]| alpha < u16::MAX;
        let needs_blending =
            data.colors.as_ref().is_some_and(|all| parallel::any(all, is_transparent));
        Ok(Geometry { data, materials, needs_blending, has_self_intersection })
    }

    /// Drops each polygon, line and point that has a corner without a finite position.
    fn drop_broken(&mut self) {
        let positions = self.positions.rounded();
        let is_finite = !parallel::any(positions.as_flattened(), |number| !number.is_finite());
        let is_sound = |&index: &u32| positions.get(index as usize).is_some_and(|p| all_finite(p));
        let has_fault = |indices: &[u32]| {
            !is_finite || parallel::any(indices, |&index| index as usize >= positions.len())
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
        if has_fault(self.lines.corners()) {
            self.lines.retain_corners(is_sound);
        }
        if has_fault(self.points.corners()) {
            self.points.retain_corners(is_sound);
        }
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
    fn retain(&mut self, keep: &[bool]) {
        retain(&mut self.indices, keep);
        self.materials.retain(keep);
    }

    fn retain_corners(&mut self, is_sound: impl Fn(&u32) -> bool) {
        let all_sound = |corners: &[u32; N]| corners.iter().all(&is_sound);
        self.retain(&self.indices.iter().map(all_sound).collect::<Vec<_>>());
    }

    fn finish(self, in_use: &[u32]) -> Result<Primitives<N>> {
        let rank = |material| in_use.partition_point(|&other| other < material) as u32;
        let materials = match in_use {
            [] | [_] => Vec::new(),
            _ => self.materials.expand(self.indices.len(), rank)?,
        };
        Ok(Primitives { indices: self.indices, base_material: 0, materials })
    }
}

impl Geometry {
    pub(in crate::import) fn warn(&self, warnings: &mut Warnings) {
        if self.has_self_intersection {
            warnings.add(None, "a very large face touches itself, and may be filled wrongly");
        }
    }

    /// Makes `data` count the materials in a longer list, which is sorted too.
    pub fn renumber_materials(&mut self, all: &[u32]) {
        let rank =
            |own: u32| all.partition_point(|&other| other < self.materials[own as usize]) as u32;
        let MeshData { triangles, lines, points, .. } = &mut self.data;
        for (base, each) in [
            (&mut triangles.base_material, &mut triangles.materials),
            (&mut lines.base_material, &mut lines.materials),
            (&mut points.base_material, &mut points.materials),
        ] {
            *base = rank(0);
            each.iter_mut().for_each(|own| *own = rank(*own) - *base);
        }
    }
    /// The mesh, with what `material` makes of each of the reader's numbers.
    pub(in crate::import) fn into_mesh(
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
        self.warn(&mut cx.warnings);
        if self.data.counts() == [0; 3] {
            return Err(cx.nothing_to_draw());
        }
        cx.mesh(Assembly::of_part(Part::new(self.data)?), materials)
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

fn retain<T>(list: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    list.retain(|_| keep.next() == Some(&true));
}
