//! Binary records of one length, in large pieces. The next piece is read while one is worked on.

use std::io::Read;

use super::limits;
use crate::error::Result;

/// The bytes in a piece, about. It depends on nothing else, so a reader may cut its work by it.
/// Unit tests and the fuzzer use tiny pieces, to put boundaries everywhere.
const PIECE_LEN: usize = if cfg!(any(test, fuzzing)) { 200 } else { 50 << 16 };

/// Hands up to `count` records of `len` bytes to `work`, many at a time and in order. Returns how
/// many the file held. Nothing past the last record is read.
pub fn read_records(
    mut file: &mut dyn Read,
    len: usize,
    count: u64,
    work: &mut (dyn FnMut(&[u8]) -> Result<()> + Send),
) -> Result<u64> {
    let (mut ready, mut next, mut held) = (Vec::new(), Vec::new(), 0);
    let mut read = |piece: &mut Vec<u8>| -> Result<()> {
        let wanted = (count - held).min(PIECE_LEN.div_ceil(len) as u64) as usize;
        limits::resize(piece, wanted * len, 0)?;
        let whole = limits::read_up_to(&mut file, piece)? / len;
        piece.truncate(whole * len);
        held += whole as u64;
        Ok(())
    };
    read(&mut ready)?;
    while !ready.is_empty() {
        let mut worked = Ok(());
        let more = rayon::in_place_scope(|scope| {
            scope.spawn(|_| worked = work(&ready));
            read(&mut next)
        });
        worked.and(more)?;
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(held)
}
