//! Drawing folders or lists of models, on several machines if need be, and only what is not done yet.
//!
//! ```
//! # let folder = tempfile::tempdir().unwrap();
//! # let thumbnails = folder.path();
//! let mut batch = rastrum::batch::Batch::new(thumbnails);
//! batch.input("examples/suite/models").set("size", 64)?.set("mask", "png")?;
//! assert_eq!(batch.run(|_| {})?.drawn(), 2);
//! assert_eq!(batch.run(|_| {})?.skipped(), 2);
//! # Ok::<(), rastrum::Error>(())
//! ```

// The `inputs` are gathered first, and the `shard`'s part of them goes into a `queue`. With the output
// `folder` locked, the `journal` tells which are done already. `draw` makes the `products` of each of
// the rest, and leaves a `record`.
mod digest;
mod draw;
mod folder;
mod inputs;
mod journal;
mod list;
mod paths;
mod products;
mod queue;
mod record;
mod run;
mod shard;
mod stamp;

pub use run::{Batch, Summary};
pub use shard::Shard;
