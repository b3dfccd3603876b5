//! STL as text.

use crate::error::Result;
use crate::import::context::Context;
use crate::import::soup::{self, Positions, Soup};
use crate::import::source::Source;
use crate::import::text::{Keyword, Scanner, parse_in_blocks};
use crate::import::warnings::Warnings;

/// What a block of a text file holds. A facet may begin in one block and end in another.
#[derive(Default)]
struct Block {
    positions: Positions,
    /// For each word that ends a facet, the vertices before it and its line.
    ends: Vec<(usize, u64)>,
    warnings: Warnings,
    line_count: u64,
}

pub fn read(source: Source, cx: &mut Context) -> Result<Soup> {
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
