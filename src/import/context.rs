//! What a reader works with while it reads one model.

use std::path::{Path, PathBuf};

use super::assets::Assets;
use super::textures::Textures;
use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::scene::assembly::Assembly;
use crate::scene::graph::Graph;
use crate::scene::material::AlphaMode;
use crate::scene::pose::Pose;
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

/// One build plate of a slicer's project.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plate {
    pub(super) number: u32,
    pub(super) name: String,
    pub(super) object_count: usize,
}

impl Plate {
    /// Its number, from 1.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// Empty where the file gives none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The objects on it.
    pub fn object_count(&self) -> usize {
        self.object_count
    }
}

/// Which plates of a slicer's project to read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plates {
    /// The first that is not empty.
    #[default]
    First,
    /// The one with this number.
    Number(u32),
    /// All, side by side as the slicer shows them.
    All,
}

/// The caller's choices among what a file holds.
#[derive(Debug, Clone, Default)]
pub(super) struct Choices {
    pub obj_reader: ObjReader,
    pub variant: Option<String>,
    pub entry: Option<String>,
    pub plates: Plates,
    pub shape_only: bool,
}

/// What a reader has at hand beside the file's content.
pub(super) struct Context {
    /// The model's path, or its name in messages.
    pub name: PathBuf,
    pub assets: Assets,
    pub textures: Textures,
    pub warnings: Warnings,
    pub notes: Warnings,
    pub choices: Choices,
    /// What the file turns out to hold.
    pub variants: Vec<String>,
    pub plates: Vec<Plate>,
    /// The mesh's triangles that the reader made by cutting up or repeating the file's own.
    pub added_triangles: usize,
}

impl Context {
    pub fn new(name: &Path, assets: Assets) -> Self {
        let (textures, warnings, notes, choices, variants, plates) = Default::default();
        let (name, added_triangles) = (name.to_owned(), 0);
        Self { name, assets, textures, warnings, notes, choices, variants, plates, added_triangles }
    }

    pub fn note_unplayed_animation(&mut self) {
        self.notes.add(None, "the file has an animation, which is played only from glTF");
    }

    /// The mesh of what a reader made.
    pub fn mesh(&mut self, assembly: Assembly, mut materials: Vec<Material>) -> Result<Mesh> {
        self.reveal(&mut materials);
        Mesh::new(assembly, materials)
    }

    /// What a graph places when nothing is animated.
    pub fn rest_pose(&mut self, graph: &Graph) -> Result<Assembly> {
        let rest = Pose::new(graph, None)?;
        if rest.overflows() {
            self.warnings.add(
                None,
                "a node's transform gives a position that is not a finite number; it is dropped",
            );
        }
        Assembly::of_pose(&rest)?
            .ok_or_else(|| self.nothing_because("the file's scene places no vertices or faces"))
    }

    /// The error for a file without primitives. It gives the first warning as the likely reason.
    pub fn nothing_to_draw(&mut self) -> Error {
        self.nothing_because("the file has no vertices or faces")
    }

    fn nothing_because(&mut self, reason: &str) -> Error {
        let warnings = std::mem::take(&mut self.warnings).finish(&self.name);
        match warnings.first() {
            Some(first) => {
                let error = Error::format(format_args!("nothing to draw: {}", first.cause()));
                first.locate(error)
            }
            None => Error::format(format_args!("nothing to draw: {reason}")),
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
