//! What the text formats share: encodings, blocks of lines, words and numbers.
//!
//! Text is read as bytes. Keywords and numbers are ASCII in every encoding but UTF-16, which is
//! converted as it streams in, so only names are ever decoded.

mod blocks;
mod encoding;
mod number;
mod scanner;

pub use blocks::parse_in_blocks;
pub use encoding::{as_utf8, decode_name, is_utf16, percent_decoded, without_encoding};
pub use number::{eight_digits, integer, parse_number};
pub use scanner::{Keyword, Scanner};

use super::warnings::Warnings;
use crate::error::{Error, Result};

/// A piece of a file as a message shows it: in backticks, and cut short if it is long.
pub fn quote(text: impl AsRef<[u8]>) -> String {
    const LONGEST: usize = 120;
    let text = decode_name(text.as_ref());
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// A word that must be a number, in any spelling.
pub(super) fn any_number(word: &[u8], warnings: &mut Warnings, line: Option<u64>) -> Result<f64> {
    let (value, has_comma) = parse_number(word)
        .ok_or_else(|| Error::format(format_args!("{} is not a number", quote(word))))?;
    if has_comma {
        warnings.add(line, "a decimal comma is read as a point");
    }
    Ok(value)
}

/// Whether a byte separates words. NUL pads files, and Ctrl-Z ends those from DOS.
#[inline]
fn is_blank(byte: u8) -> bool {
    byte <= b' ' && !is_line_end(byte)
}

#[inline]
fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}
