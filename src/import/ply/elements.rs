//! What the rows of a PLY file mean: vertices, faces, strips and edges.

use std::io::Read;

use super::color::ColorLayout;
use super::header::{Element, Header, Property, Scalar};
use super::row::Row;
use super::vertex_table::VertexTable;
use crate::error::{Error, Result};
use crate::import::limits;
use crate::import::soup::{self, ABSENT, Colors, Corners, Soup};
use crate::import::warnings::Warnings;
use crate::simd::each;

/// Where an element keeps what is drawn, as numbers of its properties.
#[derive(Clone, Copy)]
enum Layout {
    Vertex {
        position: [usize; 3],
        normal: Option<[usize; 3]>,
        uv: Option<[usize; 2]>,
        color: Option<ColorLayout>,
    },
    Face {
        corners: usize,
        uvs: Option<usize>,
        texture: Option<usize>,
        /// A row is only a byte and that many 32-bit indices.
        is_plain: bool,
        color: Option<ColorLayout>,
    },
    Strips {
        corners: usize,
    },
    Edge {
        ends: [usize; 2],
        color: Option<ColorLayout>,
    },
    Other,
}

/// Builds a soup from rows.
pub struct Elements<'a> {
    pub warnings: &'a mut Warnings,
    layouts: Vec<Layout>,
    /// Faces may come first, so indices are checked against the header.
    vertex_count: u64,
    soup: Soup,
    /// From faces with `texcoord` lists, which overrule the vertices' uvs.
    corner_uvs: soup::Channel<2>,
    uv_corners: Vec<[u32; 3]>,
    triangle_colors: Colors,
    line_colors: Colors,
    /// Faces have colours and vertices have none.
    paints_faces: bool,
}

impl<'a> Elements<'a> {
    pub fn new(header: &Header, warnings: &'a mut Warnings) -> Result<Self> {
        let layouts: Vec<_> = header.elements.iter().map(Layout::of).collect::<Result<_>>()?;
        let mut soup = Soup::default();
        let (mut vertex_count, mut paints_faces) = (0, true);
        for (layout, element) in layouts.iter().zip(&header.elements) {
            if let Layout::Vertex { color, .. } = layout {
                vertex_count += element.count;
                paints_faces &= color.is_none();
            }
        }
        limits::check_vertices(vertex_count)?;
        soup.positions.reserve(vertex_count as usize)?;
        if let Some(faces) = header.elements.iter().find(|element| element.name == "face") {
            limits::reserve(&mut soup.triangles.indices, faces.count as usize)?;
        }
        if !header.textures.is_empty() {
            soup.set_material([0; 3], 1);
        }
        let (corner_uvs, uv_corners, triangle_colors, line_colors) = Default::default();
        Ok(Self {
            warnings,
            layouts,
            vertex_count,
            soup,
            corner_uvs,
            uv_corners,
            triangle_colors,
            line_colors,
            paints_faces,
        })
    }

    /// Reads the first element of a little-endian file at once, if it is a [`VertexTable`]. Returns
    /// the number of rows that it read.
    pub fn read_vertex_table(&mut self, header: &Header, file: &mut dyn Read) -> Result<u64> {
        let [Layout::Vertex { position, normal, uv: None, color }, ref others @ ..] =
            self.layouts[..]
        else {
            return Ok(0);
        };
        // Either would add to the vertices.
        let adds = |other: &Layout| {
            matches!(other, Layout::Vertex { .. } | Layout::Edge { color: Some(_), .. })
        };
        match VertexTable::new(&header.elements[0], position, normal, color) {
            Some(table) if !others.iter().any(adds) => {
                self.soup.positions = soup::Positions::default();
                table.read(file, &mut self.soup, self.warnings)
            }
            _ => Ok(0),
        }
    }

    pub fn takes_packed_triangles(&self, element: usize) -> bool {
        matches!(self.layouts[element], Layout::Face { is_plain: true, .. })
    }

    /// Adds faces that are a byte of 3 and three little-endian indices. A negative index is past
    /// any count of vertices.
    pub fn add_packed_triangles(&mut self, rows: &[[u8; 13]]) -> Result<()> {
        let Soup { triangles: soup::List { indices, .. }, diagonals, .. } = &mut self.soup;
        let first = indices.len();
        limits::reserve(indices, rows.len())?;
        indices.extend(rows.iter().map(|row| {
            let words = row[1..].as_chunks().0;
            each!(k in 0..3 => u32::from_le_bytes(words[k]))
        }));
        limits::resize(diagonals, indices.len(), 0)?;
        let (new, count) = (&indices[first..], self.vertex_count as u32);
        let dangles = |corners: &[u32]| corners.iter().fold(false, |any, &k| any | (k >= count));
        if dangles(new.as_flattened()) {
            let bad = new.iter().filter(|corners| dangles(*corners));
            bad.for_each(|_| self.warnings.add(None, soup::BAD_INDEX));
        }
        self.soup.check_size()
    }

    #[inline]
    pub fn add(&mut self, element: usize, row: &Row) -> Result<()> {
        match self.layouts[element] {
            Layout::Vertex { position, normal, uv, color } => {
                self.add_attributes(row, normal, uv, color)?;
                if !self.soup.positions.push(row.pick(position)) {
                    self.warnings.add(row.line, soup::BAD_POSITION);
                }
                Ok(())
            }
            Layout::Face { corners, uvs, texture, color, .. } => {
                if let Some(texture) = texture {
                    let number = (row.scalars[texture] + 1.0) as u32;
                    self.soup.triangles.materials.set(self.soup.triangles.indices.len(), number);
                }
                self.add_face(row, row.list(corners), uvs.map_or(&[], |uvs| row.list(uvs)))?;
                let Some(color) = color.filter(|_| self.paints_faces) else { return Ok(()) };
                self.triangle_colors.fill_up_to(self.soup.counts()[0], color.of(row))
            }
            Layout::Strips { corners } => self.add_strips(row, row.list(corners)),
            Layout::Edge { ends, color } => {
                let ends = row.pick(ends);
                self.check_indices(row, &ends);
                if let Some(color) = color {
                    self.line_colors.set(self.soup.lines.indices.len(), color.of(row))?;
                }
                limits::append(&mut self.soup.lines.indices, &[ends.map(to_index)])
            }
            Layout::Other => Ok(()),
        }
    }

    fn add_attributes(
        &mut self,
        row: &Row,
        normal: Option<[usize; 3]>,
        uv: Option<[usize; 2]>,
        color: Option<ColorLayout>,
    ) -> Result<()> {
        let Self { soup, warnings, .. } = self;
        if let Some(normal) = normal {
            soup.normals.append_values(&[soup::normal(row.pick(normal), warnings, row.line)])?;
        }
        if let Some(uv) = uv {
            soup.uvs.append_values(&[soup::uv(row.pick(uv), warnings, row.line)])?;
        }
        color.map_or(Ok(()), |color| soup.colors.set(soup.positions.len(), color.of(row)))
    }

    fn add_face(&mut self, row: &Row, corners: &[f64], uvs: &[f64]) -> Result<()> {
        if corners.len() < 3 {
            self.warnings.add(row.line, soup::TOO_FEW_CORNERS);
            return Ok(());
        }
        self.check_indices(row, corners);
        if uvs.len() == 2 * corners.len() {
            let first = self.corner_uvs.values.len();
            for &uv in uvs.as_chunks::<2>().0 {
                self.corner_uvs.append_values(&[soup::uv(uv, self.warnings, row.line)])?;
            }
            limits::resize(&mut self.uv_corners, self.soup.counts()[0], [ABSENT; 3])?;
            limits::reserve(&mut self.uv_corners, corners.len())?;
            let fan = soup::fan(corners.len(), |k| (first + k) as u32);
            self.uv_corners.extend(fan.map(|(corners, _)| corners));
        }
        self.soup.add_polygon(corners.len(), |k| to_index(corners[k]))
    }

    /// -1 ends a strip. A repeated index turns a corner, and makes no triangle.
    fn add_strips(&mut self, row: &Row, indices: &[f64]) -> Result<()> {
        for strip in indices.split(|&index| index == -1.0) {
            self.check_indices(row, strip);
            for [a, b, c] in soup::strip(strip).filter(|[a, b, c]| a != b && b != c && c != a) {
                self.soup.add_polygon(3, |k| to_index([a, b, c][k]))?;
            }
        }
        Ok(())
    }

    fn check_indices(&mut self, row: &Row, indices: &[f64]) {
        if indices.iter().any(|&index| u64::from(to_index(index)) >= self.vertex_count) {
            self.warnings.add(row.line, soup::BAD_INDEX);
        }
    }

    pub fn finish(mut self) -> Result<Soup> {
        self.settle_color_scales();
        let Self { mut soup, mut corner_uvs, mut uv_corners, .. } = self;
        (soup.normals.corners, soup.uvs.corners) = (Corners::Shared, Corners::Shared);
        if !uv_corners.is_empty() {
            limits::resize(&mut uv_corners, soup.counts()[0], [ABSENT; 3])?;
            corner_uvs.corners = Corners::Own(uv_corners);
            soup.uvs = corner_uvs;
        }
        if soup.uvs.values.is_empty() {
            soup.material_runs().into_iter().for_each(|runs| runs.map(|_| soup::NO_MATERIAL));
        }
        if soup.counts() == [0; 3] {
            soup.make_point_cloud()?;
        }
        soup.paint(&self.triangle_colors, &self.line_colors)?;
        Ok(soup)
    }

    fn settle_color_scales(&mut self) {
        for layout in &self.layouts {
            let (color, colors) = match layout {
                Layout::Vertex { color, .. } => (color, &mut self.soup.colors),
                Layout::Face { color, .. } => (color, &mut self.triangle_colors),
                Layout::Edge { color, .. } => (color, &mut self.line_colors),
                Layout::Strips { .. } | Layout::Other => continue,
            };
            color.iter().for_each(|color| color.settle_scale(colors));
        }
    }
}

impl Layout {
    fn of(element: &Element) -> Result<Self> {
        if element.name == "vertex" && element.find("packed_position", false).is_some() {
            let cause = "this is a packed Gaussian splat file (compressed PLY); export it as a \
                         plain PLY";
            return Err(Error::format(cause).at_line(element.line));
        }
        let list = |names: &[&str]| names.iter().find_map(|name| element.find(name, true));
        let (corners, color) =
            (list(&["vertex_indices", "vertex_index"]), ColorLayout::find(element));
        // Splat files have normals only as padding, and their colours hold the light already.
        let is_splat = matches!(color, Some(ColorLayout::Splat(_)));
        let layout = match element.name.as_str() {
            "vertex" => element.scalars(&[["x", "y", "z"]]).map(|position| Self::Vertex {
                position,
                normal: element.scalars(NORMAL_NAMES).filter(|_| !is_splat),
                uv: element.scalars(UV_NAMES),
                color,
            }),
            "face" => corners.map(|corners| Self::Face {
                corners,
                uvs: list(&["texcoord"]),
                texture: element.find("texnumber", false),
                is_plain: matches!(
                    element.properties[..],
                    [Property { length: Some(Scalar::U8), scalar: Scalar::I32 | Scalar::U32, .. }]
                ),
                color,
            }),
            "tristrips" => corners.map(|corners| Self::Strips { corners }),
            "edge" => {
                let ends = element.scalars(&[["vertex1", "vertex2"]]);
                Some(ends.map_or(Self::Other, |ends| Self::Edge { ends, color }))
            }
            _ => Some(Self::Other),
        };
        layout.or((element.count == 0).then_some(Self::Other)).ok_or_else(|| {
            let wanted = if element.name == "vertex" { "x, y or z" } else { "`vertex_indices`" };
            Error::format(format_args!("`{}` lacks {wanted}", element.name)).at_line(element.line)
        })
    }
}

const NORMAL_NAMES: &[[&str; 3]] = &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]];
const UV_NAMES: &[[&str; 2]] =
    &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];

fn to_index(number: f64) -> u32 {
    if number >= 0.0 { number as u32 } else { ABSENT }
}
