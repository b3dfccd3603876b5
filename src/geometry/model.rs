//! Model to world: placing an object, and reading a placement back from its matrix.

use std::fmt;

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::{ModelPoint, WorldPoint, angle, from_rows};
use crate::error::{Result, ensure};

/// How far from exact a length or a right angle may be. Matrices are often typed with few digits.
const TOLERANCE: f64 = 1e-5;

/// The model matrix M. It may shear, reflect, flatten or be projective.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ModelTransform(DMat4);

/// The narrowest family that a matrix belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatrixKind {
    /// A rotation and a translation: distances and handedness are kept.
    Rigid,
    /// Any other map that keeps the origin and straight, parallel lines.
    Linear,
    /// A linear map and a translation.
    Affine,
    /// The last row is not (0, 0, 0, 1): lines stay straight, but not parallel.
    Projective,
}

/// A matrix split back into T·R·S.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Decomposition {
    /// The last column.
    pub translation: DVec3,
    /// Degrees about x, y and z, applied in that order.
    pub rotation: DVec3,
    /// The columns' lengths. One is negative for a reflection.
    pub scale: DVec3,
}

impl ModelTransform {
    /// Leaves the model where its file put it.
    pub const IDENTITY: Self = Self(DMat4::IDENTITY);

    /// M = T·R·S, with R = Rz·Ry·Rx in degrees, so that x turns first.
    pub fn new(
        translation: impl Into<DVec3>,
        rotation: impl Into<DVec3>,
        scale: impl Into<DVec3>,
    ) -> Result<Self> {
        let linear = rotation_matrix(rotation.into()) * DMat3::from_diagonal(scale.into());
        Self::from_matrix(DMat4::from_mat3_translation(linear, translation.into()))
    }

    /// Any finite matrix, for column vectors.
    pub fn from_matrix(matrix: DMat4) -> Result<Self> {
        ensure!(matrix.is_finite(), "the model transform holds a number that is not finite");
        Ok(Self(matrix))
    }

    /// Any finite matrix, written row by row, for column vectors.
    pub fn from_rows(rows: [[f64; 4]; 4]) -> Result<Self> {
        Self::from_matrix(from_rows(rows))
    }

    /// This transform, followed by `outer`.
    pub fn then(self, outer: Self) -> Result<Self> {
        Self::from_matrix(outer.0 * self.0)
    }

    /// M, for column vectors.
    pub fn matrix(&self) -> DMat4 {
        self.0
    }

    /// M⁻¹, or an error if M flattens the model.
    pub fn inverse(&self) -> Result<DMat4> {
        // Hadamard's bound on the determinant makes the test blind to units.
        let columns = [0, 1, 2].map(|axis| self.0.col(axis).length());
        let last = if self.is_affine() { 1.0 } else { self.0.w_axis.length() };
        let bound = columns.iter().product::<f64>() * last;
        ensure!(
            self.determinant().abs() > bound * 1e-14,
            "the model matrix is singular: it flattens the model, so it cannot be undone"
        );
        Ok(self.0.inverse())
    }

    /// Model to world.
    pub fn apply(&self, point: ModelPoint) -> WorldPoint {
        WorldPoint(self.0 * point.0)
    }

    /// World to model, or an error if M flattens the model.
    pub fn undo(&self, point: WorldPoint) -> Result<ModelPoint> {
        Ok(ModelPoint(self.inverse()? * point.0))
    }

    /// Negative for a reflection, and 0 for a map that flattens.
    pub fn determinant(&self) -> f64 {
        self.0.determinant()
    }

    /// The narrowest family that M belongs to.
    pub fn kind(&self) -> MatrixKind {
        let linear = DMat3::from_mat4(self.0);
        let keeps_lengths = (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, TOLERANCE);
        if !self.is_affine() {
            MatrixKind::Projective
        } else if keeps_lengths && self.determinant() > 0.0 {
            MatrixKind::Rigid
        } else if self.0.w_axis == DVec4::W {
            MatrixKind::Linear
        } else {
            MatrixKind::Affine
        }
    }

    /// T, R and S. `None` if M shears or is projective, since it is then no such product.
    pub fn decompose(&self) -> Option<Decomposition> {
        let columns = [0, 1, 2].map(|axis| self.0.col(axis).truncate());
        let mut axes = columns.map(DVec3::normalize_or_zero);
        let sheared = (0..3).any(|k| axes[k].dot(axes[(k + 1) % 3]).abs() > TOLERANCE);
        if sheared || !self.is_affine() {
            return None;
        }
        let mut scale = DVec3::from(columns.map(DVec3::length));
        complete_basis(&mut axes);
        if axes[0].cross(axes[1]).dot(axes[2]) < 0.0 {
            // Negating the axis that points most backwards leaves the smallest rotation.
            let mirrored = DVec3::new(axes[0].x, axes[1].y, axes[2].z).min_position();
            (axes[mirrored], scale[mirrored]) = (-axes[mirrored], -scale[mirrored]);
        }
        let translation = self.0.w_axis.truncate();
        Some(Decomposition { translation, rotation: euler_angles(axes), scale })
    }

    fn is_affine(&self) -> bool {
        self.0.row(3) == DVec4::W
    }
}

impl From<ModelTransform> for DMat4 {
    fn from(transform: ModelTransform) -> Self {
        transform.0
    }
}

impl fmt::Display for MatrixKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rigid => "rigid",
            Self::Linear => "linear",
            Self::Affine => "affine",
            Self::Projective => "projective",
        })
    }
}

fn rotation_matrix(degrees: DVec3) -> DMat3 {
    let [(sx, cx), (sy, cy), (sz, cz)] = degrees.to_array().map(angle::sin_cos);
    let about_x = DMat3::from_cols(DVec3::X, DVec3::new(0.0, cx, sx), DVec3::new(0.0, -sx, cx));
    let about_y = DMat3::from_cols(DVec3::new(cy, 0.0, -sy), DVec3::Y, DVec3::new(sy, 0.0, cy));
    let about_z = DMat3::from_cols(DVec3::new(cz, sz, 0.0), DVec3::new(-sz, cz, 0.0), DVec3::Z);
    about_z * about_y * about_x
}

/// The angles of Rz·Ry·Rx from its columns. At y = ±90° x and z turn about one axis; z is then 0.
fn euler_angles([x, y, z]: [DVec3; 3]) -> DVec3 {
    let cos_y = x.truncate().length();
    let about_y = angle::atan2(-x.z, cos_y);
    if cos_y > 1e-9 {
        DVec3::new(angle::atan2(y.z, z.z), about_y, angle::atan2(x.y, x.x))
    } else {
        DVec3::new(angle::atan2(-z.y, y.y), about_y, 0.0)
    }
}

/// Gives a direction to the axes that a scale of 0 has wiped out.
fn complete_basis(axes: &mut [DVec3; 3]) {
    for k in 0..3 {
        if axes[k] == DVec3::ZERO {
            let (next, last) = (axes[(k + 1) % 3], axes[(k + 2) % 3]);
            let known = next + last;
            let nearest = DVec3::AXES[k] - known * known[k];
            axes[k] = (next.cross(last).try_normalize())
                .or_else(|| nearest.try_normalize())
                .unwrap_or_else(|| known.any_orthonormal_vector());
        }
    }
}
