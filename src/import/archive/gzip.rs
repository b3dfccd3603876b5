//! gzip files, which may have several members.

use std::io::{self, Read};

use super::allowance::Allowance;
use crate::error::{Error, Result};
use crate::import::limits;

/// The most bytes of a gzip file that are held before it is known to be within the limit.
const MOST_UNMEASURED: u64 = 512 << 20;

pub fn is_signed(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b\x08")
}

/// What a gzip file holds. It does not say how much that is, so a large one is measured first.
pub fn unpack(packed: Vec<u8>, allowance: &mut Allowance) -> Result<Vec<u8>> {
    let (bytes, len) = inflate_members(&packed, MOST_UNMEASURED, allowance.left() + 1)?;
    allowance.spend(len)?;
    if len <= MOST_UNMEASURED {
        return Ok(bytes);
    }
    drop(bytes);
    Ok(inflate_members(&packed, len, u64::MAX)?.0)
}

/// The first `kept` bytes of a gzip file's members, and the count of all, up to `most`.
fn inflate_members(mut packed: &[u8], kept: u64, most: u64) -> Result<(Vec<u8>, u64)> {
    let (mut bytes, mut len) = (Vec::new(), 0);
    // Tape and download tools pad a file with zeros.
    while len < most && packed.iter().any(|&byte| byte != 0) {
        let mut member = flate2::bufread::GzDecoder::new(&mut packed).take(most - len);
        let stored = member.by_ref().take(kept.saturating_sub(len)).read_to_end(&mut bytes);
        let read =
            stored.and_then(|stored| Ok(stored as u64 + io::copy(&mut member, &mut io::sink())?));
        len += read.map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => limits::unreadable(error),
            io::ErrorKind::UnexpectedEof => Error::format("the gzip file is truncated"),
            _ => Error::format(format_args!("the gzip file is damaged ({error})")),
        })?;
    }
    Ok((bytes, len))
}

#[cfg(test)]
mod tests {
    use flate2::read::GzEncoder;

    use super::*;

    #[test]
    fn members_are_counted_past_what_is_kept() {
        let mut packed = Vec::new();
        for member in [&b"abc"[..], b"defg"] {
            GzEncoder::new(member, Default::default()).read_to_end(&mut packed).unwrap();
        }
        let inflated = |kept, most| inflate_members(&packed, kept, most).unwrap();
        assert_eq!(inflated(9, 9), (b"abcdefg".into(), 7));
        assert_eq!(inflated(2, 9), (b"ab".into(), 7));
        assert_eq!(inflated(4, 5), (b"abcd".into(), 5));
    }
}
