//! Lists of paths, as `find`, PowerShell, a spreadsheet or a person writes them.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::paths::path_from_bytes;
use crate::error::{Error, Result, bail};
use crate::job::parse::is_standard_stream;

/// No system takes a longer path.
const MAX_LINE: usize = 32 << 10;

/// Hands each path to `take`. Lines end in LF, CR, both, or NUL.
pub fn read(
    list: &Path,
    working_dir: &Path,
    mut take: impl FnMut(&Path) -> Result<()>,
) -> Result<()> {
    let cannot = |error| Error::io("read", list, &error);
    let mut line = Vec::new();
    for byte in open(list).map_err(cannot)?.bytes().chain([Ok(b'\n')]) {
        match byte.map_err(cannot)? {
            b'\n' | b'\r' | 0 => {
                path_in(&line, working_dir).iter().try_for_each(|path| take(path))?;
                line.clear();
            }
            _ if line.len() == MAX_LINE => {
                bail!("{}: this is no list of paths: a line is longer than 32 KiB", list.display())
            }
            byte => line.push(byte),
        }
    }
    Ok(())
}

/// The list's bytes without a byte-order mark, and as UTF-8 if they were UTF-16.
fn open(list: &Path) -> io::Result<BufReader<impl Read>> {
    let mut source: Box<dyn Read> =
        if is_standard_stream(list) { Box::new(io::stdin()) } else { Box::new(File::open(list)?) };
    let mut head = Vec::new();
    source.by_ref().take(4).read_to_end(&mut head)?;
    let unmarked = match head[..] {
        [1..=127, 0, 1..=127, 0] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127] => Some(UTF_16BE),
        _ => None,
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(unmarked).utf8_passthru(true).strip_bom(true);
    Ok(BufReader::new(decoder.build(io::Cursor::new(head).chain(source))))
}

/// A line is a file's exact name if there is such a file. If not, it is read as typed text: without
/// the spaces and quotes around it, with `\` as a separator, and as a comment after a leading `#`.
fn path_in(line: &[u8], working_dir: &Path) -> Option<PathBuf> {
    let text = match str::from_utf8(line) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
    };
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\x1a');
    let text = text.trim_matches(is_padding);
    let is_blank = text.is_empty() || text.starts_with('#');
    let typed = (!is_blank).then(|| text.trim_matches(['"', '\'']).replace('\\', "/"));
    if line.is_empty() || typed.as_ref().is_some_and(|typed| typed.as_bytes() == line) {
        return typed.map(PathBuf::from);
    }
    Some(path_from_bytes(line))
        .filter(|exact| working_dir.join(exact).exists())
        .or(typed.map(PathBuf::from))
}
