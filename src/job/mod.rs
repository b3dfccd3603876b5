//! What the `rastrum render` command does, for any front end: from an input file and named options
//! to pictures, arrays and camera files.
//!
//! ```
//! use rastrum::job::{Job, Options};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let output = folder.path().join("{view}.png");
//! let mut options = Options::new();
//! options.set("size", [320, 240])?.set("view", "front,top")?.set("output", output)?;
//! let report = Job::new("assets/house.obj", &options)?.run()?;
//! assert_eq!(report.files().len(), 2);
//! # Ok::<(), rastrum::Error>(())
//! ```
//!
//! [`Options`] has every setting, under the name of its flag. A [`Job`] joins them with a model, a
//! scene file or a scene in memory. A [`LoadedJob`] holds the models, and writes its files or hands out
//! each [`Picture`] for the caller to draw. A [`Diff`] compares the shapes of two jobs.

// What is hidden from the documentation serves the command and the bindings, and may change with them.
mod apply;
mod description;
mod diff;
pub(crate) mod document;
mod environments;
pub(crate) mod key;
mod loaded;
mod options;
pub(crate) mod outputs;
pub(crate) mod parse;
mod picture;
mod playback;
mod run;
mod scene_file;
pub(crate) mod unused;
mod value;
pub(crate) mod workers;
mod writer;

pub(crate) use description::{Description, Shot};
pub use diff::Diff;
#[doc(hidden)]
pub use environments::Environments;
#[doc(hidden)]
pub use key::{Form, Group, Key};
pub use loaded::{LoadedJob, Report};
pub use options::Options;
pub use picture::Picture;
pub(crate) use playback::Playback;
pub use run::Job;
pub use value::Value;
pub use workers::Event;
