//! The outcome of loading: a mesh, and the story of how it was read.

use std::path::{Path, PathBuf};

use super::assets::Assets;
use super::textures::{TextureUse, Textures};
use super::warnings::Warnings;
use super::{Format, Warning};
use crate::error::{Error, Result};
use crate::scene::assembly::Assembly;
use crate::scene::material::AlphaMode;
use crate::scene::{Material, Mesh};

/// A loaded mesh, with its warnings and the files that it came from.
#[derive(Debug, Clone)]
pub struct Model {
    mesh: Mesh,
    format: Format,
    warnings: Vec<Warning>,
    notes: Vec<Warning>,
    textures: Vec<TextureUse>,
    files: Vec<PathBuf>,
    missing_files: Vec<PathBuf>,
}

impl Model {
    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The mesh alone.
    pub fn into_mesh(self) -> Mesh {
        self.mesh
    }

    /// The format that the content turned out to have.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whatever was guessed, dropped or not found, in order of file and line.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What else is worth knowing, such as an extension that is left out. Unlike a warning, a note
    /// never fails a [strict](crate::Loader::strict) load.
    pub fn notes(&self) -> &[Warning] {
        &self.notes
    }

    /// The textures that the materials in use name, whether or not they were found.
    pub fn textures(&self) -> &[TextureUse] {
        &self.textures
    }

    /// Every file that was read, the model first. A stream is not a file.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Where files were looked for in vain. If one of them appears, the model may look different.
    pub fn missing_files(&self) -> &[PathBuf] {
        &self.missing_files
    }
}

/// What a reader has at hand beside the file's content.
pub(super) struct Context {
    /// The model's path, or its name in messages.
    pub name: PathBuf,
    pub assets: Assets,
    pub textures: Textures,
    pub warnings: Warnings,
    pub notes: Warnings,
}

impl Context {
    pub fn new(name: &Path, assets: Assets) -> Self {
        let (textures, warnings, notes) = Default::default();
        Self { name: name.to_owned(), assets, textures, warnings, notes }
    }

    pub fn into_model(mut self, mesh: Mesh, format: Format) -> Model {
        Model {
            mesh,
            format,
            textures: self.textures.finish(&mut self.warnings),
            warnings: self.warnings.finish(&self.name),
            notes: self.notes.finish(&self.name),
            files: self.assets.read.paths,
            missing_files: self.assets.missing.paths,
        }
    }

    /// Seals what a reader made.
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
