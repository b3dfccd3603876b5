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
    let color = |facet: &Facet| convention.color(u16::from_le_bytes([facet[48], facet[49]]));

    let (mut soup, mut positions) = (Soup::default(), Vec::new());
    if source.len.is_some() {
        limits::reserve(&mut soup.triangles.indices, count as usize)?;
        limits::reserve(&mut positions, count as usize)?;
    }
    let held = read_records(&mut start.chain(source.rest), FACET_LEN, count, &mut |bytes| {
        let runs = parallel::map(bytes.as_chunks().0.chunks(RUN), |facets| {
            // A colour belongs to its facet, which then needs vertices of its own.
            let is_colored = facets.iter().any(|facet| color(facet).is_some());
            if is_colored {
                (Run::separate(facets), facets)
            } else {
                (Run::welded(facets), &[][..])
            }
        });
        for (run, colored) in runs {
            let first = positions.len();
            for (k, color) in colored.iter().enumerate().filter_map(|(k, f)| Some((k, color(f)?))) {
                (0..3).try_for_each(|corner| soup.colors.set(first + 3 * k + corner, color))?;
            }
            limits::append(&mut positions, &run.positions)?;
            limits::reserve(&mut soup.triangles.indices, run.triangles.len())?;
            let renumbered =
                |corners: &[u16; 3]| each!(k in 0..3 => first as u32 + u32::from(corners[k]));
            soup.triangles.indices.extend(run.triangles.iter().map(renumbered));
        }
        Ok(())
    })?;
    if held < count {
        return Err(cut_short(count, held));
    }
    if parallel::any(positions.as_flattened(), |number: &f32| !number.is_finite()) {
        cx.warnings.add(None, soup::BAD_POSITION);
    }
    soup.positions = Positions::from(positions);
    Ok(soup)
}

/// Some facets, as an indexed mesh.
struct Run {
    positions: Vec<[f32; 3]>,
    triangles: Vec<[u16; 3]>,
}

impl Run {
    fn separate(facets: &[Facet]) -> Self {
        let positions = bytemuck::cast_vec(facets.iter().flat_map(corners).collect());
        let triangles = (0..facets.len() as u16).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
        Self { positions, triangles }
    }

    /// Finds equal corners through a direct-mapped cache. A miss only leaves a vertex doubled.
    fn welded(facets: &[Facet]) -> Self {
        let mut cache = vec![u16::MAX; (2 * facets.len()).next_power_of_two()];
        let shift = u64::BITS - cache.len().ilog2();
        let mut positions = Vec::<[u32; 3]>::with_capacity(facets.len());
        let mut index_of = |corner @ [x, y, z]: [u32; 3]| {
            let mixed = (u64::from(x) << 32 | u64::from(y)) ^ u64::from(z) << 13;
            let known = &mut cache[(mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift) as usize];
            if positions.get(usize::from(*known)) != Some(&corner) {
                *known = positions.len() as u16;
                positions.push(corner);
            }
            *known
        };
        let triangles = (facets.iter().map(corners))
            .map(|[a, b, c]| [index_of(a), index_of(b), index_of(c)])
            .collect();
        Self { positions: bytemuck::cast_vec(positions), triangles }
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
