//! What a reader works with while it reads one model.

use std::path::{Path, PathBuf};

use super::assets::Assets;
use super::textures::Textures;
use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::scene::assembly::Assembly;
use crate::scene::material::AlphaMode;
use crate::scene::{Material, Mesh};

/// The parser for OBJ geometry.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjReader {
    /// This crate's own: parallel, tolerant, and with line numbers.
    #[default]
    Native,
    /// The [`tobj`] crate.
    Tobj,
}

/// What a reader has at hand beside the file's content.
pub(super) struct Context {
    /// The model's path, or its name in messages.
    pub name: PathBuf,
    pub assets: Assets,
    pub textures: Textures,
    pub warnings: Warnings,
    pub notes: Warnings,
    pub obj_reader: ObjReader,
    /// The material variant that is asked for, and those that the file turns out to have.
    pub variant: Option<String>,
    pub variants: Vec<String>,
}

impl Context {
    pub fn new(name: &Path, assets: Assets) -> Self {
        let (textures, warnings, notes, obj_reader, variant, variants) = Default::default();
        Self {
            name: name.to_owned(),
            assets,
            textures,
            warnings,
            notes,
            obj_reader,
            variant,
            variants,
        }
    }

    /// The mesh of what a reader made.
    pub fn mesh(&mut self, assembly: Assembly, mut materials: Vec<Material>) -> Result<Mesh> {
        self.reveal(&mut materials);
        Mesh::new(assembly, materials)
    }

    /// The error for a file without primitives. It gives the first warning as the likely reason.
    pub fn nothing_to_draw(&mut self) -> Error {
        let warnings = std::mem::take(&mut self.warnings).finish(&self.name);
        match warnings.first() {
            Some(first) => {
                let error = Error::format(format_args!("nothing to draw: {}", first.cause()));
                first.locate(error)
            }
            None => Error::format("nothing to draw: the file has no vertices or faces"),
        }
    }

    /// Nobody means a whole model to be invisible; some exporters write opacity upside down.
    fn reveal(&mut self, materials: &mut [Material]) {
        let is_invisible = |material: &Material| match material.alpha_mode {
            AlphaMode::Opaque => false,
            AlphaMode::Cutout(threshold) => material.base.alpha() < threshold,
            AlphaMode::Blend => material.base.alpha() == 0.0,
        };
        if materials.iter().all(is_invisible) {
            self.warnings.add(None, "every material is fully transparent, so all are drawn solid");
            materials.iter_mut().for_each(|material| material.base = material.base.with_alpha(1.0));
        }
    }
}
