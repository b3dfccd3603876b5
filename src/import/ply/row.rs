//! The numbers of one vertex, face or other element, whatever the encoding.

use std::ops::Range;

/// One row of an element.
#[derive(Default)]
pub struct Row {
    /// For each property, its value, or the length of its list.
    pub scalars: Vec<f64>,
    pub(super) items: Vec<f64>,
    /// For each property that is a list, where its items are.
    pub(super) lists: Vec<Range<usize>>,
    pub line: Option<u64>,
}

impl Row {
    pub fn pick<const N: usize>(&self, properties: [usize; N]) -> [f64; N] {
        properties.map(|property| self.scalars[property])
    }
    pub fn list(&self, property: usize) -> &[f64] {
        &self.items[self.lists[property].clone()]
    }
}
