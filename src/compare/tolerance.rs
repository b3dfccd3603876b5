//! How much two pictures may differ.

/// How far a channel may be off, and how many pixels may be off by more.
///
/// The default is 2 levels and no pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Tolerance {
    levels: u8,
    outliers: Outliers,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Outliers {
    Count(u64),
    Percent(f64),
}

impl Tolerance {
    /// No visible difference at all.
    pub const EXACT: Self = Self { levels: 0, outliers: Outliers::Count(0) };

    /// Lets every channel, alpha included, be off by this many levels of 255.
    pub const fn with_levels(self, levels: u8) -> Self {
        Self { levels, ..self }
    }

    /// Lets this many pixels be off by more. It replaces a percentage.
    pub const fn with_max_pixels(self, count: u64) -> Self {
        Self { outliers: Outliers::Count(count), ..self }
    }

    /// Lets this share of the pixels be off by more. It replaces a count.
    /// A negative number or NaN allows none.
    pub const fn with_max_percent(self, percent: f64) -> Self {
        Self { outliers: Outliers::Percent(percent.max(0.0).min(100.0)), ..self }
    }

    /// The levels that a channel may be off by.
    pub const fn levels(self) -> u8 {
        self.levels
    }

    /// How many pixels may be off by more, in a picture of `total` pixels.
    pub fn max_pixels(self, total: u64) -> u64 {
        const BILLION: u128 = 1_000_000_000;
        match self.outliers {
            Outliers::Count(count) => count,
            // In integers, because in floats 0.57% of 10,000 falls just short of 57.
            Outliers::Percent(percent) => {
                let billionths = (percent * 1e7).round() as u128;
                (billionths * u128::from(total) / BILLION) as u64
            }
        }
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::EXACT.with_levels(2)
    }
}
