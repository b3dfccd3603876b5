//! NumPy's `.npy` format, version 1.0: a line of Python that describes the array, then its bytes.

use std::io::{self, Write};

use super::file::write_error;
use crate::Result;
use crate::error::ensure;

const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
/// The data starts at a multiple of this, so that it can be mapped into memory.
const ALIGNMENT: usize = 64;
/// NumPy's own limit. It also keeps the header's length within its 16 bits.
const MAX_DIMENSIONS: usize = 32;
const ELEMENTS_PER_WRITE: usize = 16 << 10;

/// A number that [`write_npy`] can store: `f32` or `i32`.
pub trait NpyElement: sealed::Element {}

impl NpyElement for f32 {}
impl NpyElement for i32 {}

mod sealed {
    pub trait Element: Copy {
        const DTYPE: &str;
        fn little_endian(self) -> [u8; 4];
    }

    impl Element for f32 {
        const DTYPE: &str = "<f4";
        fn little_endian(self) -> [u8; 4] {
            self.to_le_bytes()
        }
    }

    impl Element for i32 {
        const DTYPE: &str = "<i4";
        fn little_endian(self) -> [u8; 4] {
            self.to_le_bytes()
        }
    }
}

/// Writes an array that `numpy.load` reads, and flushes `out`. The last axis varies fastest.
pub fn write_npy<T: NpyElement>(out: impl Write, shape: &[usize], data: &[T]) -> Result<()> {
    ensure!(shape.len() <= MAX_DIMENSIONS, "an array has at most {MAX_DIMENSIONS} dimensions");
    ensure!(
        shape.iter().try_fold(1, |count, &side| side.checked_mul(count)) == Some(data.len()),
        "{} numbers do not make an array of shape {shape:?}",
        data.len()
    );
    write_array(out, shape, data).map_err(write_error)
}

fn write_array<T: NpyElement>(mut out: impl Write, shape: &[usize], data: &[T]) -> io::Result<()> {
    let sides: String = shape.iter().map(|side| format!("{side},")).collect();
    let fields = format!("{{'descr': '{}', 'fortran_order': False, 'shape': ({sides})}}", T::DTYPE);
    let prefix = MAGIC_AND_VERSION.len() + size_of::<u16>();
    let length = (prefix + fields.len() + 1).next_multiple_of(ALIGNMENT) - prefix;

    out.write_all(MAGIC_AND_VERSION)?;
    out.write_all(&(length as u16).to_le_bytes())?;
    writeln!(out, "{fields:width$}", width = length - 1)?;
    for block in data.chunks(ELEMENTS_PER_WRITE) {
        let bytes: Vec<_> = block.iter().map(|number| number.little_endian()).collect();
        out.write_all(bytes.as_flattened())?;
    }
    out.flush()
}
