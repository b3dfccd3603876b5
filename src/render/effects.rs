//! The passes that come before the picture: depths for shadows and for occlusion.

use glam::{DVec3, DVec4};

use super::plan::{Plan, Purpose};
use super::stage::{Stage, View};
use super::{Edges, Workbench};
use crate::error::Result;
use crate::geometry::{Camera, ProjectionKind, Viewport, field_of_view};
use crate::raster::{DepthMap, Grid, for_each_tile};
use crate::shade::light::{Ground, Lighting, Occlusion, Rig, Shadow, ShadowMap};

/// A shadow map's side follows the viewport's, within these limits.
const SHADOW_SIDES: [u32; 2] = [128, 1024];

/// A point light nearer the scene's middle than this many radii needs a map for every direction.
const SURROUNDED: f64 = 1.25;

/// The maps of the last frame, kept for their memory.
#[derive(Default)]
pub(super) struct Effects {
    shadows: Vec<ShadowMap>,
    /// For each view.
    occlusion: Vec<Occlusion>,
}

impl Effects {
    /// Each view's lights, with the shadows, occlusion and ground that the settings ask for.
    pub fn light(&mut self, bench: &mut Workbench, stage: &Stage<'_>) -> Result<Vec<Lighting<'_>>> {
        let settings = stage.settings;
        let rigs: Vec<Rig> = stage.views.iter().map(|view| rig(stage, view)).collect();
        let mut lighting: Vec<Lighting<'_>> =
            rigs.iter().zip(&stage.views).map(|(rig, view)| rig.in_space(view.space)).collect();
        let can_show = (settings.is_lit() || settings.ground) && settings.edges != Edges::Wireframe;
        if !can_show || !(settings.shadows || settings.occlusion) {
            return Ok(lighting);
        }
        if settings.ground {
            for (lighting, view) in lighting.iter_mut().zip(&stage.views) {
                let [depth] = stage.subject.reach([-view.up]);
                let lowest = stage.subject.centre - view.up * depth;
                lighting.ground =
                    Some(Ground::new(&view.space, lowest, view.up, view.viewport().into()));
            }
        }
        if settings.shadows {
            add_shadows(bench, stage, &rigs, &mut self.shadows, &mut lighting)?;
        }
        if settings.occlusion {
            self.occlusion.resize_with(stage.views.len(), Occlusion::default);
            for ((map, lighting), view) in
                self.occlusion.iter_mut().zip(&mut lighting).zip(&stage.views)
            {
                let (factor, size) = Occlusion::reduced(view.viewport().size());
                let plan = Plan::new(stage, &[*view], Purpose::CameraDepths);
                bench.measure(&plan.onto_map(view, factor, size), size, &mut map.depths)?;
                let distance = view.pipeline.view().eye().distance(stage.subject.centre);
                let scale = [distance, stage.subject.radius];
                map.finish(
                    bench.level,
                    &view.pipeline,
                    &view.space,
                    lighting.ground.as_ref(),
                    scale,
                );
                lighting.occlusion = Some(map);
            }
        }
        Ok(lighting)
    }
}

pub(super) fn rig(stage: &Stage<'_>, view: &View) -> Rig {
    Rig::new(&stage.settings.lights, stage.settings.ambient, view.pipeline.view())
}

fn add_shadows<'a>(
    bench: &mut Workbench,
    stage: &Stage<'_>,
    rigs: &[Rig],
    maps: &'a mut Vec<ShadowMap>,
    lighting: &mut [Lighting<'a>],
) -> Result<()> {
    let mut wanted = Vec::new();
    for (view, rig) in rigs.iter().enumerate() {
        for (lamp, place) in rig.casters().enumerate() {
            wanted
                .extend(lamp_cameras(stage, place).into_iter().map(|camera| (view, lamp, camera)));
        }
    }
    maps.resize_with(wanted.len(), ShadowMap::default);
    for (map, (view, lamp, camera)) in maps.iter_mut().zip(wanted) {
        let [width, height] = stage.views[view].viewport().size();
        let side = (width.max(height) * 3 / 4).clamp(SHADOW_SIDES[0], SHADOW_SIDES[1]);
        let side = side.next_multiple_of(ShadowMap::GRAIN);
        let from_lamp = stage.fit(&camera, Viewport::new(0, 0, side, side)?, side)?;
        let plan = Plan::new(stage, &[from_lamp], Purpose::LampDepths);
        bench.measure(&plan, [side; 2], &mut map.map)?;
        map.finish(&from_lamp.pipeline);
        let shadow = Shadow::new(map, &lighting[view].space);
        lighting[view].lamps[lamp].shadows.push(shadow);
    }
    Ok(())
}

/// Cameras at a lamp that see the whole scene between them.
fn lamp_cameras(stage: &Stage<'_>, place: DVec4) -> Vec<Camera> {
    let (centre, radius) = (stage.subject.centre, stage.subject.radius);
    let offset = place.truncate() - centre * place.w;
    let distance = offset.length();
    if place.w == 0.0 || distance > radius * 1e3 {
        let camera = Camera::new().eye(centre + offset / distance * radius * 2.0);
        vec![camera.projection(ProjectionKind::Orthographic)]
    } else if distance > radius * SURROUNDED {
        // The cone that touches the scene's sphere, with a margin for the filter.
        let tangent = (distance * distance - radius * radius).sqrt();
        vec![Camera::new().eye(place.truncate()).fov(field_of_view(2.2 * radius, tangent))]
    } else {
        let face = |axis: DVec3| {
            Camera::new().eye(place.truncate()).target(place.truncate() + axis * radius)
        };
        DVec3::AXES
            .into_iter()
            .flat_map(|axis| [axis, -axis])
            .map(|axis| face(axis).fov(96.0))
            .collect()
    }
}

impl Workbench {
    fn measure(&mut self, plan: &Plan<'_>, size: [u32; 2], map: &mut DepthMap) -> Result<()> {
        self.bins.fill(self.level, Grid::new(size, 1), &plan.draws)?;
        map.resize(self.bins.grid.size);
        let shader = plan.shader(&[]);
        for_each_tile(&self.bins.grid, &mut map.depths, &self.scratch, |scratch, mut tile| {
            shader.measure(self.level, &self.bins, scratch, &mut tile);
        });
        Ok(())
    }
}
