//! Telling a file's format by its content, and saying what a file is when it is no mesh.

use std::io::Read;
use std::path::Path;

use super::context::Context;
use super::decoder;
use super::format::{self, Entry, Format, TABLE, extension};
use super::source::{HEAD_LEN, Source, refuse_lfs_pointer};
use super::text::{self, Keyword, Scanner};
use crate::error::{Error, Result};
use crate::scene::Mesh;

const BLEND: &str = "a Blender file (export it from there as glTF)";
const STEP: &str = "a STEP file (FreeCAD can export it as STL or 3MF)";
const USD: &str = "a USD file (Blender can export it as glTF)";
const VRML: &str = "a VRML file (MeshLab can export it as OBJ)";
const XML: &str = "an XML file";
const RAR: &str = "a RAR archive (unpack it first)";
const SEVEN_ZIP: &str = "a 7-Zip archive (unpack it first)";
const TAR: &str = "a tar archive (unpack it first)";

/// Hands a file to the reader of its format.
pub(super) fn read(source: Source, cx: &mut Context) -> Result<(Mesh, Format)> {
    let entry = format_of(&source, format::without_gz(&cx.name))?;
    let read = entry.read.ok_or_else(|| decoder::lacks(entry.name))?;
    Ok((read(source, cx)?, entry.format))
}

/// The format, or an error that says what the file is instead.
fn format_of(source: &Source, name: &Path) -> Result<&'static Entry> {
    if source.has_binary_stl_length() {
        return Ok(Format::Stl.entry());
    }
    // Its first bytes are a name, which could be anything.
    if matches!(source.head.get(257..263), Some(b"ustar\0" | b"ustar ")) && !source.is_plain_text()
    {
        return Err(not_a_mesh(TAR));
    }
    let mut head = Vec::new();
    _ = text::without_encoding(source.head, &[][..]).read_to_end(&mut head);
    let start = head.trim_ascii_start();
    if start.is_empty() && source.head.len() < HEAD_LEN {
        return Err(Error::format("the file is empty"));
    }
    refuse_lfs_pointer(start)?;
    let keyword = Keyword::new(first_word(&head));
    if let Some(entry) = TABLE.iter().find(|entry| (entry.is_signed)(start, keyword.as_bytes())) {
        return Ok(entry);
    }
    // Licence text may push an XML file's first element out of its head.
    if start.starts_with(b"<")
        && extension(name) == "dae"
        && source.head.len() == HEAD_LEN
        && other_kind(source.head, start, b"<", "") == Some(XML)
    {
        return Ok(Format::Collada.entry());
    }
    match other_kind(source.head, start, keyword.as_bytes(), &extension(name)) {
        Some(kind) => Err(not_a_mesh(kind)),
        None => without_signature(source, name).map(Format::entry),
    }
}

/// OBJ and binary STL have no signature.
fn without_signature(source: &Source, name: &Path) -> Result<Format> {
    let mut lines = source.head.split(|&byte| byte == b'\n');
    let has_obj_line =
        lines.any(|line| matches!(line, [b'v' | b'f', b' ', b'-' | b'0'..=b'9', ..]));
    match format::by_extension(name) {
        _ if has_obj_line => Ok(Format::Obj),
        Some(Format::Stl) if !source.is_plain_text() => Ok(Format::Stl),
        _ if !source.is_binary() => Ok(Format::Obj),
        None if source.len.is_none_or(|len| len % 50 == 84 % 50) => Ok(Format::Stl),
        _ => Err(not_a_mesh("binary data of an unknown format")),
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
        (b"PK\x03\x04", "a zip archive, which needs the `archives` cargo feature"),
        (b"\x1f\x8b", "a gzip archive, which needs the `archives` cargo feature"),
        (b"PK\x07\x08", "one piece of a split zip archive"),
        (b"\x28\xb5\x2f\xfd", "a Zstandard archive (unpack it first)"),
        (b"\xfd7zXZ\0", "an xz archive (unpack it first)"),
        (b"BZh91AY&SY", "a bzip2 archive (unpack it first)"),
        (b"7z\xbc\xaf", SEVEN_ZIP),
        (b"Rar!", RAR),
        (b"BLENDER", BLEND),
        (b"PXR-USDC", USD),
        (b"#usda", USD),
        (b"#VRML", VRML),
        (b"ISO-10303", STEP),
        (b"%PDF", "a PDF document"),
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
        (b"\x64\x86", "a compiler's object file"),
        (b"\xff\xfe\0\0", "UTF-32 text (save it as UTF-8)"),
        (b"\0\0\xfe\xff", "UTF-32 text (save it as UTF-8)"),
    ];
    let is_html = || memchr::memmem::find(&text.to_ascii_lowercase(), b"html").is_some();
    let signed = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature));
    signed.map(|&(_, kind)| kind).or_else(|| match (keyword, extension) {
        ([b'<', ..], _) if is_html() => Some("a web page (HTML)"),
        ([b'<', ..], _) => Some(XML),
        (b"newmtl", "mtl") => Some("a material library (give the OBJ file that uses it)"),
        (_, "3ds" | "dxf" | "igs" | "iges" | "blend" | "sldprt" | "skp" | "f3d") => {
            kind_by_extension(extension)
        }
        _ => None,
    })
}

/// What a file with this ending is, if it must be converted or unpacked first.
pub(super) fn kind_by_extension(extension: &str) -> Option<&'static str> {
    Some(match extension {
        "step" | "stp" => STEP,
        "usd" | "usda" | "usdc" | "usdz" => USD,
        "blend" => BLEND,
        "wrl" => VRML,
        "rar" => RAR,
        "7z" => SEVEN_ZIP,
        "tar" | "tgz" => TAR,
        "igs" | "iges" => "an IGES file (FreeCAD can export it as STL or 3MF)",
        "dxf" => "a DXF file (FreeCAD can export it as STL or OBJ)",
        "3ds" => "a 3DS file (MeshLab can export it as OBJ)",
        "sldprt" => "a SolidWorks part (export it from there as STL or 3MF)",
        "f3d" => "a Fusion file (export it from there as STL or 3MF)",
        "skp" => "a SketchUp file (export it from there as COLLADA)",
        _ => return None,
    })
}

fn not_a_mesh(kind: &str) -> Error {
    let formats = Format::names_in_words();
    Error::format(format_args!("this is {kind}; the supported formats are {formats}"))
}
