//! The header: which elements follow, how many rows each has, and what a row holds.

use std::io::BufRead;

use crate::error::{Error, Result};
use crate::import::limits::{self, unreadable};
use crate::import::text::{Keyword, Scanner, quote};

/// The longest header, in bytes.
const MAX_HEADER: usize = 1 << 20;

#[derive(Default)]
pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The names in `comment TextureFile` lines, and those lines.
    pub textures: Vec<(String, u64)>,
    pub line_count: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Text,
    LittleEndian,
    BigEndian,
}

/// Names are in lower case.
pub struct Element {
    pub name: String,
    pub count: u64,
    pub line: u64,
    pub properties: Vec<Property>,
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the length that comes first, if it is a list.
    pub length: Option<Scalar>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Element {
    /// The number of the property with this name, which is a list or not.
    pub fn find(&self, name: &str, is_list: bool) -> Option<usize> {
        self.properties.iter().position(|p| p.name == name && p.length.is_some() == is_list)
    }

    /// The properties of the first set of names that the element has in full.
    pub fn scalars<const N: usize>(&self, spellings: &[[&str; N]]) -> Option<[usize; N]> {
        spellings.iter().find_map(|names| {
            let found: Option<Vec<_>> = names.iter().map(|name| self.find(name, false)).collect();
            found?.try_into().ok()
        })
    }
}

impl Scalar {
    fn named(word: &[u8]) -> Option<Self> {
        Some(match Keyword::new(word).as_bytes() {
            b"char" | b"int8" => Self::I8,
            b"uchar" | b"uint8" | b"byte" => Self::U8,
            b"short" | b"int16" => Self::I16,
            b"ushort" | b"uint16" => Self::U16,
            b"int" | b"int32" => Self::I32,
            b"uint" | b"uint32" => Self::U32,
            b"int64" => Self::I64,
            b"uint64" => Self::U64,
            b"float" | b"float32" => Self::F32,
            b"double" | b"float64" => Self::F64,
            _ => return None,
        })
    }

    /// Its bytes in a binary file.
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

impl Header {
    /// Reads up to the first byte of the rows.
    pub fn read(file: &mut impl BufRead) -> Result<Self> {
        let text = read_text(file)?;
        let (mut header, mut scanner) = (Self::default(), Scanner::new(&text));
        while !scanner.is_done() {
            header.statement(&mut scanner)?;
            scanner.next_line();
        }
        Ok(Self { line_count: scanner.line() - 1, ..header })
    }

    /// Lines that mean nothing here are skipped, since some programs write notes without `comment`.
    fn statement(&mut self, scanner: &mut Scanner) -> Result<()> {
        // A comment may end in `\` without going on.
        let end = memchr::memchr2(b'\n', b'\r', scanner.rest()).unwrap_or(scanner.rest().len());
        let (mut words, line) = (Scanner::new(&scanner.rest()[..end]), scanner.line());
        let mut word = || words.word().unwrap_or_default();
        let name = |word: &[u8]| String::from_utf8_lossy(word).to_ascii_lowercase();
        let bad = |word, what| scanner.error(format_args!("{} is not {what}", quote(word)));
        let scalar = |word| Scalar::named(word).ok_or_else(|| bad(word, "a PLY type"));
        match (Keyword::new(word()).as_bytes(), word()) {
            (b"format", encoding) => {
                self.encoding = match Keyword::new(encoding).as_bytes() {
                    b"ascii" => Encoding::Text,
                    b"binary_little_endian" => Encoding::LittleEndian,
                    b"binary_big_endian" => Encoding::BigEndian,
                    _ => return Err(bad(encoding, "a PLY encoding")),
                }
            }
            (b"element", element) => {
                let count = word();
                let count = name(count).parse().map_err(|_| bad(count, "a count"))?;
                self.elements.push(Element {
                    name: name(element),
                    count,
                    line,
                    properties: vec![],
                });
            }
            (b"property", kind) => {
                let is_list = kind.eq_ignore_ascii_case(b"list");
                let length = if is_list { Some(scalar(word())?) } else { None };
                let scalar = scalar(if is_list { word() } else { kind })?;
                let element = self.elements.last_mut();
                let element = element.ok_or_else(|| scanner.error("a property has no element"))?;
                element.properties.push(Property { name: name(word()), scalar, length });
            }
            (b"comment", tag) if tag.eq_ignore_ascii_case(b"TextureFile") => {
                self.textures.push((words.name(), line));
            }
            _ => {}
        }
        Ok(())
    }

    /// Refuses counts that a file of `len` bytes cannot hold, or that are past the limits.
    pub fn check_counts(&self, len: Option<u64>) -> Result<()> {
        for Element { name, count, line, properties } in &self.elements {
            let least = |property: &Property| match self.encoding {
                Encoding::Text => 2,
                _ => property.length.unwrap_or(property.scalar).size() as u64,
            };
            let needed = count.saturating_mul(properties.iter().map(least).sum());
            let checked = match len {
                Some(len) if needed > len => Err(Error::format(format_args!(
                    "the header claims {count} of {}, more than a file of {len} bytes can hold",
                    quote(name)
                ))),
                _ if name == "face" => limits::check_primitives(*count),
                _ if name == "vertex" => limits::check_vertices(*count),
                _ => Ok(()),
            };
            checked.map_err(|error| error.at_line(*line))?;
        }
        Ok(())
    }
}

/// The header's bytes, with the line end after `end_header`.
fn read_text(file: &mut impl BufRead) -> Result<Vec<u8>> {
    let (mut text, mut line_start) = (Vec::new(), 0);
    let mut byte = [0];
    while limits::read_up_to(file, &mut byte)? == 1 {
        text.extend(byte);
        limits::check(text.len() as u64, MAX_HEADER, "bytes of header without `end_header`")?;
        if !matches!(&byte, b"\n" | b"\r") {
            continue;
        }
        let first_word = Scanner::new(&text[line_start..]).word().unwrap_or_default();
        if first_word.eq_ignore_ascii_case(b"end_header") {
            // Where lines end in CR alone, an LF that follows is binary data.
            let may_be_crlf = &byte == b"\r" && text.contains(&b'\n');
            if may_be_crlf && file.fill_buf().map_err(unreadable)?.starts_with(b"\n") {
                file.consume(1);
            }
            return Ok(text);
        }
        line_start = text.len();
    }
    Err(Error::format("the file ends before `end_header`"))
}
