//! glTF's cameras, and the lights of `KHR_lights_punctual`, each in the coordinates of a node.

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{DAffine3, DVec3, DVec4, Vec3};

use super::json::{self, Root};
use crate::import::warnings::Warnings;
use crate::scene::ModelCamera;
use crate::scene::camera::VerticalExtent;
use crate::scene::color::within;
use crate::scene::light::{Cone, ModelLight};

/// A light's colour is held to this, so that no sum of light overflows.
const BRIGHTEST: f32 = 1e12;

/// A lens is checked when it is looked through. A plane that cannot be used is fitted instead.
pub fn cameras(root: &Root, notes: &mut Warnings) -> Vec<ModelCamera> {
    let camera = |json: &json::Camera| {
        let lens =
            json.perspective.as_ref().or(json.orthographic.as_ref()).cloned().unwrap_or_default();
        let extent = match json.perspective {
            Some(_) => VerticalExtent::Degrees(lens.yfov.to_degrees()),
            None => VerticalExtent::HalfHeight(lens.ymag.abs()),
        };
        let near = lens.znear.filter(|&near| near > 0.0);
        let (name, node_name, far) =
            (json.name.clone(), String::new(), lens.zfar.filter(|&far| far > near.unwrap_or(0.0)));
        ModelCamera { name, node_name, extent, near, far, to_file: DAffine3::IDENTITY }
    };
    let mut cameras: Vec<_> = root.cameras.noted("`cameras`", notes).iter().map(camera).collect();
    for node in root.nodes.iter().rev() {
        if let Some(camera) = node.camera.value.and_then(|camera| cameras.get_mut(camera)) {
            camera.node_name.clone_from(&node.name.value);
        }
    }
    cameras
}

pub fn lights(root: &Root, notes: &mut Warnings) -> Vec<ModelLight> {
    let light = |json: &json::Light| {
        // A matte surface scatters 1/π of its irradiance into each unit of solid angle.
        let strength = json.intensity.unwrap_or(1.0) / PI;
        let color = (Vec3::from(json.color.unwrap_or([1.0; 3])) * strength).to_array();
        let angles = [json.spot.inner_cone_angle, json.spot.outer_cone_angle.unwrap_or(FRAC_PI_4)];
        let [inner, outer] = angles.map(libm::cosf);
        ModelLight {
            position: if json.kind == "directional" { DVec4::Z } else { DVec4::W },
            color: color.map(|channel| within(channel, BRIGHTEST)).into(),
            unit: 1.0,
            range: json.range.filter(|&range| range > 0.0).unwrap_or(f64::INFINITY),
            cone: (json.kind == "spot").then_some(Cone { axis: DVec3::NEG_Z, inner, outer }),
        }
    };
    root.extensions.lights.noted("KHR_lights_punctual", notes).lights.iter().map(light).collect()
}
