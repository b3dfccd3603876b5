//! The two traditions of laying out the pipeline.

use glam::DMat4;

/// OpenGL's or Direct3D's layout of the pipeline. The same model and camera give left-right mirror
/// images in the two.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convention {
    /// Right-handed, looking along -z. NDC depth runs from -1 to 1, and the window's origin is at
    /// the bottom left.
    #[default]
    Gl,
    /// Left-handed, looking along +z. NDC depth runs from 0 to 1, and the window's origin is at
    /// the top left.
    D3d,
}

impl Convention {
    /// `gl` or `d3d`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gl => "gl",
            Self::D3d => "d3d",
        }
    }
    /// The rows of a column-vector matrix, as this convention writes them. Direct3D uses row
    /// vectors, so its matrices are transposed.
    pub fn notation(self, matrix: DMat4) -> [[f64; 4]; 4] {
        match self {
            Self::Gl => matrix.transpose().to_cols_array_2d(),
            Self::D3d => matrix.to_cols_array_2d(),
        }
    }

    /// The view-space z of a point one unit in front of the camera.
    pub(crate) fn forward_z(self) -> f64 {
        match self {
            Self::Gl => -1.0,
            Self::D3d => 1.0,
        }
    }

    /// The NDC depth of the near plane. The far plane's is 1 in both.
    #[doc(hidden)]
    pub fn near_depth(self) -> f64 {
        match self {
            Self::Gl => -1.0,
            Self::D3d => 0.0,
        }
    }
}
