//! Depth, triangle numbers and normals at the pixels' centres.

use bytemuck::Zeroable;

use super::frame::zeroed;
use super::plan::{PassKind, Plan};
use super::{FrameSetup, Renderer, Settings, effects};
use crate::error::{Result, ensure};
use crate::parallel::{self, CHUNK};
use crate::raster::{Grid, for_each_tile};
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

#[derive(Clone, Copy, Zeroable)]
struct Pixel {
    /// 0 where empty.
    id_plus_one: i32,
    object_plus_one: i32,
    depth: f32,
    normal: [f32; 3],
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
        let mut pixels: Vec<Pixel> = zeroed(memory.bins.grid.size.iter().product())?;
        for_each_tile(&memory.bins.grid, &mut pixels, &memory.scratch, |scratch, mut target| {
            shader.sample_surfaces(
                memory.level,
                &memory.bins,
                scratch,
                target.tile,
                &mut |at, sample| {
                    let id = plan.attributes[sample.draw].ids.first_id + sample.primitive;
                    let (depth, normal) = (sample.distance, sample.normal.to_array());
                    let object_plus_one = plan.attributes[sample.draw].ids.object as i32 + 1;
                    target.set(
                        at,
                        Pixel { id_plus_one: id as i32 + 1, object_plus_one, depth, normal },
                    );
                },
            );
        });
        Ok(Buffers {
            size: settings.size,
            depths: column(&pixels, |pixel| pixel.depth)?,
            ids: column(&pixels, |pixel| pixel.id_plus_one - 1)?,
            object_ids: column(&pixels, |pixel| pixel.object_plus_one - 1)?,
            normals: column(&pixels, |pixel| pixel.normal)?,
        })
    }

    /// Fills the bins for one sample at each pixel's centre.
    pub(super) fn prepare_gbuffer<'a>(
        &mut self,
        setup: &FrameSetup<'a>,
    ) -> Result<(Plan<'a>, Vec<Lighting<'a>>)> {
        let plan = Plan::new(setup, &setup.views, PassKind::GBuffer);
        self.memory.bins.fill(self.memory.level, Grid::new(setup.settings.size, 1), &plan.draws)?;
        let views = setup.views.iter().map(|view| effects::rig(setup, view).in_space(view.space));
        Ok((plan, views.collect()))
    }
}

fn column<T: Zeroable + Send>(
    pixels: &[Pixel],
    field: impl Fn(&Pixel) -> T + Sync,
) -> Result<Vec<T>> {
    let mut values = zeroed(pixels.len())?;
    parallel::for_each(values.chunks_mut(CHUNK).zip(pixels.chunks(CHUNK)), |(values, pixels)| {
        values.iter_mut().zip(pixels).for_each(|(value, pixel)| *value = field(pixel));
    });
    Ok(values)
}
