//! Joining the blocks of an OBJ file in order. This is the only serial work, so it does little
//! but copy.

use super::block::{self, Block, Change, Event, Statement};
use super::index;
use super::library::Library;
use crate::error::Result;
use crate::import::context::Context;
use crate::import::limits;
use crate::import::soup::{self, Soup, UNSET};

/// The file so far.
#[derive(Default)]
pub struct Merger {
    soup: Soup,
    library: Library,
    lines_before: u64,
    /// Blocks that name vertices which had not come yet.
    forward_references: Vec<ForwardReference>,
    /// The colours of `#MRGB` comments, each run with the number of vertices before it.
    paint: Vec<(usize, Vec<[u8; 3]>)>,
}

struct ForwardReference {
    lines_before: u64,
    first_primitives: [usize; 3],
    statements: Vec<Statement>,
}

/// A block, and the largest index of a position in it unless that is still to be resolved.
pub struct Parsed(Result<Block>, Option<u32>);

/// The part of the work on a block that can be done in parallel.
pub fn parse(text: &[u8]) -> Parsed {
    let block = block::parse(text);
    let settled = block.as_ref().ok().filter(|block| !block.has_relative_index);
    let largest = settled.and_then(largest_position);
    Parsed(block, largest)
}

impl Merger {
    pub fn merge(&mut self, Parsed(block, mut largest): Parsed, cx: &mut Context) -> Result<()> {
        let mut block = block.map_err(|error| error.after_lines(self.lines_before))?;
        if block.has_relative_index {
            self.resolve_indices(&mut block);
            largest = largest_position(&block);
        }
        for event in block.events.drain(..) {
            self.apply(event, cx);
        }
        let first_primitives = self.soup.counts();
        self.append(&block)?;
        if largest.is_some_and(|index| index as usize >= self.soup.positions.len()) {
            let (lines_before, statements) = (self.lines_before, block.statements);
            self.forward_references.push(ForwardReference {
                lines_before,
                first_primitives,
                statements,
            });
        }
        cx.warnings.absorb(block.warnings, self.lines_before);
        self.lines_before += block.line_count;
        Ok(())
    }

    fn resolve_indices(&self, block: &mut Block) {
        let positions = self.soup.positions.len();
        index::resolve(block.triangles.as_flattened_mut(), positions);
        index::resolve(block.lines.as_flattened_mut(), positions);
        index::resolve(block.points.as_flattened_mut(), positions);
        index::resolve(block.uv_corners.as_flattened_mut(), self.soup.uvs.values.len());
        index::resolve(block.normal_corners.as_flattened_mut(), self.soup.normals.values.len());
    }

    fn apply(&mut self, event: Event, cx: &mut Context) {
        let (line, before) = (self.lines_before + event.line, self.soup.counts());
        let first = std::array::from_fn(|k| before[k] + event.counts[k]);
        match event.change {
            Change::Library(names) => self.library.load(&names, Some(line), cx),
            Change::Material(name) => {
                self.soup.set_material(first, self.library.number_of(name, Some(line), cx));
            }
            Change::Smoothing(group) => self.soup.smoothing.set(first[0], group),
            Change::Paint { positions, colors } => {
                let vertices = self.soup.positions.len() + positions;
                match self.paint.last_mut() {
                    Some((before, run)) if *before == vertices => run.extend(colors),
                    _ => self.paint.push((vertices, colors)),
                }
            }
        }
    }

    fn append(&mut self, block: &Block) -> Result<()> {
        let soup = &mut self.soup;
        soup.colors.append(soup.positions.len(), &block.colors)?;
        soup.positions.append(&block.positions)?;
        soup.normals.append_values(&block.normals)?;
        soup.uvs.append_values(&block.uvs)?;
        let (old, new) = (&soup.triangles.indices, &block.triangles);
        soup.normals.corners.append(old, new, &block.normal_corners)?;
        soup.uvs.corners.append(old, new, &block.uv_corners)?;
        limits::append(&mut soup.triangles.indices, new)?;
        limits::append(&mut soup.diagonals, &block.diagonals)?;
        limits::append(&mut soup.lines.indices, &block.lines)?;
        limits::append(&mut soup.points.indices, &block.points)?;
        soup.check_size()
    }

    pub fn finish(mut self, cx: &mut Context) -> Result<(Soup, Library)> {
        self.forward_references.iter().for_each(|reference| reference.settle(&self.soup, cx));
        self.apply_paint()?;
        let Self { mut soup, mut library, .. } = self;
        match soup.counts() {
            [0, 0, 0] => soup.make_point_cloud()?,
            [_, 0, 0] => {}
            _ => soup.keep_attributes_to_triangles()?,
        }
        library.settle(&mut soup, cx);
        Ok((soup, library))
    }

    fn apply_paint(&mut self) -> Result<()> {
        let mut vertex = 0;
        for (before, run) in &self.paint {
            vertex = vertex.max(before.saturating_sub(run.len()));
            for rgb in run {
                let [r, g, b] = rgb.map(|c| f32::from(c) / 255.0);
                self.soup.colors.set(vertex, [r, g, b, UNSET])?;
                vertex += 1;
            }
        }
        Ok(())
    }
}

impl ForwardReference {
    /// Warns of the statements whose vertices never came.
    fn settle(&self, soup: &Soup, cx: &mut Context) {
        let corners = [soup.triangles.corners(), soup.lines.corners(), soup.points.corners()];
        let mut next = self.first_primitives;
        for statement in &self.statements {
            let (kind, count) = (statement.kind as usize, statement.primitives as usize);
            let corners_each = 3 - kind;
            let corners = &corners[kind][next[kind] * corners_each..][..count * corners_each];
            if corners.iter().any(|&index| index as usize >= soup.positions.len()) {
                cx.warnings.add(self.lines_before + u64::from(statement.line), soup::BAD_INDEX);
            }
            next[kind] += count;
        }
    }
}

fn largest_position(block: &Block) -> Option<u32> {
    let lists =
        [block.triangles.as_flattened(), block.lines.as_flattened(), block.points.as_flattened()];
    lists.iter().filter_map(|list| list.iter().copied().max()).max()
}
