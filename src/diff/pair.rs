//! The two shapes, and what it means for a point to have changed.

use glam::DVec3;

use super::measures::{Measures, ROUNDING, differ};
use super::shape::{self, Shape};
use super::tree::Tree;
use crate::Scene;
use crate::error::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    None,
    Removed,
    Added,
}

/// A point in the world that has changed.
pub type Mark = (DVec3, Change);

pub struct Pair {
    pub old: Shape,
    pub new: Shape,
    pub measures: [Measures; 2],
    /// Around both, but for far strays, which would make the threshold and the pixels huge.
    pub bounds: [DVec3; 2],
    pub threshold: f64,
}

/// Decides which points have changed.
pub struct Judge<'a> {
    shapes: [(&'a Shape, &'a Tree); 2],
    threshold: f64,
}

impl Pair {
    /// `threshold` is given the diagonal.
    pub fn new([old, new]: [&Scene; 2], threshold: impl FnOnce(f64) -> f64) -> Result<Self> {
        let bounds @ [min, max] = shape::bounds(&[old, new], false)?;
        let measured = |scene| -> Result<_> {
            let shape = Shape::new(scene, min.midpoint(max))?;
            Ok((Measures::of(&shape)?, shape))
        };
        let (old, new) = rayon::join(|| measured(old), || measured(new));
        let ((of_old, old), (of_new, new)) = (old?, new?);
        let pair = Self { old, new, measures: [of_old, of_new], bounds, threshold: 0.0 };
        Ok(Self { threshold: threshold(pair.diagonal()), ..pair })
    }

    /// Above 0, even for a single point.
    pub fn diagonal(&self) -> f64 {
        Some(self.bounds[0].distance(self.bounds[1])).filter(|&length| length > 0.0).unwrap_or(1.0)
    }

    pub fn is_all_triangles(&self) -> bool {
        self.old.is_all_triangles() && self.new.is_all_triangles()
    }

    /// Whether something may have changed that no view shows. Lines and points have no measures.
    pub fn may_hide_change(&self) -> bool {
        let [old, new] = &self.measures;
        !(self.is_all_triangles() && old.rule_out_change(new, self.diagonal()))
    }

    /// Whether material went or came on the whole, if both are closed and their volumes differ.
    pub fn change_of_volume(&self) -> Option<Change> {
        let (old, new) = self.measures[0].volume().zip(self.measures[1].volume())?;
        let change = if new < old { Change::Removed } else { Change::Added };
        differ(old, new, ROUNDING).then_some(change)
    }

    pub fn judge(&self) -> Judge<'_> {
        let reach = self.diagonal() / 2.0;
        let (old, new) = rayon::join(|| self.old.tree(reach), || self.new.tree(reach));
        Judge { shapes: [(&self.old, old), (&self.new, new)], threshold: self.threshold }
    }
}

impl Judge<'_> {
    /// Whether a point that is on the old shape went, or one that is on the new shape came.
    pub fn has_changed(&self, point: DVec3, change: Change) -> bool {
        let (other, tree) = self.shapes[usize::from(change == Change::Removed)];
        tree.nearest(other, point, self.threshold, self.threshold).is_none()
    }

    /// The same for a pixel's point, which is only near its own shape: by rounding, or by half the width
    /// of a line.
    pub fn shows_change(&self, seen: DVec3, change: Change) -> bool {
        let (own, tree) = self.shapes[usize::from(change == Change::Added)];
        self.has_changed(seen, change)
            && tree
                .nearest(own, seen, f64::INFINITY, self.threshold / 16.0)
                .is_some_and(|point| self.has_changed(point, change))
    }
}
