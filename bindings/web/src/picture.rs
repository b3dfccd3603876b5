//! One picture, with the arrays that are asked for.

use bytemuck::cast_slice;
use rastrum::Renderer;
use rastrum::job::Picture;
use serde_json::json;

use crate::message::{Layer, Reply, Result};

/// The reply's arrays are the pixels, and then the `layers`.
pub fn draw(renderer: &mut Renderer, picture: &Picture, layers: &[Layer]) -> Result<Reply> {
    let (scene, settings) = (picture.scene(), picture.settings());
    let (frame, mask) = if layers.contains(&Layer::Mask) {
        renderer.render_with_mask(scene, settings)?
    } else {
        (renderer.render(scene, settings)?, Vec::new())
    };
    let (depths, ids, object_ids, normals) = if layers.iter().all(|&layer| layer == Layer::Mask) {
        Default::default()
    } else {
        renderer.buffers(scene, settings)?.into_vecs()
    };
    let json = json!({
        "width": frame.image().width(),
        "height": frame.image().height(),
        "camera": picture.cameras()?[0],
        "warnings": Vec::from_iter(frame.why_empty().map(|why| format!("the picture is empty: {why}"))),
        "notes": frame.notes(),
    });
    let bytes = |layer: &Layer| match layer {
        Layer::Depth => cast_slice(&depths).to_vec(),
        Layer::Ids => cast_slice(&ids).to_vec(),
        Layer::ObjectIds => cast_slice(&object_ids).to_vec(),
        Layer::Normals => cast_slice(&normals).to_vec(),
        Layer::Mask => cast_slice(&mask).to_vec(),
    };
    let pixels = std::iter::once(frame.into_image().into_raw());
    Ok(Reply { json, arrays: pixels.chain(layers.iter().map(bytes)).collect() })
}
