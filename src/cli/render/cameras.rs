//! The `--cameras` file: enough to take any pixel and its depth back into the world.

use std::path::{Component, Path, PathBuf, absolute};

use rastrum::NamedView;
use rastrum::geometry::{Convention, Pipeline};
use rastrum::glam::DMat4;
use serde_json::{Value, json};

use super::sequence::Drawn;
use crate::cli::options::values::{CONVENTIONS, PROJECTIONS, is_standard_stream, name_in};
use crate::cli::trace::matrices_to_json;

pub fn document(frames: Vec<Value>) -> Value {
    json!({
        "version": 1,
        "conventions": {
            "image": "relative to this file",
            "pixels": "x right and y down from the image's top left; that pixel's centre is (0.5, 0.5)",
            "depth": "the distance along the view axis, in world units",
            "camera_to_world": "rows, for column vectors; the camera's x is right, y down and z forward",
            "intrinsics": "x = (u - cx) / fx and y = (v - cy) / fy, both times the depth if the \
                           projection is perspective; null if it is oblique",
            "matrices": "rows, as `rastrum trace` gives them: gl is for column vectors and looks along \
                         -z, d3d is for row vectors and looks along +z; y is up in both",
        },
        "frames": frames,
    })
}

/// An entry for each view in the picture.
pub fn frames(drawn: &Drawn<'_>, picture: &Path) -> impl Iterator<Item = Value> {
    drawn.frame.pipelines().iter().map(move |pipeline| {
        let (projection, viewport) = (pipeline.projection(), pipeline.viewport().viewport());
        let ([x, y], [width, height]) = (viewport.corner(), viewport.size());
        let intrinsics = projection.intrinsics(viewport.size()).map(|own| {
            json!({ "fx": own.fx, "fy": own.fy, "cx": own.cx + f64::from(x), "cy": own.cy + f64::from(y) })
        });
        let pose = pose(pipeline);
        json!({
            "frame": drawn.exposure.frame,
            "view": drawn.exposure.shot.view.map(NamedView::name),
            "image": picture.to_string_lossy(),
            "width": drawn.frame.image().width(),
            "height": drawn.frame.image().height(),
            "viewport": [x, y, width, height],
            "convention": name_in(&CONVENTIONS, pipeline.convention()),
            "projection": name_in(&PROJECTIONS, projection.kind()),
            "near": projection.near(),
            "far": projection.far(),
            "intrinsics": intrinsics,
            "camera_to_world": Convention::Gl.notation(pose),
            "world_to_camera": Convention::Gl.notation(pose.inverse()),
            "matrices": matrices_to_json(pipeline),
        })
    })
}

/// The way to `picture` from the folder of `file`, so that a data set can be moved as a whole.
pub fn seen_from(file: &Path, picture: &Path) -> PathBuf {
    let relative = || {
        let (file, picture) = (absolute(file).ok()?, absolute(picture).ok()?);
        let (ups, rest) = (file.ancestors().skip(1).enumerate())
            .find_map(|(ups, folder)| Some((ups, picture.strip_prefix(folder).ok()?)))?;
        Some(std::iter::repeat_n(Component::ParentDir, ups).chain(rest.components()).collect())
    };
    relative().filter(|_| !is_standard_stream(picture)).unwrap_or_else(|| picture.to_owned())
}

/// The camera's pose in the axes of computer vision.
fn pose(pipeline: &Pipeline) -> DMat4 {
    let view = pipeline.view();
    let [x, y, z] = [view.right(), -view.top(), view.forward()].map(|axis| axis.extend(0.0));
    DMat4::from_cols(x, y, z, view.eye().extend(1.0))
}
