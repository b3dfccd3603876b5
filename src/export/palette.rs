//! A palette for a picture, by splitting its colours into groups.
//!
//! The group that its mean colour serves worst is cut in two at that mean, until the palette is
//! full. Unlike a trained palette this is exact for a picture of few colours, and a flat
//! background outweighs its neighbours and keeps its colour from frame to frame.

use image::RgbaImage;

use crate::parallel::{self, CHUNK};

const PALETTE_SIZE: usize = 256;

type Color = [u8; 3];

/// A picture as indices into a palette.
pub(super) struct Indexed {
    pub palette: Vec<Color>,
    pub indices: Vec<u8>,
    /// The index that stands for no colour, if any pixel needs it.
    pub transparent: Option<u8>,
}

pub(super) fn quantize(image: &RgbaImage) -> Indexed {
    let pixels = super::pixels(image);
    let has_holes = pixels.iter().any(|&pixel| visible(pixel).is_none());
    let mut counts = histogram(pixels);
    let groups = split(&mut counts, PALETTE_SIZE - usize::from(has_holes));

    let mut palette: Vec<Color> = groups.iter().map(Group::mean).collect();
    let hole = palette.len() as u8;
    palette.extend(has_holes.then_some([0; 3]));

    let mut index_of: Vec<u64> = (groups.iter().zip(0..))
        .flat_map(|(group, index)| group.colors.iter().map(move |&(color, _)| pack(color, index)))
        .collect();
    parallel::sort(&mut index_of);
    let mut indices = vec![hole; pixels.len()];
    parallel::for_each(
        pixels.chunks(CHUNK).zip(indices.chunks_mut(CHUNK)),
        |(pixels, mut indices)| {
            for run in pixels.chunk_by(|a, b| a == b) {
                let out = indices.split_off_mut(..run.len());
                if let (Some(color), Some(out)) = (visible(run[0]), out) {
                    out.fill(
                        index_of[index_of.partition_point(|&other| other < pack(color, 0))] as u8,
                    );
                }
            }
        },
    );
    Indexed { palette, indices, transparent: has_holes.then_some(hole) }
}

fn visible([red, green, blue, alpha]: [u8; 4]) -> Option<Color> {
    (alpha >= 128).then_some([red, green, blue])
}

/// A colour and a number below 2³², which sort by the colour.
fn pack([red, green, blue]: Color, number: u64) -> u64 {
    u64::from_be_bytes([0, red, green, blue, 0, 0, 0, 0]) | number
}

/// Each visible colour once, with its number of pixels.
fn histogram(pixels: &[[u8; 4]]) -> Vec<(Color, u64)> {
    let mut runs: Vec<_> = (pixels.chunk_by(|a, b| a == b))
        .filter_map(|run| Some(pack(visible(run[0])?, run.len() as u64)))
        .collect();
    parallel::sort(&mut runs);
    let total = |same: &[u64]| {
        let [_, red, green, blue, ..] = same[0].to_be_bytes();
        ([red, green, blue], same.iter().map(|&run| u64::from(run as u32)).sum())
    };
    runs.chunk_by(|a, b| a >> 32 == b >> 32).map(total).collect()
}

fn split(colors: &mut [(Color, u64)], max_groups: usize) -> Vec<Group<'_>> {
    if colors.is_empty() {
        return Vec::new();
    }
    let group_count = max_groups.min(colors.len());
    let mut groups = vec![Group::new(colors)];
    while groups.len() < group_count {
        // There are more colours than groups, so the worst group has at least two.
        let worst = (0..groups.len()).max_by_key(|&i| groups[i].errors.iter().sum::<u64>());
        let halves = groups.swap_remove(worst.unwrap_or(0)).halves();
        groups.extend(halves);
    }
    groups
}

/// One or more distinct colours. A GIF has under 2^32 pixels, so sums of squares stay below 2^48.
struct Group<'a> {
    colors: &'a mut [(Color, u64)],
    pixels: u64,
    sums: [u64; 3],
    /// Per channel, the squared error of drawing every pixel in the mean colour.
    errors: [u64; 3],
}

impl<'a> Group<'a> {
    fn new(colors: &'a mut [(Color, u64)]) -> Self {
        let mut group = Self { colors, pixels: 0, sums: [0; 3], errors: [0; 3] };
        group.pixels = group.total(|_| 1);
        group.sums = [0, 1, 2].map(|channel| group.total(|color| color[channel].into()));
        let mean = group.mean();
        group.errors = [0, 1, 2].map(|channel| {
            group.total(|color| u64::from(color[channel].abs_diff(mean[channel])).pow(2))
        });
        group
    }

    /// The sum of `value` over the group's pixels.
    fn total(&self, value: impl Fn(Color) -> u64) -> u64 {
        self.colors.iter().map(|&(color, count)| value(color) * count).sum()
    }

    fn mean(&self) -> Color {
        self.sums.map(|sum| ((sum + self.pixels / 2) / self.pixels) as u8)
    }

    /// Cuts across the channel that varies most. Its exact mean has colours on both sides.
    fn halves(self) -> [Self; 2] {
        let channel = (0..3).max_by_key(|&channel| self.errors[channel]).unwrap_or(0);
        let threshold = (self.sums[channel] / self.pixels) as u8;
        self.colors.sort_by_key(|(color, _)| color[channel] > threshold);
        let cut = self.colors.partition_point(|(color, _)| color[channel] <= threshold);
        let (low, high) = self.colors.split_at_mut(cut);
        [Self::new(low), Self::new(high)]
    }
}
