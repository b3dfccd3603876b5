//! A state such as the current material, which holds from one primitive until it is set again.

use crate::error::Result;
use crate::import::limits;

/// Where a value starts, and the value. Before the first it is 0.
#[derive(Default)]
pub struct Runs(Vec<(usize, u32)>);

impl Runs {
    pub fn set(&mut self, first_primitive: usize, value: u32) {
        self.0.pop_if(|(first, _)| *first == first_primitive);
        if self.0.last().is_none_or(|&(_, last)| last != value) {
            self.0.push((first_primitive, value));
        }
    }

    pub fn is_unset(&self) -> bool {
        self.0.is_empty()
    }

    pub fn map(&mut self, new_value: impl Fn(u32) -> u32) {
        self.0.iter_mut().for_each(|(_, value)| *value = new_value(*value));
    }

    /// The value and the length of each run that is not empty, among `count` primitives.
    pub fn spans(&self, count: usize) -> impl Iterator<Item = (u32, usize)> {
        let starts = [(0, 0)].into_iter().chain(self.0.iter().copied());
        let ends = self.0.iter().map(|&(first, _)| first).chain([count]);
        starts.zip(ends).map(|((first, value), end)| (value, end - first)).filter(|span| span.1 > 0)
    }

    /// The value at each of `count` primitives, as `convert` gives it.
    pub fn expand(&self, count: usize, convert: impl Fn(u32) -> u32) -> Result<Vec<u32>> {
        let mut values = Vec::new();
        limits::reserve(&mut values, count)?;
        for (value, len) in self.spans(count) {
            values.extend(std::iter::repeat_n(convert(value), len));
        }
        Ok(values)
    }

    /// Moves the runs to where they start once only the primitives in `keep` are left.
    pub fn retain(&mut self, keep: &[bool]) {
        let (mut seen, mut kept) = (0, 0);
        for (first, _) in &mut self.0 {
            kept += keep[seen..*first].iter().filter(|&&keep| keep).count();
            seen = std::mem::replace(first, kept);
        }
    }
}
