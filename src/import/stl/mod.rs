//! STL, text and binary. The stored normals are so often wrong that they are ignored: faces are flat.

mod binary;
mod color;
mod text;

use super::context::Context;
use super::source::Source;
use crate::error::Result;
use crate::scene::{Axis, Mesh};

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let is_binary = is_binary(&source);
    let mut soup = if is_binary { binary::read(source, cx) } else { text::read(source, cx) }?;
    soup.make_flat();
    let mut geometry = soup.finish()?;
    (geometry.data.up, geometry.data.is_welded) = (Axis::Z, is_binary);
    geometry.into_mesh(cx, |_, _| None)
}

/// Many binary files start with `solid` too, so that word decides nothing.
fn is_binary(source: &Source) -> bool {
    let has_facet = || source.head.windows(5).any(|word| word.eq_ignore_ascii_case(b"facet"));
    source.has_binary_stl_length() || source.is_binary() || !source.is_plain_text() && !has_facet()
}
