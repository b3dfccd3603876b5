//! A type of point for each space, so that mixing spaces does not compile.

use glam::{DVec3, DVec4};

use super::Convention;

macro_rules! homogeneous_point {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub struct $name(pub(super) DVec4);

        impl $name {
            /// The point (x, y, z, 1).
            pub fn new(x: f64, y: f64, z: f64) -> Self {
                Self(DVec4::new(x, y, z, 1.0))
            }

            /// A point from four coordinates. With w = 0 it is a direction.
            pub fn homogeneous(xyzw: impl Into<DVec4>) -> Self {
                Self(xyzw.into())
            }

            /// The four coordinates.
            pub fn xyzw(self) -> DVec4 {
                self.0
            }

            /// xyz / w, or `None` for a point at infinity.
            pub fn xyz(self) -> Option<DVec3> {
                Some(self.0.truncate() / self.0.w).filter(|xyz| xyz.is_finite())
            }
        }
    };
}

macro_rules! cartesian_point {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub struct $name(pub(super) DVec3);

        impl $name {
            /// The point (x, y, z).
            pub fn new(x: f64, y: f64, z: f64) -> Self {
                Self(DVec3::new(x, y, z))
            }

            /// The three coordinates.
            pub fn xyz(self) -> DVec3 {
                self.0
            }
        }
    };
}

homogeneous_point! {
    /// A point in the coordinates of the model's file.
    ModelPoint
}
homogeneous_point! {
    /// A point in the space that all objects, lights and cameras share.
    WorldPoint
}
homogeneous_point! {
    /// A point as the camera sees it: the eye is the origin, x is right and y is up.
    ViewPoint
}
homogeneous_point! {
    /// A point after projection and before the division by w.
    ClipPoint
}
cartesian_point! {
    /// A point in normalized device coordinates, where the view volume is a box.
    NdcPoint
}
cartesian_point! {
    /// A point in pixels, from the convention's window origin, with its stored depth as z.
    WindowPoint
}

impl ClipPoint {
    /// The perspective divide. `None` where w is 0: such a point has no image.
    pub fn divide(self) -> Option<NdcPoint> {
        self.xyz().map(NdcPoint)
    }

    /// Whether the point lies in the view volume, its boundary included.
    pub fn is_inside(self, convention: Convention) -> bool {
        /// Rounding must not push a point that lies on a plane outside it.
        const SLACK: f64 = 1e-12;
        let (DVec4 { x, y, z, w }, near) = (self.0, convention.near_depth());
        let slack = w * SLACK;
        w > 0.0 && x.abs().max(y.abs()).max(z) <= w + slack && z >= near * w - slack
    }
}

impl NdcPoint {
    /// Undoes the divide, up to the factor w, which does not change the point.
    pub fn undivide(self) -> ClipPoint {
        ClipPoint(self.0.extend(1.0))
    }
}
