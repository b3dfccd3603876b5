//! COLLADA 1.4 and 1.5: the visual scene, with its meshes and their common materials.
//!
//! `scene` walks the nodes, `geometry` makes a soup of a mesh with the materials that an instance
//! binds, and `effect` reads those.

mod effect;
mod geometry;
mod library;
mod scene;

use self::library::Library;
use super::context::Context;
use super::source::Source;
use super::xml::{self, ElementExt};
use crate::error::{Error, Result};
use crate::scene::{Axis, Mesh};

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let (hierarchy, materials) = xml::with_root(&source.whole_text()?, |root| {
        if root.name() != "COLLADA" {
            return Err(Error::format("this is XML, but not COLLADA"));
        }
        if root.find(&["library_animations", "animation"]).is_some() {
            cx.note_unplayed_animation();
        }
        let (mut hierarchy, materials) = scene::read(&Library::new(root), cx)?;
        hierarchy.up = match root.find(&["asset", "up_axis"]).and_then(|axis| axis.words().next()) {
            Some("X_UP") => Axis::X,
            Some("Z_UP") => Axis::Z,
            _ => Axis::Y,
        };
        Ok((hierarchy, materials))
    })?;
    hierarchy.into_mesh(cx, |number, textures| Some(materials.get(number)?.material(textures)))
}
