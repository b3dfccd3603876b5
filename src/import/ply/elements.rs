//! What the rows of a PLY file mean: vertices, faces, strips and edges.

use super::header::{Element, Header, Scalar};
use super::rows::Row;
use crate::error::{Error, Result};
use crate::import::limits;
use crate::import::soup::{self, ABSENT, Corners, Soup, UNSET};
use crate::import::warnings::Warnings;

/// Where an element keeps what is drawn, as numbers of its properties.
#[derive(Clone, Copy)]
enum Layout {
    Vertex {
        position: [usize; 3],
        normal: Option<[usize; 3]>,
        uv: Option<[usize; 2]>,
        color: Option<Rgba>,
    },
    Face {
        corners: usize,
        uvs: Option<usize>,
        texture: Option<usize>,
        color: Option<Rgba>,
    },
    Strips {
        corners: usize,
    },
    Edge {
        ends: [usize; 2],
    },
    Other,
}

#[derive(Clone, Copy)]
struct Rgba {
    rgb: [usize; 3],
    alpha: Option<usize>,
    /// What the colour and the alpha are divided by.
    full: [f64; 2],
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
    triangle_colors: Vec<[f32; 4]>,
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
        if !header.textures.is_empty() {
            soup.set_material([0; 3], 1);
        }
        let (corner_uvs, uv_corners, triangle_colors) = Default::default();
        Ok(Self {
            warnings,
            layouts,
            vertex_count,
            soup,
            corner_uvs,
            uv_corners,
            triangle_colors,
            paints_faces,
        })
    }

    #[inline]
    pub fn add(&mut self, element: usize, row: &Row) -> Result<()> {
        match self.layouts[element] {
            Layout::Vertex { position, normal, uv, color } => {
                self.add_attributes(row, normal, uv, color)?;
                if !self.soup.positions.push(pick(row, position)) {
                    self.warnings.add(row.line, soup::BAD_POSITION);
                }
                Ok(())
            }
            Layout::Face { corners, uvs, texture, color } => {
                if let Some(texture) = texture {
                    let number = (row.scalars[texture] + 1.0) as u32;
                    self.soup.triangles.materials.set(self.soup.triangles.indices.len(), number);
                }
                self.add_face(row, row.list(corners), uvs.map_or(&[], |uvs| row.list(uvs)))?;
                let Some(color) = color.filter(|_| self.paints_faces) else { return Ok(()) };
                limits::resize(&mut self.triangle_colors, self.soup.counts()[0], color.of(row))
            }
            Layout::Strips { corners } => self.add_strips(row, row.list(corners)),
            Layout::Edge { ends } => {
                let ends = pick(row, ends);
                self.check_indices(row, &ends);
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
        color: Option<Rgba>,
    ) -> Result<()> {
        let Self { soup, warnings, .. } = self;
        if let Some(normal) = normal {
            let normal =
                soup::finite_or_zero(pick(row, normal), warnings, row.line, soup::BAD_NORMAL);
            soup.normals.append_values(&[soup::unit_normal(normal)])?;
        }
        if let Some(uv) = uv {
            let uv = soup::finite_or_zero(pick(row, uv), warnings, row.line, soup::BAD_UV);
            soup.uvs.append_values(&[uv])?;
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
                let uv = soup::finite_or_zero(uv, self.warnings, row.line, soup::BAD_UV);
                self.corner_uvs.append_values(&[uv])?;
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

    pub fn finish(self) -> Result<Soup> {
        let Self { mut soup, mut corner_uvs, mut uv_corners, triangle_colors, .. } = self;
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
        soup.paint_triangles(&triangle_colors)?;
        Ok(soup)
    }
}

impl Layout {
    fn of(element: &Element) -> Result<Self> {
        let list = |names: &[&str]| names.iter().find_map(|name| find(element, name, true));
        let corners = || list(&["vertex_indices", "vertex_index"]);
        let layout = match element.name.as_str() {
            "vertex" => scalars(element, &[["x", "y", "z"]]).map(|position| Self::Vertex {
                position,
                normal: scalars(
                    element,
                    &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]],
                ),
                uv: scalars(element, UV_NAMES),
                color: Rgba::find(element),
            }),
            "face" => corners().map(|corners| Self::Face {
                corners,
                uvs: list(&["texcoord"]),
                texture: find(element, "texnumber", false),
                color: Rgba::find(element),
            }),
            "tristrips" => corners().map(|corners| Self::Strips { corners }),
            "edge" => {
                let ends = scalars(element, &[["vertex1", "vertex2"]]);
                Some(ends.map_or(Self::Other, |ends| Self::Edge { ends }))
            }
            _ => Some(Self::Other),
        };
        layout.or((element.count == 0).then_some(Self::Other)).ok_or_else(|| {
            let wanted = if element.name == "vertex" { "x, y or z" } else { "`vertex_indices`" };
            Error::format(format_args!("`{}` lacks {wanted}", element.name)).at_line(element.line)
        })
    }
}

const UV_NAMES: &[[&str; 2]] =
    &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];

impl Rgba {
    fn find(element: &Element) -> Option<Self> {
        let diffuse = ["diffuse_red", "diffuse_green", "diffuse_blue"];
        let rgb = scalars(element, &[["red", "green", "blue"], diffuse, ["r", "g", "b"]])?;
        let alpha = scalars(element, &[["alpha"], ["diffuse_alpha"]]).map(|[alpha]| alpha);
        let full = |property: usize| match element.properties[property].scalar {
            Scalar::F32 | Scalar::F64 => 1.0,
            Scalar::U16 => 65535.0,
            _ => 255.0,
        };
        Some(Self { rgb, alpha, full: [full(rgb[0]), alpha.map_or(1.0, full)] })
    }

    fn of(&self, row: &Row) -> [f32; 4] {
        let [r, g, b] = pick(row, self.rgb).map(|c| (c / self.full[0]) as f32);
        [r, g, b, self.alpha.map_or(UNSET, |alpha| (row.scalars[alpha] / self.full[1]) as f32)]
    }
}

fn find(element: &Element, name: &str, is_list: bool) -> Option<usize> {
    element.properties.iter().position(|p| p.name == name && p.length.is_some() == is_list)
}

/// The properties of the first set of names that the element has in full.
fn scalars<const N: usize>(element: &Element, spellings: &[[&str; N]]) -> Option<[usize; N]> {
    spellings.iter().find_map(|names| {
        let found: Option<Vec<_>> = names.iter().map(|name| find(element, name, false)).collect();
        found?.try_into().ok()
    })
}

fn pick<const N: usize>(row: &Row, properties: [usize; N]) -> [f64; N] {
    properties.map(|property| row.scalars[property])
}

fn to_index(number: f64) -> u32 {
    if number >= 0.0 { number as u32 } else { ABSENT }
}
