//! `EXT_meshopt_compression` and its successor in `KHR`: buffer views that are compressed one by one.

use meshoptimizer_rs::{Workspace, codec};

use super::document::Document;
use super::json::MeshoptView;
use crate::error::{Error, Result};
use crate::import::decoder::{damaged, guarded};
use crate::import::limits;
use crate::parallel;

/// No stream unpacks to more than this many times its length.
const BEST_RATIO: usize = 1024;

/// Gives each compressed view a buffer of its own, unless the file has the plain data too.
pub fn unpack(document: &mut Document) -> Result<()> {
    let views = document.root.buffer_views.iter().enumerate();
    let packed: Vec<(usize, &MeshoptView)> = views
        .filter(|(_, view)| !document.has_own_file(view.buffer))
        .filter_map(|(number, view)| Some((number, view.extensions.meshopt.as_ref()?)))
        .collect();
    let total = packed.iter().map(|(_, view)| len(view) as u64).fold(0, u64::saturating_add);
    limits::check_unpacked(total, "bytes of unpacked buffer views")?;

    let unpacked = parallel::map(packed, |(number, view)| {
        let named = |error: Error| error.about(format_args!("the meshopt data of view {number}"));
        let stream = document.bytes(view.buffer, view.byte_offset, view.byte_length, number);
        (number, stream.and_then(|stream| guarded(|| decode(view, stream)).map_err(named)))
    });
    for (number, bytes) in unpacked {
        let byte_stride = document.root.buffer_views[number].byte_stride;
        document.root.buffer_views[number] = document.view_of(bytes, byte_stride);
    }
    Ok(())
}

fn len(view: &MeshoptView) -> usize {
    view.count.saturating_mul(view.byte_stride)
}

fn decode(view: &MeshoptView, stream: &[u8]) -> Result<Vec<u8>> {
    if len(view) / BEST_RATIO > stream.len() {
        return Err(damaged(format_args!("it is too short for {} items", view.count)));
    }
    let decode = match &*view.mode {
        "ATTRIBUTES" => codec::decode_vertex_buffer_into,
        "TRIANGLES" => codec::decode_index_buffer_into,
        "INDICES" => codec::decode_index_sequence_into,
        _ => return Err(damaged("its mode is unknown")),
    };
    let (mut bytes, workspace) = (limits::zeroed(len(view))?, &mut Workspace::default());
    decode(&mut bytes, view.count, view.byte_stride, stream, workspace).map_err(damaged)?;
    let filter = match &*view.filter {
        "" | "NONE" => return Ok(bytes),
        "OCTAHEDRAL" => codec::decode_filter_oct,
        "QUATERNION" => codec::decode_filter_quat,
        "EXPONENTIAL" => codec::decode_filter_exp,
        "COLOR" => codec::decode_filter_color,
        _ => return Err(damaged("its filter is unknown")),
    };
    filter(&mut bytes, view.count, view.byte_stride, workspace).map_err(damaged)?;
    Ok(bytes)
}
