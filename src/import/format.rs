//! Telling a file's format by its content, and saying what a file is when it is no mesh.

use std::fmt;
use std::io::Read;
use std::path::Path;

use super::text::{self, Keyword, Scanner};
use crate::error::{Error, Result};

/// The bytes at a file's start by which its format is told.
pub(super) const HEAD_LEN: usize = 4096;

/// A mesh file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ, with MTL materials.
    Obj,
    /// STL, text or binary.
    Stl,
    /// PLY, text or binary.
    Ply,
    /// glTF 2.0, as JSON or GLB.
    Gltf,
}

impl Format {
    /// `obj`, `stl`, `ply` or `gltf`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Obj => "obj",
            Self::Stl => "stl",
            Self::Ply => "ply",
            Self::Gltf => "gltf",
        }
    }

    /// The formats that can be read, for a message.
    pub(crate) fn names_in_words() -> &'static str {
        "OBJ, STL, PLY and glTF"
    }

    pub(super) fn by_extension(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "gltf" | "glb" => Some(Self::Gltf),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A file that is being read: its head, the rest, and its length unless it is a pipe.
pub(super) struct Source<'a> {
    pub head: &'a [u8],
    pub rest: &'a mut dyn Read,
    pub len: Option<u64>,
}

impl<'a> Source<'a> {
    /// The content as text, whatever its encoding.
    pub fn text(self) -> impl Read + 'a {
        text::without_encoding(self.head, self.rest)
    }

    /// The format, or an error that says what the file is instead.
    pub fn format(&self, name: &Path) -> Result<Format> {
        if self.has_binary_stl_length() {
            return Ok(Format::Stl);
        }
        let mut head = Vec::new();
        _ = text::without_encoding(self.head, &[][..]).read_to_end(&mut head);
        let start = head.trim_ascii_start();
        if start.is_empty() && self.head.len() < HEAD_LEN {
            return Err(Error::format("the file is empty"));
        }
        refuse_lfs_pointer(start)?;
        let keyword = Keyword::new(first_word(&head));
        match keyword.as_bytes() {
            _ if start.starts_with(b"glTF") || start.starts_with(b"{") => return Ok(Format::Gltf),
            b"ply" => return Ok(Format::Ply),
            [b's', b'o', b'l', b'i', b'd', ..] | b"facet" => return Ok(Format::Stl),
            _ => {}
        }
        let by_extension = Format::by_extension(name);
        match other_kind(self.head, start, keyword.as_bytes(), &extension(name)) {
            Some(kind) => Err(not_a_mesh(kind)),
            None if self.has_obj_line() => Ok(Format::Obj),
            None if by_extension == Some(Format::Stl) && !self.is_plain_text() => Ok(Format::Stl),
            None if !self.is_binary() => Ok(Format::Obj),
            None if by_extension.is_none() && self.len.is_none_or(|len| len % 50 == 84 % 50) => {
                Ok(Format::Stl)
            }
            None => Err(not_a_mesh("binary data of an unknown format")),
        }
    }

    /// Whether the file is exactly as long as a binary STL with its count of triangles.
    pub fn has_binary_stl_length(&self) -> bool {
        let count = self.head.get(80..).and_then(<[u8]>::first_chunk).copied();
        count.is_some_and(|count| self.len == Some(84 + 50 * u64::from(u32::from_le_bytes(count))))
    }

    /// Whether the head holds no NUL, which a binary STL's count of triangles nearly always does.
    pub fn is_plain_text(&self) -> bool {
        text::is_utf16(self.head) || !self.head.contains(&0)
    }

    fn has_obj_line(&self) -> bool {
        let mut lines = self.head.split(|&byte| byte == b'\n');
        lines.any(|line| matches!(line, [b'v' | b'f', b' ', b'-' | b'0'..=b'9', ..]))
    }

    /// Whether the head holds more control bytes than stray ones and padding explain.
    pub fn is_binary(&self) -> bool {
        let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
        // A run of NULs counts once, since it may be padding.
        let runs = self.head.chunk_by(|a, b| (a, b) == (&0, &0));
        let controls = runs.filter(|run| is_control(&run[0])).count();
        !text::is_utf16(self.head) && controls > 1 + self.head.len() / 64
    }
}

/// The first word that is not in a comment.
fn first_word(text: &[u8]) -> &[u8] {
    let mut scanner = Scanner::new(text);
    while !scanner.has_word() && !scanner.is_done() {
        scanner.next_line();
    }
    scanner.word().unwrap_or_default()
}

/// What a file is, if it is something that people mistake for a mesh that can be read.
fn other_kind(bytes: &[u8], text: &[u8], keyword: &[u8], extension: &str) -> Option<&'static str> {
    const SIGNATURES: &[(&[u8], &str)] = &[
        (b"PK\x03\x04", "a ZIP archive (or 3MF or USDZ)"),
        (b"\x1f\x8b", "a gzip archive"),
        (b"\x28\xb5\x2f\xfd", "a Zstandard archive"),
        (b"7z\xbc\xaf", "a 7-Zip archive"),
        (b"Rar!", "a RAR archive"),
        (b"Kaydara FBX", "an FBX file"),
        (b"; FBX", "an FBX file"),
        (b"BLENDER", "a Blender file"),
        (b"PXR-USDC", "a USD file"),
        (b"#usda", "a USD file"),
        (b"#VRML", "a VRML file"),
        (b"ISO-10303", "a STEP file"),
        (b"DRACO", "a Draco file"),
        (b"%PDF", "a PDF document"),
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
        (b"\x64\x86", "a compiler's object file"),
        (b"\xff\xfe\0\0", "UTF-32 text (save it as UTF-8)"),
        (b"\0\0\xfe\xff", "UTF-32 text (save it as UTF-8)"),
    ];
    let holds = |part: &[u8]| memchr::memmem::find(&text.to_ascii_lowercase(), part).is_some();
    let signed = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature));
    signed.map(|&(_, kind)| kind).or_else(|| match (keyword, extension) {
        ([b'<', ..], _) if holds(b"html") => Some("a web page (HTML)"),
        ([b'<', ..], _) if holds(b"<collada") => Some("a COLLADA file"),
        ([b'<', ..], _) => Some("an XML file"),
        (b"off" | b"coff" | b"noff", _) => Some("an OFF file"),
        (b"newmtl", "mtl") => Some("a material library (give the OBJ file that uses it)"),
        (_, "3ds") => Some("a 3DS file"),
        (_, "dxf") => Some("a DXF file"),
        (_, "igs" | "iges") => Some("an IGES file"),
        _ => None,
    })
}

pub(super) fn refuse_lfs_pointer(content: &[u8]) -> Result<()> {
    if content.starts_with(b"version https://git-lfs") {
        return Err(Error::format("this is a Git LFS pointer; `git lfs pull` gets the real file"));
    }
    Ok(())
}

fn not_a_mesh(kind: &str) -> Error {
    let formats = Format::names_in_words();
    Error::format(format_args!("this is {kind}; the supported formats are {formats}"))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
