//! From the encodings that editors save to bytes in which ASCII is itself.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A name as text: UTF-8 if it can be, and else Windows-1252, in which any bytes can.
pub fn decode_name(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(name) => name.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The bytes that a URI spells. A stray `%` is kept.
pub fn percent_decoded(text: &str) -> Vec<u8> {
    let mut parts = text.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        let escape = part.split_at_checked(2);
        match escape.and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    bytes
}

/// Whether a file that starts with `head` is UTF-16.
pub fn is_utf16(head: &[u8]) -> bool {
    utf16_order(head).is_some()
}

/// Without a byte-order mark, UTF-16 shows by the zero half of each ASCII character. The small
/// integers of a binary file have such halves too, so the very first character must agree: after
/// an 8-bit signature such as `ply` or `glTF`, nothing is UTF-16.
fn utf16_order(head: &[u8]) -> Option<&'static Encoding> {
    let is_ascii_in = |half: usize| {
        let units = head.as_chunks::<2>().0;
        let is_ascii = |unit: &&[u8; 2]| matches!(unit[half], 9..=126) && unit[1 - half] == 0;
        units.len() >= 2
            && is_ascii(&&units[0])
            && units.iter().filter(is_ascii).count() * 4 > units.len() * 3
    };
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if is_ascii_in(0) => Some(UTF_16LE),
        _ => is_ascii_in(1).then_some(UTF_16BE),
    }
}

/// The text of a file that starts with `head` and goes on in `rest`, without a byte-order mark,
/// and as UTF-8 if it was UTF-16.
pub fn without_encoding<'a>(head: &'a [u8], rest: impl Read + 'a) -> Box<dyn Read + 'a> {
    match utf16_order(head) {
        None => Box::new(head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head).chain(rest)),
        Some(_) => Box::new(as_utf8(head, rest)),
    }
}

/// The same, with a replacement character for whatever is not valid.
pub fn as_utf8<'a>(head: &'a [u8], rest: impl Read + 'a) -> impl BufRead + 'a {
    Transcoder {
        source: BufReader::with_capacity(1 << 16, head.chain(rest)),
        decoder: utf16_order(head).unwrap_or(UTF_8).new_decoder_with_bom_removal(),
        decoded: Cursor::default(),
    }
}

struct Transcoder<R> {
    source: BufReader<R>,
    decoder: Decoder,
    decoded: Cursor<Vec<u8>>,
}

impl<R: Read> BufRead for Transcoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.decoded.fill_buf()?.is_empty() {
            let units = self.source.fill_buf()?;
            if units.is_empty() {
                break;
            }
            let mut text = std::mem::take(&mut self.decoded).into_inner();
            text.resize(units.len() + 8, 0);
            let (_, read, written, _) = self.decoder.decode_to_utf8(units, &mut text, false);
            text.truncate(written);
            self.source.consume(read);
            self.decoded = Cursor::new(text);
        }
        self.decoded.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.decoded.consume(amount);
    }
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.decoded.read(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_decoded_and_stray_percent_signs_kept() {
        assert_eq!(percent_decoded("a%20b%C3%BC 100%.png%"), "a bü 100%.png%".as_bytes());
    }

    #[test]
    fn utf16_is_read_in_either_order_with_or_without_a_mark() {
        let text = "v 1 2 3 # grün 🦀\n".repeat(2000);
        for mark in ["", "\u{feff}"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> =
                    format!("{mark}{text}").encode_utf16().flat_map(order).collect();
                let (head, rest) = bytes.split_at(101);
                assert_eq!(io::read_to_string(without_encoding(head, rest)).unwrap(), text);
            }
        }
    }

    #[test]
    fn a_name_is_the_same_in_utf8_and_windows_1252() {
        assert_eq!(decode_name(b"gr\xfcn \x80"), decode_name("grün €".as_bytes()));
    }
}
