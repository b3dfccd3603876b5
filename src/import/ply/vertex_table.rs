//! The vertices of a binary file, decoded in parallel straight into their arrays.
//!
//! This is a short cut for what scanners write: positions, normals and 8-bit colours, in rows of one
//! length at the start of the file. It gives what [`rows`](super::rows) would.

use std::io::Read;

use glam::Vec3;

use super::color::ColorLayout;
use super::header::{Element, Scalar};
use crate::error::Result;
use crate::import::limits;
use crate::import::records::read_records;
use crate::import::soup::{self, Colors, Positions, Soup};
use crate::import::warnings::Warnings;
use crate::parallel;
use crate::scene::srgb8_to_unorm16;
use crate::simd::each;

const ROWS_PER_TASK: usize = 1 << 14;

/// Where a little-endian row keeps what is drawn, in bytes from its start.
pub struct VertexTable {
    count: usize,
    row_len: usize,
    position: Vector,
    normal: Option<Vector>,
    /// Red, green and blue; and alpha.
    color: Option<([usize; 3], Option<usize>)>,
}

/// Three numbers in a row, and where they start.
#[derive(Clone, Copy)]
enum Vector {
    F32(usize),
    F64(usize),
}

impl VertexTable {
    /// For these properties of the element. `None` if it is not of the plain kind.
    pub fn new(
        element: &Element,
        position: [usize; 3],
        normal: Option<[usize; 3]>,
        color: Option<ColorLayout>,
    ) -> Option<Self> {
        let properties = &element.properties;
        let offset = |number: usize| properties[..number].iter().map(|p| p.scalar.size()).sum();
        let vector = |numbers @ [x, ..]: [usize; 3]| match numbers.map(|k| properties[k].scalar) {
            _ if numbers != [x, x + 1, x + 2] => None,
            [Scalar::F32, Scalar::F32, Scalar::F32] => Some(Vector::F32(offset(x))),
            [Scalar::F64, Scalar::F64, Scalar::F64] => Some(Vector::F64(offset(x))),
            _ => None,
        };
        let is_byte = |&number: &usize| properties[number].scalar == Scalar::U8;
        let color = match color {
            Some(ColorLayout::Levels { rgb, alpha, .. })
                if rgb.iter().chain(&alpha).all(is_byte) =>
            {
                Some((rgb.map(offset), alpha.map(offset)))
            }
            Some(_) => return None,
            None => None,
        };
        let normal = if let Some(normal) = normal { Some(vector(normal)?) } else { None };
        let (count, row_len) = (element.count as usize, offset(properties.len()));
        let table = Self { count, row_len, position: vector(position)?, normal, color };
        properties.iter().all(|property| property.length.is_none()).then_some(table)
    }

    /// Gives an empty soup its vertices. Returns how many rows the file held.
    pub fn read(
        &self,
        file: &mut dyn Read,
        soup: &mut Soup,
        warnings: &mut Warnings,
    ) -> Result<u64> {
        let count_if = |is_there: bool| if is_there { self.count } else { 0 };
        let (mut positions, mut remainders) =
            (limits::zeroed(self.count)?, limits::zeroed(self.count)?);
        let mut normals = limits::zeroed(count_if(self.normal.is_some()))?;
        let mut colors = limits::zeroed(count_if(self.color.is_some()))?;

        let mut rest = Columns {
            positions: &mut positions,
            remainders: &mut remainders,
            normals: &mut normals,
            colors: &mut colors,
        };
        let held = read_records(file, self.row_len, self.count as u64, &mut |bytes| {
            let tasks = bytes.chunks(ROWS_PER_TASK * self.row_len);
            let tasks = tasks.map(|rows| (rows, rest.take(rows.len() / self.row_len)));
            for faults in parallel::map(tasks, |(rows, columns)| self.decode(rows, columns)) {
                warnings.absorb(faults, 0);
            }
            Ok(())
        })?;
        soup.positions = Positions::from_parts(positions, remainders);
        (soup.normals.values, soup.colors) = (normals, Colors::from_linear(colors));
        Ok(held)
    }

    fn decode(&self, rows: &[u8], out: Columns) -> Warnings {
        let (rows, mut warnings) = (rows.chunks_exact(self.row_len), Warnings::default());
        let positions = out.positions.iter_mut().zip(rows.clone());
        match self.position {
            Vector::F32(at) => positions.for_each(|(position, row)| {
                *position = words(row, at, f32::from_le_bytes);
            }),
            Vector::F64(_) => {
                positions.zip(out.remainders).for_each(|((position, row), remainder)| {
                    (*position, *remainder) = Positions::split(self.position.of(row));
                })
            }
        }
        if !soup::all_finite(out.positions.as_flattened()) {
            let bad = out.positions.iter().filter(|&&position| !Vec3::from(position).is_finite());
            bad.for_each(|_| warnings.add(None, soup::BAD_POSITION));
        }
        if let Some(vector) = self.normal {
            for (normal, row) in out.normals.iter_mut().zip(rows.clone()) {
                *normal = soup::normal(vector.of(row), &mut warnings, None);
            }
        }
        if let Some((rgb, alpha)) = self.color {
            let linear = srgb8_to_unorm16();
            for (color, row) in out.colors.iter_mut().zip(rows) {
                let [r, g, b] = each!(k in 0..3 => linear[usize::from(row[rgb[k]])]);
                *color = [r, g, b, alpha.map_or(u16::MAX, |at| u16::from(row[at]) * 257)];
            }
        }
        warnings
    }
}

impl Vector {
    #[inline(always)]
    fn of(self, row: &[u8]) -> [f64; 3] {
        match self {
            Self::F32(at) => words(row, at, |word| f32::from_le_bytes(word).into()),
            Self::F64(at) => words(row, at, f64::from_le_bytes),
        }
    }
}

#[inline(always)]
fn words<const N: usize, T>(row: &[u8], at: usize, decode: impl Fn([u8; N]) -> T) -> [T; 3] {
    let words = row[at..at + 3 * N].as_chunks().0;
    each!(k in 0..3 => decode(words[k]))
}

/// The part of each array that some rows fill. An array that the file lacks is empty.
struct Columns<'a> {
    positions: &'a mut [[f32; 3]],
    remainders: &'a mut [[i16; 3]],
    normals: &'a mut [[f32; 3]],
    colors: &'a mut [[u16; 4]],
}

impl Columns<'_> {
    /// Splits off the part of the next rows.
    fn take(&mut self, rows: usize) -> Self {
        Self {
            positions: self.positions.split_off_mut(..rows).unwrap_or_default(),
            remainders: self.remainders.split_off_mut(..rows).unwrap_or_default(),
            normals: self.normals.split_off_mut(..rows).unwrap_or_default(),
            colors: self.colors.split_off_mut(..rows).unwrap_or_default(),
        }
    }
}
