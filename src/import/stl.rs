//! STL, text and binary. The stored normals are so often wrong that they are ignored: faces are flat.

use std::io::Read;

use super::context::Context;
use super::limits;
use super::soup::{self, Positions, Soup, UNSET};
use super::source::Source;
use super::text::{Keyword, Scanner, parse_in_blocks};
use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::scene::{Axis, Mesh};

const HEADER_LEN: usize = 84;
/// A normal, three corners, and two spare bytes.
const FACET_LEN: usize = 50;

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let mut soup =
        if is_binary(&source) { read_binary(source, cx) } else { read_text(source, cx) }?;
    soup.make_flat();
    let mut geometry = soup.finish()?;
    geometry.data.up = Axis::Z;
    geometry.into_mesh(cx, |_, _| None)
}

/// Many binary files start with `solid` too, so that word decides nothing.
fn is_binary(source: &Source) -> bool {
    let has_facet = || source.head.windows(5).any(|word| word.eq_ignore_ascii_case(b"facet"));
    source.has_binary_stl_length() || source.is_binary() || !source.is_plain_text() && !has_facet()
}

fn read_binary(source: Source, cx: &mut Context) -> Result<Soup> {
    let Some((header, start)) = source.head.split_first_chunk::<HEADER_LEN>() else {
        return Err(Error::format("the file ends inside a binary STL's header"));
    };
    let count = facet_count(header, source.len, &mut cx.warnings)?;
    let convention = ColorConvention::of(header);

    let (mut soup, mut positions) = (Soup::default(), Vec::new());
    let mut facets = start.chain(source.rest).take(count * FACET_LEN as u64);
    let mut buffer = vec![0; 2048 * FACET_LEN];
    while let len @ 1.. = limits::read_up_to(&mut facets, &mut buffer)? {
        limits::reserve(&mut positions, 3 * len / FACET_LEN)?;
        for facet in buffer[..len].as_chunks::<FACET_LEN>().0 {
            let numbers = facet.as_chunks::<4>().0[3..].as_chunks::<3>().0;
            positions.extend(numbers.iter().map(|corner| corner.map(f32::from_le_bytes)));
            if let Some(color) = convention.color(u16::from_le_bytes([facet[48], facet[49]])) {
                (1..=3).try_for_each(|back| soup.colors.set(positions.len() - back, color))?;
            }
        }
    }
    if positions.len() as u64 != 3 * count {
        return Err(cut_short(count, positions.len() as u64 / 3));
    }
    if !soup::all_finite(positions.as_flattened()) {
        cx.warnings.add(None, soup::BAD_POSITION);
    }
    let corners = |facet: u32| [0, 1, 2].map(|k| 3 * facet + k);
    soup.triangles.indices = limits::collect((0..count as u32).map(corners))?;
    soup.positions = Positions::from(positions);
    Ok(soup)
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

/// What a facet's two spare bytes mean: three times five bits of colour, under a flag bit.
#[derive(Clone, Copy)]
enum ColorConvention {
    /// VisCAM and SolidView: a set flag marks a colour, with blue in the low bits.
    VisCam,
    /// Materialise Magics, with `COLOR=` and an RGBA in the header: a clear flag marks a colour,
    /// with red in the low bits, and any other facet has the header's.
    Materialise(Option<[f32; 4]>),
    /// MeshLab writes Materialise's header and channel order, but VisCAM's flag.
    MeshLab,
}

impl ColorConvention {
    fn of(header: &[u8; HEADER_LEN]) -> Self {
        const TAG: &[u8] = b"COLOR=";
        let Some(at) = memchr::memmem::find(header, TAG) else { return Self::VisCam };
        let after = &header[..80].get(at + TAG.len()..).unwrap_or_default();
        match after {
            // Three bytes and a space, where Materialise has four and a comma.
            [_, _, _, b' ', rest @ ..] if rest.starts_with(b"MATERIAL=") => Self::MeshLab,
            // No alpha at all means that the colour was never filled in.
            &&[r, g, b, 1..=255, ..] => {
                let [r, g, b] = [r, g, b].map(|level| f32::from(level) / 255.0);
                Self::Materialise(Some([r, g, b, UNSET]))
            }
            _ => Self::Materialise(None),
        }
    }

    /// Programs that know no colours leave the bytes 0, so 0 is never black.
    fn color(self, bits: u16) -> Option<[f32; 4]> {
        let [low, green, high] = [0, 5, 10].map(|shift| f32::from(bits >> shift & 31) / 31.0);
        let (is_flagged, red_low) = (bits >> 15 == 1, [low, green, high, UNSET]);
        match self {
            Self::VisCam => is_flagged.then_some([high, green, low, UNSET]),
            Self::Materialise(default) if is_flagged || bits == 0 => default,
            Self::MeshLab if bits == 0 => None,
            Self::Materialise(_) | Self::MeshLab => Some(red_low),
        }
    }
}

/// What a block of a text file holds. A facet may begin in one block and end in another.
#[derive(Default)]
struct Block {
    positions: Positions,
    /// For each word that ends a facet, the vertices before it and its line.
    ends: Vec<(usize, u64)>,
    warnings: Warnings,
    line_count: u64,
}

fn read_text(source: Source, cx: &mut Context) -> Result<Soup> {
    let mut soup = Soup::default();
    let (mut facet_start, mut lines_before) = (0, 0);
    parse_in_blocks(source.text(), parse_block, |block| {
        let block = block.map_err(|error| error.after_lines(lines_before))?;
        for (vertices, line) in block.ends {
            let (first, line) = (facet_start, lines_before + line);
            facet_start = soup.positions.len() + vertices;
            match facet_start - first {
                0 => {}
                1 | 2 => cx.warnings.add(line, soup::TOO_FEW_CORNERS),
                count => (soup.add_polygon(count, |k| (first + k) as u32))
                    .map_err(|error| error.at_line(line))?,
            }
        }
        soup.positions.append(&block.positions)?;
        cx.warnings.absorb(block.warnings, lines_before);
        lines_before += block.line_count;
        Ok(())
    })?;
    if facet_start < soup.positions.len() {
        cx.warnings.add(lines_before + 1, "the file ends inside a facet, which is dropped");
    }
    Ok(soup)
}

fn parse_block(text: &[u8]) -> Result<Block> {
    let (mut scanner, mut block) = (Scanner::new(text), Block::default());
    while !scanner.is_done() {
        let mut in_name = false;
        while let Some(word) = scanner.word() {
            match Keyword::new(word).as_bytes() {
                b"solid" | b"endsolid" => in_name = true,
                // A file without line ends has its facets on the line of its name.
                b"loop" => in_name = false,
                _ if in_name => {}
                b"vertex" => {
                    let mut xyz = [f64::NAN; 3];
                    scanner.numbers(&mut xyz)?;
                    if !block.positions.push(xyz) {
                        scanner.warnings.add(scanner.line(), soup::BAD_POSITION);
                    }
                }
                b"endloop" | b"endfacet" => {
                    block.ends.push((block.positions.len(), scanner.line()))
                }
                _ => {}
            }
        }
        scanner.next_statement();
    }
    Ok(Block { line_count: scanner.line() - 1, warnings: scanner.warnings, ..block })
}
