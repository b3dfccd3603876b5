//! `KHR_draco_mesh_compression`: primitives that are compressed one by one.
//!
//! Each gets new accessors into the decoded arrays, so that nothing after this knows of Draco.

use std::collections::HashMap;

use super::accessor::Component;
use super::document::Document;
use super::json::{Accessor, DracoPrimitive, Primitive, item};
use crate::error::{Error, Result};
use crate::import::draco::Decoded;
use crate::import::limits;
use crate::parallel;

const UNSIGNED_INT: u32 = 5125;

/// An accessor without a view, and the bytes for one.
type Array = (Accessor, Vec<u8>);

/// A decoded primitive. Its attributes are in the order of `Attributes::all`.
struct Arrays {
    attributes: Vec<Option<Array>>,
    indices: Option<Array>,
}

/// Decodes each compressed primitive, unless the file has the plain data too.
pub fn unpack(document: &mut Document) -> Result<()> {
    let (root, mut places) = (&document.root, HashMap::new());
    let (mut packed, mut users) = (Vec::new(), Vec::new());
    for (m, mesh) in root.meshes.iter().enumerate() {
        for (p, primitive) in mesh.primitives.iter().enumerate() {
            let positions = primitive.attributes.position.and_then(|k| root.accessors.get(k));
            if let Some((draco, positions)) = primitive.extensions.draco.as_ref().zip(positions)
                && positions.buffer_view.is_none()
            {
                // Primitives that differ only in their material share a stream.
                let place = places.entry((draco, &primitive.attributes)).or_insert_with(|| {
                    let indices = primitive.indices.and_then(|k| root.accessors.get(k));
                    packed.push((primitive, draco, indices.unwrap_or(positions).count as u64));
                    packed.len() - 1
                });
                users.push((m, p, *place));
            }
        }
    }
    let corners = packed.iter().map(|&(.., corners)| corners).fold(0, u64::saturating_add);
    limits::check_vertices(corners)?;

    let decoded = parallel::map(packed, |(primitive, draco, corners)| {
        let named = format!("the Draco data of view {}", draco.buffer_view);
        decode(document, primitive, draco, corners).map_err(|error| error.about(named))
    });
    let mut accessors = Vec::new();
    for arrays in decoded {
        let Arrays { attributes, indices } = arrays?;
        let mut add = |array: Option<Array>| array.map(|array| add_accessor(document, array));
        accessors.push((attributes.into_iter().map(&mut add).collect::<Vec<_>>(), add(indices)));
    }
    for (m, p, place) in users {
        let (primitive, (attributes, indices)) =
            (&mut document.root.meshes[m].primitives[p], &accessors[place]);
        for (old, new) in primitive.attributes.all_mut().into_iter().zip(attributes) {
            *old = new.or(*old);
        }
        // Draco holds a strip as a list of triangles.
        (primitive.indices, primitive.mode) =
            (*indices, primitive.mode.filter(|_| indices.is_none()));
    }
    Ok(())
}

/// The stream may hold no more triangles or points than its accessors announce `corners`.
fn decode(
    document: &Document,
    primitive: &Primitive,
    draco: &DracoPrimitive,
    corners: u64,
) -> Result<Arrays> {
    let mesh = Decoded::new(document.view(draco.buffer_view)?.0, corners)?;
    let attribute = |(accessor, id): (usize, usize)| {
        let accessor = item(&document.root.accessors, accessor, "accessor")?;
        let (Some(width), Some(component)) =
            (accessor.width(), Component::from_code(accessor.component_type))
        else {
            return Err(Error::format("an accessor has an unknown type"));
        };
        let len = (mesh.point_count() * width * 4) as u64;
        limits::check_unpacked(len, "bytes in an attribute")?;
        let bytes = component.store(&mesh.numbers(id as u32, width)?);
        Ok((Accessor { count: mesh.point_count(), ..accessor.clone() }, bytes))
    };
    let pairs = primitive.attributes.all().into_iter().zip(draco.attributes.all());
    let attributes = pairs.map(|(accessor, id)| accessor.zip(id).map(attribute).transpose());

    let indices = mesh.triangles()?.into_flattened();
    let (count, shape) = (indices.len(), "SCALAR".into());
    let accessor = Accessor { count, shape, component_type: UNSIGNED_INT, ..Accessor::default() };
    let bytes = indices.into_iter().flat_map(u32::to_le_bytes).collect();
    let indices = (count > 0).then_some((accessor, bytes));
    Ok(Arrays { attributes: attributes.collect::<Result<_>>()?, indices })
}

fn add_accessor(document: &mut Document, (accessor, bytes): Array) -> usize {
    let view = document.view_of(Ok(bytes), 0);
    let root = &mut document.root;
    let buffer_view = Some(root.buffer_views.len());
    root.buffer_views.push(view);
    root.accessors.push(Accessor { buffer_view, byte_offset: 0, ..accessor });
    root.accessors.len() - 1
}

impl Component {
    /// The bytes of an array of this type.
    fn store(self, numbers: &[f32]) -> Vec<u8> {
        fn each<const N: usize>(numbers: &[f32], bytes: impl Fn(f32) -> [u8; N]) -> Vec<u8> {
            numbers.iter().flat_map(|&number| bytes(number)).collect()
        }
        match self {
            Self::I8 => each(numbers, |number| (number as i8).to_le_bytes()),
            Self::U8 => each(numbers, |number| [number as u8]),
            Self::I16 => each(numbers, |number| (number as i16).to_le_bytes()),
            Self::U16 => each(numbers, |number| (number as u16).to_le_bytes()),
            Self::U32 => each(numbers, |number| (number as u32).to_le_bytes()),
            Self::F32 => each(numbers, f32::to_le_bytes),
        }
    }
}
