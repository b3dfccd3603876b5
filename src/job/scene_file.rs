//! Scene files: several objects, lights and views.

use std::path::{Path, PathBuf};

use super::description::{Description, Placement};
use super::document::{Document, Schema};
use super::key::{Group, options};
use super::options::Options;
use crate::error::Result;

options! {
    struct ObjectKeys {
        Reading {
            model: PathBuf,
        }
    }
}

const TOP_LEVEL: Schema = Schema { admits: |_| true, sections: &["object", "view"] };
const OBJECT: Schema =
    Schema { admits: |key| key.group == Group::Transform || key.name == "color", sections: &[] };
const VIEW: Schema = Schema { admits: |key| key.group == Group::Camera, sections: &[] };

/// Scene files are told by their ending, since nothing is read as one by accident that way.
pub fn is_scene_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

impl Description {
    /// A scene file with `overrides` over its keys, or a scene of one model.
    pub fn read(input: &Path, overrides: &Options) -> Result<Self> {
        if !is_scene_file(input) {
            return Ok(Self::of_model(input, overrides));
        }
        let document = Document::read(input)?;
        let root = document.root()?;
        let ((), options) = document.read_keys(&root, &TOP_LEVEL)?;

        let mut objects = Vec::new();
        for table in document.tables(&root, "object")? {
            let (ObjectKeys { model }, own) = document.read_keys(&table, &OBJECT)?;
            objects.push(Placement {
                model: model
                    .ok_or_else(|| document.failure(table.span(), "the object needs a `model`"))?,
                transform: own
                    .transform()
                    .map_err(|cause| document.failure(table.span(), cause))?,
                color: overrides.color.or(own.color).or(options.color),
            });
        }
        if objects.is_empty() {
            return Err(document.failure(0..0, "nothing to draw: the scene has no [[object]]"));
        }

        let mut views = Vec::new();
        for table in document.tables(&root, "view")? {
            let ((), own) = document.read_keys(&table, &VIEW)?;
            let check = own.camera(None).and(own.viewport_in([1, 1]));
            check.map_err(|cause| document.failure(table.span(), cause))?;
            views.push(overrides.over(&own.over(&options)));
        }

        let options = overrides.over(&options);
        if views.is_empty() {
            views.push(options.clone());
        }
        Ok(Self { input: input.to_owned(), options, views, objects, meshes: Vec::new() })
    }
}
