//! A zip archive's entries, each unpacked as it is read.

use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::sync::Arc;

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::allowance::Allowance;
use crate::error::{Error, Result};
use crate::import::decoder::guarded;
use crate::import::limits;
use crate::import::storage::{Content, Entries};
use crate::import::text::{decode_name, quote};

const MAX_ENTRIES: usize = 100_000;

/// What an entry's own header starts with.
const ENTRY: &[u8] = b"PK\x03\x04";

struct Entry {
    archive: Arc<Vec<u8>>,
    packed: Range<usize>,
    method: CompressionMethod,
    is_encrypted: bool,
    len: u64,
    crc: u32,
}

/// Whether a file starts with an entry, or is an archive without any.
pub fn is_signed(head: &[u8]) -> bool {
    head.starts_with(ENTRY) || head.starts_with(b"PK\x05\x06")
}

/// The files in an archive. The sizes that it states are charged at once, and held to later.
pub fn entries(archive: Vec<u8>, allowance: &mut Allowance) -> Result<Entries> {
    let damaged =
        |error| Error::format(format_args!("the zip archive is truncated or damaged ({error})"));
    let (archive, mut entries) = (Arc::new(archive), Entries::new());
    let mut directory = guarded(|| ZipArchive::new(Cursor::new(&archive[..])).map_err(damaged))?;
    limits::check(directory.len() as u64, MAX_ENTRIES, "entries in the archive")?;
    for number in 0..directory.len() {
        let file = directory.by_index_raw(number).map_err(damaged)?;
        let Some(name) = usable_name(file.name_raw()) else { continue };
        if name.split('/').any(|part| part == "..") {
            return Err(Error::format(format_args!(
                "the entry {} leads out of the archive",
                quote(name)
            )));
        }
        allowance.spend(file.size())?;
        let [start, len] =
            [file.data_start().unwrap_or(0), file.compressed_size()].map(limits::to_usize);
        let entry = Entry {
            archive: Arc::clone(&archive),
            packed: start..start.saturating_add(len),
            method: file.compression(),
            is_encrypted: file.encrypted(),
            len: file.size(),
            crc: file.crc32(),
        };
        entries.insert(name, Arc::new(entry));
    }
    Ok(entries)
}

/// The names in an archive on a disk. They come from its directory alone, or from the entries' own
/// headers if that is lost, as in a download that was cut short.
#[cfg(feature = "jobs")]
pub fn names_in_file(path: &std::path::Path) -> io::Result<Vec<String>> {
    if let Ok(directory) = ZipArchive::new(io::BufReader::new(std::fs::File::open(path)?)) {
        return Ok(directory.file_names_raw().filter_map(usable_name).collect());
    }
    let archive = std::fs::read(path)?;
    let name = |header: usize| {
        let (len, rest) = archive.get(header + 26..)?.split_first_chunk()?;
        usable_name(rest.get(2..2 + usize::from(u16::from_le_bytes(*len)))?)
    };
    Ok(memchr::memmem::find_iter(&archive, ENTRY).take(MAX_ENTRIES).filter_map(name).collect())
}

/// An entry's path from the top. `None` for a folder, and for what macOS adds.
fn usable_name(raw: &[u8]) -> Option<String> {
    let name = decode_name(raw).replace('\\', "/");
    let parts: Vec<&str> = name.split('/').filter(|&part| !matches!(part, "" | ".")).collect();
    let is_file =
        !name.ends_with('/') && !parts.last()?.starts_with("._") && !parts.contains(&"__MACOSX");
    is_file.then(|| parts.join("/"))
}

impl Content for Entry {
    fn open(&self) -> io::Result<(Box<dyn Read + Send + '_>, u64)> {
        let packed = self
            .archive
            .get(self.packed.clone())
            .ok_or_else(|| invalid("the archive is truncated"))?;
        let bytes: Box<dyn Read + Send> = match self.method {
            _ if self.is_encrypted => return Err(invalid("it is encrypted")),
            CompressionMethod::STORE => Box::new(packed),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
            _ => return Err(invalid("it is packed by another method than deflate")),
        };
        Ok((
            Box::new(Checked { bytes: CrcReader::new(bytes.take(self.len)), crc: self.crc }),
            self.len,
        ))
    }
}

/// Fails at its end unless the bytes have their checksum.
struct Checked<R> {
    bytes: CrcReader<R>,
    crc: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.bytes.read(out) {
            Ok(0) if !out.is_empty() && self.bytes.crc().sum() != self.crc => {
                Err(invalid("its checksum is wrong"))
            }
            Err(_) => Err(invalid("its packed data is damaged")),
            read => read,
        }
    }
}

fn invalid(cause: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}
