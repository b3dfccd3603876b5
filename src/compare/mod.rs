//! Comparing pictures pixel by pixel. [`golden`](crate::golden) is where users find these items.

mod comparison;
mod diff;
mod read;
mod tolerance;

pub use comparison::{Comparison, compare};
pub use diff::diff_image;
pub(crate) use diff::difference_panel;
pub use read::read_image;
pub use tolerance::Tolerance;
