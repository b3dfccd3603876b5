//! World to view: where the camera stands and which way it faces.

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::{Convention, ViewPoint, WorldPoint, angle};
use crate::error::{Result, ensure};

/// The view matrix V.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ViewTransform {
    eye: DVec3,
    axes: Axes,
    convention: Convention,
}

/// The world directions of the picture's right and top, and of the line of sight.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Axes {
    pub right: DVec3,
    pub top: DVec3,
    pub forward: DVec3,
}

impl ViewTransform {
    /// A camera at `eye` that looks at `target`, with `up` towards the top of the picture.
    ///
    /// Looking straight along `up`, the picture's right is the front view's: +x, or -y when `up`
    /// is +x and +y when it is -x. (`D3d` mirrors this, as it does every view.)
    pub fn look_at(
        eye: impl Into<DVec3>,
        target: impl Into<DVec3>,
        up: impl Into<DVec3>,
        convention: Convention,
    ) -> Result<Self> {
        let (eye, target, up) = (eye.into(), target.into(), unit_up(up.into())?);
        ensure!(eye.is_finite() && target.is_finite(), "the eye and the target must be finite");
        let forward = (target - eye).normalize_or_zero();
        ensure!(forward != DVec3::ZERO, "the eye is at the target, so it looks in no direction");
        let side = forward.cross(up);
        let right = if side.length() > 1e-9 { side } else { front_view_right(up) };
        let right = right.reject_from_normalized(forward).normalize();
        Ok(Self::new(eye, Axes::new(right, forward, convention), convention))
    }

    pub(super) fn new(eye: DVec3, axes: Axes, convention: Convention) -> Self {
        Self { eye, axes, convention }
    }

    /// V, for column vectors.
    pub fn matrix(&self) -> DMat4 {
        let rotation = self.basis().transpose();
        DMat4::from_mat3_translation(rotation, -(rotation * self.eye))
    }

    /// V⁻¹: the camera's pose in the world.
    pub fn inverse(&self) -> DMat4 {
        DMat4::from_mat3_translation(self.basis(), self.eye)
    }

    /// The camera-to-world matrix in the axes of computer vision: x right, y down and z forward.
    pub fn pose(&self) -> DMat4 {
        let Axes { right, top, forward } = self.axes;
        let [x, y, z] = [right, -top, forward].map(|axis| axis.extend(0.0));
        DMat4::from_cols(x, y, z, self.eye.extend(1.0))
    }

    /// The camera that has this [`pose`](Self::pose). A pose that was typed with few digits is made
    /// exactly orthogonal.
    pub(super) fn from_pose(pose: DMat4, convention: Convention) -> Result<Self> {
        let rotation = DMat3::from_mat4(pose);
        let is_rigid = (rotation.transpose() * rotation).abs_diff_eq(DMat3::IDENTITY, 1e-2)
            && pose.row(3).abs_diff_eq(DVec4::W, 1e-6)
            && pose.is_finite();
        ensure!(
            is_rigid,
            "a pose must be a rotation and a translation, row by row, with 0,0,0,1 last"
        );
        ensure!(
            (rotation.determinant() < 0.0) == (convention == Convention::D3d),
            "a pose holds a reflection with --convention d3d, and only then"
        );
        let forward = rotation.z_axis.normalize();
        let right = forward.cross(-rotation.y_axis).normalize();
        Ok(Self::new(pose.w_axis.truncate(), Axes::new(right, forward, convention), convention))
    }

    /// World to view.
    pub fn apply(&self, point: WorldPoint) -> ViewPoint {
        ViewPoint(self.matrix() * point.0)
    }

    /// View to world.
    pub fn undo(&self, point: ViewPoint) -> WorldPoint {
        WorldPoint(self.inverse() * point.0)
    }

    /// Where the camera stands.
    pub fn eye(&self) -> DVec3 {
        self.eye
    }

    /// The unit vector towards the picture's right, in the world.
    pub fn right(&self) -> DVec3 {
        self.axes.right
    }

    /// The unit vector towards the picture's top, in the world.
    pub fn top(&self) -> DVec3 {
        self.axes.top
    }

    /// The unit vector along the line of sight, in the world.
    pub fn forward(&self) -> DVec3 {
        self.axes.forward
    }

    pub(super) fn axes(&self) -> Axes {
        self.axes
    }

    pub(super) fn convention(&self) -> Convention {
        self.convention
    }

    /// The same camera, carried round the line through `centre` along the unit vector `axis`.
    pub(super) fn turned(self, centre: DVec3, axis: DVec3, degrees: f64) -> Self {
        let (sin, cos) = angle::sin_cos(degrees);
        let turn = |v: DVec3| v * cos + axis.cross(v) * sin + axis * (axis.dot(v) * (1.0 - cos));
        let Axes { right, top, forward } = self.axes;
        let axes = Axes { right: turn(right), top: turn(top), forward: turn(forward) };
        Self { eye: centre + turn(self.eye - centre), axes, ..self }
    }

    /// View space's X, Y and Z as columns.
    fn basis(&self) -> DMat3 {
        let z = self.axes.forward * self.convention.forward_z();
        DMat3::from_cols(self.axes.right, self.axes.top, z)
    }
}

impl Axes {
    /// `right` is the right-handed camera's; a left-handed one has it on the other side.
    fn new(right: DVec3, forward: DVec3, convention: Convention) -> Self {
        Self { right: right * -convention.forward_z(), top: right.cross(forward), forward }
    }

    /// Azimuth turns from the front view towards the right one, and elevation lifts towards `up`.
    pub fn orbit(up: DVec3, azimuth: f64, elevation: f64, convention: Convention) -> Self {
        let ((sin_a, cos_a), (sin_e, cos_e)) = (angle::sin_cos(azimuth), angle::sin_cos(elevation));
        let right = front_view_right(up);
        let front = right.cross(up);
        let to_eye = (front * cos_a + right * sin_a) * cos_e + up * sin_e;
        Self::new(right * cos_a - front * sin_a, -to_eye, convention)
    }
}

pub(super) fn unit_up(up: DVec3) -> Result<DVec3> {
    let up = up.normalize_or_zero();
    ensure!(up != DVec3::ZERO, "up must be a finite direction that is not 0,0,0");
    Ok(up)
}

/// The right of the front view: +x, unless that is up, when the front view looks from +z.
pub(crate) fn front_view_right(up: DVec3) -> DVec3 {
    let right = DVec3::X.reject_from_normalized(up);
    if right.length() > 1e-6 { right.normalize() } else { up.cross(DVec3::Z).normalize() }
}
