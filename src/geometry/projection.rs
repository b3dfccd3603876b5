//! View to clip: perspective, orthographic and oblique projection through any window.

use glam::{DMat4, DVec2};

use super::{ClipPoint, Convention, Intrinsics, ViewPoint, Window, angle, from_rows};
use crate::error::{Result, ensure};

/// Whether rays meet in the eye or run parallel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProjectionKind {
    /// Distant things are smaller.
    #[default]
    Perspective,
    /// Size does not depend on distance.
    Orthographic,
}

impl ProjectionKind {
    /// `perspective` or `orthographic`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Perspective => "perspective",
            Self::Orthographic => "orthographic",
        }
    }
}

/// The projection matrix P.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Projection {
    kind: ProjectionKind,
    window: Window,
    near: f64,
    far: f64,
    /// How far right and up a point moves per unit of distance behind `pivot`.
    shear: DVec2,
    pivot: f64,
    convention: Convention,
}

impl Projection {
    /// A frustum through `window`, for distances 0 < `near` < `far`.
    pub fn perspective(
        window: Window,
        near: f64,
        far: f64,
        convention: Convention,
    ) -> Result<Self> {
        Self::new(ProjectionKind::Perspective, window, [near, far], convention)
    }

    /// A box through `window`, for distances `near` < `far`.
    pub fn orthographic(
        window: Window,
        near: f64,
        far: f64,
        convention: Convention,
    ) -> Result<Self> {
        Self::new(ProjectionKind::Orthographic, window, [near, far], convention)
    }

    pub(super) fn new(
        kind: ProjectionKind,
        window: Window,
        [near, far]: [f64; 2],
        convention: Convention,
    ) -> Result<Self> {
        check_near(kind, near)?;
        ensure!(near < far, "near ({near}) must be less than far ({far})");
        Self { kind, window, near, far, shear: DVec2::ZERO, pivot: 0.0, convention }.checked()
    }

    /// Makes it oblique: a point d behind the plane at `distance` from the eye moves by `scale`·d,
    /// in the direction `degrees` counter-clockwise from the picture's right.
    pub fn oblique(self, degrees: f64, scale: f64, distance: f64) -> Result<Self> {
        self.sheared(oblique_shear(degrees, scale)?, distance)
    }

    pub(super) fn sheared(self, shear: DVec2, pivot: f64) -> Result<Self> {
        Self { shear, pivot, ..self }.checked()
    }

    pub(super) fn through(self, window: Window) -> Result<Self> {
        Self { window, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        let usable = self.matrix().is_finite() && self.inverse().is_finite();
        ensure!(usable, "the projection's window or distances are too large or too small");
        Ok(self)
    }

    /// P, for column vectors.
    pub fn matrix(&self) -> DMat4 {
        let (size, centre, ahead) = (self.window.size(), self.window.centre(), self.ahead());
        let (DVec2 { x: ox, y: oy }, [a, b]) = (2.0 * centre / size, self.depth_terms());
        let DVec2 { x: sx, y: sy } = 2.0 * self.window_distance() / size;
        let upright = from_rows(match self.kind {
            ProjectionKind::Perspective => [
                [sx, 0.0, -ox * ahead, 0.0],
                [0.0, sy, -oy * ahead, 0.0],
                [0.0, 0.0, a * ahead, b],
                [0.0, 0.0, ahead, 0.0],
            ],
            ProjectionKind::Orthographic => [
                [sx, 0.0, 0.0, -ox],
                [0.0, sy, 0.0, -oy],
                [0.0, 0.0, a * ahead, b],
                [0.0, 0.0, 0.0, 1.0],
            ],
        });
        upright * self.shear_matrix(self.shear)
    }

    /// P⁻¹.
    pub fn inverse(&self) -> DMat4 {
        let (distance, ahead, [a, b]) = (self.window_distance(), self.ahead(), self.depth_terms());
        let DVec2 { x: hx, y: hy } = self.window.size() / (2.0 * distance);
        let DVec2 { x: cx, y: cy } = self.window.centre() / distance;
        let [z, w] = match self.kind {
            ProjectionKind::Perspective => [[0.0, 0.0, 0.0, ahead], [0.0, 0.0, 1.0 / b, -a / b]],
            ProjectionKind::Orthographic => {
                [[0.0, 0.0, ahead / a, -ahead * b / a], [0.0, 0.0, 0.0, 1.0]]
            }
        };
        self.shear_matrix(-self.shear) * from_rows([[hx, 0.0, 0.0, cx], [0.0, hy, 0.0, cy], z, w])
    }

    /// View to clip.
    pub fn apply(&self, point: ViewPoint) -> ClipPoint {
        ClipPoint(self.matrix() * point.0)
    }

    /// Clip to view.
    pub fn undo(&self, point: ClipPoint) -> ViewPoint {
        ViewPoint(self.inverse() * point.0)
    }

    /// Perspective or orthographic.
    pub fn kind(&self) -> ProjectionKind {
        self.kind
    }

    /// The cross-section on the near plane.
    pub fn window(&self) -> Window {
        self.window
    }

    /// The near plane's distance from the eye.
    pub fn near(&self) -> f64 {
        self.near
    }

    /// The far plane's distance from the eye.
    pub fn far(&self) -> f64 {
        self.far
    }

    /// The window in the pixels of a picture of `size`. `None` for an oblique projection, which
    /// four numbers cannot describe.
    pub fn intrinsics(&self, size: [u32; 2]) -> Option<Intrinsics> {
        let per_unit = DVec2::from(size.map(f64::from)) / self.window.size();
        let focal = per_unit * self.window_distance();
        let (cx, cy) = (-self.window.min.x * per_unit.x, self.window.max.y * per_unit.y);
        (self.shear == DVec2::ZERO).then_some(Intrinsics::new(focal.x, focal.y, cx, cy))
    }

    pub(super) fn convention(&self) -> Convention {
        self.convention
    }

    /// View-space z times this is the distance in front of the eye.
    fn ahead(&self) -> f64 {
        self.convention.forward_z()
    }

    /// What the window is divided by to give slopes. A parallel projection has none.
    fn window_distance(&self) -> f64 {
        match self.kind {
            ProjectionKind::Perspective => self.near,
            ProjectionKind::Orthographic => 1.0,
        }
    }

    /// Clip z is a·distance + b. The two follow from where the near and far planes must land.
    fn depth_terms(&self) -> [f64; 2] {
        let (n, f, lowest) = (self.near, self.far, self.convention.near_depth());
        match self.kind {
            ProjectionKind::Perspective => [f - lowest * n, -(1.0 - lowest) * f * n],
            ProjectionKind::Orthographic => [1.0 - lowest, lowest * f - n],
        }
        .map(|term| term / (f - n))
    }

    fn shear_matrix(&self, shear: DVec2) -> DMat4 {
        let (per_z, offset) = (shear * self.ahead(), shear * -self.pivot);
        from_rows([
            [1.0, 0.0, per_z.x, offset.x],
            [0.0, 1.0, per_z.y, offset.y],
            [0.0, 0.0, 1.0, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ])
    }
}

pub(super) fn check_near(kind: ProjectionKind, near: f64) -> Result<()> {
    let usable = near > 0.0 || kind == ProjectionKind::Orthographic;
    ensure!(usable, "near must be above 0 in a perspective projection, not {near}");
    Ok(())
}

pub(super) fn oblique_shear(degrees: f64, scale: f64) -> Result<DVec2> {
    ensure!(degrees.is_finite() && scale.is_finite(), "oblique needs a finite angle and scale");
    let (sin, cos) = angle::sin_cos(degrees);
    Ok(DVec2::new(cos, sin) * scale)
}
