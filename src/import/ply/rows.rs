//! From text or binary data to rows of numbers.
//!
//! Data arrives in pieces that may end inside a row. Each piece is read as far as whole rows go,
//! and what is left waits for the next. Text is turned into numbers in parallel beforehand.

use std::io::Read;

use super::elements::Elements;
use super::header::{Element, Encoding, Header, Scalar};
use super::row::Row;
use crate::error::{Error, Result};
use crate::import::limits;
use crate::import::text::{Scanner, parse_in_blocks, quote};
use crate::import::warnings::Warnings;

/// Hands every row of the file to `elements`.
pub fn read(mut file: impl Read, header: &Header, elements: &mut Elements) -> Result<()> {
    let mut progress =
        Progress { elements: &header.elements, element: 0, rows: 0, row: Row::default() };
    if header.encoding == Encoding::LittleEndian {
        progress.rows = elements.read_vertex_table(header, &mut file)?;
    }
    match header.encoding {
        Encoding::Text => read_text(file, header.line_count, &mut progress, elements)?,
        encoding => read_binary(file, encoding == Encoding::BigEndian, &mut progress, elements)?,
    }
    let Some(Element { name, count, .. }) = progress.current() else { return Ok(()) };
    let (rows, name) = (progress.rows, quote(name));
    Err(Error::format(format_args!(
        "the file is truncated: it ends after {rows} of {count} {name} rows"
    )))
}

/// The data at hand.
trait Values: Copy {
    fn next(&mut self, scalar: Scalar) -> Option<f64>;
    fn holds(&self, count: usize, scalar: Scalar) -> bool;
    /// Takes up to `most` rows that are a byte of 3 and three little-endian words, if that is the
    /// encoding.
    fn triangles(&mut self, _most: u64) -> &[[u8; 13]] {
        &[]
    }
    /// Steps to the next row, and returns the line that this one ended on.
    fn end_row(&mut self, warnings: &mut Warnings) -> Option<u64>;
}

struct Progress<'a> {
    elements: &'a [Element],
    element: usize,
    /// The rows of that element so far.
    rows: u64,
    row: Row,
}

impl<'a> Progress<'a> {
    /// The element that the next row belongs to.
    fn current(&mut self) -> Option<&'a Element> {
        loop {
            let element = self.elements.get(self.element)?;
            if self.rows < element.count && !element.properties.is_empty() {
                return Some(element);
            }
            (self.element, self.rows) = (self.element + 1, 0);
        }
    }

    /// Reads whole rows, and returns the values that are left.
    fn advance<V: Values>(&mut self, mut values: V, elements: &mut Elements) -> Result<V> {
        while let Some(element) = self.current() {
            if elements.takes_packed_triangles(self.element)
                && let rows @ [_, ..] = values.triangles(element.count - self.rows)
            {
                elements.add_packed_triangles(rows)?;
                self.rows += rows.len() as u64;
                continue;
            }
            let Some(rest) = self.read_row(element, values) else { break };
            values = rest;
            self.row.line = values.end_row(elements.warnings);
            let added = elements.add(self.element, &self.row);
            added.map_err(|error| self.row.line.into_iter().fold(error, Error::at_line))?;
            self.rows += 1;
        }
        Ok(values)
    }

    #[inline]
    fn read_row<V: Values>(&mut self, element: &Element, mut values: V) -> Option<V> {
        let Row { scalars, items, lists, .. } = &mut self.row;
        scalars.resize(element.properties.len(), 0.0);
        lists.resize(element.properties.len(), 0..0);
        items.clear();
        for ((property, scalar), list) in element.properties.iter().zip(scalars).zip(lists) {
            *scalar = values.next(property.length.unwrap_or(property.scalar))?;
            if property.length.is_some() {
                let count = *scalar as usize;
                if !values.holds(count, property.scalar) || items.try_reserve(count).is_err() {
                    return None;
                }
                *list = items.len()..items.len() + count;
                for _ in 0..count {
                    items.push(values.next(property.scalar)?);
                }
            }
        }
        Some(values)
    }
}

#[derive(Clone, Copy)]
struct Bytes<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl Bytes<'_> {
    /// The next bytes, least significant first.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }
}

impl Values for Bytes<'_> {
    #[inline(always)]
    fn next(&mut self, scalar: Scalar) -> Option<f64> {
        Some(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.take()?) as f64,
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    fn holds(&self, count: usize, scalar: Scalar) -> bool {
        count.saturating_mul(scalar.size()) <= self.rest.len()
    }

    fn triangles(&mut self, most: u64) -> &[[u8; 13]] {
        let rows = if self.is_big_endian { &[] } else { self.rest.as_chunks().0 };
        let count = rows.iter().take(most as usize).take_while(|row| row[0] == 3).count();
        self.rest = &self.rest[size_of_val(&rows[..count])..];
        &rows[..count]
    }

    fn end_row(&mut self, _: &mut Warnings) -> Option<u64> {
        None
    }
}

fn read_binary(
    mut file: impl Read,
    is_big_endian: bool,
    progress: &mut Progress,
    elements: &mut Elements,
) -> Result<()> {
    const PIECE: usize = if cfg!(any(test, fuzzing)) { 61 } else { 256 << 10 };
    let mut bytes = Vec::new();
    while progress.current().is_some() {
        let left = bytes.len();
        limits::resize(&mut bytes, left + PIECE.max(left), 0)?;
        let len = left + limits::read_up_to(&mut file, &mut bytes[left..])?;
        if len == left {
            break;
        }
        bytes.truncate(len);
        let rest = progress.advance(Bytes { rest: &bytes, is_big_endian }, elements)?.rest;
        bytes.drain(..len - rest.len());
    }
    Ok(())
}

/// Numbers, each with its line.
#[derive(Clone, Copy)]
struct Numbers<'a> {
    rest: &'a [(f64, u64)],
    line: u64,
}

impl Values for Numbers<'_> {
    #[inline(always)]
    fn next(&mut self, _: Scalar) -> Option<f64> {
        let &(number, line) = self.rest.split_off_first()?;
        self.line = line;
        Some(number)
    }

    fn holds(&self, count: usize, _: Scalar) -> bool {
        count <= self.rest.len()
    }

    /// A row may run over several lines, but the next one starts on a new line.
    fn end_row(&mut self, warnings: &mut Warnings) -> Option<u64> {
        let extra = self.rest.iter().take_while(|(_, line)| *line == self.line).count();
        if extra > 0 {
            warnings.add(self.line, "values that the header does not declare are skipped");
            self.rest = &self.rest[extra..];
        }
        Some(self.line)
    }
}

fn read_text(
    file: impl Read,
    mut lines_before: u64,
    progress: &mut Progress,
    elements: &mut Elements,
) -> Result<()> {
    let mut waiting = Vec::new();
    parse_in_blocks(file, parse_numbers, |block| {
        if progress.current().is_none() {
            return Ok(());
        }
        limits::reserve(&mut waiting, block.numbers.len())?;
        waiting.extend(block.numbers.iter().map(|&(number, line)| (number, lines_before + line)));
        let rest = progress.advance(Numbers { rest: &waiting, line: 0 }, elements)?.rest;
        waiting.drain(..waiting.len() - rest.len());
        elements.warnings.absorb(block.warnings, lines_before);
        match block.end {
            Ok(line_count) => lines_before += line_count,
            Err(error) if progress.current().is_some() => {
                return Err(error.after_lines(lines_before));
            }
            // Whatever follows the last row does no harm.
            Err(_) => {}
        }
        Ok(())
    })
}

struct Block {
    numbers: Vec<(f64, u64)>,
    warnings: Warnings,
    /// The count of lines, or what stopped the reading.
    end: Result<u64>,
}

fn parse_numbers(text: &[u8]) -> Block {
    let (mut scanner, mut numbers) = (Scanner::new(text), Vec::with_capacity(text.len() / 4));
    let mut parse = || {
        while !scanner.is_done() {
            while let Some(number) = scanner.number()? {
                numbers.push((number, scanner.line()));
            }
            scanner.next_statement();
        }
        Ok(scanner.line() - 1)
    };
    Block { end: parse(), numbers, warnings: scanner.warnings }
}
