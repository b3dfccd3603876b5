//! The matrices that take the model and the camera into each space, and that space into its panel.

use rastrum::geometry::{Convention, Pipeline};
use rastrum::glam::{DMat3, DMat4, DVec3, DVec4};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Space {
    Model,
    World,
    View,
    Clip,
    Ndc,
    Window,
}

impl Space {
    pub const ALL: [Self; 6] =
        [Self::Model, Self::World, Self::View, Self::Clip, Self::Ndc, Self::Window];

    /// Whether it comes after the division by w.
    pub fn is_divided(self) -> bool {
        self >= Self::Ndc
    }
}

/// The pipeline that is shown, and what goes through it.
pub struct Stages {
    pub pipeline: Pipeline,
    /// The corners of the model's box.
    pub corners: [DVec3; 8],
    pub image_size: [f64; 2],
    pub up: DVec3,
}

impl Stages {
    pub fn new(
        pipeline: Pipeline,
        [min, max]: [DVec3; 2],
        image_size: [u32; 2],
        up: DVec3,
    ) -> Self {
        let up = up.normalize_or(DVec3::Y);
        Self { pipeline, corners: box_corners(min, max), image_size: image_size.map(f64::from), up }
    }

    pub fn model_to(&self, space: Space) -> DMat4 {
        match self.world_to(space) {
            Some(matrix) if space != Space::Model => matrix * self.pipeline.model().matrix(),
            _ => DMat4::IDENTITY,
        }
    }

    /// `None` for the space of a model that its transform flattens.
    pub fn world_to(&self, space: Space) -> Option<DMat4> {
        let to_view = self.pipeline.view().matrix();
        let to_clip = self.pipeline.projection().matrix() * to_view;
        Some(match space {
            Space::Model => self.pipeline.model().inverse().ok()?,
            Space::World => DMat4::IDENTITY,
            Space::View => to_view,
            // Of its four coordinates a panel shows x, y and z, so w is set to 1 and nothing is divided.
            Space::Clip => {
                DMat4::from_cols(to_clip.row(0), to_clip.row(1), to_clip.row(2), DVec4::W)
                    .transpose()
            }
            Space::Ndc => to_clip,
            Space::Window => self.pipeline.viewport().matrix() * to_clip,
        })
    }

    /// A panel is right-handed with y up, and from the view space on the camera looks along its -z. So
    /// the model is mirrored in none, whichever way a space's own axes point.
    pub fn to_panel(&self, space: Space) -> DMat4 {
        let hand = if self.pipeline.convention() == Convention::Gl { 1.0 } else { -1.0 };
        DMat4::from_scale(match space {
            Space::Model | Space::World => {
                let right =
                    DVec3::X.reject_from_normalized(self.up).normalize_or(self.up.cross(DVec3::Z));
                let axes = DMat3::from_cols(right * hand, self.up, right.cross(self.up));
                return DMat4::from_mat3(axes.transpose());
            }
            Space::View => DVec3::new(1.0, 1.0, hand),
            Space::Clip | Space::Ndc => DVec3::new(1.0, 1.0, -1.0),
            // Depth only runs from 0 to 1, so it is drawn as long as the image is high.
            Space::Window => DVec3::new(1.0, hand, -self.image_size[1]),
        })
    }
}

/// Bits 0, 1 and 2 of a corner's index choose its x, y and z.
pub fn box_corners(min: DVec3, max: DVec3) -> [DVec3; 8] {
    std::array::from_fn(|k| [0, 1, 2].map(|axis| [min, max][k >> axis & 1][axis]).into())
}
