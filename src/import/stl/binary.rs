//! Binary STL.
//!
//! The file repeats each vertex about six times. Equal ones are welded within each run of facets,
//! which leaves a quarter of the positions to store and to transform, and changes no triangle.

use std::io::Read;

use super::color::ColorConvention;
use crate::error::{Error, Result};
use crate::import::context::Context;
use crate::import::limits;
use crate::import::records::read_records;
use crate::import::soup::{self, Positions, Soup};
use crate::import::source::Source;
use crate::import::warnings::Warnings;
use crate::parallel;
use crate::simd::each;

const HEADER_LEN: usize = 84;
/// A normal, three corners, and two spare bytes.
type Facet = [u8; 50];
const FACET_LEN: usize = size_of::<Facet>();

/// The facets that are welded together. Their corners can be counted in 16 bits.
const RUN: usize = 1 << 14;

pub fn read(source: Source, cx: &mut Context) -> Result<Soup> {
    let Some((header, start)) = source.head.split_first_chunk::<HEADER_LEN>() else {
        return Err(Error::format("the file ends inside a binary STL's header"));
    };
    let count = facet_count(header, source.len, &mut cx.warnings)?;
    let convention = ColorConvention::of(header);

    let (mut whole, mut waiting) = (Joined::default(), Vec::new());
    whole.soup.is_sound = true;
    if source.len.is_some() {
        limits::reserve(&mut whole.soup.triangles.indices, count as usize)?;
        limits::reserve(&mut whole.positions, count as usize)?;
    }
    let held = read_records(&mut start.chain(source.rest), FACET_LEN, count, &mut |bytes| {
        let (joined, runs) = rayon::join(
            || whole.append(&waiting),
            || {
                parallel::map(bytes.as_chunks().0.chunks(RUN), |facets| {
                    Run::new(facets, convention)
                })
            },
        );
        waiting = runs;
        joined
    })?;
    whole.append(&waiting)?;
    let Joined { mut soup, positions } = whole;
    if held < count {
        return Err(cut_short(count, held));
    }
    if !soup.is_sound {
        cx.warnings.add(None, soup::BAD_POSITION);
    }
    soup.positions = Positions::from(positions);
    Ok(soup)
}

/// The runs so far.
#[derive(Default)]
struct Joined {
    soup: Soup,
    positions: Vec<[f32; 3]>,
}

impl Joined {
    fn append(&mut self, runs: &[Run]) -> Result<()> {
        for run in runs {
            self.soup.is_sound &= soup::all_finite(run.positions.as_flattened());
            let (first, Soup { triangles, colors, .. }) = (self.positions.len(), &mut self.soup);
            for &(facet, color) in &run.colors {
                (0..3).try_for_each(|corner| colors.set(first + 3 * facet + corner, color))?;
            }
            limits::append(&mut self.positions, &run.positions)?;
            limits::reserve(&mut triangles.indices, run.triangles.len())?;
            let renumbered =
                |corners: &[u16; 3]| each!(k in 0..3 => first as u32 + u32::from(corners[k]));
            triangles.indices.extend(run.triangles.iter().map(renumbered));
        }
        Ok(())
    }
}

/// Some facets, as an indexed mesh.
struct Run {
    positions: Vec<[f32; 3]>,
    triangles: Vec<[u16; 3]>,
    /// The facets that have a colour. If there are any, each facet has vertices of its own.
    colors: Vec<(usize, [f32; 4])>,
}

impl Run {
    fn new(facets: &[Facet], convention: ColorConvention) -> Self {
        let color = |(k, &[.., low, high]): (usize, &Facet)| {
            Some((k, convention.color(u16::from_le_bytes([low, high]))?))
        };
        let colors: Vec<_> = facets.iter().enumerate().filter_map(color).collect();
        if colors.is_empty() {
            return Self::welded(facets);
        }
        let positions = bytemuck::cast_vec(facets.iter().flat_map(corners).collect());
        let triangles = (0..facets.len() as u16).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
        Self { positions, triangles, colors }
    }

    /// Finds equal corners through a direct-mapped cache. A miss only leaves a vertex doubled.
    fn welded(facets: &[Facet]) -> Self {
        let mut cache = vec![0_u16; (2 * facets.len()).next_power_of_two()];
        let shift = u64::BITS - cache.len().ilog2();
        // Every corner is written after the last vertex, so that keeping a new one takes no branch.
        let (mut positions, mut len) = (vec![[0_u32; 3]; 3 * facets.len()], 0_u16);
        let mut index_of = |corner @ [x, y, z]: [u32; 3]| {
            let mixed = (u64::from(x) << 32 | u64::from(y)) ^ u64::from(z) << 13;
            let known = &mut cache[(mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift) as usize];
            let [a, b, c] = positions[usize::from(*known)];
            let is_new = ((a ^ x) | (b ^ y) | (c ^ z) != 0) | (len == 0);
            positions[usize::from(len)] = corner;
            *known = if is_new { len } else { *known };
            len += u16::from(is_new);
            *known
        };
        let mut triangles = vec![[0; 3]; facets.len()];
        for (indices, facet) in triangles.iter_mut().zip(facets) {
            let corners = corners(facet);
            *indices = each!(k in 0..3 => index_of(corners[k]));
        }
        positions.truncate(len.into());
        Self { positions: bytemuck::cast_vec(positions), triangles, colors: Vec::new() }
    }
}

/// The bits of a facet's coordinates.
#[inline(always)]
fn corners(facet: &Facet) -> [[u32; 3]; 3] {
    let words = facet.as_chunks().0;
    each!(corner in 0..3 => each!(k in 0..3 => u32::from_le_bytes(words[3 + 3 * corner + k])))
}

/// The header's count, checked against the file's length.
fn facet_count(
    header: &[u8; HEADER_LEN],
    len: Option<u64>,
    warnings: &mut Warnings,
) -> Result<u64> {
    let [.., a, b, c, d] = *header;
    let claimed = u64::from(u32::from_le_bytes([a, b, c, d]));
    let room = len.map(|len| len.saturating_sub(HEADER_LEN as u64) / FACET_LEN as u64);
    let count = match room {
        Some(room) if room < claimed => return Err(cut_short(claimed, room)),
        // Programs that write to a pipe cannot go back to fill in the count.
        Some(room @ 1..) if claimed == 0 => {
            warnings.add(None, "the header counts no triangles, so the file's length counts them");
            room
        }
        Some(room) if room > claimed => {
            warnings.add(None, format!("whatever follows triangle {claimed} is skipped"));
            claimed
        }
        _ => claimed,
    };
    limits::check_primitives(count)?;
    Ok(count)
}

fn cut_short(claimed: u64, held: u64) -> Error {
    Error::format(format_args!(
        "the header claims {claimed} triangles, but the file holds {held}: it is truncated or no STL"
    ))
}
