//! The passes that come before the picture: depths for shadows and for occlusion.

use glam::{DVec3, DVec4};

use super::Edges;
use super::frame_setup::{FrameSetup, View};
use super::pass::PassMemory;
use super::plan::{PassKind, Plan};
use crate::error::Result;
use crate::geometry::{Camera, ProjectionKind, Viewport, field_of_view};
use crate::shade::light::{Ground, LightRig, Lighting, Occlusion, Shadow, ShadowMap};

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
    pub fn light(
        &mut self,
        memory: &mut PassMemory,
        setup: &FrameSetup<'_>,
    ) -> Result<Vec<Lighting<'_>>> {
        let settings = setup.settings;
        let rigs: Vec<LightRig> = setup.views.iter().map(|view| rig(setup, view)).collect();
        let mut lighting: Vec<Lighting<'_>> =
            rigs.iter().zip(&setup.views).map(|(rig, view)| rig.in_space(view.space)).collect();
        let can_show = (settings.is_lit() || settings.ground) && settings.edges != Edges::Wireframe;
        if !can_show || !(settings.shadows || settings.occlusion) {
            return Ok(lighting);
        }
        if settings.ground {
            for (lighting, view) in lighting.iter_mut().zip(&setup.views) {
                let [depth] = setup.subject.reach([-view.up]);
                let lowest = setup.subject.centre - view.up * depth;
                lighting.ground =
                    Some(Ground::new(&view.space, lowest, view.up, view.viewport().into()));
            }
        }
        if settings.shadows {
            add_shadows(memory, setup, &rigs, &mut self.shadows, &mut lighting)?;
        }
        if settings.occlusion {
            self.occlusion.resize_with(setup.views.len(), Occlusion::default);
            for ((map, lighting), view) in
                self.occlusion.iter_mut().zip(&mut lighting).zip(&setup.views)
            {
                let (factor, size) = Occlusion::reduced(view.viewport().size());
                let plan = Plan::new(setup, &[*view], PassKind::CameraDepths);
                memory.depth_pass(&plan.onto_map(view, factor, size), size, &mut map.depths)?;
                let distance = view.pipeline.view().eye().distance(setup.subject.centre);
                let scale = [distance, setup.subject.radius];
                map.finish(
                    memory.level,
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

pub(super) fn rig(setup: &FrameSetup<'_>, view: &View) -> LightRig {
    LightRig::new(&setup.settings.lights, setup.settings.ambient, view.pipeline.view())
}

fn add_shadows<'a>(
    memory: &mut PassMemory,
    setup: &FrameSetup<'_>,
    rigs: &[LightRig],
    maps: &'a mut Vec<ShadowMap>,
    lighting: &mut [Lighting<'a>],
) -> Result<()> {
    let mut wanted = Vec::new();
    for (view, rig) in rigs.iter().enumerate() {
        for (light, position) in rig.casters().enumerate() {
            wanted.extend(
                shadow_cameras(setup, position).into_iter().map(|camera| (view, light, camera)),
            );
        }
    }
    maps.resize_with(wanted.len(), ShadowMap::default);
    for (map, (view, light, camera)) in maps.iter_mut().zip(wanted) {
        let [width, height] = setup.views[view].viewport().size();
        let side = (width.max(height) * 3 / 4).clamp(SHADOW_SIDES[0], SHADOW_SIDES[1]);
        let side = side.next_multiple_of(ShadowMap::GRAIN);
        let from_light = setup.fit(&camera, Viewport::new(0, 0, side, side)?, side)?;
        let plan = Plan::new(setup, &[from_light], PassKind::ShadowDepths);
        memory.depth_pass(&plan, [side; 2], &mut map.map)?;
        map.finish(&from_light.pipeline);
        let shadow = Shadow::new(map, &lighting[view].space);
        lighting[view].lights[light].shadows.push(shadow);
    }
    Ok(())
}

/// Cameras at a light that see the whole scene between them.
fn shadow_cameras(setup: &FrameSetup<'_>, position: DVec4) -> Vec<Camera> {
    let (centre, radius) = (setup.subject.centre, setup.subject.radius);
    let offset = position.truncate() - centre * position.w;
    let distance = offset.length();
    if position.w == 0.0 || distance > radius * 1e3 {
        let camera = Camera::new().eye(centre + offset / distance * radius * 2.0);
        vec![camera.projection(ProjectionKind::Orthographic)]
    } else if distance > radius * SURROUNDED {
        // The cone that touches the scene's sphere, with a margin for the filter.
        let tangent = (distance * distance - radius * radius).sqrt();
        vec![Camera::new().eye(position.truncate()).fov(field_of_view(2.2 * radius, tangent))]
    } else {
        let face = |axis: DVec3| {
            Camera::new().eye(position.truncate()).target(position.truncate() + axis * radius)
        };
        DVec3::AXES
            .into_iter()
            .flat_map(|axis| [axis, -axis])
            .map(|axis| face(axis).fov(96.0))
            .collect()
    }
}
