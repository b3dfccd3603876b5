//! The outcome of loading: a mesh, with its warnings and its files.

use std::path::PathBuf;

use super::context::{Context, Plate};
use super::textures::TextureUse;
use super::{Format, Warning};
use crate::scene::Mesh;

/// A loaded mesh, with its warnings and the files that it came from.
#[derive(Debug, Clone)]
pub struct Model {
    mesh: Mesh,
    format: Format,
    warnings: Vec<Warning>,
    notes: Vec<Warning>,
    textures: Vec<TextureUse>,
    variants: Vec<String>,
    plates: Vec<Plate>,
    added_triangles: usize,
    files: Vec<PathBuf>,
    missing_files: Vec<PathBuf>,
}

impl Model {
    pub(super) fn new(mesh: Mesh, format: Format, mut cx: Context) -> Self {
        Self {
            mesh,
            format,
            textures: cx.textures.finish(&mut cx.warnings, &mut cx.notes),
            variants: cx.variants,
            plates: cx.plates,
            added_triangles: cx.added_triangles,
            warnings: cx.warnings.finish(&cx.name),
            notes: cx.notes.finish(&cx.name),
            files: cx.assets.read.paths,
            missing_files: cx.assets.missing.paths,
        }
    }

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

    /// The names of the file's material variants. [`Loader::variant`](crate::Loader::variant) chooses one.
    pub fn variants(&self) -> &[String] {
        &self.variants
    }

    /// The plates of a slicer's project. [`Loader::plates`](crate::Loader::plates) chooses among them.
    pub fn plates(&self) -> &[Plate] {
        &self.plates
    }

    /// The triangles as the file counts them. The mesh has more where a 3MF's paint cuts them up, or
    /// its textures lie in layers.
    pub fn triangle_count(&self) -> usize {
        self.mesh.triangle_count().saturating_sub(self.added_triangles)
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
