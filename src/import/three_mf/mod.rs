//! 3MF: its core, materials and production specifications, and the projects of three slicers.
//!
//! `package` finds the root part, and `events` streams a part's XML to `part`, which lists what it
//! holds. `build` then walks from the build's items to their meshes, and `painter` makes a soup of each:
//! in the `looks` that its `properties` give, or as `slicer` and `paint` say. `palette` has the materials.

mod build;
mod events;
mod looks;
mod package;
mod paint;
mod painter;
mod palette;
mod part;
mod properties;
mod slicer;

pub(super) use self::package::open as open_package;
use self::part::ModelPart;
use self::slicer::Project;
use super::context::Context;
use super::source::Source;
use crate::error::{Error, Result};
use crate::scene::Mesh;

/// Reads the root part, and those that it names.
pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let root = ModelPart::read(source, &mut cx.warnings)?;
    if root.items.is_empty() {
        return Err(Error::format(match package::has_gcode(cx) {
            true => "this is a sliced print job, which holds G-code and no mesh",
            false => "nothing to draw: the build has no items",
        }));
    }
    build::mesh(root, &Project::read(cx), cx)
}
