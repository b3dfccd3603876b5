//! Scene files: several objects, lights and views.

use std::path::{Path, PathBuf};

use rastrum::Color;

use super::console::Result;
use super::document::{Document, Keys};
use super::job::{Description, Placement};
use super::options::{CameraOptions, Layer, Options, TransformOptions, options};
use super::render::OutputOptions;

options! {
    pub struct SceneKeys {
        #[command(flatten)]
        options: Options,
        #[command(flatten)]
        outputs: OutputOptions,
    }
}

options! {
    pub struct ObjectKeys {
        #[arg(long)]
        model: Option<PathBuf>,
        #[arg(long)]
        color: Option<Color>,
        #[command(flatten)]
        transform: TransformOptions,
    }
    paths: model;
}

/// Scene files are told by their ending, since nothing is read as one by accident that way.
pub fn is_scene_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

/// Reads a scene file, with `flags` over its keys.
pub fn read(path: &Path, flags: &Options) -> Result<Description> {
    let document = Document::read(path)?;
    let root = document.root()?;
    let SceneKeys { options, outputs } = Keys::new(&document, &["object", "view"]).read(&root)?;

    let mut objects = Vec::new();
    let mut keys = Keys::new(&document, &[]);
    for table in document.tables(&root, "object")? {
        let ObjectKeys { model, color, transform } = keys.read(&table)?;
        let model =
            model.ok_or_else(|| document.failure(table.span(), "the object needs a `model`"))?;
        let transform =
            transform.transform().map_err(|cause| document.failure(table.span(), cause))?;
        objects.push(Placement {
            model,
            transform,
            color: flags.look.color.or(color).or(options.look.color),
        });
    }
    if objects.is_empty() {
        return Err(document.failure(0..0, "nothing to draw: the scene has no [[object]]"));
    }

    let mut views = Vec::new();
    let mut keys = Keys::<CameraOptions>::new(&document, &[]);
    for table in document.tables(&root, "view")? {
        let own = keys.read(&table)?;
        let check = own.camera(None).and(own.viewport([1, 1]));
        check.map_err(|cause| document.failure(table.span(), cause))?;
        views.push(flags.camera.clone().over(own.over(options.camera.clone())));
    }

    let options = flags.clone().over(options);
    if views.is_empty() {
        views.push(options.camera.clone());
    }
    Ok(Description { options, outputs, views, objects, file: Some(path.to_owned()) })
}
