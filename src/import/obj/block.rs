//! Parsing one block of an OBJ file, knowing nothing of the blocks before it.

use super::index::{self, Corner};
use crate::error::Result;
use crate::import::limits;
use crate::import::soup::{self, ABSENT, Colors, Positions, UNSET};
use crate::import::text::{self, Keyword, Scanner, quote};
use crate::import::warnings::Warnings;

/// What a block holds. Lines are counted from its start, and indices are as in [`index`].
#[derive(Default)]
pub struct Block {
    pub positions: Positions,
    pub colors: Colors,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub triangles: Vec<[u32; 3]>,
    /// These two end at the last triangle that has any.
    pub uv_corners: Vec<[u32; 3]>,
    pub normal_corners: Vec<[u32; 3]>,
    pub diagonals: Vec<u8>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<[u32; 1]>,
    /// For each face, line and point statement, its line and how many primitives it made.
    pub statements: Vec<Statement>,
    pub has_relative_index: bool,
    pub events: Vec<Event>,
    pub warnings: Warnings,
    pub line_count: u64,
}

#[derive(Clone, Copy)]
pub struct Statement {
    pub line: u32,
    pub primitives: u32,
    pub kind: Kind,
}

/// In the order of [`Soup::counts`](soup::Soup::counts).
#[derive(Clone, Copy)]
pub enum Kind {
    Face,
    Line,
    Point,
}

/// A statement whose meaning depends on what came before.
pub struct Event {
    pub line: u64,
    /// The triangles, lines and points before it in the block.
    pub counts: [usize; 3],
    pub change: Change,
}

pub enum Change {
    Library(String),
    Material(String),
    Smoothing(u32),
    /// ZBrush's colours for the vertices just before, of which the block holds `positions`.
    Paint {
        positions: usize,
        colors: Vec<[u8; 3]>,
    },
}

/// An error's line is counted from the block's start.
pub fn parse(text: &[u8]) -> Result<Block> {
    let mut parser =
        Parser { scanner: Scanner::new(text), block: Block::default(), corners: vec![] };
    while !parser.scanner.is_done() {
        parser.statement()?;
        parser.scanner.next_statement();
    }
    let Parser { scanner, block, .. } = parser;
    Ok(Block { line_count: scanner.line() - 1, warnings: scanner.warnings, ..block })
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    block: Block,
    /// Of the current statement.
    corners: Vec<Corner>,
}

impl Parser<'_> {
    #[inline]
    fn statement(&mut self) -> Result<()> {
        // Nearly every line of a large file starts in one of four ways.
        if self.scanner.eat(b"f ") {
            self.face()
        } else if self.scanner.eat(b"v ") {
            self.position()
        } else if self.scanner.eat(b"vn ") {
            self.normal()
        } else if self.scanner.eat(b"vt ") {
            self.uv()
        } else {
            self.any_statement()
        }
    }

    fn any_statement(&mut self) -> Result<()> {
        let Some(word) = self.scanner.word() else {
            self.comment();
            return Ok(());
        };
        match Keyword::new(word).as_bytes() {
            b"v" => self.position()?,
            b"vn" => self.normal()?,
            b"vt" => self.uv()?,
            b"f" | b"fo" => self.polygon()?,
            b"l" => self.polyline()?,
            b"p" => self.points()?,
            b"mtllib" => self.named_event(Change::Library),
            b"usemtl" => self.named_event(Change::Material),
            b"s" => self.smoothing(),
            b"curv" | b"curv2" | b"surf" => {
                self.warn("free-form curves and surfaces are not drawn")
            }
            b"" | b"o" | b"g" | b"mg" | b"usemap" | b"maplib" | b"lod" | b"bevel" | b"c_interp"
            | b"d_interp" | b"shadow_obj" | b"trace_obj" | b"vp" | b"vw" | b"cstype" | b"deg"
            | b"bmat" | b"step" | b"parm" | b"trim" | b"hole" | b"scrv" | b"sp" | b"end"
            | b"con" | b"ctech" | b"stech" | b"t" => {}
            _ => {
                let line = self.scanner.line();
                self.scanner.warnings.add_quoting(
                    line,
                    "an unknown statement is skipped",
                    &quote(word),
                );
            }
        }
        Ok(())
    }

    #[inline]
    fn position(&mut self) -> Result<()> {
        let (mut xyz, mut rgba) = ([f64::NAN, f64::NAN, 0.0], [f64::from(UNSET); 4]);
        match self.scanner.numbers(&mut xyz)? {
            3 => {}
            2 => self.warn("a vertex has no z, which is read as 0"),
            _ => xyz = [f64::NAN; 3],
        }
        if self.scanner.has_word() && self.scanner.numbers(&mut rgba)? >= 3 {
            self.block.colors.set(self.block.positions.len(), rgba.map(|c| c as f32))?;
        }
        if !self.block.positions.push(xyz) {
            self.warn(soup::BAD_POSITION);
        }
        Ok(())
    }

    #[inline]
    fn normal(&mut self) -> Result<()> {
        let (xyz, line) = self.numbers_over([f64::NAN; 3])?;
        self.block.normals.push(soup::normal(xyz, &mut self.scanner.warnings, line));
        Ok(())
    }

    #[inline]
    fn uv(&mut self) -> Result<()> {
        let (uv, line) = self.numbers_over([f64::NAN, 0.0])?;
        self.block.uvs.push(soup::uv(uv, &mut self.scanner.warnings, line));
        Ok(())
    }

    /// The statement's numbers in place of as many of these, and its line.
    #[inline(always)]
    fn numbers_over<const N: usize>(
        &mut self,
        mut numbers: [f64; N],
    ) -> Result<([f64; N], Option<u64>)> {
        self.scanner.numbers(&mut numbers)?;
        Ok((numbers, Some(self.scanner.line())))
    }

    #[inline]
    fn face(&mut self) -> Result<()> {
        let text = self.scanner.rest();
        // A file's faces are mostly alike, so the short way is tried only after a triangle.
        let is_likely = self.block.diagonals.last().is_none_or(|&diagonals| diagonals == 0);
        if is_likely && let Some(corners) = self.scanner.accept(index::parse_triangle(text)) {
            let line = self.scanner.line() as u32;
            self.block.statements.push(Statement { line, primitives: 1, kind: Kind::Face });
            self.block.push_triangle(corners, 0);
            return Ok(());
        }
        self.polygon()
    }

    fn polygon(&mut self) -> Result<()> {
        if self.read_corners(Kind::Face, 3, soup::TOO_FEW_CORNERS)? {
            for (corners, diagonals) in soup::fan(self.corners.len(), |k| self.corners[k]) {
                self.block.push_triangle(corners, diagonals);
            }
        }
        Ok(())
    }

    fn polyline(&mut self) -> Result<()> {
        if self.read_corners(Kind::Line, 2, "a line has fewer than two ends, and is dropped")? {
            let ends = self.corners.array_windows().map(|[a, b]| [a.position, b.position]);
            self.block.lines.extend(ends);
        }
        Ok(())
    }

    fn points(&mut self) -> Result<()> {
        if self.read_corners(Kind::Point, 1, "a point names no vertex, and is dropped")? {
            self.block.points.extend(self.corners.iter().map(|corner| [corner.position]));
        }
        Ok(())
    }

    /// Reads the statement's corners, and returns whether there are the `least` that it needs.
    #[inline(always)]
    fn read_corners(&mut self, kind: Kind, least: usize, too_few: &'static str) -> Result<bool> {
        let line = self.scanner.line();
        let block = &mut self.block;
        let counts = [block.positions.len(), block.uvs.len(), block.normals.len()];
        self.corners.clear();
        while self.scanner.has_word() {
            let written =
                self.scanner.accept(index::parse_corner(self.scanner.rest())).unwrap_or_else(
                    || index::parse_odd_corner(self.scanner.word().unwrap_or_default()),
                );
            self.corners.push(Corner::new(written, counts, &mut block.has_relative_index));
        }
        limits::check_corners(self.corners.len()).map_err(|error| error.at_line(line))?;
        let primitives = (self.corners.len() + 1).saturating_sub(least) as u32;
        if primitives == 0 {
            self.scanner.warnings.add(line, too_few);
        } else {
            block.statements.push(Statement { line: line as u32, primitives, kind });
        }
        Ok(primitives > 0)
    }

    fn smoothing(&mut self) {
        let word = self.scanner.word().unwrap_or_default();
        let group = match text::integer(word) {
            Some((number, _)) => number as u32,
            None => u32::from(word.eq_ignore_ascii_case(b"on")),
        };
        self.event(Change::Smoothing(group));
    }

    /// `#MRGB` is followed by a mask, red, green and blue for each vertex, in hexadecimal.
    fn comment(&mut self) {
        let Some((tag, rest)) = self.scanner.rest().split_at_checked(6) else { return };
        if tag.eq_ignore_ascii_case(b"#MRGB ") || tag.eq_ignore_ascii_case(b"#MRGB\t") {
            let color = |digits: &[u8; 8]| {
                let [_, rgb @ ..] =
                    u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes();
                Some(rgb)
            };
            let colors = rest.as_chunks().0.iter().map_while(color).collect();
            self.event(Change::Paint { positions: self.block.positions.len(), colors });
        }
    }

    fn named_event(&mut self, change: fn(String) -> Change) {
        let name = self.scanner.name();
        self.event(change(name));
    }

    fn event(&mut self, change: Change) {
        let block = &mut self.block;
        let counts = [block.triangles.len(), block.lines.len(), block.points.len()];
        block.events.push(Event { line: self.scanner.line(), counts, change });
    }

    fn warn(&mut self, cause: &'static str) {
        let line = self.scanner.line();
        self.scanner.warnings.add(line, cause);
    }
}

impl Block {
    #[inline(always)]
    fn push_triangle(&mut self, [a, b, c]: [Corner; 3], diagonals: u8) {
        let number = self.triangles.len();
        self.triangles.push([a.position, b.position, c.position]);
        self.diagonals.push(diagonals);
        push_if_any(&mut self.uv_corners, number, [a.uv, b.uv, c.uv]);
        push_if_any(&mut self.normal_corners, number, [a.normal, b.normal, c.normal]);
    }
}

/// Makes `indices` item `number` of a list that leaves out the absent ones at its end.
#[inline(always)]
fn push_if_any(list: &mut Vec<[u32; 3]>, number: usize, indices: [u32; 3]) {
    if indices[0] & indices[1] & indices[2] != ABSENT {
        if list.len() < number {
            list.resize(number, [ABSENT; 3]);
        }
        list.push(indices);
    }
}
