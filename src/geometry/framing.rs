//! From a [`Camera`] to a [`Pipeline`]: fitting what the user left unsaid to the scene.

use std::cell::OnceCell;

use glam::{DVec2, DVec3};

use super::camera::Lens;
use super::projection::{check_near, oblique_shear};
use super::subject::Subject;
use super::view::{Axes, unit_up};
use super::{
    Camera, NamedView, Pipeline, Projection, ProjectionKind, ViewTransform, Viewport,
    ViewportTransform, Window,
};
use crate::error::{Result, ensure};

const THREE_QUARTER_VIEW: (f64, f64) = (35.0, 22.0);
const FITTED_FOV: f64 = 30.0;
const HAND_PLACED_FOV: f64 = 45.0;
/// The share of the viewport's width or height that a fitted scene fills.
const FILL: f64 = 0.9;
/// The gap between the scene and a fitted near or far plane, as a share of the scene's radius.
const DEPTH_MARGIN: f64 = 0.05;
/// The least fitted near distance, as a share of the far one. Depth is stored reversed, so a small
/// one costs no precision.
const LEAST_NEAR: f64 = 1e-6;

/// Where the eye is, measured from the subject's centre along the camera's own axes.
#[derive(Clone, Copy)]
struct EyeOffset {
    shift: DVec2,
    distance: f64,
}

/// The subject as one camera faces it.
struct Framing<'a> {
    subject: Subject<'a>,
    axes: Axes,
    shear: DVec2,
    /// Whether the eye may move sideways to centre the picture.
    may_shift: bool,
    depths: OnceCell<[f64; 2]>,
}

impl Camera {
    /// The world's up as a unit vector.
    pub(crate) fn up_or(&self, default: DVec3) -> Result<DVec3> {
        unit_up(self.up.unwrap_or(default))
    }

    /// Whether the scene's extent decides where it looks or how much it sees.
    pub(crate) fn is_fitted(&self) -> bool {
        let fits_window = self.kind() == ProjectionKind::Orthographic && self.lens.is_none();
        self.pose.is_none() && (self.eye.is_none() || self.target.is_none()) || fits_window
    }

    /// The stages that this camera stands for, given what it looks at and [`up_or`](Self::up_or).
    pub(crate) fn fit(
        &self,
        subject: &Subject<'_>,
        up: DVec3,
        viewport: Viewport,
        image_height: u32,
    ) -> Result<Pipeline> {
        let Some(pose) = self.pose else {
            let axes =
                self.check().and_then(|()| self.axes(self.target.unwrap_or(subject.centre), up))?;
            return self.fit_with_axes(subject, axes, up, viewport, image_height);
        };
        // A posed camera's target is the point of its axis that is level with the subject.
        let view = ViewTransform::from_pose(pose, self.convention)?;
        let ahead = (subject.centre - view.eye()).dot(view.forward());
        let target = view.eye() + view.forward() * if ahead > 0.0 { ahead } else { subject.radius };
        let placed = self.eye(view.eye()).target(target);
        placed.check()?;
        placed.fit_with_axes(subject, view.axes(), up, viewport, image_height)
    }

    fn fit_with_axes(
        &self,
        subject: &Subject<'_>,
        axes: Axes,
        up: DVec3,
        viewport: Viewport,
        image_height: u32,
    ) -> Result<Pipeline> {
        let centre = self.target.unwrap_or(subject.centre);
        let oblique = self.oblique.or(self.view.and_then(NamedView::oblique));
        let framing = Framing {
            subject: subject.about(centre, self.turntable.map(|_| up)),
            axes,
            shear: oblique.map_or(Ok(DVec2::ZERO), |(angle, scale)| oblique_shear(angle, scale))?,
            may_shift: self.eye.is_none() && self.target.is_none(),
            depths: OnceCell::new(),
        };
        let (eye_offset, window) = match self.kind() {
            ProjectionKind::Perspective => self.fit_perspective(&framing, viewport)?,
            ProjectionKind::Orthographic => self.fit_orthographic(&framing, viewport)?,
        };
        let [near, far] = self.fit_distances(&framing, eye_offset.distance);
        let window =
            self.on_near_plane(window, near).resized(DVec2::ONE / self.zoom.unwrap_or(1.0));
        let projection = Projection::new(self.kind(), window, [near, far], self.convention)?
            .sheared(framing.shear, eye_offset.distance)?;

        let eye = self.eye.unwrap_or_else(|| framing.eye(eye_offset));
        let view = ViewTransform::new(eye, framing.axes, self.convention);
        let view = self.turntable.map_or(view, |degrees| view.turned(centre, up, degrees));
        let viewport = ViewportTransform::new(viewport, image_height, self.convention);
        Pipeline::new(view, projection, viewport)
    }

    fn check(&self) -> Result<()> {
        let Self { azimuth, elevation, zoom, near, far, turntable, .. } = *self;
        let numbers = [azimuth, near, far, turntable];
        let finite = numbers.iter().flatten().all(|number| number.is_finite())
            && self.target.is_none_or(DVec3::is_finite);
        ensure!(finite, "the camera's angles, distances and target must be finite");
        let upright = elevation.is_none_or(|degrees| degrees.abs() <= 90.0);
        ensure!(upright, "elevation must be from -90 to 90 degrees");
        ensure!(zoom.is_none_or(|z| (1e-6..=1e6).contains(&z)), "zoom must be from 1e-6 to 1e6");
        let ahead = self.kind() == ProjectionKind::Orthographic || far.is_none_or(|far| far > 0.0);
        ensure!(ahead, "far must be above 0 in a perspective projection");
        near.map_or(Ok(()), |near| check_near(self.kind(), near))
    }

    fn kind(&self) -> ProjectionKind {
        let parallel = self.view.is_some() || self.oblique.is_some();
        let default =
            if parallel { ProjectionKind::Orthographic } else { ProjectionKind::default() };
        self.projection.unwrap_or(default)
    }

    fn axes(&self, target: DVec3, up: DVec3) -> Result<Axes> {
        if let Some(eye) = self.eye {
            return Ok(ViewTransform::look_at(eye, target, up, self.convention)?.axes());
        }
        let view = self.view.or(self.oblique.map(|_| NamedView::Front));
        let (azimuth, elevation) = view.map_or(THREE_QUARTER_VIEW, NamedView::orbit);
        let (azimuth, elevation) =
            (self.azimuth.unwrap_or(azimuth), self.elevation.unwrap_or(elevation));
        Ok(Axes::orbit(up, azimuth, elevation, self.convention))
    }

    fn hand_placed(&self, framing: &Framing<'_>) -> Option<EyeOffset> {
        let distance = self.eye?.distance(framing.subject.centre);
        Some(EyeOffset { shift: DVec2::ZERO, distance })
    }

    /// The window that this returns lies at distance 1.
    fn fit_perspective(
        &self,
        framing: &Framing<'_>,
        viewport: Viewport,
    ) -> Result<(EyeOffset, Window)> {
        let default_fov = if self.eye.is_some() { HAND_PLACED_FOV } else { FITTED_FOV };
        let slopes = match self.lens.unwrap_or(Lens::Fov(default_fov)) {
            Lens::Fov(fov) => Window::from_fov(fov, aspect(viewport), 1.0)?,
            Lens::Window(window) => window.moved(1.0 / self.near.unwrap_or(1.0)),
            Lens::Intrinsics(pixels) => Window::from_intrinsics(pixels, viewport.size(), 1.0)?,
        };
        Ok((self.hand_placed(framing).unwrap_or_else(|| framing.step_back(slopes)), slopes))
    }

    fn fit_orthographic(
        &self,
        framing: &Framing<'_>,
        viewport: Viewport,
    ) -> Result<(EyeOffset, Window)> {
        let eye_offset = self.hand_placed(framing).unwrap_or_else(|| framing.stand_clear());
        let window = match self.lens {
            Some(Lens::Window(window)) => window,
            Some(Lens::Intrinsics(pixels)) => {
                Window::from_intrinsics(pixels, viewport.size(), 1.0)?
            }
            Some(Lens::Fov(fov)) => {
                Window::from_fov(fov, aspect(viewport), self.near.unwrap_or(eye_offset.distance))?
            }
            None => return framing.enclose(eye_offset, aspect(viewport)),
        };
        Ok((eye_offset, window))
    }

    fn fit_distances(&self, framing: &Framing<'_>, distance: f64) -> [f64; 2] {
        if let (Some(near), Some(far)) = (self.near, self.far) {
            return [near, far];
        }
        let ([behind, before], radius) = (framing.depths(), framing.subject.radius);
        let (nearest, farthest) = (distance - before, distance + behind);
        let margin = radius * DEPTH_MARGIN;
        // A scene wholly outside the given plane gives an empty picture, not an impossible range.
        let far = self.far.unwrap_or(farthest.max(self.near.unwrap_or(0.0)) + margin);
        let least = match self.kind() {
            ProjectionKind::Perspective => far * LEAST_NEAR,
            ProjectionKind::Orthographic => (far - margin).min(0.0),
        };
        let fitted = (nearest - margin).max(nearest / 2.0).max(least);
        [self.near.unwrap_or(if fitted < far { fitted } else { least }), far]
    }

    fn on_near_plane(&self, window: Window, near: f64) -> Window {
        match (self.kind(), self.lens, self.near) {
            // Dividing by near and multiplying again would round what the user typed.
            (_, Some(Lens::Window(given)), Some(_)) => given,
            (ProjectionKind::Perspective, ..) => window.moved(near),
            (ProjectionKind::Orthographic, ..) => window,
        }
    }
}

impl Framing<'_> {
    fn eye(&self, EyeOffset { shift, distance }: EyeOffset) -> DVec3 {
        let Axes { right, top, forward } = self.axes;
        self.subject.centre + right * shift.x + top * shift.y - forward * distance
    }

    /// How far the subject reaches past the four side planes of a frustum whose apex is at its
    /// centre: past the left and the bottom, and past the right and the top.
    fn overhang(&self, min_slope: DVec2, max_slope: DVec2) -> (DVec2, DVec2) {
        let Axes { right, top, forward } = self.axes;
        let (low, high) = (min_slope - self.shear, max_slope - self.shear);
        let [left, bottom, right, top] = self.subject.reach([
            forward * low.x - right,
            forward * low.y - top,
            right - forward * high.x,
            top - forward * high.y,
        ]);
        (DVec2::new(left, bottom), DVec2::new(right, top))
    }

    /// How far the subject reaches behind its centre, and before it.
    fn depths(&self) -> [f64; 2] {
        *self.depths.get_or_init(|| self.subject.reach([self.axes.forward, -self.axes.forward]))
    }

    /// The distance at which the eye is outside the subject by `gap` times its radius.
    fn clearance(&self, gap: f64) -> f64 {
        let [_, before] = self.depths();
        before.max(0.0) + self.subject.radius * gap
    }

    fn stand_clear(&self) -> EyeOffset {
        EyeOffset { shift: DVec2::ZERO, distance: self.clearance(1.0) }
    }

    /// The nearest place from which the subject lies within these slopes.
    fn step_back(&self, slopes: Window) -> EyeOffset {
        let slopes = slopes.resized(DVec2::splat(FILL));
        let (low, high) = self.overhang(slopes.min, slopes.max);
        let least = self.clearance(2.0 * DEPTH_MARGIN);
        if !self.may_shift {
            // A side that is not on its own side of the axis is not cleared by stepping back.
            let sides = [(low.x, -slopes.min.x), (low.y, -slopes.min.y)]
                .into_iter()
                .chain([(high.x, slopes.max.x), (high.y, slopes.max.y)]);
            let needs = sides.filter(|&(_, slope)| slope > 0.0).map(|(past, slope)| past / slope);
            return EyeOffset { shift: DVec2::ZERO, distance: needs.fold(least, f64::max) };
        }
        let needs = (low + high) / slopes.size();
        let distance = needs.max_element().max(least);
        // One direction has room to spare. Narrowing it until it too is nearly tight centres the
        // subject's picture, where equal gaps in the world would not.
        let snug = slopes.resized(needs / distance);
        let (low, high) = self.overhang(snug.min, snug.max);
        EyeOffset { shift: (high - low) / 2.0 - snug.centre() * distance, distance }
    }

    /// The smallest parallel window of this aspect that holds the subject.
    fn enclose(&self, eye_offset: EyeOffset, aspect: f64) -> Result<(EyeOffset, Window)> {
        let (low, high) = self.overhang(DVec2::ZERO, DVec2::ZERO);
        let shift = if self.may_shift { (high - low) / 2.0 } else { DVec2::ZERO };
        let half = (high - shift).max(low + shift);
        let half_height = half.y.max(half.x / aspect) / FILL;
        // Seen end on, a line or a point has no size to go by.
        let has_size = half_height > self.subject.radius * 1e-9;
        let half =
            DVec2::new(aspect, 1.0) * if has_size { half_height } else { self.subject.radius };
        Ok((EyeOffset { shift, ..eye_offset }, Window::from_corners(-half, half)?))
    }
}

fn aspect(viewport: Viewport) -> f64 {
    let half = viewport.half_size();
    half.x / half.y
}
