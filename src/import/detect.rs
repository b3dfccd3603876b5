//! Telling a file's format by its content, and saying what a file is when it is no mesh.

use std::io::Read;
use std::path::Path;

use super::format::{self, Entry, Format, TABLE, extension};
use super::source::{HEAD_LEN, Source, refuse_lfs_pointer};
use super::text::{self, Keyword, Scanner};
use crate::error::{Error, Result};

/// The format, or an error that says what the file is instead.
pub(super) fn format_of(source: &Source, name: &Path) -> Result<&'static Entry> {
    if source.has_binary_stl_length() {
        return Ok(Format::Stl.entry());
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

fn not_a_mesh(kind: &str) -> Error {
    let formats = Format::names_in_words();
    Error::format(format_args!("this is {kind}; the supported formats are {formats}"))
}
