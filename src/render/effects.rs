//! The passes that come before the picture: depths for shadows, for occlusion and for relief.

use glam::{DVec3, DVec4};

use super::Edges;
use super::frame_setup::FrameSetup;
use super::pass::PassMemory;
use super::plan::{PassKind, Plan};
use crate::error::Result;
use crate::geometry::{Camera, ProjectionKind, Viewport, field_of_view};
use crate::shade::light::{Ground, LightRig, Lighting, Occlusion, Relief, Shadow, ShadowMap};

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
    reliefs: Vec<Relief>,
}

impl Effects {
    /// Each view's lights, with the shadows, occlusion and ground that the settings ask for.
    pub fn light(
        &mut self,
        memory: &mut PassMemory,
        setup: &FrameSetup<'_>,
    ) -> Result<Vec<Lighting<'_>>> {
        let settings = setup.settings;
        let rigs: Vec<LightRig<'_>> = setup.views.iter().map(|view| setup.rig(view)).collect();
        let mut lighting: Vec<Lighting<'_>> =
            rigs.iter().zip(&setup.views).map(|(rig, view)| rig.in_space(view.space)).collect();
        if settings.has_relief() && setup.scene.meshes().any(|(mesh, _)| mesh.has_bare_points()) {
            add_reliefs(memory, setup, &mut self.reliefs, &mut lighting)?;
        }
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

fn add_reliefs<'a>(
    memory: &mut PassMemory,
    setup: &FrameSetup<'_>,
    reliefs: &'a mut Vec<Relief>,
    lighting: &mut [Lighting<'a>],
) -> Result<()> {
    reliefs.resize_with(setup.views.len(), Relief::default);
    for ((relief, lighting), view) in reliefs.iter_mut().zip(lighting).zip(&setup.views) {
        let (plan, size) =
            (Plan::new(setup, &[*view], PassKind::CloudDepths), view.viewport().size());
        memory.depth_pass(&plan.onto_map(view, 1, size), size, &mut relief.depths)?;
        relief.finish(&view.pipeline, setup.settings.point_size);
        lighting.relief = Some(relief);
    }
    Ok(())
}

fn add_shadows<'a>(
    memory: &mut PassMemory,
    setup: &FrameSetup<'_>,
    rigs: &[LightRig<'_>],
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
        lighting[view].add_shadow(light, shadow);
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
