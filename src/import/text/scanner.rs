//! A cursor over statements: lines of words, with `#` comments and `\` continuations.

use super::encoding::BYTE_ORDER_MARK;
use super::number::plain_decimal;
use super::{any_number, decode_name, is_blank, is_line_end};
use crate::error::{Error, Result};
use crate::import::warnings::Warnings;

/// Reads words from the current statement until it is told to go to the next.
pub struct Scanner<'a> {
    rest: &'a [u8],
    line: u64,
    pub(in crate::import) warnings: Warnings,
}

/// A statement's first word in lower case, to match against.
pub struct Keyword {
    letters: [u8; 24],
    len: usize,
}

impl Keyword {
    /// Words are cut at a length that no keyword has.
    pub fn new(word: &[u8]) -> Self {
        // Files that were joined end to end have byte-order marks in the middle.
        let word = word.strip_prefix(BYTE_ORDER_MARK).unwrap_or(word);
        let mut letters = [0; 24];
        letters.iter_mut().zip(word).for_each(|(to, from)| *to = from.to_ascii_lowercase());
        Self { letters, len: word.len().min(letters.len()) }
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.letters[..self.len]
    }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, line: 1, warnings: Warnings::default() }
    }

    /// The line that the cursor is on, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// All the text after the cursor.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// Steps over `prefix` if it comes next.
    #[inline(always)]
    pub fn eat<const N: usize>(&mut self, prefix: &[u8; N]) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Whether the statement has another word.
    #[inline(always)]
    pub fn has_word(&mut self) -> bool {
        match self.rest {
            [b' ', b'-'..=b'9', ..] => self.rest = &self.rest[1..],
            [b'-'..=b'9', ..] => {}
            [b'\n' | b'\r', ..] => return false,
            _ => return self.skip_blanks(),
        }
        true
    }

    fn skip_blanks(&mut self) -> bool {
        loop {
            match self.rest {
                [] | [b'\n' | b'\r' | b'#', ..] => return false,
                [byte, rest @ ..] if is_blank(*byte) => self.rest = rest,
                _ => match after_continuation(self.rest) {
                    Some(rest) => (self.rest, self.line) = (rest, self.line + 1),
                    None => return true,
                },
            }
        }
    }

    /// The statement's next word.
    pub fn word(&mut self) -> Option<&'a [u8]> {
        if !self.has_word() {
            return None;
        }
        let text = self.rest;
        let is_end = |&at: &usize| match text[at] {
            // The `#` of `1.#INF` starts no comment.
            b'#' => !matches!(text[..at], [.., b'1', b'.' | b',']),
            b'\\' => after_continuation(&text[at..]).is_some(),
            byte => byte <= b' ',
        };
        let word;
        (word, self.rest) = text.split_at((1..text.len()).find(is_end).unwrap_or(text.len()));
        Some(word)
    }

    /// Takes a value that was parsed from [`rest`](Self::rest), with the text after it, if it is
    /// a whole word. Otherwise the cursor stays.
    #[inline(always)]
    pub fn accept<T>(&mut self, parsed: Option<(T, &'a [u8])>) -> Option<T> {
        let (value, rest) = parsed?;
        if rest.first().is_some_and(|&byte| byte > b' ') {
            return None;
        }
        self.rest = rest;
        Some(value)
    }

    /// The statement's next word, which must be a number.
    #[inline(always)]
    pub fn number(&mut self) -> Result<Option<f64>> {
        if !self.has_word() {
            return Ok(None);
        }
        match self.accept(plain_decimal(self.rest)) {
            Some(value) => Ok(Some(value)),
            None => self.unusual_number().map(Some),
        }
    }

    fn unusual_number(&mut self) -> Result<f64> {
        let parsed = fast_float2::parse_partial(self.rest).ok();
        if let Some(value) = self.accept(parsed.map(|(value, len)| (value, &self.rest[len..]))) {
            return Ok(value);
        }
        let word = self.word().unwrap_or_default();
        any_number(word, &mut self.warnings, Some(self.line))
            .map_err(|error| error.at_line(self.line))
    }

    /// Fills `numbers` from the statement as far as it goes, and returns how many it had.
    #[inline(always)]
    pub fn numbers(&mut self, numbers: &mut [f64]) -> Result<usize> {
        for (count, slot) in numbers.iter_mut().enumerate() {
            let Some(number) = self.number()? else { return Ok(count) };
            *slot = number;
        }
        Ok(numbers.len())
    }

    /// The rest of the statement as one name. Names such as `Material #25` are common, so only a
    /// `#` that stands alone starts a comment here.
    pub fn name(&mut self) -> String {
        let mut name = Vec::new();
        while let [byte, rest @ ..] = self.rest {
            let stands_alone = || {
                name.last().is_none_or(|&before| before == b' ')
                    && rest.first().is_none_or(|&after| after <= b' ')
            };
            if is_line_end(*byte) || *byte == b'#' && stands_alone() {
                break;
            }
            if let Some(rest) = after_continuation(self.rest) {
                (self.rest, self.line) = (rest, self.line + 1);
            } else {
                name.push(if is_blank(*byte) { b' ' } else { *byte });
                self.rest = rest;
            }
        }
        decode_name(&name).trim().to_owned()
    }

    /// Skips what is left of the statement.
    #[inline(always)]
    pub fn next_statement(&mut self) {
        if self.eat(b"\n") || self.eat(b"\r\n") {
            self.line += 1;
        } else {
            while self.word().is_some() {}
            self.next_line();
        }
    }

    /// Skips what is left of the line, whatever it ends in.
    pub fn next_line(&mut self) {
        let end = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        self.line += u64::from(end < self.rest.len());
        self.rest = after_line_end(&self.rest[end..]).unwrap_or_default();
    }

    /// An error on the current line.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::format(cause).at_line(self.line)
    }
}

/// The text after the line end that `text` starts with.
fn after_line_end(text: &[u8]) -> Option<&[u8]> {
    match text {
        [b'\r', b'\n', rest @ ..] | [b'\r' | b'\n', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// The next line, if `text` starts with the `\` that ends this one.
fn after_continuation(text: &[u8]) -> Option<&[u8]> {
    let text = after_blanks(text.strip_prefix(b"\\")?);
    if text.is_empty() { Some(text) } else { after_line_end(text).map(after_blanks) }
}

fn after_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| is_blank(byte)).count()..]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each statement as its line and its words.
    fn statements(text: &str) -> Vec<String> {
        let (mut scanner, mut all) = (Scanner::new(text.as_bytes()), Vec::new());
        while !scanner.is_done() {
            let line = scanner.line();
            let words: Vec<_> = std::iter::from_fn(|| scanner.word()).map(decode_name).collect();
            all.push(format!("{line}:{}", words.join("|")));
            scanner.next_statement();
        }
        all
    }

    #[test]
    fn counts_lines_of_every_kind() {
        assert_eq!(statements("a\r\n\tb  c\rd#e\n\0\0"), ["1:a", "2:b|c", "3:d", "4:"]);
    }

    #[test]
    fn a_backslash_joins_lines_unless_it_ends_a_comment() {
        assert_eq!(statements("a\\ \r\n b\n# c:\\\nd\\e"), ["1:a|b", "3:", "4:d\\e"]);
    }

    #[test]
    fn a_name_keeps_its_spaces_and_its_number_sign() {
        assert_eq!(Scanner::new(b" Material #25 # red\n").name(), "Material #25");
    }
}
