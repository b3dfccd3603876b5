//! Typed arrays inside buffers: strided, quantized or sparse.

use super::document::Document;
use super::json::item;
use crate::error::{Error, Result};
use crate::import::limits;

/// An array whose every item is known to lie inside its buffer.
pub struct Accessor<'a> {
    pub count: usize,
    /// `None` is all zeros.
    dense: Option<Array<'a>>,
    /// Which items are replaced, and by what.
    sparse: Option<(Array<'a>, Array<'a>)>,
    normalized: bool,
    pub width: usize,
}

/// The bytes that morph targets and keyframes have taken. Any number of them may name one accessor,
/// so the file's length is no bound.
#[derive(Default)]
pub struct Budget(u64);

impl Budget {
    const LIMIT: usize = 2 << 30;

    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        let total = self.0 + bytes as u64;
        limits::check(total, Self::LIMIT, "bytes of morph targets and keyframes")?;
        self.0 = total;
        Ok(())
    }
}

/// Which items of an accessor to read.
pub enum Selection {
    First(usize),
    /// In rising order.
    These(Vec<u32>),
}

impl Selection {
    pub fn len(&self) -> usize {
        match self {
            Self::First(count) => *count,
            Self::These(items) => items.len(),
        }
    }

    fn item(&self, place: usize) -> usize {
        match self {
            Self::First(_) => place,
            Self::These(items) => items[place] as usize,
        }
    }

    /// Where an item is among those selected.
    pub fn place(&self, item: u32) -> Option<usize> {
        match self {
            Self::First(count) => Some(item as usize).filter(|place| place < count),
            Self::These(items) => items.binary_search(&item).ok(),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

struct Array<'a> {
    bytes: &'a [u8],
    count: usize,
    stride: usize,
    component: Component,
}

impl Document {
    pub fn accessor(&self, number: usize) -> Result<Accessor<'_>> {
        let json = item(&self.root.accessors, number, "accessor")?;
        let bad = |what: &str| Error::format(format_args!("accessor {number} {what}"));
        let width = json.width().ok_or_else(|| bad("has an unsupported type"))?;
        let array = |view, offset: usize, code, count: usize, width: usize| {
            let component =
                Component::from_code(code).ok_or_else(|| bad("has an unknown component type"))?;
            let ((bytes, stride), size) = (self.view(view)?, width * component.size());
            let stride = stride.max(size);
            let span = count
                .checked_sub(1)
                .map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
            let bytes = bytes.get(offset..).and_then(|rest| rest.get(..span));
            let bytes = bytes
                .ok_or_else(|| bad(&format!("claims {count} items, more than its view holds")))?;
            Ok::<_, Error>(Array { bytes, count, stride, component })
        };

        let (count, code) = (json.count, json.component_type);
        let dense = json
            .buffer_view
            .map(|view| array(view, json.byte_offset, code, count, width))
            .transpose()?;
        if count > self.longest_file {
            return Err(bad(&format!("claims {count} items, more than the file has bytes")));
        }
        let sparse = json.sparse.as_ref().map(|sparse| {
            let (at, to) = (&sparse.indices, &sparse.values);
            let items = array(at.buffer_view, at.byte_offset, at.component_type, sparse.count, 1)?;
            Ok::<_, Error>((
                items,
                array(to.buffer_view, to.byte_offset, code, sparse.count, width)?,
            ))
        });
        Ok(Accessor {
            count,
            dense,
            sparse: sparse.transpose()?,
            normalized: json.normalized,
            width,
        })
    }
}

impl Accessor<'_> {
    /// The selected items. Components that the accessor lacks are taken from `defaults`.
    pub fn floats<const N: usize>(
        &self,
        selection: &Selection,
        defaults: [f32; N],
    ) -> Result<Vec<[f32; N]>> {
        let zero = std::array::from_fn(|k| if k < self.width { 0.0 } else { defaults[k] });
        self.read(selection, zero, |array, item| {
            let at = |k| array.float(item, k, self.normalized);
            std::array::from_fn(|k| if k < self.width { at(k) } else { defaults[k] })
        })
    }

    /// All items, as indices.
    pub fn indices(&self) -> Result<Vec<u32>> {
        self.read(&Selection::First(self.count), 0, |array, item| array.integer(item, 0) as u32)
    }

    fn read<T: Copy>(
        &self,
        selection: &Selection,
        zero: T,
        get: impl Fn(&Array, usize) -> T,
    ) -> Result<Vec<T>> {
        if selection.len().checked_sub(1).is_some_and(|last| selection.item(last) >= self.count) {
            return Err(Error::format("accessors that belong together differ in length"));
        }
        let items = (0..selection.len()).map(|place| selection.item(place));
        let mut values = match &self.dense {
            Some(array) => limits::collect(items.map(|item| get(array, item)))?,
            None => limits::collect(items.map(|_| zero))?,
        };
        if let Some((items, replacements)) = &self.sparse {
            for k in 0..items.count {
                if let Some(place) = selection.place(items.integer(k, 0) as u32) {
                    values[place] = get(replacements, k);
                }
            }
        }
        Ok(values)
    }
}

impl Array<'_> {
    #[inline(always)]
    fn bytes<const N: usize>(&self, item: usize, k: usize) -> [u8; N] {
        self.bytes[item * self.stride..].as_chunks().0[k]
    }

    #[inline(always)]
    fn integer(&self, item: usize, k: usize) -> i64 {
        match self.component {
            Component::I8 => i8::from_le_bytes(self.bytes(item, k)).into(),
            Component::U8 => u8::from_le_bytes(self.bytes(item, k)).into(),
            Component::I16 => i16::from_le_bytes(self.bytes(item, k)).into(),
            Component::U16 => u16::from_le_bytes(self.bytes(item, k)).into(),
            Component::U32 => u32::from_le_bytes(self.bytes(item, k)).into(),
            Component::F32 => f32::from_le_bytes(self.bytes(item, k)) as i64,
        }
    }

    #[inline(always)]
    fn float(&self, item: usize, k: usize, normalized: bool) -> f32 {
        let one = match self.component {
            Component::F32 => return f32::from_le_bytes(self.bytes(item, k)),
            Component::I8 => i8::MAX.into(),
            Component::U8 => u8::MAX.into(),
            Component::I16 => i16::MAX.into(),
            Component::U16 => u16::MAX.into(),
            Component::U32 => u32::MAX as f32,
        };
        let value = self.integer(item, k) as f32;
        if normalized { (value / one).max(-1.0) } else { value }
    }
}

impl Component {
    /// From OpenGL's name for the type.
    pub fn from_code(code: u32) -> Option<Self> {
        Some(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return None,
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }
}
