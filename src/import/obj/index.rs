//! The indices at a face's corners.
//!
//! A negative index counts back from the latest vertex, but a block does not know how many came
//! before it. So a block stores three ranges in one u32: below [`LIMIT`] an index from the file's
//! start, within `LIMIT` of [`BLOCK_START`] one from its own start, and [`ABSENT`].

use crate::import::limits::MAX_VERTICES;
use crate::import::soup::ABSENT;
use crate::import::text::{eight_digits, integer, parse_number};

const LIMIT: i64 = 1 << 30;
const BLOCK_START: i64 = 2 * LIMIT;
const _: () = assert!(MAX_VERTICES < LIMIT as usize);

#[derive(Clone, Copy)]
pub struct Corner {
    pub position: u32,
    pub uv: u32,
    pub normal: u32,
}

impl Corner {
    /// From the three indices as written, and how many values of each the block has so far.
    #[inline(always)]
    pub fn new(written: [i64; 3], counts: [usize; 3], has_relative: &mut bool) -> Self {
        let mut store = |k: usize| match written[k] {
            // 0 wraps around to `ABSENT`.
            index @ 0..=LIMIT => (index as u32).wrapping_sub(1),
            back if (-LIMIT..0).contains(&back) => {
                *has_relative = true;
                (BLOCK_START + counts[k] as i64 + back) as u32
            }
            _ => ABSENT,
        };
        Self { position: store(0), uv: store(1), normal: store(2) }
    }
}

/// Makes a block's indices count from the file's start, `before` values earlier.
pub fn resolve(indices: &mut [u32], before: usize) {
    for index in indices.iter_mut().filter(|index| (LIMIT..3 * LIMIT).contains(&(**index).into())) {
        *index = u32::try_from(i64::from(*index) - BLOCK_START + before as i64).unwrap_or(ABSENT);
    }
}

/// The commonest face: three corners of short, positive indices, one space apart, and then the
/// end of the line. Also returns the text from there on.
#[inline(always)]
pub fn parse_triangle(text: &[u8]) -> Option<([Corner; 3], &[u8])> {
    let (a, text) = plain_corner(text)?;
    let (b, text) = plain_corner(text.strip_prefix(b" ")?)?;
    let (c, text) = plain_corner(text.strip_prefix(b" ")?)?;
    matches!(text, [b'\n' | b'\r', ..] | [b' ', b'\n' | b'\r', ..]).then_some(([a, b, c], text))
}

#[inline(always)]
fn plain_corner(text: &[u8]) -> Option<(Corner, &[u8])> {
    /// No digits read as 0, which wraps around to `ABSENT`. Eight stay below `LIMIT`.
    #[inline(always)]
    fn index(text: &[u8]) -> (u32, &[u8]) {
        let (value, count) = eight_digits(text);
        ((value as u32).wrapping_sub(1), &text[count..])
    }
    #[inline(always)]
    fn after_slash(text: &[u8]) -> (u32, &[u8]) {
        match text {
            [b'/', b'/', ..] => (ABSENT, &text[1..]),
            [b'/', text @ ..] => index(text),
            _ => (ABSENT, text),
        }
    }
    let (position, text) = index(text);
    let (uv, text) = after_slash(text);
    let (normal, text) = after_slash(text);
    (position != ABSENT).then_some((Corner { position, uv, normal }, text))
}

/// `p`, `p/t`, `p//n` or `p/t/n`, with 0 for what is left out, and the text after it.
#[inline(always)]
pub fn parse_corner(text: &[u8]) -> Option<([i64; 3], &[u8])> {
    let (position, text) = integer(text)?;
    let (uv, text) = match text {
        [b'/', b'/', ..] => (0, &text[1..]),
        [b'/', text @ ..] => integer(text)?,
        _ => return Some(([position, 0, 0], text)),
    };
    let (normal, text) = match text {
        [b'/', text @ ..] => integer(text)?,
        _ => (0, text),
    };
    Some(([position, uv, normal], text))
}

/// Any other word, such as `1//` or `1.0/2.0`. What is not a whole number is 0.
#[cold]
pub fn parse_odd_corner(word: &[u8]) -> [i64; 3] {
    let mut parts = word.split(|&byte| byte == b'/');
    std::array::from_fn(|_| {
        let number = parts.next().and_then(parse_number);
        number.filter(|(value, _)| value.fract() == 0.0).map_or(0, |(value, _)| value as i64)
    })
}
