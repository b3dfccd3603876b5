//! Wavefront OBJ and MTL.
//!
//! `block` parses pieces of the file in parallel, each on its own; `merge` joins them in order and
//! gives relative indices, materials and line numbers their meaning. `library` finds the MTL files,
//! and `mtl` parses them.

mod block;
mod index;
mod library;
mod merge;
mod mtl;
mod via_tobj;

pub use via_tobj::from_tobj;

use super::context::{Context, ObjReader};
use super::source::Source;
use super::text::parse_in_blocks;
use crate::error::Result;
use crate::scene::Mesh;

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    if cx.choices.obj_reader == ObjReader::Tobj {
        return via_tobj::read(source, cx);
    }
    let (geometry, library) = rayon::in_place_scope(|textures| -> Result<_> {
        let mut merger = merge::Merger::default();
        parse_in_blocks(source.text(), merge::parse, |block| {
            merger.merge(block, cx)?;
            cx.textures.start(textures);
            Ok(())
        })?;
        let (soup, library) = merger.finish(cx)?;
        cx.textures.start(textures);
        Ok((soup.finish()?, library))
    })?;
    library.dress(geometry, cx)
}
