//! The table of formats: a row for each, with its names, its signature and its reader.

use std::fmt;
use std::path::Path;

use super::context::Context;
use super::source::Source;
use crate::error::Result;
use crate::scene::Mesh;

/// One row of the table.
pub(super) struct Entry {
    pub format: Format,
    /// Also that of its cargo feature.
    pub name: &'static str,
    /// As people write it.
    title: &'static str,
    extensions: &'static [&'static str],
    /// Whether a file has the format's signature, given its start as text, and its first word
    /// outside comments in lower case.
    pub is_signed: fn(&[u8], &[u8]) -> bool,
    /// `None` in a build without its feature.
    pub read: Option<fn(Source, &mut Context) -> Result<Mesh>>,
}

/// Declares [`Format`] and [`TABLE`] from the same rows.
macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident {
        $name:literal, $title:literal, $extensions:expr, $is_signed:expr, $read:path $(, if $feature:meta)?
    })+) => {
        /// A mesh file format.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)+
        }

        pub(super) static TABLE: &[Entry] = &[$(Entry {
            format: Format::$variant,
            name: $name,
            title: $title,
            extensions: &$extensions,
            is_signed: $is_signed,
            read: cfg_select! { all($($feature)?) => Some($read), _ => None },
        }),+];
    };
}

formats! {
    /// Wavefront OBJ, with MTL materials.
    Obj { "obj", "OBJ", ["obj"], |_, _| false, super::obj::read }
    /// STL, text or binary.
    Stl {
        "stl", "STL", ["stl"], |_, word| word.starts_with(b"solid") || word == b"facet",
        super::stl::read, if feature = "stl"
    }
    /// PLY, text or binary.
    Ply { "ply", "PLY", ["ply"], |_, word| word == b"ply", super::ply::read, if feature = "ply" }
    /// glTF 2.0, as JSON or GLB.
    Gltf {
        "gltf", "glTF", ["gltf", "glb"], |start, _| start.starts_with(b"glTF") || start.starts_with(b"{"),
        super::gltf::read, if feature = "gltf"
    }
    /// A Draco mesh or point cloud.
    Draco {
        "draco", "Draco", ["drc"], |start, _| start.starts_with(b"DRACO"),
        super::draco::read, if feature = "draco"
    }
    /// 3MF, with the projects of Bambu Studio, OrcaSlicer and PrusaSlicer. Its package is a zip archive,
    /// and what is signed is the model inside.
    ThreeMf {
        "3mf", "3MF", ["3mf"], |start, _| is_xml_with(start, b"/3dmanufacturing/"),
        super::three_mf::read, if feature = "3mf"
    }
    /// FBX, text or binary.
    Fbx {
        "fbx", "FBX", ["fbx"],
        |start, _| [&b"Kaydara "[..], b";", b"FBXHeader"].iter().any(|first| start.starts_with(first)) && holds(start, b"FBX"),
        super::fbx::read, if feature = "fbx"
    }
    /// COLLADA 1.4 and 1.5.
    Collada {
        "collada", "COLLADA", ["dae"], |start, _| is_xml_with(start, b"COLLADA"),
        super::collada::read, if feature = "collada"
    }
    /// The Object File Format of Geomview.
    Off { "off", "OFF", ["off"], |_, word| off_prefix(word).is_some(), super::off::read, if feature = "off" }
}

impl Format {
    /// In lower case, such as `obj` or `gltf`.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// The formats that can be read, for a message.
    pub(crate) fn names_in_words() -> String {
        let readable = TABLE.iter().filter(|entry| entry.read.is_some());
        match &readable.map(|entry| entry.title).collect::<Vec<_>>()[..] {
            [others @ .., last] if !others.is_empty() => {
                format!("{} and {last}", others.join(", "))
            }
            only => only.concat(),
        }
    }

    pub(super) fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

pub(super) fn by_extension(path: &Path) -> Option<Format> {
    let extension = extension(path);
    TABLE.iter().find(|entry| entry.extensions.contains(&&*extension)).map(|entry| entry.format)
}

/// The name of what a gzip file holds.
pub(super) fn without_gz(path: &Path) -> &Path {
    if extension(path) == "gz" { path.file_stem().map_or(path, Path::new) } else { path }
}

/// A `.zae` or `.kmz` file is COLLADA in a zip archive.
pub(super) fn is_zip(path: &Path) -> bool {
    matches!(&*extension(path), "zip" | "zae" | "kmz")
}

/// The letters before `off` in an OFF file's keyword, which says what a vertex has. A count may touch it.
pub(super) fn off_prefix(keyword: &[u8]) -> Option<&[u8]> {
    let (prefix, rest) = keyword.split_at(memchr::memmem::find(keyword, b"off")?);
    (prefix.iter().all(|letter| b"stcn4".contains(letter))
        && rest[3..].iter().all(u8::is_ascii_digit))
    .then_some(prefix)
}

fn holds(text: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(text, part).is_some()
}

fn is_xml_with(start: &[u8], part: &[u8]) -> bool {
    start.starts_with(b"<") && holds(start, part) && !holds(&start.to_ascii_lowercase(), b"<html")
}

/// In lower case.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
