//! How a shape changed: what went, what came, and a picture of both.
//!
//! ```
//! use rastrum::diff::Differ;
//! use rastrum::geometry::ModelTransform;
//! use rastrum::{Scene, Settings};
//!
//! let house = rastrum::load("assets/house.obj")?;
//! let mut taller = Scene::new();
//! taller.add(&house, ModelTransform::new([0.0; 3], [0.0; 3], [1.0, 1.1, 1.0])?);
//!
//! let diff = Differ::new().compare(&Scene::from(house), &taller)?;
//! assert!(!diff.is_same());
//! let picture = diff.picture(&Settings::new().size(320, 240), ["house.obj", "taller"])?;
//! assert_eq!(picture.dimensions(), (960, 240));
//! # Ok::<(), rastrum::Error>(())
//! ```
//!
//! Only the surfaces count: not their triangulation, order, winding, normals, colours or opacity.

// Each `shape` of a `pair` is drawn from fourteen directions (`survey`). Where the two depths of a pixel
// disagree, the depths around it (`estimate`) or a `tree` tell whether the other surface is really far
// from that point (`changes`). If no view shows anything but the `measures` disagree, points all over
// both surfaces are tried (`probe`).
mod canvas;
mod changes;
mod estimate;
mod measures;
mod outline;
mod pair;
mod picture;
mod probe;
mod report;
mod shape;
mod spots;
mod survey;
mod tree;

use glam::DVec3;

pub use self::measures::Measures;
use self::pair::{Mark, Pair};
pub use self::survey::ViewChange;
use crate::error::{Result, bail, ensure};
use crate::{Camera, Scene};

/// The default threshold and the least one, as shares of the diagonal. Less is lost in an f32.
const USUAL_THRESHOLD: f64 = 1e-3;
const LEAST_THRESHOLD: f64 = 1e-6;

/// Compares shapes.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct Differ {
    threshold: Option<f64>,
    up: Option<DVec3>,
}

/// The outcome of a comparison. It prints as a few lines of text.
pub struct ShapeDiff {
    pair: Pair,
    up: DVec3,
    views: Vec<ViewChange>,
    /// Changed points that were found although no view shows any.
    hidden: Vec<Mark>,
}

impl Differ {
    /// With the default threshold.
    pub fn new() -> Self {
        Self::default()
    }

    /// The distance up to which surfaces count as the same. The default is a thousandth of the diagonal
    /// of the box around both shapes, and the least is a millionth.
    pub fn threshold(self, distance: f64) -> Self {
        Self { threshold: Some(distance), ..self }
    }

    /// The world's up, by which the views are named. The default is the first mesh's.
    pub fn up(self, up: impl Into<DVec3>) -> Self {
        Self { up: Some(up.into()), ..self }
    }

    /// One of the scenes may be empty, for a model that was added or deleted.
    pub fn compare(&self, old: &Scene, new: &Scene) -> Result<ShapeDiff> {
        let usable = self.threshold.is_none_or(|distance| (0.0..f64::INFINITY).contains(&distance));
        ensure!(usable, "the threshold must be a finite distance, and not negative");
        let Some((first, _)) = old.meshes().chain(new.meshes()).next() else {
            bail!("there is no shape to compare")
        };
        let up =
            self.up.into_iter().fold(Camera::new(), Camera::up).up_or(first.up().direction())?;

        let pair = Pair::new([old, new], |diagonal| {
            self.threshold.unwrap_or(diagonal * USUAL_THRESHOLD).max(diagonal * LEAST_THRESHOLD)
        })?;
        let views = survey::from_all_sides(&pair, up)?;
        let is_unseen = views.iter().all(|view| view.changed_pixels() == 0);
        let hidden =
            if is_unseen && pair.may_hide_change() { probe::all_over(&pair) } else { Vec::new() };
        Ok(ShapeDiff { pair, up, views, hidden })
    }
}

impl ShapeDiff {
    /// Whether no part of either surface was found farther than the threshold from the other.
    pub fn is_same(&self) -> bool {
        self.hidden.is_empty() && self.views.iter().all(|view| view.changed_pixels() == 0)
    }

    /// Whether the shapes differ although no view shows it, as with a cavity.
    pub fn is_hidden(&self) -> bool {
        !self.hidden.is_empty()
    }

    /// The threshold that was used.
    pub fn threshold(&self) -> f64 {
        self.pair.threshold
    }

    /// Those of the old shape, and of the new one.
    pub fn measures(&self) -> &[Measures; 2] {
        &self.pair.measures
    }

    /// What is seen from along the six axes, and from the eight corners.
    pub fn views(&self) -> &[ViewChange] {
        &self.views
    }
}

impl std::fmt::Debug for ShapeDiff {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ShapeDiff").field("is_same", &self.is_same()).finish_non_exhaustive()
    }
}
