//! The six spaces of the pipeline, and the stages between them.
//!
//! | From | To | Stage |
//! |---|---|---|
//! | [`ModelPoint`] | [`WorldPoint`] | [`ModelTransform`] |
//! | [`WorldPoint`] | [`ViewPoint`] | [`ViewTransform`] |
//! | [`ViewPoint`] | [`ClipPoint`] | [`Projection`] |
//! | [`ClipPoint`] | [`NdcPoint`] | [`ClipPoint::divide`] |
//! | [`NdcPoint`] | [`WindowPoint`] | [`ViewportTransform`] |
//!
//! Each stage has `apply` and `undo`, and `matrix` and `inverse` for column vectors. A
//! [`Pipeline`] holds all four.
//!
//! ```
//! use rastrum::geometry::*;
//!
//! let gl = Convention::Gl;
//! let pipeline = Pipeline::new(
//!     ViewTransform::look_at([0.0, 0.0, 5.0], [0.0; 3], [0.0, 1.0, 0.0], gl)?,
//!     Projection::perspective(Window::from_fov(90.0, 1.0, 1.0)?, 1.0, 10.0, gl)?,
//!     ViewportTransform::new(Viewport::new(0, 0, 100, 100)?, 100, gl),
//! )?;
//! let [x, y] = pipeline.trace(ModelPoint::new(1.0, 1.0, 0.0)).pixel.unwrap().to_array();
//! assert_eq!([x.round(), y.round()], [60.0, 40.0]);
//! # Ok::<(), rastrum::Error>(())
//! ```
//!
//! A point cannot skip a stage:
//!
//! ```compile_fail,E0308
//! # use rastrum::geometry::*;
//! fn skip_the_model_stage(view: ViewTransform, point: ModelPoint) -> ViewPoint {
//!     view.apply(point)
//! }
//! ```

mod angle;
mod camera;
pub(crate) mod clip;
mod convention;
mod diamond;
mod framing;
mod model;
mod named_view;
mod pipeline;
mod projection;
mod raster_viewport;
mod space;
pub(crate) mod subject;
mod view;
mod viewport;
mod window;

pub use camera::Camera;
pub use convention::Convention;
pub use diamond::DiamondGrid;
pub use model::{Decomposition, MatrixKind, ModelTransform};
pub use named_view::NamedView;
pub use pipeline::{Pipeline, Trace};
pub use projection::{Projection, ProjectionKind};
pub(crate) use raster_viewport::RasterViewport;
pub use space::{ClipPoint, ModelPoint, NdcPoint, ViewPoint, WindowPoint, WorldPoint};
pub use view::ViewTransform;
pub(crate) use view::front_view_right;
pub use viewport::{Viewport, ViewportTransform};
pub use window::{Intrinsics, Window, field_of_view};

use glam::DMat4;

/// A matrix as it is written on paper.
fn from_rows(rows: [[f64; 4]; 4]) -> DMat4 {
    DMat4::from_cols_array_2d(&rows).transpose()
}
