//! Numbers: a fast path for the plain decimals that fill large files, and every other spelling.

/// Powers of ten, each exact as an f64 too.
const TENS: [u64; 16] = {
    let mut tens = [1; 16];
    let mut k = 1;
    while k < tens.len() {
        tens[k] = tens[k - 1] * 10;
        k += 1;
    }
    tens
};

/// The value and the count of the digits that `text` starts with, eight at most.
///
/// All eight are tested and summed at once in a u64: a loop over them would mispredict its exit
/// whenever the count changes.
#[inline(always)]
pub fn eight_digits(text: &[u8]) -> (u64, usize) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let bytes = text.first_chunk().copied().unwrap_or_else(|| padded(text));
    let values = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
    // Adding 118 sets the top bit from 10 up. A carry spoils only bytes after the first non-digit.
    let not_digits = (values.wrapping_add(EACH * 118) | values) & (EACH * 128);
    let count = not_digits.trailing_zeros() / 8;
    let ones = values.unbounded_shl(64 - 8 * count);
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize)
}

#[cold]
fn padded(text: &[u8]) -> [u8; 8] {
    std::array::from_fn(|k| text.get(k).copied().unwrap_or(0))
}

/// The same for up to sixteen digits.
#[inline(always)]
fn digits(text: &[u8]) -> (u64, usize) {
    let (high, count) = eight_digits(text);
    if count < 8 {
        return (high, count);
    }
    let (low, more) = eight_digits(&text[8..]);
    (high * TENS[more] + low, 8 + more)
}

/// The integer that `text` starts with, and what follows it.
#[inline(always)]
pub fn integer(text: &[u8]) -> Option<(i64, &[u8])> {
    if let (value, count @ 1..) = digits(text) {
        return Some((value as i64, &text[count..]));
    }
    let (sign, text) = match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => return None,
    };
    let (value, count) = digits(text);
    (count > 0).then(|| (sign * value as i64, &text[count..]))
}

/// The decimal of up to fifteen digits that `text` starts with, and what follows it. Both sides
/// of the division are exact, so the result is correctly rounded.
#[inline(always)]
pub(super) fn plain_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let negative = text.first() == Some(&b'-');
    let text = &text[usize::from(negative)..];
    let (whole, before) = match text {
        [digit @ b'0'..=b'9', b'.', ..] => (u64::from(digit - b'0'), 1),
        _ => eight_digits(text),
    };
    let (fraction, after, rest) = match &text[before..] {
        [b'.', rest @ ..] => {
            let (fraction, after) = digits(rest);
            (fraction, after, &rest[after..])
        }
        rest => (0, 0, rest),
    };
    if !(1..TENS.len()).contains(&(before + after)) {
        return None;
    }
    let size = (whole * TENS[after] + fraction) as i64 as f64 / TENS[after] as i64 as f64;
    Some((f64::from_bits(size.to_bits() | u64::from(negative) << 63), rest))
}

/// A word as a number, however a C library, Fortran or a locale spelled it, and whether it has a
/// decimal comma.
pub fn parse_number(word: &[u8]) -> Option<(f64, bool)> {
    if let Ok(value) = fast_float2::parse(word) {
        return Some((value, false));
    }
    let word = str::from_utf8(word).ok()?.trim_end_matches([',', ';']).to_ascii_lowercase();
    let unsigned = word.trim_start_matches(['-', '+']);
    let not_finite = ["nan(", "1.#inf", "1.#ind", "1.#qnan", "1.#snan", "1.#j", "1.#io", "1.#r"];
    if not_finite.iter().any(|start| unsigned.replace(',', ".").starts_with(start)) {
        return Some((f64::NAN, false));
    }
    let usual = word.replace(',', ".").replace('d', "e").replace('\u{2212}', "-");
    Some((fast_float2::parse(usual).ok()?, word.contains(',')))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn a_plain_decimal_equals_the_standard_parser(text in r"-?[0-9]{1,7}(\.[0-9]{0,8})?") {
            let line = format!("{text} 1");
            let (value, rest) = plain_decimal(line.as_bytes()).unwrap();
            prop_assert_eq!(value.to_bits(), text.parse::<f64>().unwrap().to_bits());
            prop_assert_eq!(rest, b" 1");
        }

        #[test]
        fn an_integer_ends_at_any_other_byte(text in "[-+]?[0-9]{1,16}", end: u8) {
            prop_assume!(!end.is_ascii_digit());
            let line = [text.as_bytes(), &[end, b'7']].concat();
            prop_assert_eq!(integer(&line), Some((text.parse().unwrap(), &[end, b'7'][..])));
        }
    }

    #[test]
    fn reads_unusual_spellings() {
        for (word, value) in [("+.5", 0.5), ("1E-002", 0.01), ("1.5D+01", 15.0), ("2.0,", 2.0)] {
            assert_eq!(parse_number(word.as_bytes()), Some((value, false)), "{word}");
        }
        assert_eq!(parse_number(b"-1,25"), Some((-1.25, true)));
        for word in ["nan", "-INF", "-nan(ind)", "1.#QNAN0", "-1.#IND00"] {
            assert!(!parse_number(word.as_bytes()).unwrap().0.is_finite(), "{word}");
        }
        for word in ["two", "1.2.3", "1,2,3", "-", ""] {
            assert_eq!(parse_number(word.as_bytes()), None, "{word}");
        }
    }
}
