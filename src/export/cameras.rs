//! Camera files: enough to take any pixel and its depth back into the world.

use std::io::Write;
use std::path::{Component, Path, PathBuf, absolute};

use serde_json::{Value, json};

use super::file::{with_slashes, write_error};
use super::queries::matrices;
use crate::error::Result;
use crate::geometry::{Convention, NamedView, Pipeline};
use crate::render::Frame;

/// The cameras of a run's pictures.
pub(crate) struct CameraFile {
    path: PathBuf,
    frames: Vec<Value>,
}

impl CameraFile {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), frames: Vec::new() }
    }

    /// Adds an entry for each view of a frame, which is saved as `picture`.
    pub fn add(&mut self, frame: &Frame, number: u32, view: Option<NamedView>, picture: &Path) {
        let picture = relative_to(&self.path, picture);
        for pipeline in frame.pipelines() {
            let mut entry = camera_entry(pipeline, frame.image().dimensions().into(), number, view);
            entry["image"] = with_slashes(&picture.to_string_lossy()).into();
            self.frames.push(entry);
        }
    }

    /// Writes it as JSON, and flushes `out`.
    pub fn write(self, out: &mut dyn Write) -> Result<()> {
        let document = json!({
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
            "frames": self.frames,
        });
        writeln!(out, "{document:#}").and_then(|()| out.flush()).map_err(write_error)
    }
}

/// One of a camera file's `frames`, with no `image` yet.
pub(crate) fn camera_entry(
    pipeline: &Pipeline,
    size: [u32; 2],
    number: u32,
    view: Option<NamedView>,
) -> Value {
    let (projection, viewport) = (pipeline.projection(), pipeline.viewport().viewport());
    let ([x, y], [width, height]) = (viewport.corner(), viewport.size());
    let intrinsics = projection.intrinsics(viewport.size()).map(|own| {
        json!({ "fx": own.fx, "fy": own.fy, "cx": own.cx + f64::from(x), "cy": own.cy + f64::from(y) })
    });
    let pose = pipeline.view().pose();
    json!({
        "frame": number,
        "view": view.map(NamedView::name),
        "image": null,
        "width": size[0],
        "height": size[1],
        "viewport": [x, y, width, height],
        "convention": pipeline.convention().name(),
        "projection": projection.kind().name(),
        "near": projection.near(),
        "far": projection.far(),
        "intrinsics": intrinsics,
        "camera_to_world": Convention::Gl.notation(pose),
        "world_to_camera": Convention::Gl.notation(pose.inverse()),
        "matrices": matrices(pipeline),
    })
}

/// The way to `picture` from the folder of `file`, so that a data set can be moved as a whole.
fn relative_to(file: &Path, picture: &Path) -> PathBuf {
    let relative = || {
        let (file, picture) = (absolute(file).ok()?, absolute(picture).ok()?);
        let (ups, rest) = (file.ancestors().skip(1).enumerate())
            .find_map(|(ups, folder)| Some((ups, picture.strip_prefix(folder).ok()?)))?;
        Some(std::iter::repeat_n(Component::ParentDir, ups).chain(rest.components()).collect())
    };
    let is_standard_output = picture.as_os_str() == "-";
    relative().filter(|_| !is_standard_output).unwrap_or_else(|| picture.to_owned())
}
