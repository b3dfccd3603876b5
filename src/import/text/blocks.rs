//! A text file as blocks of whole statements, parsed in parallel and never held whole.
//!
//! Blocks move through three stages in batches: while one batch is parsed, the next is read and
//! the results of the one before are merged. Nothing is locked, and merging is in file order.

use std::io::Read;
use std::mem;

use super::is_blank;
use crate::error::{Error, Result};
use crate::import::limits::{self, MAX_LINE};

/// Small enough that a block and what is parsed from it stay in a core's own cache. Unit tests
/// and the fuzzer use tiny blocks, to put boundaries everywhere.
const BLOCK_LEN: usize = if cfg!(any(test, fuzzing)) { 61 } else { 128 << 10 };

const BLOCKS_PER_THREAD: usize = 8;
const MAX_BATCH: usize = 128;

/// Calls `parse` on each block of the text, and `merge` on the results in order.
pub fn parse_in_blocks<T: Send>(
    text: impl Read,
    parse: impl Fn(&[u8]) -> T + Sync,
    mut merge: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let batch_len = (rayon::current_num_threads() * BLOCKS_PER_THREAD).min(MAX_BATCH);
    let mut blocks = Blocks { text, unfinished: Vec::new() };
    let (mut reading, mut parsing) = (Vec::new(), Vec::new());
    let mut merging: Vec<Option<T>> = Vec::new();
    let mut read = Ok(());
    loop {
        let mut parsed: Vec<Option<T>> = parsing.iter().map(|_| None).collect();
        let mut merged = Ok(());
        rayon::in_place_scope(|scope| {
            if !merging.is_empty() {
                scope.spawn(|_| merged = merging.drain(..).flatten().try_for_each(&mut merge));
            }
            for (block, result) in parsing.iter().map(Vec::as_slice).zip(&mut parsed) {
                scope.spawn(|_| *result = Some(parse(block)));
            }
            if read.is_ok() {
                read = blocks.read_batch(&mut reading, batch_len);
            } else {
                reading.clear();
            }
        });
        merged?;
        if reading.is_empty() && parsed.is_empty() {
            // A failed read comes last, since any other fault lies earlier in the file.
            return read;
        }
        merging = parsed;
        mem::swap(&mut reading, &mut parsing);
    }
}

struct Blocks<R> {
    text: R,
    /// The start of the statement at which the last block was cut.
    unfinished: Vec<u8>,
}

impl<R: Read> Blocks<R> {
    /// Replaces `batch` with the next blocks, in the same buffers.
    fn read_batch(&mut self, batch: &mut Vec<Vec<u8>>, len: usize) -> Result<()> {
        let mut spare = mem::take(batch);
        while batch.len() < len {
            let mut block = spare.pop().unwrap_or_default();
            self.read_block(&mut block)?;
            if block.is_empty() {
                break;
            }
            batch.push(block);
        }
        Ok(())
    }

    fn read_block(&mut self, block: &mut Vec<u8>) -> Result<()> {
        let mut filled = self.unfinished.len();
        limits::resize(block, filled + BLOCK_LEN, 0)?;
        block[..filled].copy_from_slice(&self.unfinished);
        self.unfinished.clear();
        loop {
            filled += limits::read_up_to(&mut self.text, &mut block[filled..])?;
            let end = if filled < block.len() { Some(filled) } else { last_statement_end(block) };
            if let Some(end) = end {
                self.unfinished.extend_from_slice(&block[end..filled]);
                block.truncate(end);
                return Ok(());
            }
            if filled > MAX_LINE {
                let cause = format!("a line is longer than {} MiB, the limit", MAX_LINE >> 20);
                return Err(Error::limit(cause));
            }
            limits::resize(block, (2 * filled).min(MAX_LINE + 2), 0)?;
        }
    }
}

/// The position after the last line end that neither follows a `\` nor is half of a CRLF.
fn last_statement_end(text: &[u8]) -> Option<usize> {
    let mut before = text.strip_suffix(b"\r").unwrap_or(text);
    loop {
        let end = memchr::memrchr2(b'\n', b'\r', before)?;
        let is_crlf = before[..=end].ends_with(b"\r\n");
        before = &before[..end - usize::from(is_crlf)];
        if before.iter().rfind(|&&byte| !is_blank(byte)) != Some(&b'\\') {
            return Some(end + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn blocks_make_up_the_text_and_split_no_statement(text in r"[ab \\\r\n]{0,4000}") {
            let mut blocks = Vec::new();
            parse_in_blocks(text.as_bytes(), <[u8]>::to_vec, |block| {
                blocks.push(String::from_utf8(block).unwrap());
                Ok(())
            })?;
            prop_assert_eq!(blocks.concat(), text);
            for [block, next] in blocks.array_windows() {
                prop_assert!(!(block.ends_with('\r') && next.starts_with('\n')));
                let line = block.strip_suffix("\r\n").or(block.strip_suffix(['\r', '\n'])).unwrap();
                prop_assert!(!line.trim_end_matches(' ').ends_with('\\'));
            }
        }
    }
}
