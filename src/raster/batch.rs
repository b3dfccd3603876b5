//! What triangle set-up makes of a run of primitives: a four-byte entry for each bin that one touches.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::draw::{Opacity, RasterState};
use super::vertex::Vertex;

/// Consecutive primitives of one draw, after set-up.
#[derive(Default)]
pub(super) struct Batch {
    pub draw: usize,
    pub primitives: Range<usize>,
    /// The raster state, if all the draw's primitives have the same.
    pub shared_state: Option<RasterState>,
    pub pieces: Vec<Piece>,
    pub cull_reason: CullReason,
    /// How coarse its bins are; see [`Grid::bin_bits`].
    pub bin_level: usize,
    pub entries: Vec<Entry>,
    /// A bin of that level, and where its run ends in `entries`.
    pub runs: Vec<(u32, u32)>,
}

/// A triangle that clipping made.
pub(super) struct Piece {
    pub corners: [Vertex; 3],
    /// Each corner as a mix of the primitive's own.
    pub weights: [Vec3; 3],
    /// The primitive's number in its batch.
    pub index: usize,
}

/// The last test that any primitive passed. It explains an empty picture.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CullReason {
    #[default]
    OutOfView,
    BetweenSamples,
    Culled,
    Binned,
}

impl CullReason {
    #[inline(always)]
    pub(super) fn note(&mut self, happened: bool, cull_reason: Self) {
        *self = (*self).max(if happened { cull_reason } else { Self::OutOfView });
    }
}

/// A primitive's or a piece's number in its batch, under six flags.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Entry(pub u32);

impl Entry {
    pub const BACK: u32 = 1 << 31;
    pub const CUTOUT: u32 = 1 << 30;
    pub const BLENDED: u32 = 1 << 29;
    pub const PIECE: u32 = 1 << 28;
    /// The second of a line's or a point's two triangles.
    pub const SECOND_HALF: u32 = 1 << 27;
    /// Both of them, as the parallelogram that the first is half of.
    pub const PARALLELOGRAM: u32 = 1 << 26;
    pub const INDEX: u32 = Self::PARALLELOGRAM - 1;

    #[inline(always)]
    pub fn new(index: usize, opacity: Opacity, back: bool) -> Self {
        let opacity = match opacity {
            Opacity::Cutout => Self::CUTOUT,
            Opacity::Blended => Self::BLENDED,
            Opacity::Opaque | Opacity::Invisible => 0,
        };
        Self(index as u32 | opacity | if back { Self::BACK } else { 0 })
    }

    pub fn piece(self, number: usize) -> Self {
        Self(self.0 & !Self::INDEX | Self::PIECE | number as u32)
    }

    pub fn second_half(self) -> Self {
        Self(self.0 | Self::SECOND_HALF)
    }

    /// 1 for a second half, and else 0.
    #[inline(always)]
    pub fn half(self) -> usize {
        self.is(Self::SECOND_HALF).into()
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 & Self::INDEX) as usize
    }

    #[inline(always)]
    pub fn is(self, flag: u32) -> bool {
        self.0 & flag != 0
    }
}

impl Batch {
    /// Adds a bin's entries.
    pub fn add_run(&mut self, bin: u32, list: &[Entry]) {
        self.entries.extend_from_slice(list);
        self.runs.push((bin, self.entries.len() as u32));
        self.cull_reason = CullReason::Binned;
    }
}
