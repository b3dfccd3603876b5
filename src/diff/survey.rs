//! The fourteen views that decide whether two shapes are the same.

use glam::{DVec2, DVec3};

use super::changes::Changes;
use super::measures::Measures;
use super::pair::{Change, Mark, Pair};
use crate::error::Result;
use crate::geometry::{
    Convention, Pipeline, Projection, ViewTransform, Viewport, ViewportTransform, Window,
    front_view_right,
};
use crate::{Renderer, Settings};

/// The pixels to the diagonal. Every view has this scale, so their counts can be compared.
const RESOLUTION: f64 = 768.0;
/// Pixels around the box, for the width of a point.
const BORDER: f64 = 3.0;

/// Each view's name, and the way to its eye: towards the right, the top and the front.
const VIEWS: [(&str, [i8; 3]); 14] = [
    ("front", [0, 0, 1]),
    ("back", [0, 0, -1]),
    ("left", [-1, 0, 0]),
    ("right", [1, 0, 0]),
    ("top", [0, 1, 0]),
    ("bottom", [0, -1, 0]),
    ("top-front-right", [1, 1, 1]),
    ("top-front-left", [-1, 1, 1]),
    ("top-back-right", [1, 1, -1]),
    ("top-back-left", [-1, 1, -1]),
    ("bottom-front-right", [1, -1, 1]),
    ("bottom-front-left", [-1, -1, 1]),
    ("bottom-back-right", [1, -1, -1]),
    ("bottom-back-left", [-1, -1, -1]),
];

/// What one orthographic view shows of a change. A pixel is 1/768 of the diagonal wide.
#[derive(Debug, Clone)]
pub struct ViewChange {
    name: &'static str,
    pub(super) side: [i8; 3],
    removed_pixels: u64,
    added_pixels: u64,
    pub(super) example: Option<Mark>,
}

impl ViewChange {
    /// Such as `front`, or `top-front-right` for a corner.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The pixels where the old surface is the nearer one, and is gone.
    pub fn removed_pixels(&self) -> u64 {
        self.removed_pixels
    }

    /// The pixels where the new surface is the nearer one, and was not there.
    pub fn added_pixels(&self) -> u64 {
        self.added_pixels
    }

    pub(super) fn is_along_axis(&self) -> bool {
        self.side.contains(&0)
    }

    pub(super) fn changed_pixels(&self) -> u64 {
        self.removed_pixels + self.added_pixels
    }
}

pub fn from_all_sides(pair: &Pair, up: DVec3) -> Result<Vec<ViewChange>> {
    let (mut renderer, mut changes) = (Renderer::new(), Changes::default());
    let culls = pair.measures.each_ref().map(Measures::hidden_faces);
    let look = |(name, side)| {
        let pipeline = camera(pair, up, side)?;
        changes.draw(pair, &mut renderer, &Settings::new().pinned_to(pipeline), culls)?;
        changes.find(pair, &pipeline);
        let [removed_pixels, added_pixels] =
            [Change::Removed, Change::Added].map(|kind| changes.count(kind));
        Ok(ViewChange { name, side, removed_pixels, added_pixels, example: changes.example })
    };
    VIEWS.into_iter().map(look).collect()
}

/// The view to show a change from. One along an axis makes a solid look flat, so a corner is taken if it
/// shows half as much. Of views that show about the same, the first is taken.
pub fn best(views: &[ViewChange]) -> &ViewChange {
    let score =
        |view: &ViewChange| (view.changed_pixels() + 1) * if view.is_along_axis() { 1 } else { 2 };
    let most = views.iter().map(score).max().unwrap_or(0);
    let has_change = views.iter().any(|view| view.changed_pixels() > 0);
    let is_good = |view: &&ViewChange| {
        10 * score(view) >= 9 * most && has_change == (view.changed_pixels() > 0)
    };
    views.iter().find(is_good).unwrap_or(&views[0])
}

/// Its image just holds the pair's box.
fn camera(pair: &Pair, up: DVec3, side: [i8; 3]) -> Result<Pipeline> {
    let ([x, y, z], right) = (side.map(f64::from), front_view_right(up));
    let (centre, diagonal, gl) = (pair.old.centre, pair.diagonal(), Convention::Gl);
    let eye = centre + (right * x + up * y + right.cross(up) * z).normalize() * diagonal;
    let view = ViewTransform::look_at(eye, centre, up, gl)?;

    let (sides, pixel) = (pair.bounds[1] - pair.bounds[0], diagonal / RESOLUTION);
    let extent = DVec2::new(view.right().abs().dot(sides), view.top().abs().dot(sides));
    let size = (extent / pixel + 2.0 * BORDER).ceil();
    let (half, [width, height]) = (size * pixel / 2.0, size.to_array().map(|side| side as u32));
    let window = Window::new(-half.x, half.x, -half.y, half.y)?;
    let projection = Projection::orthographic(window, 0.45 * diagonal, 1.55 * diagonal, gl)?;
    Pipeline::new(
        view,
        projection,
        ViewportTransform::new(Viewport::new(0, 0, width, height)?, height, gl),
    )
}
