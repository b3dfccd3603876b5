//! From messy files to a [`Mesh`].
//!
//! [`Loader`] takes a file out of its `archive`, tells the format by content (`detect`), and hands the
//! file to the reader in that format's row of the table (`format`). The readers only parse. What they
//! have in common lives beside them:
//!
//! | Module | Job |
//! |---|---|
//! | `text` | Encodings, parallel blocks, words and numbers |
//! | `records` | Binary arrays, in pieces that are read ahead |
//! | `soup` | From the polygons and indices that a file wrote to arrays that can be drawn |
//! | `assets` | Finding the files that a model names, inside the asset root, on a disk or in memory (`storage`) |
//! | `textures` | Decoding images while the geometry is still being read |
//! | `hierarchy`, `expansion` | Nodes that place soups, and the size that they come to |
//! | `phong`, `numbered` | The materials of MTL, COLLADA and FBX; those that a file uses |
//! | `xml` | Trees of elements, within the limits |
//! | `archive` | zip and gzip around any format |
//! | `decoder` | Calling other crates' decoders, which may panic |
//! | `warnings`, `limits` | What is reported, and what is refused |

// The shared helpers are written for all the formats together.
#![cfg_attr(
    not(all(
        feature = "stl",
        feature = "ply",
        feature = "meshopt",
        feature = "draco",
        feature = "3mf",
        feature = "collada",
        feature = "fbx"
    )),
    allow(dead_code, unused_imports)
)]

#[cfg(feature = "archives")]
mod archive;
mod assets;
#[cfg(feature = "collada")]
mod collada;
mod context;
mod decoder;
mod detect;
#[cfg(feature = "draco")]
mod draco;
mod environment;
mod expansion;
#[cfg(feature = "fbx")]
mod fbx;
mod format;
#[cfg(feature = "gltf")]
mod gltf;
mod hierarchy;
mod limits;
mod model;
mod numbered;
mod obj;
#[cfg(feature = "off")]
mod off;
mod phong;
#[cfg(feature = "ply")]
mod ply;
mod records;
mod soup;
mod source;
#[cfg(feature = "stl")]
mod stl;
mod storage;
mod text;
mod textures;
#[cfg(feature = "3mf")]
mod three_mf;
mod warnings;
#[cfg(any(feature = "3mf", feature = "collada"))]
mod xml;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use assets::Assets;
use context::{Choices, Context};
pub use context::{ObjReader, Plate, Plates};
pub use format::Format;
pub use model::Model;
pub use obj::from_tobj;
use source::Source;
use storage::{Content, Disk, Memory, Storage};
pub(crate) use textures::TextureBudget;
pub use textures::TextureUse;
pub use warnings::Warning;

use crate::error::{Error, Result, ensure};
use crate::scene::Mesh;

/// Reads a file of any [`Format`]. A [`Loader`] gives the warnings too, and has options.
pub fn load(path: impl AsRef<Path>) -> Result<Mesh> {
    Loader::new().load(path).map(Model::into_mesh)
}

/// Reads mesh files.
///
/// ```
/// let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n";
/// let model = rastrum::Loader::new().read(text.as_bytes(), "triangle.obj")?;
/// assert_eq!(model.mesh().triangle_count(), 1);
/// assert_eq!(model.warnings()[0].line(), Some(5));
/// # Ok::<(), rastrum::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Loader {
    strict: bool,
    asset_root: Option<PathBuf>,
    choices: Choices,
    texture_budget: Option<Arc<dyn TextureBudget>>,
}

impl Loader {
    /// A loader that warns of what it can work around.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the first warning an error.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// The folder outside which a model may name no file. By default it is the one above the
    /// model's own, so that `../textures` works. For files from strangers, set it to their folder.
    pub fn asset_root(mut self, folder: impl Into<PathBuf>) -> Self {
        self.asset_root = Some(folder.into());
        self
    }

    /// Chooses the parser for OBJ files.
    pub fn obj_reader(mut self, reader: ObjReader) -> Self {
        self.choices.obj_reader = reader;
        self
    }

    /// Chooses one of a file's [material variants](Model::variants), by its name or its number. A file
    /// that has none is read as usual.
    pub fn variant(mut self, name: impl Into<String>) -> Self {
        self.choices.variant = Some(name.into());
        self
    }

    /// Chooses one of the models in a zip archive, by its path in there or its file name.
    pub fn entry(mut self, name: impl Into<String>) -> Self {
        self.choices.entry = Some(name.into());
        self
    }

    /// Chooses among the [plates](Model::plates) of a slicer's project. A file that has none is read
    /// as usual.
    pub fn plates(mut self, plates: Plates) -> Self {
        self.choices.plates = plates;
        self
    }

    /// Reads no texture and no material library, and so misses none.
    #[cfg(feature = "jobs")]
    pub(crate) fn shape_only(mut self) -> Self {
        self.choices.shape_only = true;
        self
    }

    #[cfg(feature = "jobs")]
    pub(crate) fn texture_budget(mut self, budget: Arc<dyn TextureBudget>) -> Self {
        self.texture_budget = Some(budget);
        self
    }

    /// Whether `path` is named like a mesh file, in any letter case. This is for choosing files
    /// from a folder; loading goes by content.
    pub fn knows_extension(path: &Path) -> bool {
        format::by_extension(format::without_gz(path)).is_some() || format::is_zip(path)
    }

    /// The same, but a zip archive is looked into.
    #[cfg(feature = "jobs")]
    pub(crate) fn may_be_a_model(path: &Path) -> bool {
        #[cfg(feature = "archives")]
        if format::is_zip(path) {
            return archive::holds_a_model(path);
        }
        Self::knows_extension(path)
    }

    /// Reads a file, and the files that it names. A pipe is read as by [`read`](Self::read).
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model> {
        let path = path.as_ref();
        let open = || File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (facts, mut file) = open().map_err(|error| Error::io("open", path, &error))?;
        if !facts.is_file() {
            return self.read(file, path);
        }
        let folder = path.parent().unwrap_or(path);
        let mut assets = self.assets(Arc::new(Disk), folder, &folder.join(".."))?;
        assets.read.add(path);
        self.import(&mut file, Some(facts.len()), Context::new(path, assets))
            .map_err(|error| error.in_file(path))
    }

    /// Reads a stream, which messages call `name`. The files that it names are looked for in the
    /// current folder, which is also the default asset root.
    pub fn read(&self, mut stream: impl Read, name: impl AsRef<Path>) -> Result<Model> {
        let (name, here) = (name.as_ref(), Path::new(""));
        self.import(&mut stream, None, Context::new(name, self.assets(Arc::new(Disk), here, here)?))
            .map_err(|error| error.in_file(name))
    }

    /// Reads the file named `model` among `files`, which are paths with their contents. The disk is
    /// not touched: the files that the model names, and the asset root, are among these too.
    pub fn load_from_memory(
        &self,
        model: impl AsRef<Path>,
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Into<Vec<u8>>)>,
    ) -> Result<Model> {
        let shared = |content: Vec<u8>| -> Arc<dyn Content> { Arc::new(content) };
        let files = files.into_iter().map(|(path, content)| (path.into(), shared(content.into())));
        let (path, memory) = (model.as_ref(), Arc::new(Memory::new(files)));
        let (mut file, len) = memory.open_model(path)?;
        let mut assets =
            self.assets(memory.clone(), path.parent().unwrap_or(path), Path::new(""))?;
        assets.read.add(path);
        self.import(&mut file, Some(len), Context::new(path, assets))
            .map_err(|error| error.in_file(path))
    }

    fn assets(
        &self,
        storage: Arc<dyn Storage>,
        folder: &Path,
        default_root: &Path,
    ) -> Result<Assets> {
        if let Some(root) = &self.asset_root {
            let is_folder = storage.resolve(root).is_some_and(|root| !storage.is_file(&root));
            ensure!(is_folder, "the asset root {} is not a folder", root.display());
        }
        Ok(Assets::new(storage, folder, self.asset_root.as_deref().unwrap_or(default_root)))
    }

    fn import(&self, file: &mut dyn Read, len: Option<u64>, mut cx: Context) -> Result<Model> {
        cx.textures.budget = self.texture_budget.clone();
        cx.textures.are_unwanted = self.choices.shape_only;
        cx.choices = self.choices.clone();
        let (mesh, format) = Source::with(file, len, |source| {
            cfg_select! {
                feature = "archives" => archive::read(source, &mut cx),
                _ => detect::read(source, &mut cx),
            }
        })?;

        let model = Model::new(mesh, format, cx);
        match model.warnings().first() {
            Some(first) if self.strict => {
                let cause = format_args!("{} (only a warning if strict is off)", first.cause());
                Err(first.locate(Error::format(cause)))
            }
            _ => Ok(model),
        }
    }
}
