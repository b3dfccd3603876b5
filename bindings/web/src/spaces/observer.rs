//! The orthographic camera that looks at a panel's space.

use rastrum::geometry::{ProjectionKind, ViewTransform, Window};
use rastrum::glam::{DMat4, DVec2, DVec3, Vec3Swizzles};
use rastrum::{Camera, Color, Cull, Mesh, Scene, Settings};
use serde::Deserialize;

/// The share of a panel that what it frames may fill. The rest is room for labels.
const FILL: f64 = 0.86;
/// How far a panel shows things before and behind its middle, where what it frames has a radius of 1.
const DEPTH: f64 = 32.0;

/// How the six panels are looked at.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Observers {
    size: [u32; 2],
    /// The panels' pixels to one of CSS.
    density: f64,
    /// The azimuth and the elevation of each that is in view.
    pub angles: [Option<[f64; 2]>; 6],
    /// The world's up.
    pub up: [f64; 3],
    /// Frames the model without the camera.
    pub close_up: bool,
}

pub struct Observer {
    /// From the panel's coordinates to those that are drawn, in which f32 is precise enough.
    pub normalize: DMat4,
    pub settings: Settings,
    pub view: ViewTransform,
    /// The window's middle and its size.
    centre: DVec2,
    extent: DVec2,
    /// The length of a CSS pixel, once normalized.
    pub pixel: f64,
}

impl Observer {
    /// One that sees all the `points`, of which there are some.
    pub fn new(
        panels: &Observers,
        [azimuth, elevation]: [f64; 2],
        points: &[DVec3],
    ) -> rastrum::Result<Self> {
        let [min, max] = bounds(points.iter().copied());
        let radius =
            Some(min.distance(max) / 2.0).filter(|radius| radius.is_normal()).unwrap_or(1.0);
        let normalize = DMat4::from_scale(DVec3::splat(1.0 / radius))
            * DMat4::from_translation(-min.midpoint(max));

        let camera = Camera::new().azimuth(azimuth).elevation(elevation).target(DVec3::ZERO);
        let camera = camera.projection(ProjectionKind::Orthographic).near(-DEPTH).far(DEPTH);
        let origin = Scene::from(Mesh::builder(&[[0.0; 3]]).points(&[0]).build()?);
        let view = *Settings::new().camera(camera).pipelines(&origin)?[0].view();

        let [min, max] =
            bounds(points.iter().map(|&p| (view.matrix() * normalize).transform_point3(p)));
        let size = DVec2::from(panels.size.map(f64::from));
        let per_pixel = ((max - min).xy().max(DVec2::splat(0.1)) / size).max_element() / FILL;
        let (centre, extent) = (min.midpoint(max).xy(), size * per_pixel);
        let (low, high) = (centre - extent / 2.0, centre + extent / 2.0);
        let settings = Settings::new()
            .size(panels.size[0], panels.size[1])
            .background(Color::WHITE)
            .camera(camera.eye(view.eye()).window(Window::new(low.x, high.x, low.y, high.y)?))
            .cull(Cull::None)
            .line_width(1.25 * panels.density as f32)
            .point_size(2.0 * panels.density as f32);
        Ok(Self { normalize, settings, view, centre, extent, pixel: per_pixel * panels.density })
    }

    /// Where a point of the panel appears, from 0,0 at the top left to 1,1.
    pub fn locate(&self, point: DVec3) -> DVec2 {
        let seen = (self.view.matrix() * self.normalize).transform_point3(point).xy();
        (seen - self.centre) / self.extent * DVec2::new(1.0, -1.0) + 0.5
    }

    /// A normalized point, moved along the line of sight until nothing can hide it.
    pub fn in_front(&self, point: DVec3) -> DVec3 {
        let forward = self.view.forward();
        point.reject_from_normalized(forward) - forward * (DEPTH - 1.0)
    }
}

/// The box around some points.
pub fn bounds(points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
    points.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[min, max], point| {
        [min.min(point), max.max(point)]
    })
}
