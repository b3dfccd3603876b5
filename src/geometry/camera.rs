//! A camera as its user describes it. What is left unsaid is fitted to the scene, in `framing`.

use glam::{DMat3, DMat4, DVec3};

use crate::error::{Error, Result, ensure};
use crate::scene::ModelCamera;
use crate::scene::camera::VerticalExtent;
use crate::scene::instance::mean_scale;

use super::{Convention, Intrinsics, NamedView, ProjectionKind, ViewTransform, Window, angle};

/// Where to look from, and through which lens. Whatever is not set is fitted to the scene, so
/// `Camera::new()` is a well-framed three-quarter view. Angles are in degrees.
///
/// The values are checked when a picture is drawn.
///
/// ```
/// use rastrum::{Camera, NamedView};
///
/// let from_above = Camera::new().azimuth(120.0).elevation(60.0).zoom(1.5);
/// let by_hand = Camera::new().eye([0.0, 1.0, 5.0]).target([0.0, 0.0, 0.0]).fov(40.0);
/// let drawing = Camera::new().view(NamedView::Iso);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[must_use]
pub struct Camera {
    pub(super) convention: Convention,
    pub(super) up: Option<DVec3>,
    pub(super) view: Option<NamedView>,
    pub(super) azimuth: Option<f64>,
    pub(super) elevation: Option<f64>,
    pub(super) zoom: Option<f64>,
    pub(super) eye: Option<DVec3>,
    pub(super) target: Option<DVec3>,
    pub(super) pose: Option<DMat4>,
    pub(super) projection: Option<ProjectionKind>,
    pub(super) lens: Option<Lens>,
    pub(super) oblique: Option<(f64, f64)>,
    pub(super) near: Option<f64>,
    pub(super) far: Option<f64>,
    pub(super) turntable: Option<f64>,
}

/// The three ways to give the view volume's cross-section.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Lens {
    Fov(f64),
    Window(Window),
    Intrinsics(Intrinsics),
}

impl Camera {
    /// A perspective three-quarter view of the whole scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Looks through one of a mesh's [cameras](crate::Mesh::cameras), where the matrix `model` places
    /// that mesh. It keeps its vertical extent in a viewport of any `aspect`, which is width over
    /// height. Set the convention first. If another projection is set than its own, only its place is
    /// taken.
    pub fn through(self, camera: &ModelCamera, model: DMat4, aspect: f64) -> Result<Self> {
        let to_world = model * DMat4::from(camera.to_file);
        let [eye, forward, top] =
            [DVec3::ZERO, DVec3::NEG_Z, DVec3::Y].map(|at| to_world.project_point3(at));
        let view =
            ViewTransform::look_at(eye, forward, top - eye, self.convention).map_err(|_| {
                Error::invalid("the transform of the model's camera leaves it no direction")
            })?;
        let scale = mean_scale(DMat3::from_mat4(model));
        let (projection, lens) = match camera.extent {
            VerticalExtent::Degrees(fov) => {
                ensure!(
                    fov > 0.0 && fov < 180.0,
                    "the model's camera has a field of view of {fov:.0} degrees"
                );
                (ProjectionKind::Perspective, Lens::Fov(fov))
            }
            VerticalExtent::HalfHeight(half) => {
                ensure!(half > 0.0, "the model's camera has a window of no height");
                let (x, y) = (half * scale * aspect, half * scale);
                (ProjectionKind::Orthographic, Lens::Window(Window::new(-x, x, -y, y)?))
            }
        };
        if self.projection.is_some_and(|chosen| chosen != projection) {
            return Ok(self.pose(view.pose()));
        }
        let [near, far] = [camera.near, camera.far].map(|distance| distance.map(|d| d * scale));
        Ok(Self { lens: Some(lens), near, far, ..self.pose(view.pose()).projection(projection) })
    }

    /// OpenGL's or Direct3D's handedness, depth range and window origin. The default is `Gl`.
    pub fn convention(self, convention: Convention) -> Self {
        Self { convention, ..self }
    }

    /// The world's up. The default is the first mesh's [`up`](crate::Mesh::up).
    pub fn up(self, up: impl Into<DVec3>) -> Self {
        Self { up: Some(up.into()), ..self }
    }

    /// A standard view. It gives the defaults for azimuth, elevation, projection and obliqueness.
    pub fn view(self, view: NamedView) -> Self {
        Self { view: Some(view), ..self }
    }

    /// Turns from the front view towards the right one. The default is 35.
    pub fn azimuth(self, degrees: f64) -> Self {
        Self { azimuth: Some(degrees), ..self }
    }

    /// Lifts the eye above the horizon, from -90 to 90. The default is 22.
    pub fn elevation(self, degrees: f64) -> Self {
        Self { elevation: Some(degrees), ..self }
    }

    /// Magnifies the picture about its centre. The eye stays where it is.
    pub fn zoom(self, factor: f64) -> Self {
        Self { zoom: Some(factor), ..self }
    }

    /// Places the eye by hand, instead of by azimuth and elevation.
    pub fn eye(self, eye: impl Into<DVec3>) -> Self {
        Self { eye: Some(eye.into()), ..self }
    }

    /// The point to look at. The default is the middle of the scene.
    pub fn target(self, target: impl Into<DVec3>) -> Self {
        Self { target: Some(target.into()), ..self }
    }

    /// Places and turns the camera by its camera-to-world matrix, with x right, y down and z forward
    /// as in OpenCV and in camera files. It takes the place of the eye and the target.
    pub fn pose(self, camera_to_world: DMat4) -> Self {
        Self { pose: Some(camera_to_world), ..self }
    }

    /// The default is perspective, or orthographic for a named or oblique view.
    pub fn projection(self, kind: ProjectionKind) -> Self {
        Self { projection: Some(kind), ..self }
    }

    /// The vertical field of view. The default is 30, or 45 for an eye placed by hand.
    ///
    /// An orthographic camera takes the window that this angle spans on the near plane, or at the
    /// target if near is not set.
    pub fn fov(self, degrees: f64) -> Self {
        Self { lens: Some(Lens::Fov(degrees)), ..self }
    }

    /// The cross-section on the near plane, instead of a field of view. If near is not set, a
    /// perspective window is taken to lie at distance 1.
    pub fn window(self, window: Window) -> Self {
        Self { lens: Some(Lens::Window(window)), ..self }
    }

    /// The cross-section in the viewport's pixels, instead of a field of view.
    pub fn intrinsics(self, intrinsics: Intrinsics) -> Self {
        Self { lens: Some(Lens::Intrinsics(intrinsics)), ..self }
    }

    /// An oblique projection: a point d behind the target's plane moves by `scale`·d, in the
    /// direction `degrees` counter-clockwise from the picture's right. The default view is then
    /// the front.
    pub fn oblique(self, degrees: f64, scale: f64) -> Self {
        Self { oblique: Some((degrees, scale)), ..self }
    }

    /// The near plane's distance from the eye.
    pub fn near(self, distance: f64) -> Self {
        Self { near: Some(distance), ..self }
    }

    /// The far plane's distance from the eye.
    pub fn far(self, distance: f64) -> Self {
        Self { far: Some(distance), ..self }
    }

    /// Carries the camera this far round the up axis through the target. The framing is the one
    /// that holds the scene at every angle, so it is the same in all frames.
    pub fn turntable(self, degrees: f64) -> Self {
        Self { turntable: Some(degrees), ..self }
    }

    /// Whether its direction has been chosen.
    pub(crate) fn is_aimed(&self) -> bool {
        let orbits = self.view.is_some() || self.azimuth.is_some() || self.elevation.is_some();
        orbits || self.eye.is_some() || self.pose.is_some() || self.oblique.is_some()
    }

    /// A parallel view, unless it has a lens of its own, from so far towards the right, the top and
    /// the front.
    pub(crate) fn on_side(self, side: DVec3) -> Self {
        let level = (side.x * side.x + side.z * side.z).sqrt();
        let view = self.lens.is_none().then_some(NamedView::Front);
        Self {
            view,
            ..self.azimuth(angle::atan2(side.x, side.z)).elevation(angle::atan2(side.y, level))
        }
    }
}
