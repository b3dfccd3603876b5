//! Depth, triangle numbers and normals at the pixels' centres.

use bytemuck::{cast, cast_slice_mut};

use super::frame::zeroed;
use super::plan::{PassKind, Plan};
use super::{FrameSetup, Renderer, Settings};
use crate::error::{Result, ensure};
use crate::raster::{DepthMap, Grid, for_each_tile};
use crate::scene::Scene;
use crate::shade::light::Lighting;

/// The geometry at each pixel's centre, top row first, whatever the sample count. It is that of the
/// nearest surface that is not fully transparent.
#[derive(Debug, Clone)]
pub struct Buffers {
    size: [u32; 2],
    depths: Vec<f32>,
    ids: Vec<i32>,
    object_ids: Vec<i32>,
    normals: Vec<[f32; 3]>,
}

impl Buffers {
    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The distance along the view axis in world units; 0 where empty.
    pub fn depths(&self) -> &[f32] {
        &self.depths
    }

    /// The triangle's number in file order, counted on through the scene's objects; -1 where empty.
    /// Lines and then points are numbered after the last triangle.
    pub fn ids(&self) -> &[i32] {
        &self.ids
    }

    /// The object's number, in the order of adding; -1 where empty.
    pub fn object_ids(&self) -> &[i32] {
        &self.object_ids
    }

    /// The unit normal in the world, on the side that is seen and without normal maps; 0 where empty.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// The depths, ids, object ids and normals, without a copy.
    pub fn into_vecs(self) -> (Vec<f32>, Vec<i32>, Vec<i32>, Vec<[f32; 3]>) {
        (self.depths, self.ids, self.object_ids, self.normals)
    }
}

impl Renderer {
    /// Finds the depth, the triangle and the normal at each pixel of the picture that
    /// [`render`](Self::render) draws.
    pub fn buffers(&mut self, scene: &Scene, settings: &Settings) -> Result<Buffers> {
        let setup = FrameSetup::new(scene, settings)?;
        let (plan, lighting) = self.prepare_gbuffer(&setup)?;
        let last_id = (plan.attributes.iter().zip(&plan.draws))
            .map(|(attributes, draw)| attributes.ids.first_id + draw.shape.len());
        ensure!(
            last_id.max() <= Some(i32::MAX as usize),
            "the scene has too many triangles to number"
        );

        let (shader, memory) = (plan.shader(&lighting), &self.memory);
        let len = memory.bins.grid.size.iter().product();
        // Memory that was used before has to be cleared, which two threads can share.
        let (planes, normals) =
            rayon::join(|| (zeroed(len), zeroed(len), zeroed(len)), || zeroed(len));
        let (mut depths, mut ids, mut object_ids, mut normals) =
            (planes.0?, planes.1?, planes.2?, normals?);
        let images: [&mut [i32]; 4] =
            [cast_slice_mut(&mut depths), &mut ids, &mut object_ids, cast_slice_mut(&mut normals)];
        for_each_tile(&memory.bins.grid, images, &memory.scratch, |scratch, targets| {
            let [mut depths, mut ids, mut object_ids, mut normals] = targets;
            ids.fill(-1);
            object_ids.fill(-1);
            let (tile, mut is_first) = (ids.tile, true);
            shader.sample_surfaces(memory.level, &memory.bins, scratch, tile, &mut |samples| {
                if std::mem::take(&mut is_first) {
                    depths.prefetch();
                    normals.prefetch();
                }
                for sample in samples {
                    let (at, draw) = (sample.pixel, &plan.attributes[sample.draw].ids);
                    depths.set(at, [cast(sample.distance)]);
                    ids.set(at, [(draw.first_id + sample.primitive) as i32]);
                    object_ids.set(at, [draw.object as i32]);
                    normals.set::<3>(at, cast(sample.normal.to_array()));
                }
            });
        });
        Ok(Buffers { size: settings.size, depths, ids, object_ids, normals })
    }

    /// The [depths](Buffers::depths) alone, in about half the time of all the buffers.
    pub fn depths(&mut self, scene: &Scene, settings: &Settings) -> Result<Vec<f32>> {
        let setup = FrameSetup::new(scene, settings)?;
        let (plan, lighting) = self.prepare_gbuffer(&setup)?;
        let (shader, memory) = (plan.shader(&lighting), &self.memory);
        let mut depths = zeroed(memory.bins.grid.size.iter().product())?;
        for_each_tile(
            &memory.bins.grid,
            [&mut depths],
            &memory.scratch,
            |scratch, [mut target]| {
                shader.sample_distances(memory.level, &memory.bins, scratch, &mut target);
            },
        );
        Ok(depths)
    }

    /// The Z-buffer of those, which takes less time still. The scene may be empty.
    pub(crate) fn depth_map(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        map: &mut DepthMap,
    ) -> Result<()> {
        if scene.objects().is_empty() {
            map.resize(settings.size.map(|side| side as usize));
            map.depths.fill(DepthMap::EMPTY);
            return Ok(());
        }
        let setup = FrameSetup::new(scene, settings)?;
        self.memory.depth_pass(
            &Plan::new(&setup, &setup.views, PassKind::GBuffer),
            settings.size,
            map,
        )
    }

    /// Fills the bins for one sample at each pixel's centre.
    pub(super) fn prepare_gbuffer<'a>(
        &mut self,
        setup: &FrameSetup<'a>,
    ) -> Result<(Plan<'a>, Vec<Lighting<'a>>)> {
        let plan = Plan::new(setup, &setup.views, PassKind::GBuffer);
        self.memory.bins.fill(self.memory.level, Grid::new(setup.settings.size, 1), &plan.draws)?;
        let views = setup.views.iter().map(|view| setup.rig(view).in_space(view.space));
        Ok((plan, views.collect()))
    }
}
