//! Normals for meshes that come without them.

use super::mesh::Attribute;

/// `None` shades every face with its own normal.
pub(crate) fn by_crease_angle(_: &[[f32; 3]], _: &[[u32; 3]]) -> Option<Attribute<3>> {
    None
}
